//! The console and GraphiQL, as `build.rs` embedded them.

use std::io::Read;

use axum::Router;
use axum::http::{HeaderMap, Method, StatusCode, Uri, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use flate2::read::GzDecoder;
use uuid::Uuid;

/// This lists each file's path and bytes, and is empty in a build without the pages. A compressed
/// file's path ends in `.gz`.
static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/pages.rs"));

/// This stands for the nonce in the built pages (`web/vite.config.ts`).
const NONCE_PLACEHOLDER: &str = "CSP_NONCE";
const BASE_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data: blob:; \
                      worker-src 'self'; manifest-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const NO_CONSOLE_PAGE: &str = "<!doctype html><html lang=en><title>Bailiwick</title>\
                          <p>This server was built without its console, which needs Node.js and npm. \
                          The API works: try it in <a href=/graphiql>GraphiQL</a>.";

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    // The icons, the manifest and the service worker keep their names from release to release.
    let paths = FILES.iter().map(|(path, _)| path.trim_end_matches(".gz"));
    let top_level = paths.filter(|path| !path.starts_with("/assets/") && !path.ends_with(".html"));
    top_level
        .fold(Router::new(), |router, path| router.route(path, get(asset)))
        .route("/", get(async || console()))
        .route("/graphiql", get(async || graphiql()))
        .route("/assets/{name}", get(asset))
        .fallback(console_or_not_found)
}

/// The console routes in the browser, so any address that a browser navigates to may be one of its
/// pages. Other clients, and a mistyped download, get a plain 404.
async fn console_or_not_found(method: Method, uri: Uri, headers: HeaderMap) -> Response {
    let is_read = matches!(method, Method::GET | Method::HEAD);
    let navigates = is_read && accepts(&headers, header::ACCEPT, "text/html");
    let names_a_file = ["/files/", "/assets/"].iter().any(|prefix| uri.path().starts_with(prefix));
    if navigates && !names_a_file { console() } else { StatusCode::NOT_FOUND.into_response() }
}

fn console() -> Response {
    let nonce = Uuid::new_v4().simple().to_string();
    let html = file("/index.html").map_or(NO_CONSOLE_PAGE.into(), String::from_utf8_lossy);
    let style_policy = format!("style-src 'self' 'nonce-{nonce}'; font-src 'self'");
    page(html.replace(NONCE_PLACEHOLDER, &nonce), &style_policy)
}

fn graphiql() -> Response {
    match file("/graphiql.html") {
        // Its editor writes inline styles and accepts no nonce. The policy for scripts is as strict
        // as the console's.
        Some(html) => page(
            String::from_utf8_lossy(html).into(),
            "style-src 'self' 'unsafe-inline'; font-src 'self' data:",
        ),
        None => Html(crate::graphql::plain_graphiql_page()).into_response(),
    }
}

fn page(html: String, style_policy: &str) -> Response {
    let policy = format!("{BASE_SECURITY_POLICY}; {style_policy}");
    let headers = [
        (header::CONTENT_SECURITY_POLICY, policy.as_str()),
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (headers, Html(html)).into_response()
}

async fn asset(uri: Uri, request_headers: HeaderMap) -> Response {
    let path = uri.path();
    // A name under /assets holds a hash of the file's contents.
    let caching =
        if path.starts_with("/assets/") { "max-age=31536000, immutable" } else { "no-cache" };
    let headers = [
        (header::CONTENT_TYPE, content_type(path)),
        (header::CACHE_CONTROL, caching),
        (header::VARY, "accept-encoding"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    if let Some(bytes) = file(path) {
        return (headers, bytes).into_response();
    }
    let Some(compressed) = file(&format!("{path}.gz")) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    if accepts(&request_headers, header::ACCEPT_ENCODING, "gzip") {
        return (headers, [(header::CONTENT_ENCODING, "gzip")], compressed).into_response();
    }
    match tokio::task::spawn_blocking(|| decompress(compressed)).await {
        Ok(Ok(bytes)) => (headers, bytes).into_response(),
        _ => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}

fn file(path: &str) -> Option<&'static [u8]> {
    FILES.iter().find(|(known, _)| *known == path).map(|(_, bytes)| *bytes)
}

fn decompress(compressed: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    GzDecoder::new(compressed).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Returns whether a header such as `gzip, br;q=0` lists `wanted`, with a weight above zero.
fn accepts(headers: &HeaderMap, name: header::HeaderName, wanted: &str) -> bool {
    let listed = headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
    listed.split(',').any(|choice| {
        let (value, weight) = choice.split_once(';').unwrap_or((choice, ""));
        value.trim() == wanted && weight.trim().trim_start_matches("q=").parse() != Ok(0.0)
    })
}

fn content_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        Some("jpg") => "image/jpeg",
        Some("webp") => "image/webp",
        Some("webmanifest") => "application/manifest+json",
        Some("woff2") => "font/woff2",
        Some("ttf") => "font/ttf",
        _ => "application/octet-stream",
    }
}
