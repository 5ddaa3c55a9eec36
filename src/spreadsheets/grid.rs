//! Collects the cells of either format, cleans them, and stops at the first limit.

use unicode_normalization::UnicodeNormalization;

use super::error::column_letter;
use super::limits::{
    self, HEADER_SEARCH_ROWS, MAX_CELL_CHARS, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_TEXT_BYTES, MIB,
};
use super::{ReadError, Row};

#[derive(Default)]
pub struct Grid {
    rows: Vec<Row>,
    width: usize,
    text_bytes: usize,
}

impl Grid {
    /// Cells arrive row by row. Empty ones take no room, so formatting applied to a whole sheet
    /// does no harm.
    pub fn push(&mut self, line: u32, column: usize, raw: &str) -> Result<(), ReadError> {
        self.text_bytes += raw.len();
        if self.text_bytes > MAX_TEXT_BYTES {
            return Err(ReadError::TooLarge(format!(
                "The file holds more than {} MiB of text.",
                MAX_TEXT_BYTES / MIB
            )));
        }
        let text = raw.trim_matches(is_padding);
        if text.is_empty() {
            return Ok(());
        }
        check_cell(line, column, text)?;

        if self.rows.last().is_none_or(|row| row.line != line) {
            self.rows.push(Row { line, cells: Vec::with_capacity(self.width) });
        }
        self.width = self.width.max(column + 1);
        if self.rows.len() > MAX_ROWS + HEADER_SEARCH_ROWS {
            return Err(limits::too_many_rows());
        }
        if self.rows.len().saturating_sub(HEADER_SEARCH_ROWS) * self.width > MAX_CELLS {
            return Err(ReadError::TooLarge(format!(
                "The file has more than {MAX_CELLS} cells (rows times columns)."
            )));
        }
        if let Some(row) = self.rows.last_mut() {
            row.cells.resize(row.cells.len().max(column + 1), String::new());
            row.cells[column] = clean(text);
        }
        Ok(())
    }

    pub fn into_rows(self) -> Vec<Row> {
        self.rows
    }
}

/// Padding is a space of any width, the NULs of fixed-width exports, or a stray byte-order mark.
fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\0' | '\u{1A}' | '\u{200B}' | '\u{2060}' | '\u{FEFF}')
}

fn check_cell(line: u32, column: usize, text: &str) -> Result<(), ReadError> {
    if column >= MAX_COLUMNS {
        return Err(ReadError::TooLarge(format!(
            "Line {line} has more than {MAX_COLUMNS} columns."
        )));
    }
    if text.len() > MAX_CELL_CHARS && text.chars().nth(MAX_CELL_CHARS).is_some() {
        let letter = column_letter(column);
        return Err(ReadError::TooLarge(format!(
            "Line {line}: column {letter} is longer than {MAX_CELL_CHARS} characters."
        )));
    }
    match text.chars().find(|c| c.is_control() && !c.is_whitespace()) {
        Some(control) => Err(ReadError::at_line(
            line,
            format!(
                "column {} holds the control character U+{:04X}.",
                column_letter(column),
                u32::from(control)
            ),
        )),
        None => Ok(()),
    }
}

fn clean(text: &str) -> String {
    if text.is_ascii() && !text.contains('\r') {
        return text.to_owned();
    }
    let plain = |c| match c {
        '\r' => '\n',
        '\u{A0}' | '\u{2007}' | '\u{202F}' => ' ',
        other => other,
    };
    text.replace("\r\n", "\n").nfc().map(plain).collect()
}
