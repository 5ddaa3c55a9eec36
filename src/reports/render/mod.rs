//! A report as a file, for one reader.
//!
//! Rows stream from one statement into a spool. Memory stays flat, and a slow download or mail server never holds a
//! database connection.

mod body;
mod csv;
mod format;
mod pdf;
mod writer;
mod xlsx;

use std::sync::LazyLock;

use chrono::{DateTime, Utc};
use chrono_tz::Tz;
use foldhash::HashSet;
use futures_util::TryStreamExt;
use parking_lot::Mutex;
use tokio::runtime::Handle;
use tokio_util::sync::CancellationToken;

pub use self::body::Body;
pub use self::csv::{BYTE_ORDER_MARK, could_run_as_formula};
pub use self::format::FileFormat;
use self::writer::{Heading, Writer};
use super::Definition;
use super::cell::shorten;
use super::order::Order;
use super::query::Query;
use crate::auth::Viewer;
use crate::db::{Sql, one_off_sql};
use crate::error::{Error, Result};

const FIRST_ROWS: usize = 10;
const FIRST_ROWS_CELL_CHARS: usize = 200;
const MAX_PREPARED_SHAPES: usize = 128;
const MAX_FILE_STEM_BYTES: usize = 200;

#[derive(Clone, Copy)]
pub struct Rendering {
    pub format: FileFormat,
    /// Of the period, the buckets and every time in the file.
    pub zone: Tz,
    /// What the period counts from.
    pub at: DateTime<Utc>,
}

pub struct Rendered {
    pub name: String,
    pub size: u64,
    pub summary: Summary,
    pub body: Body,
}

#[derive(Clone, Default)]
pub struct Summary {
    pub row_count: u64,
    /// The sentence in the file that says why rows are missing.
    pub cut: Option<String>,
    pub period: Option<String>,
    pub labels: Vec<String>,
    pub first_rows: Vec<Vec<String>>,
    /// The template and unit numbers of the forms in the file, sorted. Whoever reaches them all may see it.
    pub footprint: Vec<(i32, i32)>,
    /// The ids, end to end, of its pending and rejected forms. Any of them can become a draft, which is hidden.
    pub unsettled_forms: Vec<u8>,
}

/// Dropping the future cancels the statement.
pub async fn render(viewer: &Viewer, definition: &Definition, rendering: Rendering) -> Result<Rendered> {
    let (viewer, definition, abandoned) = (viewer.clone(), definition.clone(), CancellationToken::new());
    let _abandon_on_drop = abandoned.clone().drop_guard();
    let work = tokio::task::spawn_blocking(move || {
        let writing = Box::pin(write_file(&viewer, &definition, rendering));
        Handle::current().block_on(abandoned.run_until_cancelled(writing))
    });
    work.await.map_err(Error::internal)?.unwrap_or_else(|| Err(Error::internal("a render was abandoned")))
}

/// Blocks between its awaits.
async fn write_file(viewer: &Viewer, definition: &Definition, rendering: Rendering) -> Result<Rendered> {
    let Rendering { format, zone, at } = rendering;
    let query = Query::new(viewer, definition, zone, at)?;
    let heading = Heading {
        title: super::require_view(viewer, definition.id)?.name.clone(),
        period: definition.period.map(|period| period.span(at, zone).describe()),
        at: at.with_timezone(&zone),
        labels: definition.columns.iter().map(|column| column.label.clone()).collect(),
    };
    let mut writer = writer::start(format, &heading).map_err(Error::internal)?;
    let summary = write_rows(viewer, &query, format, &mut *writer).await?;
    let (body, size) = writer.finish(summary.cut.as_deref()).and_then(Body::of).map_err(Error::internal)?;
    let name = file_name(&heading, format);
    Ok(Rendered { name, size, body, summary: Summary { period: heading.period, labels: heading.labels, ..summary } })
}

async fn write_rows(
    viewer: &Viewer,
    query: &Query<'_>,
    format: FileFormat,
    writer: &mut dyn Writer,
) -> Result<Summary> {
    let max_rows = viewer.app().settings.max_report_rows.map_or(format.max_rows(), |max| max.min(format.max_rows()));
    let kinds: Vec<_> = query.definition.columns.iter().map(|column| column.kind()).collect();
    let is_grouped = query.definition.is_grouped();
    let (mut summary, mut places, mut bytes) = (Summary::default(), HashSet::<i64>::default(), 0);
    let mut cells = Vec::with_capacity(kinds.len());

    // Whether to go by template or by unit depends on the reader.
    let mut tx = viewer.begin().await?.with_setting("plan_cache_mode = force_custom_plan");
    let mut rows = tx.stream(statement(query, max_rows + 1)).await?;
    while let Some(row) = rows.try_next().await? {
        if summary.row_count == max_rows {
            summary.cut = Some(cut_note(max_rows, &format!("the limit for {}", format.as_str())));
            // It is the last row, and a statement that is read to its end keeps its connection.
            continue;
        }
        if bytes > format.max_megabytes() * 1_000_000 {
            let limit = format!("at the limit of {} MB of text for {}", format.max_megabytes(), format.as_str());
            summary.cut = Some(cut_note(summary.row_count, &limit));
            break;
        }
        cells.clear();
        for (index, kind) in kinds.iter().enumerate() {
            cells.push(kind.read(&row, index, query.directory, query.zone)?);
        }
        writer.row(&cells).map_err(Error::internal)?;
        bytes += cells.iter().map(|cell| cell.bytes()).sum::<u64>();
        summary.row_count += 1;
        if summary.first_rows.len() < FIRST_ROWS {
            let texts = cells.iter().map(|cell| shorten(&cell.to_string(), FIRST_ROWS_CELL_CHARS).into_owned());
            summary.first_rows.push(texts.collect());
        }
        if is_grouped {
            places.extend(row.get::<Option<Vec<i64>>>(kinds.len())?.unwrap_or_default());
        } else {
            places.insert(row.get(kinds.len())?);
        }
        summary.unsettled_forms.extend(row.get::<Option<Vec<u8>>>(kinds.len() + 1)?.unwrap_or_default());
    }
    summary.footprint = places.into_iter().map(|place| ((place >> 32) as i32, place as i32)).collect();
    summary.footprint.sort_unstable();
    Ok(summary)
}

fn statement(query: &Query, limit: u64) -> Sql<'static> {
    /// Every connection keeps what it prepares, and users can make any number of shapes. So the first ones are kept.
    static PREPARED: LazyLock<Mutex<HashSet<String>>> = LazyLock::new(Mutex::default);

    let mut statement = one_off_sql("");
    let (order, outputs, rows) = (Order::of(query.definition), query.outputs().join(", "), query.rows(&mut statement));
    let text =
        format!("SELECT {outputs}, r.places, r.unsettled FROM {rows}{}{} LIMIT {limit}", order.joins, order.clause());
    statement.push(&text);
    let mut prepared = PREPARED.lock();
    let keep = prepared.contains(&text) || (prepared.len() < MAX_PREPARED_SHAPES && prepared.insert(text));
    statement.keep_prepared(keep)
}

fn cut_note(rows: u64, reason: &str) -> String {
    let plural = if rows == 1 { "" } else { "s" };
    format!("This file was cut after {rows} row{plural}, {reason}. The report has more.")
}

/// Valid on Windows, macOS and Linux.
fn file_name(heading: &Heading, format: FileFormat) -> String {
    let is_unsafe = |char: char| char.is_control() || matches!(char, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let stem = heading.title.replace(|char| is_unsafe(char) || "\"*/:<>?\\|".contains(char), "_");
    let stem = stem[..stem.floor_char_boundary(MAX_FILE_STEM_BYTES)].trim_start_matches('.');
    format!("{stem} {}.{}", heading.at.date_naive(), format.extension()).trim_start().to_owned()
}
