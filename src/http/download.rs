//! Sends a file so that a browser saves it and never runs it.

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::{IntoResponse, Response};
use futures_util::TryStreamExt;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::auth::Viewer;
use crate::files::Download;
use crate::support::file_names::short_name;

const ENCODED_IN_NAMES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
const OCTET_STREAM: &str = "application/octet-stream";

/// Any other type is sent as opaque bytes. A page that fetches a file and shows it from a `blob:`
/// address keeps its type and loses every other header, so HTML or SVG would run there.
const SAFE_TYPES: [&str; 16] = [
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
    // The length also lets a client notice that the file was deleted during the download.
    headers.insert(header::CONTENT_LENGTH, download.file.size.into());
    let chunks = download.into_chunks(viewer).map_err(|error| std::io::Error::other(error.message));
    (headers, Body::from_stream(chunks)).into_response()
}

pub fn headers(name: &str, content_type: &str) -> HeaderMap {
    let is_safe = SAFE_TYPES.contains(&content_type.split(';').next().unwrap_or_default());
    let value = |text: &str, otherwise| {
        HeaderValue::from_str(text).unwrap_or(HeaderValue::from_static(otherwise))
    };
    HeaderMap::from_iter([
        (
            header::CONTENT_TYPE,
            value(if is_safe { content_type } else { OCTET_STREAM }, OCTET_STREAM),
        ),
        (header::CONTENT_DISPOSITION, value(&disposition(name), "attachment")),
        (header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff")),
        (header::CONTENT_SECURITY_POLICY, HeaderValue::from_static("default-src 'none'; sandbox")),
        // Access can end at any time.
        (header::CACHE_CONTROL, HeaderValue::from_static("no-store")),
    ])
}

/// Returns a Content-Disposition (RFC 6266) with the name in UTF-8, after an ASCII fallback for
/// older clients.
fn disposition(name: &str) -> String {
    // The marks that reverse text can make "gpj.exe" look like a picture.
    let is_misleading = |c: char| {
        c.is_control()
            || matches!(c, '/' | '\\' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    let name = short_name(&name.replace(is_misleading, "_"));
    let ascii_name = name.replace(|c: char| !c.is_ascii() || matches!(c, '"' | '%' | ';'), "_");
    let encoded_name = utf8_percent_encode(&name, ENCODED_IN_NAMES);
    format!("attachment; filename=\"{ascii_name}\"; filename*=UTF-8''{encoded_name}")
}
