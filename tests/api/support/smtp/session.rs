//! The listener's side of one connection.

use std::io;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use super::{Asked, Behaviour, Mail, Security, Stage, State};

trait Stream: AsyncRead + AsyncWrite + Unpin + Send {}
impl<T: AsyncRead + AsyncWrite + Unpin + Send> Stream for T {}
type Wire = BufReader<Box<dyn Stream>>;

pub async fn converse(state: &State, socket: TcpStream) -> io::Result<()> {
    socket.set_nodelay(true)?;
    let crowding = state.rules.lock().unwrap().crowding.clone();
    let place = crowding.as_ref().and_then(|(places, ..)| places.try_acquire().ok());
    let crowded_out = crowding.as_ref().filter(|_| place.is_none());
    let scripted = |stage, to: &str, bytes| match crowded_out {
        Some((_, refused_at, reply)) if *refused_at == stage => Some(*reply),
        _ => state.rules.lock().unwrap().script.as_ref()?(&Asked { stage, to, bytes }),
    };

    let mut encrypted = state.security == Security::Tls;
    let mut wire: Wire = BufReader::new(if encrypted {
        Box::new(state.tls.accept(socket).await?)
    } else {
        Box::new(socket)
    });
    if let Some(refusal) = scripted(Stage::Greeting, "", 0) {
        return state.say(&mut wire, refusal).await;
    }
    state.say(&mut wire, "220 test.invalid ESMTP").await?;
    let tokens = state.rules.lock().unwrap().tokens.clone();
    let (mut signed_in, mut to) = (state.login.is_none() && tokens.is_none(), None::<String>);
    loop {
        let line = String::from_utf8_lossy(&read_line(&mut wire).await?).trim_end().to_owned();
        let needs_tls = state.security == Security::StartTls && !encrypted;
        let (verb, address) =
            (line.split(' ').next().unwrap(), line.split(['<', '>']).nth(1).unwrap_or_default());
        let stages = [
            ("AUTH", Stage::Auth),
            ("MAIL", Stage::Mail),
            ("RCPT", Stage::Rcpt),
            ("DATA", Stage::Data),
        ];
        let recipient = if verb == "RCPT" { address } else { to.as_deref().unwrap_or_default() };
        if let Some(reply) =
            stages.iter().find(|one| one.0 == verb).and_then(|one| scripted(one.1, recipient, 0))
        {
            state.say(&mut wire, reply).await?;
            continue;
        }
        let offered = || {
            String::from_utf8(BASE64_STANDARD.decode(line.rsplit(' ').next().unwrap()).unwrap())
                .unwrap()
        };
        let answer = match (verb, &tokens) {
            ("EHLO", _) if needs_tls => "250-test.invalid\r\n250 STARTTLS",
            ("EHLO", _) => &state.extensions(if tokens.is_some() { "XOAUTH2" } else { "PLAIN" }),
            ("STARTTLS", _) if needs_tls => {
                state.say(&mut wire, "220 go ahead").await?;
                wire = BufReader::new(Box::new(state.tls.accept(wire.into_inner()).await?));
                encrypted = true;
                continue;
            }
            ("AUTH", Some(tokens)) if !tokens.contains(&offered()) => {
                state
                    .say(
                        &mut wire,
                        &format!("334 {}", BASE64_STANDARD.encode(r#"{"status":"401"}"#)),
                    )
                    .await?;
                read_line(&mut wire).await?;
                &format!("535 5.7.8 not accepted: {line}")
            }
            ("AUTH", _) => {
                let expected =
                    state.login.as_ref().map(|(user, password)| format!("\0{user}\0{password}"));
                signed_in = tokens.is_some() || Some(offered()) == expected;
                if signed_in { "235 2.7.0 welcome" } else { "535 5.7.8 wrong user or password" }
            }
            ("MAIL", _) if needs_tls || !signed_in => "530 5.7.0 sign in first",
            ("MAIL", _) if to.is_some() => "503 5.5.1 a mail is already under way",
            ("MAIL" | "NOOP" | "RSET", _) => {
                to = (verb == "MAIL").then(String::new);
                "250 ok"
            }
            ("RCPT", _) => state.answer_for(to.insert(address.to_owned())),
            ("DATA", _) => {
                state.say(&mut wire, "354 go ahead").await?;
                let mail =
                    Mail { to: to.take().unwrap(), raw: read_message(&mut wire).await?, encrypted };
                let refusal = scripted(Stage::Message, &mail.to, mail.raw.len());
                state.mails.lock().unwrap().extend(refusal.is_none().then_some(mail));
                state.behaviour_other_than(Behaviour::AcceptSilently).await;
                refusal.unwrap_or("250 2.0.0 queued")
            }
            ("QUIT", _) => break,
            _ => "502 5.5.2 unknown command",
        };
        state.say(&mut wire, answer).await?;
    }
    drop(place);
    state.say(&mut wire, "221 bye").await
}

impl State {
    fn extensions(&self, mechanism: &str) -> String {
        let more: String = self
            .rules
            .lock()
            .unwrap()
            .extensions
            .iter()
            .map(|line| format!("250-{line}\r\n"))
            .collect();
        format!("250-test.invalid\r\n250-8BITMIME\r\n{more}250 AUTH {mechanism}")
    }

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
