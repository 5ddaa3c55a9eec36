//! One form as a PDF: its answers, its pictures and its history.

mod content;
mod pages;
mod pictures;

use std::io::Write;

use tempfile::SpooledTempFile;

use super::body::{Body, SPOOL_BYTES_IN_MEMORY};
use super::file_name::file_name;
use super::format::FileFormat;
use super::render_options::{Rendered, Summary};
use crate::auth::Viewer;
use crate::forms::{LoadAnswers, history, reading};
use crate::reports::export_limits::ExportPermit;
use crate::support::error::{Error, Result};
use crate::support::ids::FormId;

pub async fn render_form(viewer: &Viewer, id: FormId, permit: ExportPermit) -> Result<Rendered> {
    let find = async |answers| {
        reading::find(viewer, id, answers).await?.ok_or_else(|| Error::not_found("form"))
    };
    let form = find(LoadAnswers::Yes).await?;
    let history = history::of_forms(viewer, &[id]).await?.remove(&id).unwrap_or_default();
    // Otherwise a signature could be printed under answers that its signer never saw.
    if find(LoadAnswers::No).await?.revision != form.revision {
        return Err(Error::conflict("The form has just changed. Try again."));
    }
    let now = viewer.begin().await?.now().await?;
    let content = Box::pin(content::of(viewer, &form, &history, &permit)).await?;
    let day = form.summary.submitted_at.unwrap_or(now).with_timezone(&viewer.time_zone());
    let name = file_name(&content.title, day.date_naive(), FileFormat::Pdf);

    let write = move || {
        let _permit = permit;
        let mut file = SpooledTempFile::new(SPOOL_BYTES_IN_MEMORY);
        file.write_all(&pages::print(&content)?).map_err(Error::internal)?;
        Body::of(file).map_err(Error::internal)
    };
    let (body, size) = tokio::task::spawn_blocking(write).await.map_err(Error::internal)??;
    Ok(Rendered { name, size, body, summary: Summary::default() })
}
