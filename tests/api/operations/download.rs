//! The download, from a stand-in mirror whose release wraps the PostgreSQL that the tests use.

use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex};

use axum::http::{StatusCode, Uri};
use sha2::{Digest, Sha256};

use super::data_dir::{DataDir, Holder, set_mode};
use super::{assert_says, postgres_programs, printed};
use crate::support::TestApp;

async fn release(scratch: &Path) -> Vec<u8> {
    let programs = postgres_programs(&TestApp::start().await).await;
    release_of(scratch, |program| format!("exec '{programs}/{program}' \"$@\"")).await
}

/// `script` gives what each program does.
async fn release_of(scratch: &Path, script: impl Fn(&str) -> String) -> Vec<u8> {
    let bin = scratch.join("postgresql-release/bin");
    fs::create_dir_all(&bin).unwrap();
    for program in ["initdb", "postgres"] {
        fs::write(bin.join(program), format!("#!/bin/sh\n{}\n", script(program))).unwrap();
        set_mode(&bin.join(program), 0o755);
    }
    let mut tar = tokio::process::Command::new("tar");
    tar.args(["czf", "release.tar.gz", "postgresql-release"]).current_dir(scratch);
    printed(tar.output().await.unwrap());
    fs::read(scratch.join("release.tar.gz")).unwrap()
}

/// Gives its address, and the paths that it was asked for.
async fn mirror(archive: Vec<u8>, checksum: Option<String>) -> (String, Arc<Mutex<Vec<String>>>) {
    mirror_of("/releases/", archive, checksum).await
}

/// It has only the files whose paths start so.
async fn mirror_of(
    start: &'static str,
    archive: Vec<u8>,
    checksum: Option<String>,
) -> (String, Arc<Mutex<Vec<String>>>) {
    let asked = Arc::new(Mutex::new(Vec::new()));
    let log = asked.clone();
    let answer = async move |uri: Uri| {
        log.lock().unwrap().push(uri.path().to_owned());
        match (uri.path().ends_with(".sha256"), checksum) {
            _ if !uri.path().starts_with(start) => (StatusCode::NOT_FOUND, Vec::new()),
            (false, _) => (StatusCode::OK, archive),
            (true, Some(checksum)) => {
                (StatusCode::OK, format!("{checksum}  release.tar.gz\n").into_bytes())
            }
            (true, None) => (StatusCode::NOT_FOUND, Vec::new()),
        }
    };
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/releases", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, axum::Router::new().fallback(answer)).into_future());
    (url, asked)
}

fn open_data_dir() -> DataDir {
    let dir = DataDir::new();
    // Under a shut directory, root would download to the system's cache instead.
    set_mode(dir.scratch.path(), 0o755);
    fs::create_dir(&dir.path).unwrap();
    set_mode(&dir.path, 0o755);
    dir
}

fn database_from(dir: &DataDir, mirror: &str) -> tokio::process::Command {
    let mut command = dir.command(&["database", "--postgres-mirror", mirror]);
    command.env_remove("BAILIWICK_POSTGRES_BIN").env("NO_PROXY", "127.0.0.1");
    command
}

#[tokio::test]
async fn postgresql_is_downloaded_verified_and_kept() {
    let dir = open_data_dir();
    let archive = release(dir.scratch.path()).await;
    let checksum = hex::encode(Sha256::digest(&archive));
    let (url, asked) = mirror(archive, Some(checksum)).await;

    for _ in 0..2 {
        let holder = Holder::spawn(&mut database_from(&dir, &url)).await;
        holder.connect().await.batch_execute("SELECT 1").await.unwrap();
        holder.leave().await;
    }
    let asked = asked.lock().unwrap();
    assert_eq!(asked.len(), 2, "one checksum and one archive: {asked:?}");
    assert!(asked[1].starts_with("/releases/17.") && asked[1].ends_with(".tar.gz"), "{asked:?}");
}

#[tokio::test]
async fn a_release_with_a_wrong_checksum_or_none_is_not_unpacked() {
    let dir = open_data_dir();
    let archive = release(dir.scratch.path()).await;
    for (checksum, reason) in
        [(Some("0".repeat(64)), "does not match its published SHA-256"), (None, "404")]
    {
        let (url, _) = mirror(archive.clone(), checksum).await;
        let output = database_from(&dir, &url).output().await.unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert_says(String::from_utf8(output.stderr).unwrap().lines().last().unwrap(), reason);
        let left: Vec<_> =
            fs::read_dir(&dir.path).unwrap().map(|entry| entry.unwrap().file_name()).collect();
        assert_eq!(left, ["postgres"]);
    }
}

#[tokio::test]
async fn a_missing_library_is_named_with_its_package_also_from_a_mirror_of_the_older_release() {
    let dir = open_data_dir();
    let fault = "error while loading shared libraries: libxml2.so.2: cannot open shared object file: No such file or directory";
    let archive = release_of(dir.scratch.path(), |program| {
        format!("echo '{program}: {fault}' >&2; exit 127")
    })
    .await;
    let checksum = hex::encode(Sha256::digest(&archive));
    let (url, _) = mirror_of("/releases/17.11.0/", archive, Some(checksum)).await;

    let errors =
        String::from_utf8(database_from(&dir, &url).output().await.unwrap().stderr).unwrap();
    assert_says(
        errors.lines().last().unwrap(),
        "it needs libxml2.so.2; install the package libxml2 (Debian, Ubuntu)",
    );
}
