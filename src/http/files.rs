//! The routes for uploads, attachments and the access review.

use std::convert::Infallible;

use axum::body::{Body, BodyDataStream};
use axum::extract::{Path, RawQuery};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use futures_util::{StreamExt, TryStreamExt, stream};

use super::download;
use super::graphql::body::discard;
use crate::auth::{Services, Viewer};
use crate::files::StoredFile;
use crate::files::uploads::{self, IncomingUpload};
use crate::forms::attachments;
use crate::people::AccessReview;
use crate::support::error::{Error, Result};
use crate::support::ids::FileId;

pub fn routes() -> Router<Services> {
    Router::new()
        .route("/files/uploads", post(upload))
        .route("/files/attachments/{id}", get(attachment))
        .route("/files/access-review.csv", get(access_review))
}

async fn upload(
    viewer: Result<Viewer>,
    RawQuery(query): RawQuery,
    headers: HeaderMap,
    body: Body,
) -> Result<Response> {
    let mut body = body.into_data_stream();
    let outcome = Box::pin(receive(viewer, query, &headers, &mut body)).await;
    if outcome.is_err() && !headers.contains_key(header::EXPECT) {
        discard(body);
    }
    Ok((StatusCode::CREATED, Json(outcome?)).into_response())
}

async fn receive(
    viewer: Result<Viewer>,
    query: Option<String>,
    headers: &HeaderMap,
    body: &mut BodyDataStream,
) -> Result<StoredFile> {
    let viewer = viewer?;
    viewer.require_any(uploads::UPLOADERS)?;
    let header = |name| headers.get(name).and_then(|value| value.to_str().ok());
    let content_type = header(header::CONTENT_TYPE).map(str::to_ascii_lowercase);
    if content_type.as_ref().is_some_and(|announced| announced.starts_with("multipart/form-data")) {
        return Err(Error::bad_input(
            "body",
            "Send the file itself as the body, not a multipart form.",
        ));
    }
    let name = url::form_urlencoded::parse(query.as_deref().unwrap_or_default().as_bytes())
        .find_map(|(key, value)| (key == "name").then(|| value.into_owned()))
        .ok_or_else(|| {
            Error::bad_input("name", "Name the file, as in /files/uploads?name=photo.jpg.")
        })?;
    let size = header(header::CONTENT_LENGTH).and_then(|length| length.parse().ok());
    let body = body.map_err(|_| Error::bad_input("body", "The upload was cut off.")).boxed();
    uploads::receive(&viewer, IncomingUpload { name, content_type, size, body }).await
}

async fn attachment(viewer: Viewer, Path(id): Path<String>) -> Result<Response> {
    Ok(download::respond(&viewer, attachments::open(&viewer, FileId::parse(&id)).await?))
}

async fn access_review(viewer: Viewer) -> Result<Response> {
    let review = AccessReview::new(&viewer)?;
    let name = format!("Access review {}.csv", viewer.directory().tenant.slug);
    let body = Body::from_stream(stream::iter(review.map(Ok::<_, Infallible>)));
    Ok((download::headers(&name, "text/csv; charset=utf-8"), body).into_response())
}
