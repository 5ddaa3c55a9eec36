//! The path to the cluster's socket, which lies in its data directory so that no other account can
//! open it.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use tempfile::TempDir;

use super::account;
use super::error::{Context, Result};

pub const SOCKET_NAME: &str = ".s.PGSQL.5432";
/// A socket address holds 104 bytes on macOS and 108 on Linux.
const LONGEST_SOCKET_PATH: usize = 100;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// The directory's own path, or a short stand-in that lasts as long as this value.
pub struct SocketDir {
    path: PathBuf,
    _descriptor: Option<File>,
    _link: Option<TempDir>,
}

impl SocketDir {
    pub fn open(directory: &Path) -> Result<SocketDir> {
        let fits = directory.join(SOCKET_NAME).as_os_str().len() <= LONGEST_SOCKET_PATH;
        // libpq would read a comma as the start of a second host.
        if fits && !directory.as_os_str().as_bytes().contains(&b',') {
            return Ok(SocketDir { path: directory.to_owned(), _descriptor: None, _link: None });
        }
        if account::has_descriptor_paths() {
            let descriptor = File::open(directory).or_cannot("open", directory)?;
            let path = format!("/proc/{}/fd/{}", std::process::id(), descriptor.as_raw_fd()).into();
            return Ok(SocketDir { path, _descriptor: Some(descriptor), _link: None });
        }
        let link = TempDir::with_prefix_in("bailiwick-", "/tmp")
            .or_cannot("make a short link to", directory)?;
        let path = link.path().join("socket");
        std::os::unix::fs::symlink(directory, &path)
            .or_cannot("make a short link to", directory)?;
        Ok(SocketDir { path, _descriptor: None, _link: Some(link) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn url(&self, role: &str, database: &str) -> String {
        format!(
            "postgresql://{role}@/{database}?host={}",
            percent_encode(self.path.as_os_str().as_bytes(), ESCAPED)
        )
    }
}
