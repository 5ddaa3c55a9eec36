//! A report as a file, for one reader.
//!
//! Rows stream into a spool, from a statement or from a scan that several readers share. Memory stays
//! flat, and a slow download or mail server never holds a database connection.

mod background;
mod blocking;
mod body;
mod csv;
mod file_name;
mod form;
mod format;
mod own_statement;
mod pdf;
mod render_options;
mod report_file;
mod shared;
mod writer;
mod xlsx;

pub use self::form::render_form;
pub use self::format::{CsvStyle, FileFormat};
pub use self::pdf::text::use_font_folders;
pub use self::render_options::{RenderOptions, Rendered, Summary};
use self::report_file::ReportFile;
pub use self::shared::{SharedFile, SharedScan};
use super::Definition;
use super::selection::Selection;
use crate::auth::Viewer;
use crate::support::error::Result;

/// Renders the viewer's rows as a file, from a statement of their own. Dropping the future cancels
/// the statement.
pub async fn render(
    viewer: &Viewer,
    definition: &Definition,
    options: RenderOptions,
) -> Result<Rendered> {
    let (viewer, definition) = (viewer.clone(), definition.clone());
    blocking::run(async move || {
        let selection = Selection::new(&viewer, &definition, options.zone, options.at)?;
        let selection = selection.submitted_in(options.submitted);
        let write = async |tx| {
            let file = ReportFile::start(&viewer, &selection, options)?;
            own_statement::write(tx, &selection, file).await
        };
        viewer.services().db.scan(viewer.tenant_id(), write).await
    })
    .await
}
