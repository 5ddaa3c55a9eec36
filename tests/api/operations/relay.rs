//! What stands between a server and a real PostgreSQL: an address that can be moved, and a pooler.

use std::io;
use std::sync::{Arc, Mutex};

use percent_encoding::percent_decode_str;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream, UnixStream};
use tokio::task::JoinHandle;

/// The socket of the private PostgreSQL that this URL names.
fn socket_of(url: &str) -> String {
    format!(
        "{}/.s.PGSQL.5432",
        percent_decode_str(url.split_once("?host=").unwrap().1).decode_utf8_lossy()
    )
}

/// A port on loopback that leads to one PostgreSQL, and can be led to another.
pub struct Address {
    pub port: u16,
    socket: Arc<Mutex<String>>,
    connections: Arc<Mutex<Vec<JoinHandle<()>>>>,
}

impl Address {
    pub async fn of(url: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let port = listener.local_addr().unwrap().port();
        let address = Self {
            port,
            socket: Arc::new(Mutex::new(socket_of(url))),
            connections: Arc::default(),
        };
        let (socket, connections) = (address.socket.clone(), address.connections.clone());
        tokio::spawn(async move {
            while let Ok((mut client, _)) = listener.accept().await {
                client.set_nodelay(true).unwrap();
                let socket = socket.lock().unwrap().clone();
                connections.lock().unwrap().push(tokio::spawn(async move {
                    if let Ok(mut postgres) = UnixStream::connect(socket).await {
                        tokio::io::copy_bidirectional(&mut client, &mut postgres).await.ok();
                    }
                }));
            }
        });
        address
    }

    pub fn url(&self) -> String {
        format!("postgresql://bailiwick@127.0.0.1:{}/bailiwick", self.port)
    }

    /// Connections that are open stay where they are.
    pub fn lead_to(&self, url: &str) {
        *self.socket.lock().unwrap() = socket_of(url);
    }

    pub async fn cut_connections(&self) {
        let connections = std::mem::take(&mut *self.connections.lock().unwrap());
        for connection in connections {
            connection.abort();
            connection.await.ok();
        }
    }
}

/// Lends PostgreSQL's connections for one transaction at a time, the last used first, as
/// PgBouncer's transaction mode does. Gives the URL to connect to.
pub async fn transaction_pooler(url: &str) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let database = url.split_once("@/").unwrap().1.split_once('?').unwrap().0;
    let pooled = format!(
        "postgresql://bailiwick@{}/{database}?sslmode=disable",
        listener.local_addr().unwrap()
    );
    let (socket, free) = (socket_of(url), Arc::new(Mutex::new(Vec::new())));
    tokio::spawn(async move {
        while let Ok((client, _)) = listener.accept().await {
            tokio::spawn(serve_pooled(client, socket.clone(), free.clone()));
        }
    });
    pooled
}

async fn serve_pooled(
    mut client: TcpStream,
    socket: String,
    free: Arc<Mutex<Vec<UnixStream>>>,
) -> io::Result<()> {
    client.set_nodelay(true)?;
    let start_up = read_message(&mut client, 0).await?;
    // "Authenticated", then "ready for a query".
    client.write_all(b"R\0\0\0\x08\0\0\0\0Z\0\0\0\x05I").await?;
    let mut lent = None;
    loop {
        let mut request = Vec::new();
        loop {
            let message = read_message(&mut client, 1).await?;
            request.extend(&message);
            match message[0] {
                b'X' => return Ok(()),
                b'Q' | b'S' => break,
                _ => {}
            }
        }
        let at_hand = lent.take().or_else(|| free.lock().unwrap().pop());
        let mut backend = match at_hand {
            Some(backend) => backend,
            None => {
                let mut backend = UnixStream::connect(&socket).await?;
                exchange(&mut backend, &start_up).await?;
                backend
            }
        };
        let response = exchange(&mut backend, &request).await?;
        match response.last() {
            Some(b'I') => free.lock().unwrap().push(backend),
            _ => lent = Some(backend),
        }
        client.write_all(&response).await?;
    }
}

/// Gives all that PostgreSQL says until it is ready again. The last byte tells whether a
/// transaction is open.
async fn exchange(backend: &mut UnixStream, request: &[u8]) -> io::Result<Vec<u8>> {
    backend.write_all(request).await?;
    let mut response = Vec::new();
    loop {
        let message = read_message(backend, 1).await?;
        response.extend(&message);
        if message[0] == b'Z' {
            return Ok(response);
        }
    }
}

async fn read_message(
    stream: &mut (impl AsyncRead + Unpin),
    tag_bytes: usize,
) -> io::Result<Vec<u8>> {
    let mut message = vec![0; tag_bytes + 4];
    stream.read_exact(&mut message).await?;
    let length = u32::from_be_bytes(message[tag_bytes..].try_into().unwrap()) as usize;
    message.resize(tag_bytes + length, 0);
    stream.read_exact(&mut message[tag_bytes + 4..]).await?;
    Ok(message)
}
