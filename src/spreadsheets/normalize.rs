//! Makes a table of values read the same wherever it was saved. A whole column decides how it is
//! written, never one cell, and a column that could mean two things stays as it is.

use rust_decimal::Decimal;

use super::{Row, Table, column_key, dates, excerpt, numbers};

type Format = fn(&str) -> Option<String>;

/// The two formats in each pair can be mistaken for each other.
const AMBIGUOUS_FORMATS: [(&str, Format, Format); 2] = [
    ("numbers", numbers::with_decimal_point, numbers::with_decimal_comma),
    ("dates", dates::day_first, dates::month_first),
];

impl Table {
    /// Writes numbers with a decimal point and dates as ISO 8601, and drops a row of totals. The
    /// column `codes` is left exactly as written.
    pub fn normalize(&mut self, codes: usize) {
        for column in (0..self.columns.len()).filter(|&column| column != codes) {
            self.normalize_column(column);
        }
        if let Some((last, others)) = self.rows.split_last()
            && is_total_of(last, others)
        {
            self.notes.push(format!("Line {} holds the totals and was skipped.", last.line));
            self.rows.pop();
        }
    }

    fn normalize_column(&mut self, column: usize) {
        let name = excerpt(&self.columns[column]);
        for (what, one, other) in AMBIGUOUS_FORMATS {
            let values = match (self.read_as(column, one), self.read_as(column, other)) {
                (None, None) => continue,
                (Some(values), None) | (None, Some(values)) => values,
                (Some(values), Some(alternative)) => {
                    let Some(at) = values.iter().zip(&alternative).position(|(a, b)| a != b) else {
                        return self.rewrite(column, what, values);
                    };
                    let row = &self.rows[at];
                    return self.notes.push(format!(
                        "Column {name} was kept as written: {} on line {} may mean {} or {}.",
                        excerpt(row.cell(column)),
                        row.line,
                        values[at],
                        alternative[at]
                    ));
                }
            };
            return self.rewrite(column, what, values);
        }
    }

    /// Reads the whole column in one format, or returns `None` if a cell cannot be read in it.
    fn read_as(&self, column: usize, format: Format) -> Option<Vec<String>> {
        let read =
            |cell: &str| if is_placeholder(cell) { Some(cell.to_owned()) } else { format(cell) };
        self.rows.iter().map(|row| read(row.cell(column))).collect()
    }

    fn rewrite(&mut self, column: usize, what: &str, values: Vec<String>) {
        let changes = || {
            self.rows.iter().zip(&values).filter(|(row, value)| row.cell(column) != value.as_str())
        };
        // "555 123 456" alone is as likely a telephone number, and "10.100.200.250" an address.
        let is_grouped_code = |cell: &str| cell.contains(' ') || cell.matches('.').count() > 2;
        let only_codes = what == "numbers"
            && !values.iter().any(|value| value.contains('.'))
            && changes().any(|(row, _)| is_grouped_code(row.cell(column)));
        let Some((row, value)) = changes().next().filter(|_| !only_codes) else { return };
        self.notes.push(format!(
            "Column {} holds {what}: {} on line {} was read as {value}.",
            excerpt(&self.columns[column]),
            excerpt(row.cell(column)),
            row.line
        ));
        for (row, value) in self.rows.iter_mut().zip(values) {
            row.cells[column] = value;
        }
    }
}

/// A placeholder stands in for a missing value, so it says nothing about its column's format.
fn is_placeholder(cell: &str) -> bool {
    matches!(cell, "" | "-" | "–" | "n/a" | "N/A" | "NaN") || cell.starts_with('#')
}

/// The label alone is not enough: a supplier may be called Total. One of the numbers must be its
/// column's sum.
fn is_total_of(last: &Row, others: &[Row]) -> bool {
    const LABELS: [&str; 6] = ["total", "totals", "grandtotal", "sum", "summe", "gesamt"];
    let label = column_key(last.filled().next().unwrap_or_default().trim_end_matches(':'));
    let is_sum = |column: usize| {
        let Ok(total) = last.cell(column).parse::<Decimal>() else { return false };
        let mut values = others.iter().filter_map(|row| row.cell(column).parse::<Decimal>().ok());
        let sum = values.try_fold(Decimal::ZERO, Decimal::checked_add);
        sum.is_some_and(|sum| !sum.is_zero() && sum.round_dp(2) == total.round_dp(2))
    };
    LABELS.contains(&label.as_str()) && (0..last.cells.len()).any(is_sum)
}
