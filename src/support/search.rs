//! A `search` argument, which finds names whatever their case, accents and order of words.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::support::error::Result;
use crate::support::text::{self, MAX_NAME_CHARS};

pub struct Search {
    words: Vec<String>,
}

impl Search {
    pub fn new(raw: Option<&str>) -> Result<Self> {
        let folded = text::fold(&text::prose("search", raw.unwrap_or_default(), MAX_NAME_CHARS)?);
        Ok(Self { words: without_accents(&folded).split_whitespace().map(str::to_owned).collect() })
    }

    /// Returns the words, folded and without their accents.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// Returns whether a folded text contains every word.
    pub fn matches(&self, folded: &str) -> bool {
        self.matches_across(&[folded])
    }

    /// Returns whether every word is in at least one of these folded texts.
    pub fn matches_across<const N: usize>(&self, folded: &[&str; N]) -> bool {
        if self.words.is_empty() {
            return true;
        }
        let texts = folded.map(without_accents);
        self.words.iter().all(|word| texts.iter().any(|text| text.contains(word.as_str())))
    }
}

/// Spells a folded text as someone would type it on a plain keyboard.
///
/// The SQL function `without_accents` does the same for the rows of data sources, and so does the console offline.
fn without_accents(folded: &str) -> Cow<'_, str> {
    if folded.is_ascii() {
        return folded.into();
    }
    let mut plain = String::with_capacity(folded.len());
    for letter in folded.nfkd() {
        match letter {
            // These are the accents of Latin, Greek and Cyrillic, and the vowel points of Hebrew and Arabic. In
            // other scripts a mark is part of the spelling.
            '\u{300}'..='\u{36f}' | '\u{591}'..='\u{5bd}' | '\u{5c1}'..='\u{5c2}' => {}
            '\u{64b}'..='\u{65f}' => {}
            // Unicode does not take these letters apart.
            'ı' => plain.push('i'),
            'ø' => plain.push('o'),
            'ł' => plain.push('l'),
            'đ' | 'ð' => plain.push('d'),
            'ħ' => plain.push('h'),
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'þ' => plain.push_str("th"),
            '‘' | '’' | 'ʻ' | 'ʼ' => plain.push('\''),
            _ => plain.push(letter.to_ascii_lowercase()),
        }
    }
    if plain.is_ascii() { plain.into() } else { plain.nfc().collect::<String>().into() }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Search;
    use crate::support::text::fold;

    fn finds(search: &str, name: &str) -> bool {
        Search::new(Some(search)).is_ok_and(|search| search.matches(&fold(name)))
    }

    #[test]
    fn a_word_that_is_missing_or_spelled_otherwise_finds_nothing() {
        assert!(finds("dahl ola", "Ola Marie Dahl"));
        assert!(!finds("ola berg", "Ola Marie Dahl"));
        assert!(!finds("カイ", "ガイ"), "the voicing mark makes another syllable");
        assert!(!finds("하", "한"));
        assert!(!finds("कम", "काम"));
    }

    proptest! {
        #[test]
        fn every_stretch_of_a_name_finds_it(name in "[a-zA-Zà-žΑ-Ωά-ώА-я가-갛 '’-]{1,20}", start in 0..20_usize, length in 0..20_usize) {
            let stretch: String = name.chars().skip(start).take(length).collect();
            prop_assert!(finds(&stretch, &name));
        }
    }
}
