//! GraphQL over WebSocket, in the `graphql-transport-ws` protocol.

mod connection;
mod feed;
mod hub;
mod listener;
mod protocol;
mod sockets;
mod wire;

use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{FromRequestParts, WebSocketUpgrade};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use connection::Connection;
use protocol::{Close, FromClient, ToClient};
pub use sockets::Sockets;
use tracing::{Instrument, Span};
use wire::Wire;

use super::caller::{bearer, client_address};
use super::gateway::Gateway;
use crate::support::error::Error;
use crate::support::metrics::Open;

const INIT_LIMIT: Duration = Duration::from_secs(10);
/// The library's default would cost 128 KiB for each idle socket.
const READ_BUFFER_BYTES: usize = 4 * 1024;

pub async fn upgrade(gateway: Arc<Gateway>, mut parts: Parts) -> Response {
    let upgrade = WebSocketUpgrade::from_request_parts(&mut parts, &()).await.ok();
    let Some(upgrade) = upgrade.filter(|_| protocol::offers_graphql(&parts.headers)) else {
        let advice = format!("Open a WebSocket with the subprotocol {}.", protocol::NAME);
        return Error::bad_input("Sec-WebSocket-Protocol", advice).into_response();
    };
    let (token, address) = (bearer(&parts.headers).map(str::to_owned), client_address(&gateway.services, &parts));
    let (span, tracked, max_bytes) = (Span::current(), gateway.sockets.open.token(), gateway.max_bytes());
    let upgrade = upgrade.max_message_size(max_bytes).max_frame_size(max_bytes).read_buffer_size(READ_BUFFER_BYTES);
    upgrade.protocols([protocol::NAME]).on_upgrade(move |socket| {
        let lifetime = async move {
            let _counted = (Open::socket(), tracked);
            let speaks_ours = socket.protocol().is_some();
            let mut wire = Wire::new(socket);
            let close = if speaks_ours {
                let conversation = Box::pin(converse(&gateway, &mut wire, token, address));
                match gateway.services.shutdown.run_until_cancelled(conversation).await {
                    Some(Err(close)) => close,
                    None => Close::new(Close::GOING_AWAY, "The server is stopping."),
                }
            } else {
                Close::new(Close::WRONG_PROTOCOL, "Only graphql-transport-ws is spoken here.")
            };
            if close.code > Close::GOING_AWAY {
                tracing::info!(code = close.code, reason = close.reason, "socket closed");
            }
            wire.close(close).await;
        };
        lifetime.instrument(span)
    })
}

async fn converse(
    gateway: &Arc<Gateway>,
    wire: &mut Wire,
    header_token: Option<String>,
    address: IpAddr,
) -> Result<Infallible, Close> {
    let init = tokio::time::timeout(INIT_LIMIT, await_init(wire)).await;
    let token = init.map_err(|_| Close::new(Close::INIT_TIMEOUT, "Connection initialisation timeout"))??;
    let no_token = || Close::new(Close::FORBIDDEN, "Send {\"authorization\": \"Bearer TOKEN\"} with connection_init.");
    let connection = Connection::open(gateway, wire, token.or(header_token).ok_or_else(no_token)?, address).await?;
    gateway.sockets.start_listening(&gateway.services);
    connection.run().await
}

async fn await_init(wire: &mut Wire) -> Result<Option<String>, Close> {
    loop {
        match wire.receive().await? {
            FromClient::Init { token } => return Ok(token),
            FromClient::Ping => wire.send(ToClient::Pong).await?,
            FromClient::Subscribe { .. } => return Err(Close::new(Close::NOT_INITIALISED, "Unauthorized")),
            FromClient::Pong | FromClient::Complete { .. } => {}
        }
    }
}
