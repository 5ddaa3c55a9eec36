//! A `graphql-transport-ws` client that shows every message.

use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::{MaybeTlsStream, WebSocketStream, connect_async};

use super::{Client, Value, json};

pub struct Socket(WebSocketStream<MaybeTlsStream<TcpStream>>);

impl Socket {
    /// Open, and not yet initialised.
    pub async fn open(url: &str, protocol: &str) -> Self {
        let mut request =
            format!("{}/graphql", url.replacen("http", "ws", 1)).into_client_request().unwrap();
        request.headers_mut().insert("sec-websocket-protocol", protocol.parse().unwrap());
        Self(connect_async(request).await.unwrap().0)
    }

    pub async fn initialising(client: &Client) -> Self {
        let mut socket = Self::open(&client.url, "graphql-transport-ws").await;
        let payload = client
            .token
            .as_ref()
            .map(|token| json!({ "authorization": format!("Bearer {token}") }));
        socket.send(json!({ "type": "connection_init", "payload": payload })).await;
        socket
    }

    pub async fn of(client: &Client) -> Self {
        let mut socket = Self::initialising(client).await;
        assert_eq!(socket.next().await["type"], "connection_ack");
        socket
    }

    /// Returns once the subscription is live.
    pub async fn subscribed(client: &Client, query: &str) -> Self {
        let mut socket = Self::of(client).await;
        socket.start("1", query, json!({})).await;
        socket.expect_nothing_waiting().await;
        socket
    }

    pub async fn start(&mut self, id: &str, query: &str, variables: Value) {
        self.send(json!({ "type": "subscribe", "id": id, "payload": { "query": query, "variables": variables } }))
            .await;
    }

    pub async fn send(&mut self, message: Value) {
        self.0.send(Message::text(message.to_string())).await.unwrap();
    }

    /// The server handles messages in order, so its pong follows whatever it had to say.
    pub async fn expect_nothing_waiting(&mut self) {
        self.send(json!({ "type": "ping" })).await;
        assert_eq!(self.next().await, json!({ "type": "pong" }));
    }

    pub async fn next(&mut self) -> Value {
        self.receive().await.unwrap_or_else(|code| panic!("the socket closed with {code}"))
    }

    /// The root field of the next message, which must be a result without errors.
    pub async fn event(&mut self) -> Value {
        let message = self.next().await;
        assert!(
            message["type"] == "next" && message["payload"].get("errors").is_none(),
            "{message}"
        );
        message["payload"]["data"].as_object().unwrap().values().next().unwrap().clone()
    }

    /// The close must be the next thing to come.
    pub async fn close_code(&mut self) -> u16 {
        self.receive().await.expect_err("a message came before the close")
    }

    pub async fn receive(&mut self) -> Result<Value, u16> {
        loop {
            let frame = tokio::time::timeout(Duration::from_secs(90), self.0.next())
                .await
                .expect("nothing came");
            match frame.unwrap().unwrap() {
                Message::Text(text) => return Ok(serde_json::from_str(&text).unwrap()),
                Message::Close(frame) => return Err(frame.unwrap().code.into()),
                _ => {}
            }
        }
    }
}
