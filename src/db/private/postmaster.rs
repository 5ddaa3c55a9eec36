//! Starts and stops PostgreSQL's main process. The caller must hold the `gate` lock.

use std::fs::{self, File};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use super::account::Launcher;
use super::cluster_dir::ClusterDir;
use super::error::{Context, PrivateError, Result};
use super::socket::SOCKET_NAME;

/// Recovery after a crash, and the last checkpoint, can both take minutes on a slow disk.
const TIMEOUT: Duration = Duration::from_secs(600);
const POLL_INTERVAL: Duration = Duration::from_millis(20);
const PID_FILE: &str = "postmaster.pid";

/// Adopts a cluster that is running, waits out one that is starting or stopping, and otherwise
/// starts it.
pub fn ensure_ready(cluster_dir: &ClusterDir, binaries: &Path, socket_dir: &Path) -> Result<()> {
    let deadline = Instant::now() + TIMEOUT;
    let mut started = false;
    while Instant::now() < deadline {
        if UnixStream::connect(socket_dir.join(SOCKET_NAME)).is_ok() {
            if pid_file_line(cluster_dir, 7).as_deref() == Some("ready") {
                return Ok(());
            }
        } else if let Some(running) = cluster_dir.try_lock("running")? {
            if started {
                let log = fs::read(cluster_dir.log()).unwrap_or_default();
                return Err(failure(
                    cluster_dir,
                    "did not start",
                    &failure_reason(&String::from_utf8_lossy(&log)),
                ));
            }
            start(cluster_dir, binaries, running)?;
            started = true;
        }
        thread::sleep(POLL_INTERVAL);
    }
    Err(failure(cluster_dir, "did not start", "it timed out"))
}

fn start(cluster_dir: &ClusterDir, binaries: &Path, running: File) -> Result<()> {
    // These are stale, and PostgreSQL would believe them if their process id has since been reused.
    for stale in [PID_FILE, &format!("{SOCKET_NAME}.lock")] {
        fs::remove_file(cluster_dir.data().join(stale)).ok();
    }
    let log_path = cluster_dir.log();
    fs::rename(&log_path, log_path.with_extension("log.previous")).ok();
    let log = File::create(&log_path).or_cannot("create", &log_path)?;
    let launcher = Launcher::for_directory(&cluster_dir.data())?;
    let program = binaries.join("postgres");
    let mut postgres = launcher.command(&program);
    // As standard input, the lock is inherited by every backend and so lasts exactly as long as the
    // cluster.
    postgres.stdin(running).stdout(log.try_clone().or_cannot("open", &log_path)?).stderr(log);
    // Its own process group keeps the terminal's Ctrl-C from it while the server drains.
    let mut child = postgres.process_group(0).spawn().or_cannot("run", &program)?;
    thread::spawn(move || child.wait());
    Ok(())
}

/// Asks for a fast shutdown: open transactions roll back, and the next start needs no recovery.
pub fn stop(cluster_dir: &ClusterDir) -> Result<()> {
    let deadline = Instant::now() + TIMEOUT;
    let mut signalled = false;
    while cluster_dir.try_lock("running")?.is_none() {
        if Instant::now() > deadline {
            return Err(failure(cluster_dir, "did not stop", "it timed out"));
        }
        let pid =
            pid_file_line(cluster_dir, 0).and_then(|line| line.parse().ok()).filter(|pid| *pid > 1);
        if !signalled && let Some(pid) = pid.and_then(Pid::from_raw) {
            kill_process(pid, Signal::INT)
                .map_err(|cause| failure(cluster_dir, "did not stop", &cause.to_string()))?;
            signalled = true;
        }
        thread::sleep(POLL_INTERVAL);
    }
    Ok(())
}

fn pid_file_line(cluster_dir: &ClusterDir, index: usize) -> Option<String> {
    let text = fs::read(cluster_dir.data().join(PID_FILE)).ok()?;
    Some(String::from_utf8_lossy(&text).lines().nth(index)?.trim().to_owned())
}

fn failure(cluster_dir: &ClusterDir, what: &str, why: &str) -> PrivateError {
    PrivateError(format!(
        "the private PostgreSQL {what}: {why} (see {})",
        cluster_dir.log().display()
    ))
}

/// Returns the line of a PostgreSQL program's output that says what went wrong.
pub fn failure_reason(output: &str) -> String {
    if let Some(advice) = super::libraries::advice(output) {
        return advice;
    }
    let reason = |line: &str| {
        ["FATAL:", "PANIC:", "error:"]
            .iter()
            .find_map(|mark| Some(line.split_once(mark)?.1.trim().to_owned()))
    };
    let last_line = || {
        output
            .lines()
            .rfind(|line| !line.trim().is_empty())
            .unwrap_or("it gave no reason")
            .to_owned()
    };
    output.lines().find_map(reason).unwrap_or_else(last_line)
}
