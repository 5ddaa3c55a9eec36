//! GraphQL over WebSocket, in the `graphql-transport-ws` protocol.

mod connection;
mod feed;
mod hub;
mod listener;
mod protocol;
mod sockets;
mod transport;

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{FromRequestParts, WebSocketUpgrade};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use tracing::{Instrument, Span};

use self::connection::Connection;
use self::protocol::{ClientMessage, Close, ServerMessage};
pub use self::sockets::Sockets;
use self::transport::Transport;
use super::caller::{bearer, client_device};
use super::gateway::Gateway;
use crate::sign_in::Device;
use crate::support::error::Error;
use crate::support::metrics::Open;

const INIT_TIMEOUT: Duration = Duration::from_secs(10);
/// The library's default would cost 128 KiB for each idle socket.
const READ_BUFFER_BYTES: usize = 4 * 1024;

pub async fn upgrade(gateway: Arc<Gateway>, mut parts: Parts) -> Response {
    let upgrade = WebSocketUpgrade::from_request_parts(&mut parts, &()).await.ok();
    let Some(upgrade) = upgrade.filter(|_| protocol::offers_graphql(&parts.headers)) else {
        let advice = format!("Open a WebSocket with the subprotocol {}.", protocol::NAME);
        return Error::bad_input("Sec-WebSocket-Protocol", advice).into_response();
    };
    let token = bearer(&parts.headers).map(str::to_owned);
    let device = client_device(&gateway.services, &parts);
    let (span, tracked, max_bytes) =
        (Span::current(), gateway.sockets.open.token(), gateway.max_bytes());
    let upgrade = upgrade
        .max_message_size(max_bytes)
        .max_frame_size(max_bytes)
        .read_buffer_size(READ_BUFFER_BYTES);
    upgrade.protocols([protocol::NAME]).on_upgrade(move |socket| {
        let lifetime = async move {
            let _counted = (Open::socket(), tracked);
            let is_supported = socket.protocol().is_some();
            let mut transport = Transport::new(socket);
            let close = if is_supported {
                let session = Box::pin(run_protocol(&gateway, &mut transport, token, device));
                match gateway.services.shutdown.run_until_cancelled(session).await {
                    Some(Err(close)) => close,
                    None => Close::new(Close::GOING_AWAY, "The server is stopping."),
                }
            } else {
                Close::new(Close::WRONG_PROTOCOL, "Only graphql-transport-ws is spoken here.")
            };
            if close.code > Close::GOING_AWAY {
                tracing::info!(code = close.code, reason = close.reason, "socket closed");
            }
            transport.close(close).await;
        };
        lifetime.instrument(span)
    })
}

async fn run_protocol(
    gateway: &Arc<Gateway>,
    transport: &mut Transport,
    header_token: Option<String>,
    device: Device,
) -> Result<Infallible, Close> {
    let init = tokio::time::timeout(INIT_TIMEOUT, await_init(transport)).await;
    let token =
        init.map_err(|_| Close::new(Close::INIT_TIMEOUT, "Connection initialisation timeout"))??;
    let no_token = || {
        Close::new(
            Close::FORBIDDEN,
            "Send {\"authorization\": \"Bearer TOKEN\"} with connection_init.",
        )
    };
    let token = token.or(header_token).ok_or_else(no_token)?;
    let connection = Connection::open(gateway, transport, token, device).await?;
    gateway.sockets.start_listening(&gateway.services);
    connection.run().await
}

async fn await_init(transport: &mut Transport) -> Result<Option<String>, Close> {
    loop {
        match transport.receive().await? {
            ClientMessage::Init { token } => return Ok(token),
            ClientMessage::Ping => transport.send(ServerMessage::Pong).await?,
            ClientMessage::Subscribe { .. } => {
                return Err(Close::new(Close::NOT_INITIALISED, "Unauthorized"));
            }
            ClientMessage::Pong | ClientMessage::Complete { .. } => {}
        }
    }
}
