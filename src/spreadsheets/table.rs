//! The table that the reader returns.

use unicode_normalization::UnicodeNormalization;

#[derive(Debug, PartialEq, Eq)]
pub struct Table {
    pub columns: Vec<String>,
    /// No row is empty, and each has one cell for each column.
    pub rows: Vec<Row>,
    /// Each note is one sentence about something that was skipped or assumed.
    pub notes: Vec<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Row {
    /// The line of a text file on which the row starts, or its row number in a worksheet.
    pub line: u32,
    pub cells: Vec<String>,
}

impl Table {
    /// Returns the position of the column with this name, ignoring case, spaces, hyphens and
    /// underscores.
    pub fn column(&self, name: &str) -> Option<usize> {
        let wanted = column_key(name);
        self.columns.iter().position(|column| column_key(column) == wanted)
    }
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }
}

/// Returns a key that is the same for "E-mail", "e_mail" and " EMAIL ".
pub fn column_key(name: &str) -> String {
    let letters: String =
        name.nfkc().filter(|&c| !c.is_whitespace() && c != '-' && c != '_').collect();
    caseless::default_case_fold_str(&letters)
}
