//! The private PostgreSQL: a real cluster in the data directory, shared by every command that uses
//! that directory.
//!
//! Three file locks coordinate the commands, because the kernel releases a lock however its holder
//! dies: `gate` lets one command at a time join or leave, `members` is shared by all that have
//! joined, and `running` is held by PostgreSQL's own processes.

mod account;
mod binaries;
mod cluster_dir;
mod create;
mod download;
mod error;
mod libraries;
mod postmaster;
mod socket;

use std::ffi::OsStr;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use cluster_dir::ClusterDir;
use error::{Context, PrivateError, Result};
use socket::SocketDir;

const WATCH_INTERVAL: Duration = Duration::from_secs(2);

/// One command's membership of the cluster. Dropping it leaves the cluster as `leave` does, but
/// blocks the thread.
pub struct Cluster {
    cluster_dir: Arc<ClusterDir>,
    socket: SocketDir,
    membership: File,
    watcher: Option<mpsc::Sender<()>>,
}

impl Cluster {
    /// Creates and starts the cluster as needed, and returns once it accepts connections.
    pub async fn join(
        data_dir: PathBuf,
        bin_dir: Option<PathBuf>,
        mirror: Option<String>,
    ) -> Result<Cluster> {
        tokio::task::spawn_blocking(move || {
            Cluster::join_blocking(&data_dir, bin_dir.as_deref(), mirror.as_deref())
        })
        .await
        .map_err(|cause| PrivateError(format!("cannot start the private PostgreSQL: {cause}")))?
    }

    fn join_blocking(
        data_dir: &Path,
        bin_dir: Option<&Path>,
        mirror: Option<&str>,
    ) -> Result<Cluster> {
        let cluster_dir = Arc::new(ClusterDir::open(data_dir)?);
        let _gate = cluster_dir.lock_gate()?;
        let binaries = binaries::locate(&cluster_dir, bin_dir, mirror)?;
        create::ensure_created(&cluster_dir, &binaries)?;
        let socket = SocketDir::open(&cluster_dir.data())?;
        let membership = cluster_dir.lock_file("members")?;
        membership.lock_shared().or_cannot("lock", cluster_dir.path())?;
        postmaster::ensure_ready(&cluster_dir, &binaries, socket.path())?;
        let watcher = Some(watch(cluster_dir.clone(), binaries, socket.path().to_owned()));
        Ok(Cluster { cluster_dir, socket, membership, watcher })
    }

    /// Returns a URL that connects as the server's role, to which row-level security applies.
    pub fn url(&self) -> String {
        self.socket.url(create::ROLE, create::DATABASE)
    }

    /// Returns a URL that connects as the superuser.
    pub fn admin_url(&self) -> String {
        self.socket.url(create::SUPERUSER, create::DATABASE)
    }

    /// Returns the same role and database as environment variables, which PostgreSQL's own programs
    /// read.
    pub fn environment(&self, admin: bool) -> [(&'static str, &OsStr); 4] {
        let role = if admin { create::SUPERUSER } else { create::ROLE };
        let host = self.socket.path().as_os_str();
        [
            ("PGHOST", host),
            ("PGPORT", "5432".as_ref()),
            ("PGUSER", role.as_ref()),
            ("PGDATABASE", create::DATABASE.as_ref()),
        ]
    }

    /// Leaves the cluster, and stops it if no other command is using it.
    pub async fn leave(self) {
        if let Err(cause) = tokio::task::spawn_blocking(move || drop(self)).await {
            tracing::warn!("cannot leave the private PostgreSQL: {cause}");
        }
    }

    fn stop_if_last(&mut self) -> Result<()> {
        self.watcher = None;
        let _gate = self.cluster_dir.lock_gate()?;
        self.membership.unlock().or_cannot("unlock", self.cluster_dir.path())?;
        if self.cluster_dir.try_lock("members")?.is_some() {
            postmaster::stop(&self.cluster_dir)
        } else {
            Ok(())
        }
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if let Err(cause) = self.stop_if_last() {
            tracing::warn!("{cause}");
        }
    }
}

/// Restarts a cluster that has died, until the returned sender is dropped.
fn watch(cluster_dir: Arc<ClusterDir>, binaries: PathBuf, socket_dir: PathBuf) -> mpsc::Sender<()> {
    let (sender, left) = mpsc::channel();
    std::thread::spawn(move || {
        while left.recv_timeout(WATCH_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
            let Ok(_gate) = cluster_dir.lock_gate() else { continue };
            // Our command may have left, and stopped the cluster, while we waited at the gate.
            let still_joined = left.try_recv() == Err(mpsc::TryRecvError::Empty);
            if still_joined
                && matches!(cluster_dir.try_lock("running").map(|lock| lock.is_some()), Ok(true))
            {
                tracing::warn!("the private PostgreSQL has stopped; starting it again");
                if let Err(cause) = postmaster::ensure_ready(&cluster_dir, &binaries, &socket_dir) {
                    tracing::error!("{cause}");
                }
            }
        }
    });
    sender
}
