//! A report as a file, for one reader.
//!
//! Rows stream into a spool, from a statement or from a scan that several readers share. Memory stays
//! flat, and a slow download or mail server never holds a database connection.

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
pub use self::shared::SharedScan;
use super::Definition;
use super::selection::Selection;
use crate::auth::Viewer;
use crate::support::error::Result;

/// Renders the viewer's rows as a file. Dropping the future cancels the statement.
///
/// `shared` must have been read with the same definition and options.
pub async fn render(
    viewer: &Viewer,
    definition: &Definition,
    options: RenderOptions,
    shared: Option<SharedScan>,
) -> Result<Rendered> {
    let (viewer, definition) = (viewer.clone(), definition.clone());
    blocking::run(async move || {
        let selection = Selection::new(&viewer, &definition, options.zone, options.at)?;
        let selection = selection.submitted_in(options.submitted);
        if let Some(shared) = shared {
            let mut file = ReportFile::start(&viewer, &selection, options)?;
            if let Some(folded) = shared.scan.fold(&selection, &mut |cells| file.row(cells))? {
                if file.wants_totals() {
                    file.totals(folded.totals)?;
                }
                return file.finish(folded.provenance);
            }
        }
        let write = async |tx| {
            let file = ReportFile::start(&viewer, &selection, options)?;
            own_statement::write(tx, &selection, file).await
        };
        viewer.services().db.scan(viewer.tenant_id(), write).await
    })
    .await
}
