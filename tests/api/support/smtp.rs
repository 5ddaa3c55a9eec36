//! A real SMTP listener on loopback that a test can tell to misbehave.

mod received;
mod session;

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use rustls::pki_types::PrivatePkcs8KeyDer;
use tempfile::NamedTempFile;
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};
use tokio::task::JoinHandle;
use tokio_rustls::TlsAcceptor;

pub use self::received::Mail;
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

/// Where a test can put in a reply of its own.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Greeting,
    Auth,
    Mail,
    Rcpt,
    Data,
    /// After the whole mail.
    Message,
}

pub struct Asked<'a> {
    pub stage: Stage,
    pub to: &'a str,
    pub bytes: usize,
}

type Script = Box<dyn Fn(&Asked) -> Option<&'static str> + Send>;

#[derive(Default)]
struct Rules {
    script: Option<Script>,
    /// The places for connections, and where and how one without a place is refused.
    crowding: Option<(Arc<Semaphore>, Stage, &'static str)>,
    extensions: Vec<&'static str>,
    /// The XOAUTH2 strings that sign in, if nothing else does.
    tokens: Option<Vec<String>>,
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
    rules: Mutex<Rules>,
    connections: Mutex<usize>,
    ended: Mutex<usize>,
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
        let tls = rustls::ServerConfig::builder_with_provider(
            rustls::crypto::aws_lc_rs::default_provider().into(),
        )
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
            rules: Mutex::default(),
            connections: Mutex::default(),
            ended: Mutex::default(),
        });

        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let port = listener.local_addr().unwrap().port();
        let shared = state.clone();
        let listening = tokio::spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                *shared.connections.lock().unwrap() += 1;
                let state = shared.clone();
                tokio::spawn(async move {
                    session::converse(&state, socket).await.ok();
                    *state.ended.lock().unwrap() += 1;
                });
            }
        });
        Self { state, port, certificate, listening }
    }

    pub fn url(&self) -> String {
        let encode = |part: &str| utf8_percent_encode(part, NON_ALPHANUMERIC).to_string();
        let login = self
            .state
            .login
            .as_ref()
            .map(|(user, password)| format!("{}:{}@", encode(user), encode(password)));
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

    /// Whenever the script gives a reply, that is sent in place of the usual one.
    pub fn answer(&self, script: impl Fn(&Asked) -> Option<&'static str> + Send + 'static) {
        self.state.rules.lock().unwrap().script = Some(Box::new(script));
    }

    pub fn limit_connections(&self, most: usize, refused_at: Stage, reply: &'static str) {
        self.state.rules.lock().unwrap().crowding =
            Some((Semaphore::new(most).into(), refused_at, reply));
    }

    /// Adds a line to the answer to EHLO.
    pub fn announce(&self, extension: &'static str) {
        self.state.rules.lock().unwrap().extensions.push(extension);
    }

    pub fn take_only_tokens(&self, user: &str, tokens: &[&str]) {
        let strings =
            tokens.iter().map(|token| format!("user={user}\x01auth=Bearer {token}\x01\x01"));
        self.state.rules.lock().unwrap().tokens = Some(strings.collect());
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
        eventually(&format!("{count} mails arrive"), async || {
            Some(self.mails()).filter(|mails| mails.len() >= count)
        })
        .await
    }

    pub async fn wait_for_mail_to(&self, address: &str) -> Mail {
        eventually(&format!("{address} gets mail"), async || {
            self.mails().into_iter().find(|mail| mail.to == address)
        })
        .await
    }

    pub async fn wait_until_all_have_left(&self) {
        let have_left =
            async || (*self.state.ended.lock().unwrap() == self.connections()).then_some(());
        eventually("no connection is open", have_left).await;
    }

    pub async fn wait_for_connections(&self, count: usize) {
        eventually(&format!("{count} connections are made"), async || {
            (self.connections() >= count).then_some(())
        })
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
