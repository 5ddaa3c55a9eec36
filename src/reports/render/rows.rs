//! Writes a report's rows to a file, up to the format's limits.

use std::borrow::Borrow;

use foldhash::HashSet;
use futures_util::{Stream, TryStreamExt, stream};

use super::statement::{statement, unpack_origin};
use super::writer::Writer;
use super::{FileFormat, SharedRows, Summary};
use crate::auth::Viewer;
use crate::db::Row;
use crate::reports::cell::shorten;
use crate::reports::decode;
use crate::reports::query::Query;
use crate::support::error::{Error, Result};

const FIRST_ROWS: usize = 10;
const FIRST_ROWS_CELL_CHARS: usize = 200;

pub async fn write(
    viewer: &Viewer,
    query: &Query<'_>,
    shared: &SharedRows,
    format: FileFormat,
    writer: &mut dyn Writer,
) -> Result<Summary> {
    let max_rows = viewer
        .services()
        .settings
        .max_report_rows
        .map_or(format.max_rows(), |max| max.min(format.max_rows()));
    if let Some(rows) = shared.within(query.view_filter()) {
        return write_all(stream::iter(rows.map(Ok)), query, format, max_rows, writer).await;
    }
    // Whether to go by template or by unit depends on the reader.
    let mut tx = viewer.begin().await?.with_setting("plan_cache_mode = force_custom_plan");
    let rows = tx
        .stream(statement(query, |rows, order| format!("{rows}{order} LIMIT {}", max_rows + 1)))
        .await?;
    write_all(rows, query, format, max_rows, writer).await
}

async fn write_all(
    mut rows: impl Stream<Item = Result<impl Borrow<Row>>> + Unpin,
    query: &Query<'_>,
    format: FileFormat,
    max_rows: u64,
    writer: &mut dyn Writer,
) -> Result<Summary> {
    let kinds: Vec<_> = query.definition.columns.iter().map(|column| column.kind()).collect();
    let is_grouped = query.definition.is_grouped();
    let mut summary = Summary::default();
    let mut origins = HashSet::<i64>::default();
    let mut bytes = 0;
    let mut cells = Vec::with_capacity(kinds.len());

    while let Some(row) = rows.try_next().await? {
        let row: &Row = row.borrow();
        if summary.row_count == max_rows {
            summary.cut = Some(cut_note(max_rows, &format!("the limit for {}", format.as_str())));
            // This is the statement's last row, and reading a statement to its end keeps the
            // connection usable.
            continue;
        }
        if bytes > format.max_megabytes() * 1_000_000 {
            let limit = format!(
                "at the limit of {} MB of text for {}",
                format.max_megabytes(),
                format.as_str()
            );
            summary.cut = Some(cut_note(summary.row_count, &limit));
            break;
        }
        cells.clear();
        for (index, kind) in kinds.iter().enumerate() {
            cells.push(decode::read(*kind, row, index, query.directory, query.zone)?);
        }
        writer.row(&cells).map_err(Error::internal)?;
        bytes += cells.iter().map(|cell| cell.bytes()).sum::<u64>();
        summary.row_count += 1;
        if summary.first_rows.len() < FIRST_ROWS {
            let texts = cells
                .iter()
                .map(|cell| shorten(&cell.to_string(), FIRST_ROWS_CELL_CHARS).into_owned());
            summary.first_rows.push(texts.collect());
        }
        if is_grouped {
            origins.extend(row.get::<Option<Vec<i64>>>(kinds.len())?.unwrap_or_default());
        } else {
            origins.insert(row.get(kinds.len())?);
        }
        summary
            .unsettled_forms
            .extend(row.get::<Option<Vec<u8>>>(kinds.len() + 1)?.unwrap_or_default());
    }
    summary.required_access = origins.into_iter().map(unpack_origin).collect();
    summary.required_access.sort_unstable();
    Ok(summary)
}

fn cut_note(rows: u64, reason: &str) -> String {
    let plural = if rows == 1 { "" } else { "s" };
    format!("This file was cut after {rows} row{plural}, {reason}. The report has more.")
}
