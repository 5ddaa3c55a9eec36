//! A real SMTP listener on loopback that a test can tell to misbehave.

use std::collections::HashSet;
use std::io;
use std::sync::{Arc, Mutex};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use mail_parser::{Message, MessageParser, MimeHeaders};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use rustls::pki_types::PrivatePkcs8KeyDer;
use tempfile::NamedTempFile;
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio_rustls::TlsAcceptor;

use super::{Server, TestApp, eventually};

#[derive(Clone, Copy, PartialEq)]
pub enum Security {
    Plain,
    StartTls,
    Tls,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Behaviour {
    Accept,
    /// Hangs up on every connection.
    Down,
    /// Answers 451 to every recipient.
    Defer,
    /// Says nothing until told to behave otherwise.
    Stall,
    /// Takes a mail, and holds back the answer that says so until told to behave otherwise.
    AcceptSilently,
}

pub struct Smtp {
    state: Arc<State>,
    port: u16,
    certificate: NamedTempFile,
    listening: JoinHandle<()>,
}

struct State {
    security: Security,
    login: Option<(String, String)>,
    tls: TlsAcceptor,
    behaviour: watch::Sender<Behaviour>,
    refused: Mutex<HashSet<String>>,
    mails: Mutex<Vec<Mail>>,
    connections: Mutex<usize>,
}

#[derive(Clone)]
pub struct Mail {
    pub to: String,
    pub raw: Vec<u8>,
    pub encrypted: bool,
}

impl Smtp {
    pub async fn start() -> Self {
        Self::start_with(Security::Plain, None).await
    }

    pub async fn start_with(security: Security, login: Option<(&str, &str)>) -> Self {
        let identity = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        let certificate = NamedTempFile::new().unwrap();
        std::fs::write(&certificate, identity.cert.pem()).unwrap();
        let key = PrivatePkcs8KeyDer::from(identity.signing_key.serialize_der());
        let tls = rustls::ServerConfig::builder_with_provider(rustls::crypto::aws_lc_rs::default_provider().into())
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![identity.cert.der().clone()], key.into())
            .unwrap();
        let state = Arc::new(State {
            security,
            login: login.map(|(user, password)| (user.to_owned(), password.to_owned())),
            tls: TlsAcceptor::from(Arc::new(tls)),
            behaviour: watch::Sender::new(Behaviour::Accept),
            refused: Mutex::default(),
            mails: Mutex::default(),
            connections: Mutex::default(),
        });

        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let port = listener.local_addr().unwrap().port();
        let shared = state.clone();
        let listening = tokio::spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                *shared.connections.lock().unwrap() += 1;
                tokio::spawn(converse(shared.clone(), socket));
            }
        });
        Self { state, port, certificate, listening }
    }

    pub fn url(&self) -> String {
        let encode = |part: &str| utf8_percent_encode(part, NON_ALPHANUMERIC).to_string();
        let login = self.state.login.as_ref().map(|(user, password)| format!("{}:{}@", encode(user), encode(password)));
        let place = format!("{}127.0.0.1:{}", login.unwrap_or_default(), self.port);
        match self.state.security {
            Security::Plain => format!("smtp://{place}"),
            Security::StartTls => format!("smtp://{place}?tls=required"),
            Security::Tls => format!("smtps://{place}"),
        }
    }

    /// The environment of a server that mails through this listener.
    pub fn settings(&self) -> Vec<(&'static str, String)> {
        vec![
            ("BAILIWICK_SMTP_URL", self.url()),
            ("BAILIWICK_MAIL_FROM", "Bailiwick <reports@bailiwick.test>".to_owned()),
            ("SSL_CERT_FILE", self.certificate.path().display().to_string()),
        ]
    }

    /// A server that mails through this listener, with these settings on top.
    pub async fn app(&self, more: &[(&str, &str)]) -> TestApp {
        TestApp::with(&joined(&self.settings(), more)).await
    }

    pub async fn another_server(&self, app: &TestApp, more: &[(&str, &str)]) -> Server {
        app.another_server(&joined(&self.settings(), more)).await
    }

    pub fn behave(&self, behaviour: Behaviour) {
        self.state.behaviour.send_replace(behaviour);
    }

    /// Answers 550 for this address.
    pub fn refuse(&self, address: &str) {
        self.state.refused.lock().unwrap().insert(address.to_owned());
    }

    pub fn forgive(&self, address: &str) {
        self.state.refused.lock().unwrap().remove(address);
    }

    pub fn connections(&self) -> usize {
        *self.state.connections.lock().unwrap()
    }

    pub fn mails(&self) -> Vec<Mail> {
        self.state.mails.lock().unwrap().clone()
    }

    pub async fn wait_for(&self, count: usize) -> Vec<Mail> {
        eventually(&format!("{count} mails arrive"), async || Some(self.mails()).filter(|mails| mails.len() >= count))
            .await
    }

    pub async fn wait_for_mail_to(&self, address: &str) -> Mail {
        eventually(&format!("{address} gets mail"), async || self.mails().into_iter().find(|mail| mail.to == address))
            .await
    }

    pub async fn wait_for_connections(&self, count: usize) {
        eventually(&format!("{count} connections are made"), async || (self.connections() >= count).then_some(()))
            .await;
    }
}

impl Drop for Smtp {
    fn drop(&mut self) {
        self.behave(Behaviour::Down);
        self.listening.abort();
    }
}

fn joined<'a>(own: &'a [(&str, String)], more: &[(&'a str, &'a str)]) -> Vec<(&'a str, &'a str)> {
    own.iter().map(|(name, value)| (*name, value.as_str())).chain(more.iter().copied()).collect()
}

impl Mail {
    fn parsed(&self) -> Message<'_> {
        MessageParser::default().parse(&self.raw).expect("a MIME message")
    }

    pub fn subject(&self) -> String {
        self.parsed().subject().unwrap().to_owned()
    }

    pub fn text(&self) -> String {
        self.parsed().body_text(0).unwrap().into_owned()
    }

    pub fn html(&self) -> String {
        self.parsed().body_html(0).unwrap().into_owned()
    }

    pub fn message_id(&self) -> String {
        self.parsed().message_id().unwrap().to_owned()
    }

    pub fn header(&self, name: &str) -> Option<String> {
        let parsed = self.parsed();
        let (_, value) = parsed.headers_raw().find(|(found, _)| found.eq_ignore_ascii_case(name))?;
        Some(value.trim().to_owned())
    }

    /// The attached file's name and content, byte for byte.
    pub fn attachment(&self) -> Option<(String, Vec<u8>)> {
        let parsed = self.parsed();
        let part = parsed.attachment(0)?;
        // The parser would decode a text file and drop its byte-order mark.
        let mut encoded = self.raw[part.raw_body_offset() as usize..part.raw_end_offset() as usize].to_vec();
        encoded.retain(|byte| !byte.is_ascii_whitespace());
        Some((part.attachment_name()?.to_owned(), BASE64_STANDARD.decode(encoded).unwrap()))
    }
}

trait Stream: AsyncRead + AsyncWrite + Unpin + Send {}
impl<T: AsyncRead + AsyncWrite + Unpin + Send> Stream for T {}
type Wire = BufReader<Box<dyn Stream>>;

async fn converse(state: Arc<State>, socket: TcpStream) -> io::Result<()> {
    socket.set_nodelay(true)?;
    let mut encrypted = state.security == Security::Tls;
    let mut wire: Wire =
        BufReader::new(if encrypted { Box::new(state.tls.accept(socket).await?) } else { Box::new(socket) });
    let (mut signed_in, mut to) = (state.login.is_none(), String::new());
    state.say(&mut wire, "220 test.invalid ESMTP").await?;
    loop {
        let line = String::from_utf8_lossy(&read_line(&mut wire).await?).trim_end().to_owned();
        let needs_tls = state.security == Security::StartTls && !encrypted;
        let answer = match line.split(' ').next().unwrap_or_default() {
            "EHLO" if needs_tls => "250-test.invalid\r\n250 STARTTLS",
            "EHLO" => "250-test.invalid\r\n250-8BITMIME\r\n250-SMTPUTF8\r\n250 AUTH PLAIN",
            "STARTTLS" if needs_tls => {
                state.say(&mut wire, "220 go ahead").await?;
                wire = BufReader::new(Box::new(state.tls.accept(wire.into_inner()).await?));
                encrypted = true;
                continue;
            }
            "AUTH" => {
                let offered = BASE64_STANDARD.decode(line.rsplit(' ').next().unwrap()).ok();
                let expected = state.login.as_ref().map(|(user, password)| format!("\0{user}\0{password}").into());
                signed_in = offered == expected;
                if signed_in { "235 2.7.0 welcome" } else { "535 5.7.8 wrong user or password" }
            }
            "MAIL" if needs_tls || !signed_in => "530 5.7.0 sign in first",
            "MAIL" | "NOOP" | "RSET" => "250 ok",
            "RCPT" => {
                to = line.split(['<', '>']).nth(1).unwrap().to_owned();
                state.answer_for(&to)
            }
            "DATA" => {
                state.say(&mut wire, "354 go ahead").await?;
                let raw = read_message(&mut wire).await?;
                state.mails.lock().unwrap().push(Mail { to: to.clone(), raw, encrypted });
                state.behaviour_other_than(Behaviour::AcceptSilently).await;
                "250 2.0.0 queued"
            }
            "QUIT" => return state.say(&mut wire, "221 bye").await,
            _ => "502 5.5.2 unknown command",
        };
        state.say(&mut wire, answer).await?;
    }
}

impl State {
    fn answer_for(&self, recipient: &str) -> &'static str {
        if *self.behaviour.borrow() == Behaviour::Defer {
            "451 4.3.0 try again later"
        } else if self.refused.lock().unwrap().contains(recipient) {
            "550 5.1.1 no such mailbox"
        } else {
            "250 ok"
        }
    }

    async fn behaviour_other_than(&self, unwanted: Behaviour) -> Behaviour {
        *self.behaviour.subscribe().wait_for(|behaviour| *behaviour != unwanted).await.unwrap()
    }

    async fn say(&self, wire: &mut Wire, answer: &str) -> io::Result<()> {
        if self.behaviour_other_than(Behaviour::Stall).await == Behaviour::Down {
            return Err(io::ErrorKind::ConnectionAborted.into());
        }
        wire.write_all(format!("{answer}\r\n").as_bytes()).await?;
        wire.flush().await
    }
}

async fn read_line(wire: &mut Wire) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    match wire.read_until(b'\n', &mut line).await? {
        0 => Err(io::ErrorKind::UnexpectedEof.into()),
        _ => Ok(line),
    }
}

async fn read_message(wire: &mut Wire) -> io::Result<Vec<u8>> {
    let mut message = Vec::new();
    loop {
        let line = read_line(wire).await?;
        if line == b".\r\n" {
            return Ok(message);
        }
        message.extend(line.strip_prefix(b".").unwrap_or(&line));
    }
}
