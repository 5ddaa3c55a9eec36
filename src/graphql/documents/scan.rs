//! One pass over a document's text before it is parsed. The parser recurses once for each open
//! bracket, and builds hundreds of bytes for each word, so both are bounded here.

use async_graphql::{ServerError, ServerResult};

use super::limits::{as_query_error, too_large};

const MAX_BRACKET_DEPTH: usize = 64;
/// An alias is repeated in every row of the response, so a long one would multiply its size.
const MAX_WORD_BYTES: usize = 256;

/// Returns how many names and values the text has.
pub fn scan(text: &str) -> ServerResult<usize> {
    let (mut nesting, mut tokens) = (0_usize, 0_usize);
    let mut rest = text.as_bytes();
    while let Some(&first) = rest.first() {
        let mut length = 1;
        match first {
            b'#' => length = run_length(rest, |byte| !matches!(byte, b'\n' | b'\r')),
            b'"' => {
                let unclosed = || {
                    as_query_error(ServerError::new(
                        "Syntax error: a string is never closed.",
                        None,
                    ))
                };
                length = string_length(rest).ok_or_else(unclosed)?;
                tokens += 1;
            }
            b'{' | b'[' | b'(' => {
                nesting += 1;
                tokens += 1;
            }
            b'}' | b']' | b')' => nesting = nesting.saturating_sub(1),
            _ if is_word(first) => {
                length = run_length(rest, is_word);
                tokens += 1;
                if length > MAX_WORD_BYTES {
                    return Err(too_large(format!(
                        "A name or number is longer than {MAX_WORD_BYTES} characters."
                    )));
                }
            }
            _ => {}
        }
        if nesting > MAX_BRACKET_DEPTH {
            return Err(too_large(format!(
                "The document nests brackets more than {MAX_BRACKET_DEPTH} deep."
            )));
        }
        rest = &rest[length..];
    }
    Ok(tokens)
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn run_length(bytes: &[u8], belongs: fn(u8) -> bool) -> usize {
    bytes.iter().take_while(|byte| belongs(**byte)).count()
}

/// Returns the length of the string that `bytes` starts with, or `None` if it is never closed. The
/// string ends where the parser would end it.
fn string_length(bytes: &[u8]) -> Option<usize> {
    const BLOCK: &[u8] = br#"""""#;
    if bytes.starts_with(BLOCK) {
        let mut at = BLOCK.len();
        while at < bytes.len() {
            if bytes[at..].starts_with(BLOCK) {
                return Some(at + BLOCK.len());
            }
            at += if bytes[at..].starts_with(br#"\""""#) { 4 } else { 1 };
        }
        return None;
    }
    let mut at = 1;
    while let Some(byte) = bytes.get(at) {
        match byte {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    None
}
