//! The compression and CORS layers around the routes.

use std::time::Duration;

use axum::http::header::{CONTENT_DISPOSITION, RETRY_AFTER};
use axum::http::{Extensions, HeaderMap, HeaderValue, Method, StatusCode, Version};
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{Predicate, SizeAbove};
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use super::observe::REQUEST_ID;

/// A smaller body fits in one packet as it is.
const MIN_COMPRESSED_BYTES: u16 = 1_400;
const PREFLIGHT_LIFETIME: Duration = Duration::from_secs(7_200);

/// Downloads are left alone: they keep their length for a progress bar, and most are compressed
/// already.
pub fn compression() -> CompressionLayer<impl Predicate> {
    let is_not_download = |_: StatusCode, _: Version, headers: &HeaderMap, _: &Extensions| {
        !headers.contains_key(CONTENT_DISPOSITION)
    };
    let should_compress = SizeAbove::new(MIN_COMPRESSED_BYTES.into()).and(is_not_download);
    CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(should_compress)
}

/// Returns `None` if no origin is listed. Tokens travel in a header and never in a cookie,
/// so credentials are not allowed.
pub fn cors(origins: &[String]) -> Option<CorsLayer> {
    let named = origins.iter().filter(|origin| !origin.is_empty());
    let listed: Vec<HeaderValue> = named.filter_map(|origin| origin.parse().ok()).collect();
    if listed.is_empty() {
        return None;
    }
    let allows_any = origins.iter().any(|origin| origin == "*");
    let allowed = if allows_any { AllowOrigin::any() } else { AllowOrigin::list(listed) };
    let layer = CorsLayer::new()
        .allow_origin(allowed)
        .allow_methods([Method::GET, Method::POST])
        // Clients and tracers add headers of their own.
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([REQUEST_ID, RETRY_AFTER, CONTENT_DISPOSITION])
        .max_age(PREFLIGHT_LIFETIME);
    Some(layer)
}
