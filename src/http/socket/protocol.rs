//! The messages and close codes of `graphql-transport-ws`.

use axum::extract::ws::{CloseFrame, Message};
use axum::http::HeaderMap;
use axum::http::header::SEC_WEBSOCKET_PROTOCOL;
use serde::Serialize;
use serde_json::Value;

use crate::graphql::{Request, Response, ResponseErrors, parse_json};
use crate::support::error::Error;

pub const NAME: &str = "graphql-transport-ws";
/// This server does not speak this older protocol.
const LEGACY_NAME: &str = "graphql-ws";
const MAX_ID_BYTES: usize = 256;
/// A close frame has room for no more than this.
const MAX_REASON_BYTES: usize = 123;

/// Returns whether the client offers either GraphQL subprotocol. A client of the legacy one gets a
/// socket too, so that a close code can tell it what is wrong.
pub fn offers_graphql(headers: &HeaderMap) -> bool {
    let offered = headers.get(SEC_WEBSOCKET_PROTOCOL).and_then(|value| value.to_str().ok());
    let mut names = offered.unwrap_or_default().split(',').map(str::trim);
    names.any(|name| name.eq_ignore_ascii_case(NAME) || name.eq_ignore_ascii_case(LEGACY_NAME))
}

pub enum ClientMessage {
    Init { token: Option<String> },
    Ping,
    Pong,
    Subscribe { id: String, request: Request, bytes: usize },
    Complete { id: String },
}

impl ClientMessage {
    pub fn parse(bytes: &[u8]) -> Result<Self, Close> {
        let invalid = |error: Error| Close::invalid(&error.message);
        let Value::Object(mut fields) = parse_json("message", bytes).map_err(invalid)? else {
            return Err(Close::invalid("A message is a JSON object."));
        };
        let mut take = |name: &str| fields.swap_remove(name).unwrap_or_default();
        let Value::String(kind) = take("type") else {
            return Err(Close::invalid("A message needs a \"type\"."));
        };
        match (kind.as_str(), take("id"), take("payload")) {
            ("connection_init", _, payload) => Ok(Self::Init { token: token_in(&payload) }),
            ("ping", ..) => Ok(Self::Ping),
            ("pong", ..) => Ok(Self::Pong),
            ("subscribe", Value::String(id), payload) if (1..=MAX_ID_BYTES).contains(&id.len()) => {
                let request = Request::from_json(payload).map_err(invalid)?;
                Ok(Self::Subscribe { id, request, bytes: bytes.len() })
            }
            ("complete", Value::String(id), _) => Ok(Self::Complete { id }),
            ("subscribe" | "complete", ..) => {
                Err(Close::invalid("The message needs an \"id\" of 1 to 256 bytes."))
            }
            _ => Err(Close::invalid("Unknown message type.")),
        }
    }
}

/// Finds the token, which clients name `authorization`, `Authorization` or `token`, with or without
/// the scheme.
fn token_in(payload: &Value) -> Option<String> {
    let Value::Object(fields) = payload else { return None };
    let is_token = |name: &str| name.eq_ignore_ascii_case("authorization") || name == "token";
    match fields.iter().find(|(name, _)| is_token(name))? {
        (_, Value::String(text)) => text.split_whitespace().last().map(str::to_owned),
        _ => None,
    }
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ServerMessage<'a> {
    ConnectionAck,
    Pong,
    Next { id: &'a str, payload: &'a Response },
    Error { id: &'a str, payload: ResponseErrors<'a> },
    Complete { id: &'a str },
}

/// Why a socket ends.
pub struct Close {
    pub code: u16,
    pub reason: String,
}

impl Close {
    pub const NORMAL: u16 = 1000;
    pub const GOING_AWAY: u16 = 1001;
    pub const TOO_LARGE: u16 = 1009;
    pub const TRY_LATER: u16 = 1013;
    pub const NOT_INITIALISED: u16 = 4401;
    pub const FORBIDDEN: u16 = 4403;
    pub const WRONG_PROTOCOL: u16 = 4406;
    pub const INIT_TIMEOUT: u16 = 4408;
    pub const ID_IN_USE: u16 = 4409;
    pub const INITIALISED_TWICE: u16 = 4429;
    pub const INTERNAL: u16 = 4500;

    pub fn new(code: u16, reason: &str) -> Self {
        Self { code, reason: reason[..reason.floor_char_boundary(MAX_REASON_BYTES)].to_owned() }
    }

    fn invalid(reason: &str) -> Self {
        Self::new(4400, reason)
    }

    pub fn into_frame(self) -> Message {
        Message::Close(Some(CloseFrame { code: self.code, reason: self.reason.into() }))
    }
}
