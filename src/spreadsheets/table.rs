use unicode_normalization::UnicodeNormalization;

#[derive(Debug, PartialEq, Eq)]
pub struct Table {
    pub columns: Vec<String>,
    /// None is empty, and each has one cell for each column.
    pub rows: Vec<Row>,
    /// What was skipped or assumed, one sentence each.
    pub notes: Vec<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Row {
    /// Where the row starts: the line of a text file, or the row number of a worksheet.
    pub line: u32,
    pub cells: Vec<String>,
}

impl Table {
    /// The position of the column with this name, however either is spelled.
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

/// What "E-mail", "e_mail" and " EMAIL " have in common.
pub fn column_key(name: &str) -> String {
    let letters: String = name.nfkc().filter(|&c| !c.is_whitespace() && c != '-' && c != '_').collect();
    caseless::default_case_fold_str(&letters)
}
