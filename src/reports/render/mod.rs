//! A report as a file, for one reader.
//!
//! Rows stream from one statement into a spool. Memory stays flat, and a slow download or mail
//! server never holds a database connection.

mod body;
mod csv;
mod file_name;
mod form;
mod format;
mod pdf;
mod render_options;
mod rows;
mod shared;
mod statement;
mod writer;
mod xlsx;

use std::io;

use tempfile::SpooledTempFile;
use tokio::runtime::Handle;
use tokio_util::sync::CancellationToken;

use self::body::{Body, SPOOL_BYTES_IN_MEMORY};
use self::csv::Csv;
use self::file_name::file_name;
pub use self::form::render_form;
pub use self::format::FileFormat;
use self::pdf::Pdf;
pub use self::render_options::{RenderOptions, Rendered, Summary};
pub use self::shared::SharedRows;
use self::writer::{Heading, Writer};
use self::xlsx::Xlsx;
use super::query::Query;
use super::{Definition, require_view};
use crate::auth::Viewer;
use crate::support::error::{Error, Result};

/// Renders the viewer's rows as a file. Dropping the future cancels the statement.
///
/// `shared` must have been read with the same definition and options.
pub async fn render(
    viewer: &Viewer,
    definition: &Definition,
    render_options: RenderOptions,
    shared: SharedRows,
) -> Result<Rendered> {
    let (viewer, definition, abandoned) =
        (viewer.clone(), definition.clone(), CancellationToken::new());
    let _abandon_on_drop = abandoned.clone().drop_guard();
    let work = tokio::task::spawn_blocking(move || {
        let writing = Box::pin(write_file(&viewer, &definition, render_options, &shared));
        Handle::current().block_on(abandoned.run_until_cancelled(writing))
    });
    work.await
        .map_err(Error::internal)?
        .unwrap_or_else(|| Err(Error::internal("a render was abandoned")))
}

/// This blocks between its awaits, so it must not run on an async worker.
async fn write_file(
    viewer: &Viewer,
    definition: &Definition,
    render_options: RenderOptions,
    shared: &SharedRows,
) -> Result<Rendered> {
    let RenderOptions { format, zone, at } = render_options;
    let query = Query::new(viewer, definition, zone, at)?;
    let heading = Heading {
        title: require_view(viewer, definition.id)?.name.clone(),
        period: definition.period.map(|period| period.span(at, zone).describe()),
        at: at.with_timezone(&zone),
        labels: definition.columns.iter().map(|column| column.label.clone()).collect(),
    };
    let mut writer = start_writer(format, &heading).map_err(Error::internal)?;
    let summary = rows::write(viewer, &query, shared, format, &mut *writer).await?;
    let (body, size) =
        writer.finish(summary.cut.as_deref()).and_then(Body::of).map_err(Error::internal)?;
    let name = file_name(&heading.title, heading.at.date_naive(), format);
    Ok(Rendered {
        name,
        size,
        body,
        summary: Summary { period: heading.period, labels: heading.labels, ..summary },
    })
}

fn start_writer(format: FileFormat, heading: &Heading) -> io::Result<Box<dyn Writer>> {
    let out = SpooledTempFile::new(SPOOL_BYTES_IN_MEMORY);
    Ok(match format {
        FileFormat::Csv => Box::new(Csv::start(heading, out)?),
        FileFormat::Xlsx => Box::new(Xlsx::start(heading, out).map_err(io::Error::other)?),
        FileFormat::Pdf => Box::new(Pdf::start(heading, out)),
    })
}
