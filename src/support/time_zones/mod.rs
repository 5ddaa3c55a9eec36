//! The one source of time zone rules. It is chosen at start and held in memory, so it cannot change
//! under a server.
//!
//! PostgreSQL has rules of its own, which may be older or newer. No zone's name may reach a
//! statement that reads it.

mod folder;
pub mod offsets;
mod rules;
mod zone;

use std::path::Path;
use std::sync::{LazyLock, OnceLock};

use jiff::tz::TimeZone;
pub use rules::{Rules, Source};
use zone::Definition;
pub use zone::Zone;

const SYSTEM_FOLDER: &str = "/usr/share/zoneinfo";

static RULES: OnceLock<Rules> = OnceLock::new();

/// Chooses the rules. Call it before any zone is used. The error says what is wrong with `folder`.
pub fn load(folder: Option<&Path>) -> Result<(), String> {
    let rules = match folder {
        Some(folder) => Rules::from_folder(folder, Source::Folder).map_err(|cause| {
            format!("BAILIWICK_ZONEINFO_DIR cannot be {}: {cause}", folder.display())
        })?,
        None => Rules::newest(Path::new(SYSTEM_FOLDER)),
    };
    RULES.set(rules).map_err(|_| "the time zone rules are already in use".to_owned())
}

pub fn rules() -> &'static Rules {
    RULES.get_or_init(Rules::bundled)
}

impl Zone {
    pub fn named(name: &str) -> Option<Self> {
        rules().zone(name)
    }

    /// Falls back to UTC, because later rules may have dropped a name that was stored.
    pub fn named_or_utc(name: &str) -> Self {
        static UTC: LazyLock<Definition> = LazyLock::new(|| Definition::new("UTC", TimeZone::UTC));
        Self::named(name).unwrap_or_else(|| Self::new(&UTC))
    }
}
