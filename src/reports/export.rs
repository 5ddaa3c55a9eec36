//! Renders a report or a form as a file on demand.

use super::export_limits::{ExportPermit, HeldBytes};
use super::render::render_form;
use super::{ExportOptions, RenderOptions, Rendered, definition, render, require_view};
use crate::auth::Viewer;
use crate::forms::{LoadAnswers, reading};
use crate::support::error::{Error, Result};
use crate::support::ids::{FormId, ItemId};

/// A finished file, which counts against its tenant's space until it is dropped.
pub struct Export {
    pub file: Rendered,
    _held: HeldBytes,
}

/// Renders the viewer's own rows as of now.
pub async fn export(viewer: &Viewer, id: ItemId, options: ExportOptions) -> Result<Export> {
    let ExportOptions { format, csv_style, zone, view } = options;
    require_view(viewer, id)?;
    let permit = ExportPermit::acquire(viewer).await?;
    let mut tx = viewer.begin().await?;
    let definition = definition(&mut tx, id).await?.ok_or_else(|| Error::not_found("report"))?;
    let definition = definition.viewed(view, viewer.directory())?;
    let at = tx.now().await?;
    drop(tx);
    let zone = zone.unwrap_or_else(|| viewer.time_zone());
    let render_options = RenderOptions { format, csv_style, zone, at, submitted: None };
    let file = render(viewer, &definition, render_options).await?;
    Ok(Export { _held: permit.hold(file.size), file })
}

/// Renders a form that the viewer can see as a PDF.
pub async fn export_form(viewer: &Viewer, id: FormId) -> Result<Export> {
    // A form that is hidden must not wait for a turn.
    reading::find(viewer, id, LoadAnswers::No).await?.ok_or_else(|| Error::not_found("form"))?;
    let permit = ExportPermit::acquire(viewer).await?;
    let file = Box::pin(render_form(viewer, id, permit.clone())).await?;
    Ok(Export { _held: permit.hold(file.size), file })
}
