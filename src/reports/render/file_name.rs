//! The name of a rendered file.

use chrono::NaiveDate;

use super::format::FileFormat;
use crate::support::file_names::name_ending_in;

/// Returns a file name that is valid on Windows, macOS and Linux.
pub fn file_name(title: &str, day: NaiveDate, format: FileFormat) -> String {
    let is_unsafe = |char: char| {
        char.is_control() || matches!(char, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let stem = title.replace(|char| is_unsafe(char) || "\"*/:<>?\\|".contains(char), "_");
    let ending = format!(" {day}.{}", format.extension());
    name_ending_in(stem.trim_start_matches('.'), &ending).trim_start().to_owned()
}
