//! The cluster's folder in the data directory: its data, its log and its locks.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use super::account;
use super::error::{Context, Result};

pub struct ClusterDir(PathBuf);

impl ClusterDir {
    pub fn open(data_dir: &Path) -> Result<ClusterDir> {
        let path = std::path::absolute(data_dir)
            .or_cannot("use the data directory", data_dir)?
            .join("postgres");
        fs::create_dir_all(data_dir).or_cannot("create the data directory", data_dir)?;
        // Where it cannot inherit a descriptor, the unprivileged account has to be able to pass
        // through this folder.
        let mode =
            if account::is_root() && !account::has_descriptor_paths() { 0o711 } else { 0o700 };
        DirBuilder::new().recursive(true).mode(mode).create(&path).or_cannot("create", &path)?;
        Ok(ClusterDir(path))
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

    /// Returns the major version that made the cluster, or `None` if there is no cluster yet.
    pub fn major_version(&self) -> Option<u32> {
        fs::read_to_string(self.data().join("PG_VERSION")).ok()?.trim().parse().ok()
    }

    pub fn lock_file(&self, name: &str) -> Result<File> {
        let path = self.0.join(format!("{name}.lock"));
        File::options().read(true).append(true).create(true).open(&path).or_cannot("open", &path)
    }

    pub fn lock_gate(&self) -> Result<File> {
        let gate = self.lock_file("gate")?;
        gate.lock().or_cannot("lock", &self.0)?;
        Ok(gate)
    }

    /// Acquires the lock, or returns `None` if someone else holds it.
    pub fn try_lock(&self, name: &str) -> Result<Option<File>> {
        let file = self.lock_file(name)?;
        match file.try_lock() {
            Ok(()) => Ok(Some(file)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(cause)) => Err(cause).or_cannot("lock", &self.0),
        }
    }
}
