//! Identifies a request's caller, and turns errors into responses, so that a handler can accept a
//! `Viewer` and return a `Result`.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use axum::Json;
use axum::extract::{ConnectInfo, FromRequestParts};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};

use crate::auth::{Services, Viewer, authenticate};
use crate::graphql;
use crate::sign_in::Device;
use crate::support::error::{Code, Error, Result};

pub fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}

pub fn client_device(services: &Services, parts: &Parts) -> Device {
    let user_agent = parts.headers.get(header::USER_AGENT).map(|value| value.as_bytes());
    Device::new(client_address(services, parts), user_agent)
}

/// Each trusted proxy has added one entry to the end of X-Forwarded-For. The client wrote whatever
/// comes before.
fn client_address(services: &Services, parts: &Parts) -> IpAddr {
    let forwarded = || {
        let later_entries = services.settings.requests.trusted_proxies.checked_sub(1)?;
        let lines = parts.headers.get_all("x-forwarded-for").into_iter();
        let mut entries = lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b','));
        let entry = entries.nth_back(later_entries.into())?;
        let entry = str::from_utf8(entry).ok()?.trim();
        entry.parse().or_else(|_| entry.parse().map(|with_port: SocketAddr| with_port.ip())).ok()
    };
    let peer = || parts.extensions.get::<ConnectInfo<SocketAddr>>().map(|peer| peer.0.ip());
    forwarded().or_else(peer).unwrap_or(Ipv4Addr::UNSPECIFIED.into())
}

impl FromRequestParts<Services> for Viewer {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, services: &Services) -> Result<Self> {
        let viewer = authenticate(services, bearer(&parts.headers)).await?.viewer()?.clone();
        // The request counts towards the tenant's rate but not as in progress, because its client
        // sets its pace.
        services.limiter.admit(viewer.tenant_id())?;
        Ok(viewer)
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let status = status_of(self.code);
        (status, Json(graphql::Response::from(self))).into_response()
    }
}

pub fn status_of(code: Code) -> StatusCode {
    match code {
        Code::Unauthenticated => StatusCode::UNAUTHORIZED,
        Code::Forbidden => StatusCode::FORBIDDEN,
        Code::NotFound => StatusCode::NOT_FOUND,
        Code::BadUserInput => StatusCode::BAD_REQUEST,
        Code::Conflict => StatusCode::CONFLICT,
        Code::LimitExceeded => StatusCode::PAYLOAD_TOO_LARGE,
        Code::RateLimited => StatusCode::TOO_MANY_REQUESTS,
        Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
        Code::Internal => StatusCode::INTERNAL_SERVER_ERROR,
    }
}
