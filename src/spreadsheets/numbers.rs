//! Numbers as different countries write them.

/// Turns "1,234.5" into "1234.5".
pub fn with_decimal_point(text: &str) -> Option<String> {
    plain(text, '.', ',')
}

/// Turns "1.234,5" into "1234.5".
pub fn with_decimal_comma(text: &str) -> Option<String> {
    plain(text, ',', '.')
}

/// Keeps every digit, trailing zeros too. A leading zero makes the text a code, and so no number.
fn plain(text: &str, decimal_mark: char, thousands_mark: char) -> Option<String> {
    let (sign, text) = text.strip_prefix(['-', '−']).map_or(("", text), |rest| ("-", rest));
    let (whole, fraction) =
        text.split_once(decimal_mark).map_or((text, None), |(whole, rest)| (whole, Some(rest)));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if fraction.is_some_and(|digits| !is_digits(digits)) || (whole.starts_with('0') && whole != "0")
    {
        return None;
    }
    let groups: Vec<&str> = whole.split([thousands_mark, ' ', '\'', '’']).collect();
    let in_thousands = groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3);
    if !groups.iter().all(|group| is_digits(group)) || (groups.len() > 1 && !in_thousands) {
        return None;
    }
    let point = if fraction.is_some() { "." } else { "" };
    Some([sign, &groups.concat(), point, fraction.unwrap_or_default()].concat())
}
