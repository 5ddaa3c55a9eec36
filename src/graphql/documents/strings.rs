//! Works out the text that a string in a document stands for.

const BLOCK: &str = r#"""""#;
const BLANKS: [char; 2] = [' ', '\t'];

/// Takes the string with its quotes. Returns `None` if it is not well formed.
pub fn string_value(token: &str) -> Option<String> {
    match token.strip_prefix(BLOCK) {
        Some(rest) => Some(block_value(rest.strip_suffix(BLOCK)?)),
        None => unescaped(token.strip_prefix('"')?.strip_suffix('"')?),
    }
}

fn block_value(raw: &str) -> String {
    let text = raw.replace(r#"\""""#, BLOCK).replace("\r\n", "\n").replace('\r', "\n");
    let indent_of = |line: &str| line.find(|character| !BLANKS.contains(&character));
    let indent = text.split('\n').skip(1).filter_map(indent_of).min().unwrap_or(0);
    let mut value = String::with_capacity(text.len());
    let mut end_of_content = 0;
    for (number, line) in text.split('\n').enumerate() {
        let has_content = indent_of(line).is_some();
        if has_content || !value.is_empty() {
            value += if number == 0 { line } else { line.get(indent..).unwrap_or_default() };
            if has_content {
                end_of_content = value.len();
            }
            value.push('\n');
        }
    }
    value.truncate(end_of_content);
    value
}

fn unescaped(mut rest: &str) -> Option<String> {
    if rest.contains(['\n', '\r']) {
        return None;
    }
    let mut value = String::with_capacity(rest.len());
    while let Some((plain, escaped)) = rest.split_once('\\') {
        let (letter, after) = escaped.split_at_checked(1)?;
        let (character, after) = match letter {
            "u" => unicode_escape(after)?,
            "b" => ('\u{8}', after),
            "f" => ('\u{c}', after),
            "n" => ('\n', after),
            "r" => ('\r', after),
            "t" => ('\t', after),
            itself => (itself.chars().next()?, after),
        };
        value += plain;
        value.push(character);
        rest = after;
    }
    Some(value + rest)
}

/// Reads what follows `\u`, and returns the character and the text after it.
fn unicode_escape(text: &str) -> Option<(char, &str)> {
    if let Some(braced) = text.strip_prefix('{') {
        let (digits, rest) = braced.split_once('}')?;
        return Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest));
    }
    let (first, rest) = code_unit(text)?;
    if let Some(character) = char::from_u32(first.into()) {
        return Some((character, rest));
    }
    let (second, rest) = code_unit(rest.strip_prefix("\\u")?)?;
    Some((char::decode_utf16([first, second]).next()?.ok()?, rest))
}

fn code_unit(text: &str) -> Option<(u16, &str)> {
    let (digits, rest) = text.split_at_checked(4)?;
    Some((u16::from_str_radix(digits, 16).ok()?, rest))
}
