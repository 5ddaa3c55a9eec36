//! Makes the cluster on first use.

use std::fs::{self, DirBuilder, File};
use std::io::{Seek, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;
use std::process::Command;

use super::account::{self, Entrance};
use super::home::Home;
use super::postmaster::complaint;
use super::{Context, Result};

pub const SUPERUSER: &str = "postgres";
pub const ROLE: &str = "bailiwick";
pub const DATABASE: &str = "bailiwick";

/// The first that the system has is used. All but the last teach `lower` and `ILIKE` the letters beyond ASCII.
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

/// Builds the cluster aside and then renames it, so an interrupted first start leaves nothing half made.
pub fn unless_present(home: &Home, binaries: &Path) -> Result<()> {
    let data = home.data();
    if data.try_exists().or_cannot("read", &data)? {
        return Ok(());
    }
    let draft = home.path().join("data.new");
    CHARACTER_LOCALES[1..].iter().fold(initdb(&draft, binaries, CHARACTER_LOCALES[0]), |made, locale| {
        made.or_else(|_| initdb(&draft, binaries, locale))
    })?;
    configure(&draft.join("postgresql.conf")).or_cannot("configure", &draft)?;
    add_role_and_database(home, &draft, binaries)?;
    fs::rename(&draft, &data).or_cannot("create", &data)?;
    File::open(home.path()).and_then(|folder| folder.sync_all()).or_cannot("create", &data)
}

fn initdb(draft: &Path, binaries: &Path, character_locale: &str) -> Result<()> {
    if draft.exists() {
        fs::remove_dir_all(draft).or_cannot("remove", draft)?;
    }
    DirBuilder::new().mode(0o700).create(draft).or_cannot("create", draft)?;
    account::hand_over(draft)?;
    let entrance = Entrance::to(draft)?;
    let mut initdb = entrance.command(&binaries.join("initdb"));
    // Byte order for sorting: no upgrade of the C library can then corrupt an index.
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

fn add_role_and_database(home: &Home, draft: &Path, binaries: &Path) -> Result<()> {
    let script = || {
        let mut file = tempfile::tempfile_in(home.path())?;
        writeln!(file, "CREATE ROLE {ROLE} LOGIN CREATEDB\nCREATE DATABASE {DATABASE} OWNER {ROLE}")?;
        file.rewind().map(|()| file)
    };
    let entrance = Entrance::to(draft)?;
    let mut postgres = entrance.command(&binaries.join("postgres"));
    postgres.args(["--single", "-c", "exit_on_error=on", "postgres"]);
    run(postgres.stdin(script().or_cannot("write in", home.path())?))
}

fn run(command: &mut Command) -> Result<()> {
    let program = Path::new(command.get_program()).to_owned();
    let output = command.output().or_cannot("run", &program)?;
    if output.status.success() {
        return Ok(());
    }
    Err(complaint(&String::from_utf8_lossy(&output.stderr))).or_cannot("create the private PostgreSQL with", &program)
}
