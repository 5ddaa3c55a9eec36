//! A report as a file, for one reader.
//!
//! Rows stream from one statement into a spool. Memory stays flat, and a slow download or mail server never holds a
//! database connection.

mod body;
mod csv;
mod format;
mod pdf;
mod rows;
mod shared;
mod writer;
mod xlsx;

use chrono::{DateTime, Utc};
use tokio::runtime::Handle;
use tokio_util::sync::CancellationToken;

pub use self::body::Body;
pub use self::format::FileFormat;
pub use self::shared::SharedRows;
use self::writer::Heading;
use super::Definition;
use super::query::Query;
use crate::auth::Viewer;
use crate::support::error::{Error, Result};
use crate::support::time_zones::Zone;

#[derive(Clone, Copy)]
pub struct Rendering {
    pub format: FileFormat,
    /// Of the period, the buckets and every time in the file.
    pub zone: Zone,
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
    pub required_access: Vec<(i32, i32)>,
    /// The ids, end to end, of its pending and rejected forms. Any of them can become a draft, which is hidden.
    pub unsettled_forms: Vec<u8>,
}

/// Dropping the future cancels the statement. `shared` must have been read with the same definition and rendering.
pub async fn render(
    viewer: &Viewer,
    definition: &Definition,
    rendering: Rendering,
    shared: SharedRows,
) -> Result<Rendered> {
    let (viewer, definition, abandoned) = (viewer.clone(), definition.clone(), CancellationToken::new());
    let _abandon_on_drop = abandoned.clone().drop_guard();
    let work = tokio::task::spawn_blocking(move || {
        let writing = Box::pin(write_file(&viewer, &definition, rendering, &shared));
        Handle::current().block_on(abandoned.run_until_cancelled(writing))
    });
    work.await.map_err(Error::internal)?.unwrap_or_else(|| Err(Error::internal("a render was abandoned")))
}

/// Blocks between its awaits.
async fn write_file(
    viewer: &Viewer,
    definition: &Definition,
    rendering: Rendering,
    shared: &SharedRows,
) -> Result<Rendered> {
    let Rendering { format, zone, at } = rendering;
    let query = Query::new(viewer, definition, zone, at)?;
    let heading = Heading {
        title: super::require_view(viewer, definition.id)?.name.clone(),
        period: definition.period.map(|period| period.span(at, zone).describe()),
        at: at.with_timezone(&zone),
        labels: definition.columns.iter().map(|column| column.label.clone()).collect(),
    };
    let mut writer = writer::start(format, &heading).map_err(Error::internal)?;
    let summary = rows::write(viewer, &query, shared, format, &mut *writer).await?;
    let (body, size) = writer.finish(summary.cut.as_deref()).and_then(Body::of).map_err(Error::internal)?;
    let name = file_name(&heading, format);
    Ok(Rendered { name, size, body, summary: Summary { period: heading.period, labels: heading.labels, ..summary } })
}

/// Valid on Windows, macOS and Linux.
fn file_name(heading: &Heading, format: FileFormat) -> String {
    let is_unsafe = |char: char| char.is_control() || matches!(char, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let stem = heading.title.replace(|char| is_unsafe(char) || "\"*/:<>?\\|".contains(char), "_");
    let ending = format!(" {}.{}", heading.at.date_naive(), format.extension());
    crate::support::file_names::name_ending_in(stem.trim_start_matches('.'), &ending).trim_start().to_owned()
}
