//! Makes the cluster on first use.

use std::fs::{self, DirBuilder, File};
use std::io::{Seek, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;
use std::process::Command;

use super::account::{self, Launcher};
use super::cluster_dir::ClusterDir;
use super::error::{Context, Result};
use super::postmaster::failure_reason;

pub const SUPERUSER: &str = "postgres";
pub const ROLE: &str = "bailiwick";
pub const DATABASE: &str = "bailiwick";

/// The first locale that the system has is used. With "C", `lower` and `ILIKE` know only ASCII
/// letters.
const CHARACTER_LOCALES: [&str; 3] = ["C.UTF-8", "en_US.UTF-8", "C"];

/// The socket's directory is relative to the data, so its path is never too long for the server.
const CONFIGURATION: &str = "
# Bailiwick depends on these three.
listen_addresses = ''
port = 5432
unix_socket_directories = '.'
# These are yours to tune.
max_connections = 300
shared_buffers = 256MB
jit = off
log_checkpoints = off
# A failed statement's detail can quote a tenant's data.
log_error_verbosity = terse
";

/// Builds the cluster aside and then renames it, so an interrupted first start leaves nothing half
/// made.
pub fn ensure_created(cluster_dir: &ClusterDir, binaries: &Path) -> Result<()> {
    let data = cluster_dir.data();
    if data.try_exists().or_cannot("read", &data)? {
        return Ok(());
    }
    let draft = cluster_dir.path().join("data.new");
    CHARACTER_LOCALES[1..]
        .iter()
        .fold(initdb(&draft, binaries, CHARACTER_LOCALES[0]), |made, locale| {
            made.or_else(|_| initdb(&draft, binaries, locale))
        })?;
    configure(&draft.join("postgresql.conf")).or_cannot("configure", &draft)?;
    add_role_and_database(cluster_dir, &draft, binaries)?;
    fs::rename(&draft, &data).or_cannot("create", &data)?;
    File::open(cluster_dir.path()).and_then(|folder| folder.sync_all()).or_cannot("create", &data)
}

fn initdb(draft: &Path, binaries: &Path, character_locale: &str) -> Result<()> {
    if draft.exists() {
        fs::remove_dir_all(draft).or_cannot("remove", draft)?;
    }
    DirBuilder::new().mode(0o700).create(draft).or_cannot("create", draft)?;
    account::give_to_postgres_account(draft)?;
    let launcher = Launcher::for_directory(draft)?;
    let mut initdb = launcher.command(&binaries.join("initdb"));
    // Text is sorted in byte order, so that no upgrade of the C library can corrupt an index.
    initdb.args(["--encoding=UTF8", "--locale=C", "--lc-ctype", character_locale]);
    // The directory's permissions are the authentication.
    initdb.args(["--auth-local=trust", "--auth-host=reject", "--username", SUPERUSER]);
    run(&mut initdb)
}

fn configure(path: &Path) -> std::io::Result<()> {
    let mut file = File::options().append(true).open(path)?;
    file.write_all(CONFIGURATION.as_bytes())?;
    file.sync_all()
}

fn add_role_and_database(cluster_dir: &ClusterDir, draft: &Path, binaries: &Path) -> Result<()> {
    let script = || {
        let mut file = tempfile::tempfile_in(cluster_dir.path())?;
        writeln!(
            file,
            "CREATE ROLE {ROLE} LOGIN CREATEDB\nCREATE DATABASE {DATABASE} OWNER {ROLE}"
        )?;
        file.rewind().map(|()| file)
    };
    let launcher = Launcher::for_directory(draft)?;
    let mut postgres = launcher.command(&binaries.join("postgres"));
    postgres.args(["--single", "-c", "exit_on_error=on", "postgres"]);
    run(postgres.stdin(script().or_cannot("write in", cluster_dir.path())?))
}

fn run(command: &mut Command) -> Result<()> {
    let program = Path::new(command.get_program()).to_owned();
    let output = command.output().or_cannot("run", &program)?;
    if output.status.success() {
        return Ok(());
    }
    Err(failure_reason(&String::from_utf8_lossy(&output.stderr)))
        .or_cannot("create the private PostgreSQL with", &program)
}
