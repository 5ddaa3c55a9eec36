//! Tells a page's reader why some characters are boxes.

use unicode_script::{Script, UnicodeScript};

use super::shaping::MISSING_GLYPH;

const MAX_NAMES: usize = 4;

/// The names of the scripts and symbols that had no font. One more is kept than is printed.
#[derive(Default)]
pub struct Missing(Vec<String>);

impl Missing {
    pub fn add(&mut self, char: char) {
        if self.0.len() > MAX_NAMES {
            return;
        }
        let name = match char.script() {
            Script::Common | Script::Inherited | Script::Unknown => {
                format!("U+{:04X}", u32::from(char))
            }
            Script::Han => "Chinese characters".to_owned(),
            Script::Hiragana | Script::Katakana => "Japanese".to_owned(),
            Script::Hangul => "Korean".to_owned(),
            script => script.full_name().replace('_', " "),
        };
        if !self.0.contains(&name) {
            self.0.push(name);
        }
    }

    pub fn note(self) -> Option<String> {
        let names = self.0[..self.0.len().min(MAX_NAMES)].join(", ");
        let more = if self.0.len() > MAX_NAMES { " and more" } else { "" };
        (!names.is_empty()).then(|| {
            format!(
                "No font for {names}{more}, printed as {MISSING_GLYPH}. Ask the server's operator to install one, such as Noto."
            )
        })
    }
}
