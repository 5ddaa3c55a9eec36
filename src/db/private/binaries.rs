//! Finds the directory that holds PostgreSQL's programs.

use std::cmp::Reverse;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::cluster_dir::ClusterDir;
use super::download;
use super::error::{Context, PrivateError, Result};
use crate::db::suitability::OLDEST_POSTGRES;

/// Debian, Red Hat, Homebrew and Postgres.app keep one installation for each version in these
/// folders, under names with these prefixes.
const VERSIONED_LOCATIONS: [(&str, &str); 6] = [
    ("/usr/lib/postgresql", ""),
    ("/usr", "pgsql-"),
    ("/opt/homebrew/opt", "postgresql"),
    ("/usr/local/opt", "postgresql"),
    ("/home/linuxbrew/.linuxbrew/opt", "postgresql"),
    ("/Applications/Postgres.app/Contents/Versions", ""),
];

/// Finds programs of the major version that made the cluster, since no other can open it. If a
/// mirror is named, installed programs are passed over in favour of a download.
pub fn locate(
    cluster_dir: &ClusterDir,
    chosen: Option<&Path>,
    mirror: Option<&str>,
) -> Result<PathBuf> {
    let made_by = cluster_dir.major_version();
    let is_usable =
        |major: u32| made_by.map_or(major >= OLDEST_POSTGRES, |made_by| major == made_by);
    let needed = made_by.map_or(format!("{OLDEST_POSTGRES} or later"), |major| major.to_string());
    let directory = match chosen {
        Some(chosen) => std::path::absolute(chosen).or_cannot("use", chosen)?,
        None => {
            if mirror.is_none()
                && let Some(found) =
                    installed().find(|directory| major_version(directory).is_ok_and(is_usable))
            {
                return Ok(found);
            }
            if mirror.is_none() && !is_usable(download::MAJOR_VERSION) {
                let data = cluster_dir.data();
                return Err(PrivateError(format!(
                    "{} needs PostgreSQL {needed}: install it",
                    data.display()
                )));
            }
            download::ensure_installed(cluster_dir, mirror)?
        }
    };
    match major_version(&directory)? {
        major if is_usable(major) => Ok(directory),
        major => Err(PrivateError(format!(
            "{} holds PostgreSQL {major}, but PostgreSQL {needed} is needed",
            directory.display()
        ))),
    }
}

fn installed() -> impl Iterator<Item = PathBuf> {
    let on_path: Vec<_> =
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
    let from_pg_config = std::iter::once_with(|| {
        output_of("pg_config".as_ref(), "--bindir").ok().map(PathBuf::from)
    });
    let versioned = VERSIONED_LOCATIONS.into_iter().flat_map(|(folder, prefix)| {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let matching =
            entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
        let mut found: Vec<_> = matching.map(|entry| entry.path().join("bin")).collect();
        found.sort_by_key(|directory| Reverse(directory.clone()));
        found
    });
    let candidates = on_path.into_iter().chain(from_pg_config.flatten()).chain(versioned);
    candidates.filter(|directory| directory.is_absolute() && directory.join("initdb").is_file())
}

fn major_version(directory: &Path) -> Result<u32> {
    let program = directory.join("postgres");
    // The program prints a line such as "postgres (PostgreSQL) 15.18 (Debian 15.18-0+deb12u1)".
    let banner = output_of(program.as_os_str(), "--version").or_cannot("run", &program)?;
    let major = banner.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse().ok());
    major.ok_or("it printed none").or_cannot("read the version of", &program)
}

fn output_of(program: &OsStr, argument: &str) -> std::result::Result<String, String> {
    let output = Command::new(program).arg(argument).output().map_err(|cause| cause.to_string())?;
    if !output.status.success() {
        return Err(super::postmaster::failure_reason(&String::from_utf8_lossy(&output.stderr)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
