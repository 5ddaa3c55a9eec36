//! A data directory of a test's own, with a private PostgreSQL that the test may stop and break.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::{Child, Command};

use super::printed;
use crate::support::command;

pub struct DataDir {
    pub path: PathBuf,
    pub scratch: TempDir,
}

impl DataDir {
    pub fn new() -> Self {
        Self::named("data")
    }

    pub fn named(name: &str) -> Self {
        let scratch = TempDir::new().unwrap();
        set_mode(scratch.path(), 0o700);
        Self { path: scratch.path().join(name), scratch }
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = command(arguments);
        command.env("BAILIWICK_DATA_DIR", &self.path);
        command
    }

    pub async fn run(&self, arguments: &[&str]) -> String {
        printed(self.command(arguments).output().await.unwrap())
    }

    pub async fn create_tenant(&self, slug: &str) {
        let admin = ["--admin-name", "Ada", "--admin-email", "ada@example.com"];
        self.run(&[&["tenant", "create", "--slug", slug, "--name", slug], &admin[..]].concat())
            .await;
    }

    pub async fn hold(&self) -> Holder {
        Holder::spawn(&mut self.command(&["database"])).await
    }

    pub fn cluster(&self) -> PathBuf {
        self.path.join("postgres/data")
    }

    /// PostgreSQL removes the file that names it when it stops.
    pub fn postmaster(&self) -> Option<Pid> {
        Pid::from_raw(
            fs::read_to_string(self.cluster().join("postmaster.pid"))
                .ok()?
                .lines()
                .next()?
                .parse()
                .ok()?,
        )
    }
}

impl Drop for DataDir {
    fn drop(&mut self) {
        if let Some(postmaster) = self.postmaster() {
            kill_process(postmaster, Signal::QUIT).ok();
        }
    }
}

/// A running `bailiwick database`.
pub struct Holder {
    pub url: String,
    process: Child,
}

impl Holder {
    pub async fn spawn(command: &mut Command) -> Self {
        let mut process = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        match BufReader::new(process.stdout.take().unwrap()).lines().next_line().await.unwrap() {
            Some(url) => Self { url, process },
            None => panic!(
                "{}",
                String::from_utf8_lossy(&process.wait_with_output().await.unwrap().stderr)
            ),
        }
    }

    pub async fn connect(&self) -> tokio_postgres::Client {
        let (client, connection) =
            tokio_postgres::connect(&self.url, tokio_postgres::NoTls).await.unwrap();
        tokio::spawn(connection);
        client
    }

    pub async fn leave(self) {
        printed(self.process.wait_with_output().await.unwrap());
    }
}

pub fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(mode)).unwrap();
}
