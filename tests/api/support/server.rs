//! A `bailiwick serve` process.

use std::process::{ExitStatus, Stdio};
use std::sync::{Arc, Mutex};

use rustix::process::{Pid, Signal, kill_process};
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::{Child, Command};

/// The binary, with none of the settings or fonts of whoever runs the tests.
pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bailiwick"));
    for (name, _) in std::env::vars()
        .filter(|(name, _)| name.starts_with("BAILIWICK_") && name != "BAILIWICK_POSTGRES_BIN")
    {
        command.env_remove(name);
    }
    command.env_remove("DATABASE_URL").env("BAILIWICK_LISTEN", "127.0.0.1:0");
    command.env("BAILIWICK_FONT_DIRS", concat!(env!("CARGO_MANIFEST_DIR"), "/migrations"));
    command.args(arguments).stdin(Stdio::null()).kill_on_drop(true);
    command
}

/// Killed when dropped. If the test is failing by then, its log is printed.
pub struct Server {
    /// Such as `http://127.0.0.1:40123`.
    pub url: String,
    /// What it printed before it listened.
    pub greeting: String,
    process: Child,
    log: Arc<Mutex<String>>,
}

impl Server {
    pub async fn start(database_url: &str, settings: &[(&str, &str)]) -> Self {
        Self::spawn(
            command(&["serve"]).env("DATABASE_URL", database_url).envs(settings.iter().copied()),
        )
        .await
    }

    pub async fn spawn(command: &mut Command) -> Self {
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let log = Arc::new(Mutex::new(String::new()));
        let (mut errors, written) =
            (BufReader::new(process.stderr.take().unwrap()).lines(), log.clone());
        let logging = tokio::spawn(async move {
            while let Ok(Some(line)) = errors.next_line().await {
                written.lock().unwrap().push_str(&format!("{line}\n"));
            }
        });
        let (mut output, mut greeting) =
            (BufReader::new(process.stdout.take().unwrap()).lines(), String::new());
        while let Some(line) = output.next_line().await.unwrap() {
            if let Some(url) = line.strip_prefix("Listening on ") {
                return Self { url: url.to_owned(), greeting, process, log };
            }
            greeting += &format!("{line}\n");
        }
        logging.await.unwrap();
        panic!("the server did not start:\n{greeting}{}", log.lock().unwrap());
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_raw(self.process.id().unwrap() as i32).unwrap(), signal).unwrap();
    }

    /// `Signal::KILL` for a crash, `Signal::TERM` for a drain.
    pub async fn stop(&mut self, signal: Signal) -> ExitStatus {
        self.signal(signal);
        self.process.wait().await.unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("--- log of {}\n{}", self.url, self.log());
        }
    }
}
