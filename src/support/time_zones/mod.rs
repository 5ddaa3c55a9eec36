//! The one source of time zone rules. It is chosen at start and held in memory, so it cannot change under a server.
//!
//! PostgreSQL has rules of its own, which may be older or newer. No zone's name may reach a statement that reads it.

mod folder;
pub mod offsets;
mod rules;
mod zone;

use std::path::Path;
use std::sync::OnceLock;

pub use rules::{Rules, Source};
pub use zone::Zone;

const SYSTEM_FOLDER: &str = "/usr/share/zoneinfo";

static RULES: OnceLock<Rules> = OnceLock::new();

/// To be called before any zone is used. The error says what is wrong with `folder`.
pub fn load(folder: Option<&Path>) -> Result<(), String> {
    let rules = match folder {
        Some(folder) => Rules::from_folder(folder, Source::Folder)
            .map_err(|cause| format!("BAILIWICK_ZONEINFO_DIR cannot be {}: {cause}", folder.display()))?,
        None => Rules::newest(Path::new(SYSTEM_FOLDER)),
    };
    RULES.set(rules).map_err(|_| "the time zone rules are already in use".to_owned())
}

pub fn rules() -> &'static Rules {
    RULES.get_or_init(Rules::bundled)
}
