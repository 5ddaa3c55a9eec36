//! A folded name that sorts as a dictionary does: Dora, Édith, Zeno.

use std::cmp::Ordering;
use std::sync::{LazyLock, OnceLock};

use icu_collator::CollatorBorrowed;
use serde::{Deserialize, Serialize, Serializer};

/// Unicode's root collation, which reports get from PostgreSQL as `COLLATE dictionary`.
static COLLATOR: LazyLock<Option<CollatorBorrowed<'static>>> =
    LazyLock::new(|| CollatorBorrowed::try_new(Default::default(), Default::default()).ok());

/// Two keys are equal only if their texts are, so "Gómez" and "Gomez" are different names.
#[derive(Clone, Debug, Deserialize)]
#[serde(from = "String")]
pub struct NameKey {
    folded: Box<str>,
    /// It is worked out when first compared, so loading a directory does not pay for its users'.
    sort_key: OnceLock<Box<[u8]>>,
}

impl NameKey {
    pub fn as_str(&self) -> &str {
        &self.folded
    }

    fn sort_key(&self) -> &[u8] {
        self.sort_key.get_or_init(|| {
            let mut bytes = Vec::new();
            if let Some(collator) = &*COLLATOR {
                let Ok(()) = collator.write_sort_key_to(&self.folded, &mut bytes);
            }
            bytes.into()
        })
    }
}

/// The text must be folded already.
impl From<String> for NameKey {
    fn from(folded: String) -> Self {
        Self { folded: folded.into(), sort_key: OnceLock::new() }
    }
}

impl Ord for NameKey {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sort_key().cmp(other.sort_key()).then_with(|| self.folded.cmp(&other.folded))
    }
}

impl PartialOrd for NameKey {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Eq for NameKey {}

impl PartialEq for NameKey {
    fn eq(&self, other: &Self) -> bool {
        self.folded == other.folded
    }
}

/// A cursor holds the text, because the collation's bytes may differ between two versions of a server.
impl Serialize for NameKey {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.folded)
    }
}

#[cfg(test)]
mod tests {
    use super::NameKey;

    #[test]
    fn accented_letters_sort_with_their_base_letters() {
        let names = ["ann b", "anna", "åsa", "dora", "edith", "édith", "łukasz", "øyvind", "zeno"];
        let mut keys =
            Vec::from_iter(names.iter().rev().map(|name| NameKey::from(name.to_string())));
        keys.sort();
        assert_eq!(Vec::from_iter(keys.iter().map(NameKey::as_str)), names);
    }

    #[test]
    fn names_that_the_collation_cannot_tell_apart_still_have_an_order() {
        let [plain, with_soft_hyphen] =
            ["ab", "a\u{ad}b"].map(|name| NameKey::from(name.to_owned()));
        assert!(plain < with_soft_hyphen);
    }
}
