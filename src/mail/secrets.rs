//! Keeps our secrets out of what other servers say, since some repeat what they were sent.

const HIDDEN: &str = "[secret]";
/// A word that shares this many bytes in a row with a secret is hidden, so that a cut-off copy is
/// too.
const MIN_MATCH_BYTES: usize = 10;
const MAX_CHARS: usize = 1_000;

/// Returns the text with every copy of a secret replaced.
pub fn redact(secrets: &[&str], text: &str) -> String {
    let secrets = || secrets.iter().filter(|secret| !secret.is_empty());
    let text = secrets().fold(text.to_owned(), |text, secret| text.replace(secret, HIDDEN));
    let text: String = text.chars().take(MAX_CHARS).collect();
    let is_secret = |part: &[u8]| {
        secrets().any(|secret| secret.as_bytes().windows(MIN_MATCH_BYTES).any(|own| own == part))
    };
    let shown = |word| {
        if str::as_bytes(word).windows(MIN_MATCH_BYTES).any(is_secret) { HIDDEN } else { word }
    };
    text.split_whitespace().map(shown).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    #[test]
    fn whole_and_cut_off_copies_are_hidden() {
        let said = super::redact(
            &["a b", "", "0123456789abcdef"],
            "not a b, nor \"0123456789ab...\" at all",
        );
        assert_eq!(said, "not [secret], nor [secret] at all");
    }
}
