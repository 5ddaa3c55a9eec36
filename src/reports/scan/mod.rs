//! One read of a report's forms, from which each of many readers gets exactly their own rows.
//!
//! A form's template and unit decide who may see it. So PostgreSQL groups the forms by those two as
//! well as by the report's own columns, and a reader's rows are merged from the parts that they may
//! see: sums and counts add up, an average is a sum and a count, and extremes are compared.

mod blocks;
mod decimal;
mod encoding;
mod fold;
mod layout;
mod origins;
mod spool;

use futures_util::TryStreamExt;

use self::blocks::Blocks;
use self::fold::Fold;
pub use self::fold::{Folded, RowSink};
use self::layout::Layout;
use self::origins::Origins;
use super::order::Order;
use super::selection::Selection;
use super::{prepared, query};
use crate::db::{Tx, one_off_sql};
use crate::forms::visibility::FormViewFilter;
use crate::support::error::{Error, Result};

/// This is the most that one scan keeps on the disk.
const MAX_BYTES: u64 = 2_000_000_000;

pub struct Scan {
    /// It says which forms were read.
    view: FormViewFilter,
    layout: Layout,
    blocks: Blocks,
    origins: Origins,
}

impl Scan {
    /// Returns `None` if the selection is too large, or has more than `max_rows`. This blocks between
    /// its awaits, so it must not run on an async worker.
    pub async fn read(
        tx: &mut Tx,
        selection: &Selection<'_>,
        max_rows: Option<u64>,
    ) -> Result<Option<Self>> {
        let (definition, order) = (selection.definition, Order::of(selection.definition));
        let (layout, is_grouped) = (Layout::of(definition, &order), definition.is_grouped());
        let mut statement = one_off_sql("");
        let text = format!(
            "SELECT {}, r.origins, r.unsettled{} FROM {}{}{} LIMIT {}",
            layout.outputs.join(", "),
            if is_grouped {
                format!(", dense_rank() OVER ({})", layout.order)
            } else {
                String::new()
            },
            query::partial_rows(selection, &mut statement),
            order.joins,
            layout.order,
            statement.param(max_rows.map(|max| max.cast_signed() + 1))
        );
        let mut rows = tx.stream(prepared::if_common(statement, text)).await?;

        let [origin, unsettled, group_rank] = [0, 1, 2].map(|after| layout.outputs.len() + after);
        let (mut blocks, mut content, mut rank) = (Blocks::default(), Vec::new(), 0);
        let mut origins = Origins::default();
        while let Some(row) = rows.try_next().await? {
            rank = if is_grouped { row.get::<i64>(group_rank)?.cast_unsigned() } else { rank + 1 };
            content.clear();
            let unsettled = row.get::<Option<Vec<u8>>>(unsettled)?.unwrap_or_default();
            encoding::put_bytes(&mut content, &unsettled);
            layout.store(&row, selection, &mut content)?;
            let origin = query::unpack_origin(row.get(origin)?);
            blocks.push(origin, rank, &content).map_err(Error::internal)?;
            origins.add(origin, &unsettled).map_err(Error::internal)?;
            if blocks.bytes() + origins.bytes() > MAX_BYTES
                || max_rows.is_some_and(|max| rank > max)
            {
                return Ok(None);
            }
        }
        blocks.finish_block().and_then(|()| origins.finish()).map_err(Error::internal)?;
        Ok(Some(Self { view: selection.view_filter().clone(), layout, blocks, origins }))
    }

    pub fn bytes(&self) -> u64 {
        self.blocks.bytes() + self.origins.bytes()
    }

    /// Passes one reader's rows to `sink`. The selection must differ from the scan's only in its
    /// reader.
    ///
    /// Returns `None`, before it has passed on any row, if this reader needs a statement of their own.
    pub fn fold(&self, selection: &Selection, sink: &mut RowSink) -> Result<Option<Folded>> {
        let view = selection.view_filter();
        // The reader may have been granted more since the scan.
        if !self.view.covers(view) {
            return Ok(None);
        }
        let Self { blocks, origins, layout, .. } = self;
        Fold { blocks, origins, layout, view, zone: selection.zone }.run(sink)
    }
}
