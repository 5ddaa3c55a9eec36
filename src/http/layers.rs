//! Compression and CORS.

use std::time::Duration;

use axum::http::header::{CONTENT_DISPOSITION, RETRY_AFTER};
use axum::http::{Extensions, HeaderMap, HeaderValue, Method, StatusCode, Version};
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{Predicate, SizeAbove};
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use super::observe::REQUEST_ID;

/// A smaller body fits in one packet as it is.
const SMALLEST_COMPRESSED: u16 = 1_400;
const PREFLIGHT_LIFETIME: Duration = Duration::from_secs(7_200);

/// Downloads are left alone: they keep their length for a progress bar, and most are compressed already.
pub fn compression() -> CompressionLayer<impl Predicate> {
    let is_no_download =
        |_: StatusCode, _: Version, headers: &HeaderMap, _: &Extensions| !headers.contains_key(CONTENT_DISPOSITION);
    let worth_it = SizeAbove::new(SMALLEST_COMPRESSED.into()).and(is_no_download);
    CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(worth_it)
}

/// Tokens travel in a header and never in a cookie, so credentials are not allowed.
pub fn cors(origins: &[String]) -> Option<CorsLayer> {
    let listed: Vec<HeaderValue> =
        origins.iter().filter(|one| !one.is_empty()).filter_map(|one| one.parse().ok()).collect();
    if listed.is_empty() {
        return None;
    }
    let allowed = if origins.iter().any(|one| one == "*") { AllowOrigin::any() } else { AllowOrigin::list(listed) };
    let layer = CorsLayer::new()
        .allow_origin(allowed)
        .allow_methods([Method::GET, Method::POST])
        // Clients and tracers add headers of their own.
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([REQUEST_ID, RETRY_AFTER, CONTENT_DISPOSITION])
        .max_age(PREFLIGHT_LIFETIME);
    Some(layer)
}
