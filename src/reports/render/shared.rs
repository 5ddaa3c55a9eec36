//! The rows of several readers of one report, read once. Each file then takes those that its reader
//! may view.

use std::sync::Arc;

use foldhash::HashSet;
use futures_util::TryStreamExt;

use super::RenderOptions;
use super::statement::{statement, unpack_origin};
use crate::auth::Viewer;
use crate::db::Row;
use crate::reports::query::Query;
use crate::reports::{AccessKey, Definition, access_key};
use crate::support::error::Result;

/// Past either limit, each reader's rows are streamed on their own, which then costs little more.
const MAX_ROWS: usize = 10_000;
const MAX_BYTES: usize = 4 << 20;

/// The default holds nobody's rows.
#[derive(Clone, Default)]
pub struct SharedRows(Arc<Held>);

#[derive(Default)]
struct Held {
    readers: HashSet<AccessKey>,
    /// The rows in the report's order, each with its form's template and unit numbers.
    rows: Vec<((i32, i32), Row)>,
}

impl SharedRows {
    /// Reads the rows of all the viewers. The result is empty for a grouped report, whose rows mix
    /// forms, and where one statement would save no work.
    pub async fn read(
        viewers: &[Viewer],
        definition: &Definition,
        render_options: RenderOptions,
    ) -> Result<Self> {
        let readers: HashSet<_> =
            viewers.iter().map(|viewer| access_key(viewer, definition)).collect();
        let Some((first, others)) =
            viewers.split_first().filter(|_| readers.len() > 1 && !definition.is_grouped())
        else {
            return Ok(Self::default());
        };
        let mut query = Query::new(first, definition, render_options.zone, render_options.at)?;
        others.iter().try_for_each(|viewer| query.widen_for(viewer))?;

        // A limit tempts PostgreSQL to look through every tenant's forms for the first few.
        let tx = first.begin().await?.with_setting("enable_seqscan = off");
        let mut tx = tx.with_setting("plan_cache_mode = force_custom_plan");
        let mut stream = tx
            .stream(statement(&query, |rows, order| {
                // The rows are limited before they are sorted, so finding too many costs no more
                // than the limit.
                format!("(SELECT * FROM {rows} LIMIT {}) r{order}", MAX_ROWS + 1)
            }))
            .await?;
        let (mut rows, mut bytes) = (Vec::new(), 0);
        while let Some(row) = stream.try_next().await? {
            bytes += row.bytes();
            if bytes > MAX_BYTES {
                return Ok(Self::default());
            }
            rows.push((unpack_origin(row.get(definition.columns.len())?), row));
        }
        Ok(if rows.len() > MAX_ROWS {
            Self::default()
        } else {
            Self(Arc::new(Held { readers, rows }))
        })
    }

    /// Returns the rows that such a reader may view, or `None` if they were not read for such a
    /// reader.
    pub(super) fn within<'a>(
        &'a self,
        view_filter: &'a AccessKey,
    ) -> Option<impl Iterator<Item = &'a Row>> {
        let visible = self
            .0
            .rows
            .iter()
            .filter(|((template, unit), _)| view_filter.includes(*template, *unit));
        self.0.readers.contains(view_filter).then_some(visible.map(|(_, row)| row))
    }
}
