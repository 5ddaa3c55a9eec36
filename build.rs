//! Builds the web pages (`web/`) inside `OUT_DIR`, and lists the result in `pages.rs` for
//! `src/http/assets.rs`.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs, io};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// What the pages are built from. Naming `web` whole would watch `node_modules` and the tests too.
const SOURCES: [&str; 12] = [
    "docs",
    "schema.graphql",
    "web/.npmrc",
    "web/graphiql.html",
    "web/index.html",
    "web/package-lock.json",
    "web/package.json",
    "web/public",
    "web/src",
    "web/tools",
    "web/tsconfig.json",
    "web/vite.config.ts",
];
const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };
/// The oldest Node.js that Vite runs on.
const OLDEST_NODE: (u32, u32) = (20, 19);

fn main() -> ExitCode {
    match build() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!(
                "The web pages did not build: {error}\nSet BAILIWICK_SKIP_WEB=1 to build without them."
            );
            ExitCode::FAILURE
        }
    }
}

fn build() -> Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    println!("cargo::rerun-if-env-changed=BAILIWICK_SKIP_WEB");
    let mut entries = String::new();
    if env::var_os("BAILIWICK_SKIP_WEB").is_none_or(|value| value.is_empty()) && has_npm() {
        let dist = build_pages(&out)?;
        list_files(&dist, "", &mut entries)?;
    }
    Ok(fs::write(out.join("pages.rs"), format!("&[\n{entries}]\n"))?)
}

fn has_npm() -> bool {
    let node_version = || {
        let printed = output(Command::new("node").arg("--version")).ok()?;
        let mut numbers = printed.trim_start_matches('v').split('.').map(str::parse::<u32>);
        Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
    };
    let found =
        node_version() >= Some(OLDEST_NODE) && output(Command::new(NPM).arg("--version")).is_ok();
    if !found {
        let (major, minor) = OLDEST_NODE;
        println!("cargo::rerun-if-env-changed=PATH");
        println!(
            "cargo::warning=building without the console, which needs npm and Node.js {major}.{minor} or later"
        );
    }
    found
}

/// Works on a copy, because cargo forbids a build to write to the source tree. Gives the directory
/// of the result.
fn build_pages(out: &Path) -> Result<PathBuf> {
    for source in SOURCES {
        println!("cargo::rerun-if-changed={source}");
        replace(Path::new(source), &out.join(source))
            .map_err(|error| format!("copying {source}: {error}"))?;
    }
    let web = out.join("web");
    install(&web)?;
    output(Command::new(NPM).args(["run", "build", "--", "--logLevel=warn"]).current_dir(&web))?;
    output(Command::new("node").arg("tools/compress.js").current_dir(&web))?;
    Ok(web.join("dist"))
}

fn install(web: &Path) -> Result<()> {
    let wanted = fs::read(web.join("package-lock.json"))?;
    // Written last, and removed by `npm ci`, so an interrupted install starts over.
    let installed = web.join("node_modules/.installed-lock.json");
    if fs::read(&installed).is_ok_and(|lock| lock == wanted) {
        return Ok(());
    }
    let arguments =
        ["ci", "--omit=dev", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"];
    output(Command::new(NPM).args(arguments).current_dir(web))?;
    Ok(fs::write(installed, wanted)?)
}

/// Copies contents and not permissions: the source tree may be read-only, and the copy is built in.
fn replace(from: &Path, to: &Path) -> io::Result<()> {
    if to.is_dir() {
        fs::remove_dir_all(to)?;
    }
    if !from.is_dir() {
        to.parent().map_or(Ok(()), fs::create_dir_all)?;
        return fs::write(to, fs::read(from)?);
    }
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        replace(&entry.path(), &to.join(entry.file_name()))?;
    }
    Ok(())
}

/// Adds a line of Rust for each file below `directory`: its address and its bytes.
fn list_files(directory: &Path, address: &str, entries: &mut String) -> Result<()> {
    let mut files = fs::read_dir(directory)?.collect::<io::Result<Vec<_>>>()?;
    files.sort_by_key(fs::DirEntry::file_name);
    for file in files {
        let (path, address) = (file.path(), format!("{address}/{}", file.file_name().display()));
        if path.is_dir() {
            list_files(&path, &address, entries)?;
        } else {
            entries.push_str(&format!("    ({address:?}, include_bytes!({path:?})),\n"));
        }
    }
    Ok(())
}

fn output(command: &mut Command) -> Result<String> {
    let ended = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    let printed = String::from_utf8_lossy(&ended.stdout);
    if !ended.status.success() {
        return Err(format!(
            "{command:?} failed\n{printed}{}",
            String::from_utf8_lossy(&ended.stderr)
        )
        .into());
    }
    Ok(printed.into_owned())
}
