//! The cluster's folder in the data directory: its data, its log and its locks.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use super::{Context, Result, account};

pub struct Home(PathBuf);

impl Home {
    pub fn open(data_dir: &Path) -> Result<Home> {
        let path = std::path::absolute(data_dir).or_cannot("use the data directory", data_dir)?.join("postgres");
        fs::create_dir_all(data_dir).or_cannot("create the data directory", data_dir)?;
        // With no descriptor to come in by, root's unprivileged account has to pass through this folder.
        let mode = if account::is_root() && !account::has_descriptor_paths() { 0o711 } else { 0o700 };
        DirBuilder::new().recursive(true).mode(mode).create(&path).or_cannot("create", &path)?;
        Ok(Home(path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn data(&self) -> PathBuf {
        self.0.join("data")
    }

    pub fn log(&self) -> PathBuf {
        self.0.join("postgres.log")
    }

    /// The major version that made the cluster, if there is one yet.
    pub fn major_version(&self) -> Option<u32> {
        fs::read_to_string(self.data().join("PG_VERSION")).ok()?.trim().parse().ok()
    }

    pub fn lock_file(&self, name: &str) -> Result<File> {
        let path = self.0.join(format!("{name}.lock"));
        File::options().read(true).append(true).create(true).open(&path).or_cannot("open", &path)
    }

    pub fn enter_gate(&self) -> Result<File> {
        let gate = self.lock_file("gate")?;
        gate.lock().or_cannot("lock", &self.0)?;
        Ok(gate)
    }

    /// The lock, unless someone holds it.
    pub fn try_lock(&self, name: &str) -> Result<Option<File>> {
        let file = self.lock_file(name)?;
        match file.try_lock() {
            Ok(()) => Ok(Some(file)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(cause)) => Err(cause).or_cannot("lock", &self.0),
        }
    }
}
