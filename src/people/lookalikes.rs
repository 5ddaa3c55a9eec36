//! Keeps `createMissing` from making "Crew." beside "Crew", and so taking people out of the one
//! that holds permissions.

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use crate::spreadsheets::excerpt;
use crate::support::ids::UnitId;
use crate::support::text::fold;

/// The known names, keyed by their parent, if they have one, and their simplified form.
pub struct Lookalikes(HashMap<(Option<UnitId>, String), String>);

impl Lookalikes {
    pub fn of<'a>(names: impl Iterator<Item = (Option<UnitId>, &'a str)>) -> Self {
        Self(names.map(|(parent, name)| ((parent, simplified(name)), name.to_owned())).collect())
    }

    /// Adds a name, and fails if it looks like a different one that is there.
    pub fn add(&mut self, parent: Option<UnitId>, name: &str) -> Result<(), String> {
        let known = self.0.entry((parent, simplified(name))).or_insert_with(|| name.to_owned());
        if known == name {
            return Ok(());
        }
        Err(format!(
            "{} looks like {}. Correct it, or create it before importing.",
            excerpt(name),
            excerpt(known)
        ))
    }
}

/// Drops spaces, a closing full stop, and the difference between wide and narrow letters.
fn simplified(name: &str) -> String {
    fold(name.nfkc().filter(|c| !c.is_whitespace()).collect::<String>().trim_end_matches('.'))
}
