//! A WebSocket as a source and sink of protocol messages.

use std::time::Duration;

use axum::extract::ws::{Message, WebSocket};
use tokio::time::{Instant, timeout};

use super::protocol::{ClientMessage, Close, ServerMessage};

/// A client that reads nothing for this long is dropped, so nothing piles up for it.
const SEND_TIMEOUT: Duration = Duration::from_secs(30);
/// Proxies cut idle connections, commonly after a minute.
const PING_INTERVAL: Duration = Duration::from_secs(25);
const SILENCE_TIMEOUT: Duration = Duration::from_secs(120);
const CLOSE_TIMEOUT: Duration = Duration::from_secs(2);

pub struct Transport {
    socket: WebSocket,
    last_heard: Instant,
    last_pinged: Instant,
}

impl Transport {
    pub fn new(socket: WebSocket) -> Self {
        Self { socket, last_heard: Instant::now(), last_pinged: Instant::now() }
    }

    /// Returns the next message. Cancelling the call loses no message.
    pub async fn receive(&mut self) -> Result<ClientMessage, Close> {
        loop {
            let frame = self.socket.recv().await;
            self.last_heard = Instant::now();
            match frame {
                Some(Ok(Message::Text(text))) => return ClientMessage::parse(text.as_bytes()),
                Some(Ok(Message::Binary(bytes))) => return ClientMessage::parse(&bytes),
                Some(Ok(Message::Ping(_) | Message::Pong(_))) => {}
                Some(Err(error)) if error.to_string().contains("too long") => {
                    return Err(Close::new(Close::TOO_LARGE, "The message is too large."));
                }
                Some(Ok(Message::Close(_)) | Err(_)) | None => return Err(disconnected()),
            }
        }
    }

    pub async fn send(&mut self, message: ServerMessage<'_>) -> Result<(), Close> {
        let text = serde_json::to_string(&message)
            .map_err(|_| Close::new(Close::INTERNAL, "Internal error."))?;
        self.send_frame(Message::text(text)).await
    }

    pub async fn keep_alive(&mut self) -> Result<(), Close> {
        if self.last_pinged.elapsed() < PING_INTERVAL {
            return Ok(());
        }
        if self.last_pinged.saturating_duration_since(self.last_heard) > SILENCE_TIMEOUT {
            return Err(Close::new(Close::GOING_AWAY, "The client answers no pings."));
        }
        self.last_pinged = Instant::now();
        self.send_frame(Message::Ping(Default::default())).await
    }

    /// Waits for the client's own close frame: hanging up on unread data could reset the connection
    /// and lose ours.
    pub async fn close(mut self, close: Close) {
        let handshake = async {
            self.socket.send(close.into_frame()).await.ok();
            while let Some(Ok(_)) = self.socket.recv().await {}
        };
        timeout(CLOSE_TIMEOUT, handshake).await.ok();
    }

    async fn send_frame(&mut self, frame: Message) -> Result<(), Close> {
        timeout(SEND_TIMEOUT, self.socket.send(frame))
            .await
            .ok()
            .and_then(Result::ok)
            .ok_or_else(disconnected)
    }
}

fn disconnected() -> Close {
    Close::new(Close::NORMAL, "")
}
