//! A child process that listens.

use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use rustix::process::{Pid, Signal, kill_process};
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::net::TcpStream;
use tokio::process::{Child, Command};

pub struct Process {
    child: Child,
    pub address: String,
}

impl Process {
    /// Waits for a line of output that starts with `prefix`; the rest of it is the address.
    pub async fn start(command: &mut Command, prefix: &str) -> Result<Self> {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .with_context(|| format!("{command:?}"))?;
        let mut lines = BufReader::new(child.stdout.take().context("no output")?).lines();
        while let Some(line) = lines.next_line().await? {
            if let Some(address) = line.strip_prefix(prefix) {
                return Ok(Self { child, address: address.to_owned() });
            }
        }
        bail!("{:?} ended before it listened", command.as_std().get_program())
    }

    /// For a program that does not say when it listens: waits until `address` accepts a connection.
    pub async fn start_at(command: &mut Command, address: String) -> Result<Self> {
        let child =
            command.stdout(std::io::stderr()).spawn().with_context(|| format!("{command:?}"))?;
        let (mut process, started) = (Self { child, address }, Instant::now());
        while TcpStream::connect(&process.address).await.is_err() {
            ensure!(
                process.child.try_wait()?.is_none() && started.elapsed().as_secs() < 60,
                "{:?} did not listen",
                command.as_std().get_program()
            );
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        Ok(process)
    }

    pub fn resident_megabytes(&self) -> Result<f64> {
        let status = std::fs::read_to_string(format!(
            "/proc/{}/status",
            self.child.id().context("it has ended")?
        ))?;
        let line =
            status.lines().find_map(|line| line.strip_prefix("VmRSS:")).context("no VmRSS")?;
        Ok(line.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0 / 1e6)
    }

    pub async fn stop(&mut self) -> Result<()> {
        self.terminate();
        self.child.wait().await?;
        Ok(())
    }

    fn terminate(&self) {
        if let Some(pid) = self.child.id().and_then(|id| Pid::from_raw(id as i32)) {
            kill_process(pid, Signal::TERM).ok();
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.terminate();
    }
}

pub async fn run(command: &mut Command) -> Result<()> {
    if !command.stdout(std::io::stderr()).status().await?.success() {
        bail!("{command:?} failed");
    }
    Ok(())
}
