//! A folder of compiled rules, as `zic` writes it and as systems keep it.

use std::io::{ErrorKind, Read};
use std::path::Path;

use jiff::tz::TimeZone;

/// The largest real file, `tzdata.zi`, is about a tenth of this size.
const MAX_FILE_BYTES: u64 = 1 << 20;
const MAX_VERSION_BYTES: usize = 40;

pub struct Folder<'a> {
    path: &'a Path,
    pub version: String,
    /// The text of `tzdata.zi`, which names every zone and link, also those whose files a system
    /// leaves out.
    index: String,
}

impl<'a> Folder<'a> {
    pub fn open(path: &'a Path) -> Result<Self, String> {
        if !path.is_dir() {
            return Err("it is no folder".to_owned());
        }
        let text = |name| {
            read(path, name)
                .map(|bytes| String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned())
        };
        let (index, stated) = (text("tzdata.zi")?, text("+VERSION")?);
        let version = index
            .lines()
            .next()
            .and_then(|line| line.strip_prefix("# version "))
            .unwrap_or(&stated)
            .trim();
        if !is_version(version) {
            return Err(
                "it has no tzdata.zi or +VERSION that gives a version, such as 2026f".to_owned()
            );
        }
        Ok(Self { path, version: version.to_owned(), index })
    }

    /// Yields each name in the index, and for a link also the name that it points to.
    pub fn names(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        self.index.lines().filter_map(|line| {
            let mut words = line.split_whitespace();
            match (words.next()?, words.next()?) {
                ("Z" | "Zone", name) => Some((name, None)),
                ("L" | "Link", target) => Some((words.next()?, Some(target))),
                _ => None,
            }
        })
    }

    /// Returns `None` if the zone has no file.
    pub fn zone(&self, name: &str) -> Result<Option<TimeZone>, String> {
        let parse = |bytes: Vec<u8>| {
            TimeZone::tzif(name, &bytes).map_err(|cause| format!("{name} is damaged: {cause}"))
        };
        read(self.path, name)?.map(parse).transpose()
    }
}

fn read(folder: &Path, name: &str) -> Result<Option<Vec<u8>>, String> {
    let mut bytes = Vec::new();
    match std::fs::File::open(folder.join(name))
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
    {
        Ok(length) if length as u64 > MAX_FILE_BYTES => {
            Err(format!("{name} has more than {MAX_FILE_BYTES} bytes"))
        }
        Ok(_) => Ok(Some(bytes)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(format!("{name} cannot be read: {error}")),
    }
}

/// A version is a year, letters and perhaps a packager's suffix, such as `2026f-1`. Versions sort
/// by age.
fn is_version(text: &str) -> bool {
    let Some((year, [letter, rest @ ..])) = text.as_bytes().split_at_checked(4) else {
        return false;
    };
    text.len() <= MAX_VERSION_BYTES
        && year.iter().all(u8::is_ascii_digit)
        && letter.is_ascii_lowercase()
        && rest.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-.+_".contains(byte))
}
