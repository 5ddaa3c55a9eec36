//! Sends a file so that a browser saves it and never runs it.

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::{IntoResponse, Response};
use futures_util::TryStreamExt;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::auth::Viewer;
use crate::files::Download;

const ENCODED_IN_NAMES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
const OPAQUE: &str = "application/octet-stream";

/// Any other type is sent as opaque bytes. A page that fetches a file and shows it from a `blob:` address keeps its
/// type and loses every other header, so HTML or SVG would run there.
const INERT_TYPES: [&str; 16] = [
    "application/pdf",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "audio/mp4",
    "audio/mpeg",
    "image/avif",
    "image/gif",
    "image/heic",
    "image/jpeg",
    "image/png",
    "image/webp",
    "text/csv",
    "text/plain",
    "video/mp4",
    "video/quicktime",
    "video/webm",
];

pub fn respond(viewer: &Viewer, download: Download) -> Response {
    let mut headers = headers(&download.file.name, &download.file.content_type);
    // It also tells a client when the file was deleted under a download.
    headers.insert(header::CONTENT_LENGTH, download.file.size.into());
    let chunks = download.into_chunks(viewer).map_err(|error| std::io::Error::other(error.message));
    (headers, Body::from_stream(chunks)).into_response()
}

pub fn headers(name: &str, content_type: &str) -> HeaderMap {
    let is_inert = INERT_TYPES.contains(&content_type.split(';').next().unwrap_or_default());
    let value = |text: &str, otherwise| HeaderValue::from_str(text).unwrap_or(HeaderValue::from_static(otherwise));
    HeaderMap::from_iter([
        (header::CONTENT_TYPE, value(if is_inert { content_type } else { OPAQUE }, OPAQUE)),
        (header::CONTENT_DISPOSITION, value(&disposition(name), "attachment")),
        (header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff")),
        (header::CONTENT_SECURITY_POLICY, HeaderValue::from_static("default-src 'none'; sandbox")),
        // Access can end at any time.
        (header::CACHE_CONTROL, HeaderValue::from_static("no-store")),
    ])
}

/// RFC 6266: the name in UTF-8, after an ASCII stand-in for clients that know no better.
fn disposition(name: &str) -> String {
    // The marks that reverse text can make "gpj.exe" look like a picture.
    let misleads =
        |c: char| c.is_control() || matches!(c, '/' | '\\' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let name = crate::support::file_names::short_name(&name.replace(misleads, "_"));
    let stand_in = name.replace(|c: char| !c.is_ascii() || matches!(c, '"' | '%' | ';'), "_");
    format!("attachment; filename=\"{stand_in}\"; filename*=UTF-8''{}", utf8_percent_encode(&name, ENCODED_IN_NAMES))
}
