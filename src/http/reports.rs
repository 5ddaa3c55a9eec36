//! The routes that render a report or a form as a file on demand.

use axum::Router;
use axum::body::Body;
use axum::extract::{Path, RawQuery};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use super::download;
use crate::auth::{Services, Viewer};
use crate::reports::{self, Export, ExportOptions, FileFormat};
use crate::support::error::Result;
use crate::support::ids::{FormId, ItemId};

pub fn routes() -> Router<Services> {
    Router::new()
        .route("/files/reports/{id}", get(export))
        .route("/files/forms/{id}", get(export_form))
}

async fn export(
    viewer: Viewer,
    Path(id): Path<String>,
    RawQuery(query): RawQuery,
) -> Result<Response> {
    let options = ExportOptions::from_query(&query.unwrap_or_default())?;
    let export = reports::export(&viewer, ItemId::parse(&id), options).await?;
    Ok(respond(export, options.format))
}

async fn export_form(viewer: Viewer, Path(id): Path<String>) -> Result<Response> {
    Ok(respond(reports::export_form(&viewer, FormId::parse(&id)).await?, FileFormat::Pdf))
}

fn respond(export: Export, format: FileFormat) -> Response {
    let mut headers = download::headers(&export.file.name, format.content_type());
    headers.insert(header::CONTENT_LENGTH, export.file.size.into());
    let chunks = futures_util::stream::try_unfold(export, |mut export| async {
        let chunk = export.file.body.next_chunk().await.map_err(|error| error.message)?;
        Ok::<_, String>(chunk.map(|chunk| (chunk, export)))
    });
    (headers, Body::from_stream(chunks)).into_response()
}
