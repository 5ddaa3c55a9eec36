//! PostgreSQL refuses to run as root, so root runs it under an unprivileged account.

use std::fs::{self, File};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::error::{Context, Result};

const NOBODY: (u32, u32) = (65534, 65534);

pub fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

pub fn has_descriptor_paths() -> bool {
    Path::new("/proc/self/fd").is_dir()
}

/// Gives a directory of root's to the `postgres` account, or else to `nobody`.
pub fn give_to_postgres_account(directory: &Path) -> Result<()> {
    if !is_root() {
        return Ok(());
    }
    let (uid, gid) = ids_of("postgres").or_else(|| ids_of("nobody")).unwrap_or(NOBODY);
    std::os::unix::fs::chown(directory, Some(uid), Some(gid))
        .or_cannot("change the owner of", directory)
}

fn ids_of(name: &str) -> Option<(u32, u32)> {
    let id =
        |flag| String::from_utf8(Command::new("id").args([flag, name]).output().ok()?.stdout).ok();
    Some((id("-u")?.trim().parse().ok()?, id("-g")?.trim().parse().ok()?))
}

/// Builds commands that run PostgreSQL's programs on a cluster's directory. Keep it until they have
/// been spawned.
pub struct Launcher {
    path: PathBuf,
    owner: Option<(u32, u32)>,
    _inherited: Option<OwnedFd>,
}

impl Launcher {
    pub fn for_directory(directory: &Path) -> Result<Launcher> {
        if !is_root() {
            return Ok(Launcher { path: directory.to_owned(), owner: None, _inherited: None });
        }
        let opened = File::open(directory).or_cannot("open", directory)?;
        let metadata = opened.metadata().or_cannot("read", directory)?;
        let owner = Some((metadata.uid(), metadata.gid()));
        if !has_descriptor_paths() {
            return Ok(Launcher { path: directory.to_owned(), owner, _inherited: None });
        }
        // The account cannot pass through root's directories, but it can follow a descriptor that
        // it inherits, and one made by `dup` stays open across `exec`.
        let inherited = rustix::io::dup(&opened).or_cannot("open", directory)?;
        let path = format!("/proc/self/fd/{}", inherited.as_raw_fd()).into();
        Ok(Launcher { path, owner, _inherited: Some(inherited) })
    }

    /// Returns a command that runs `program` on this cluster. It sees none of our secrets, and no
    /// `PGPORT`.
    pub fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        let needed = ["PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "LOCALE_ARCHIVE"];
        command
            .env_clear()
            .envs(std::env::vars_os().filter(|(name, _)| needed.iter().any(|kept| name == kept)));
        command.env("LC_ALL", "C").env("TZ", "UTC").env("PGDATA", &self.path).current_dir("/");
        if let Some((uid, gid)) = self.owner {
            command.uid(uid).gid(gid);
        }
        command
    }
}

/// Returns whether every account can pass through `directory` and all those above it.
pub fn is_open_to_all(directory: &Path) -> bool {
    let passable =
        |step: &Path| fs::metadata(step).is_ok_and(|metadata| metadata.mode() & 0o001 != 0);
    fs::canonicalize(directory).is_ok_and(|real| real.ancestors().all(passable))
}
