//! Finds the header among the first rows, and fits the rows below to it.

use std::collections::HashSet;

use super::error::column_letter;
use super::limits::{self, HEADER_SEARCH_ROWS, MAX_ROWS};
use super::{Options, ReadError, Row, Table, column_key, excerpt};

const MAX_NAME_CHARS: usize = 200;

pub fn into_table(
    mut rows: Vec<Row>,
    options: &Options,
    mut notes: Vec<String>,
) -> Result<Table, ReadError> {
    if rows.is_empty() {
        return Err(ReadError::Invalid("The file is empty.".into()));
    }
    let position = match options.header_line {
        Some(line) => rows
            .iter()
            .position(|row| row.line == line)
            .ok_or_else(|| ReadError::at_line(line, "it is empty, so it cannot be the header."))?,
        None => find_header(&rows[..rows.len().min(HEADER_SEARCH_ROWS)], &options.expected_columns),
    };
    if position > 0 && options.header_line.is_none() {
        let first = excerpt(rows[0].filled().next().unwrap_or_default());
        notes.push(format!(
            "Line {} is the header. What stands above it ({first}) was skipped.",
            rows[position].line
        ));
    }
    rows.drain(..position);
    let header = rows.remove(0);
    if rows.len() > MAX_ROWS {
        return Err(limits::too_many_rows());
    }

    let columns = column_names(&header)?;
    for row in &mut rows {
        fit_to_header(row, &header, columns.len())?;
    }
    Ok(Table { columns, rows, notes })
}

/// Tells a table from a workbook's cover sheet, which is a few lines of one cell each.
pub fn holds_a_table(rows: &[Row], expected_columns: &[String]) -> bool {
    const LONGEST_COVER: usize = 5;
    if expected_columns.is_empty() {
        return rows.len() > LONGEST_COVER
            || rows.iter().filter(|row| row.filled().count() > 1).count() > 1;
    }
    rows.iter().take(HEADER_SEARCH_ROWS).any(|row| has_expected_column(row, expected_columns))
}

fn has_expected_column(row: &Row, expected_columns: &[String]) -> bool {
    let expected_columns: Vec<String> =
        expected_columns.iter().map(|name| column_key(name)).collect();
    row.filled().any(|cell| expected_columns.contains(&column_key(cell)))
}

/// Returns the first row that holds an expected column name, or else the first that is about as
/// wide as the table.
fn find_header(rows: &[Row], expected_columns: &[String]) -> usize {
    let width = |row: &Row| row.filled().count();
    let widest = rows.iter().map(width).max().unwrap_or(0);
    let is_wide = |row: &Row| width(row) * 2 > widest;

    if let Some(position) =
        rows.iter().position(|row| is_wide(row) && has_expected_column(row, expected_columns))
    {
        return position;
    }

    // Narrower lines that an empty one sets off from the table are a title, or the details of an
    // export.
    let first_widest = rows.iter().position(|row| width(row) == widest).unwrap_or(0);
    let set_off = first_widest > 0
        && rows[first_widest].line > rows[first_widest - 1].line + 1
        && rows[first_widest].filled().all(|cell| cell.chars().any(char::is_alphabetic))
        && rows[..first_widest].iter().all(|row| width(row) <= 2);
    if set_off { first_widest } else { rows.iter().position(is_wide).unwrap_or(0) }
}

fn column_names(header: &Row) -> Result<Vec<String>, ReadError> {
    let mut seen = HashSet::new();
    let mut names = Vec::new();
    for cell in header.filled() {
        let name = cell.split_whitespace().collect::<Vec<_>>().join(" ");
        if name.chars().count() > MAX_NAME_CHARS {
            let message = format!(
                "the column name {} is longer than {MAX_NAME_CHARS} characters.",
                excerpt(&name)
            );
            return Err(ReadError::at_line(header.line, message));
        }
        if !seen.insert(column_key(&name)) {
            let message = format!(
                "two columns are named {}. Rename one, or say which line is the header if this one is not.",
                excerpt(&name)
            );
            return Err(ReadError::at_line(header.line, message));
        }
        names.push(name);
    }
    Ok(names)
}

/// Drops the columns that have no name. A value in one means that the row has slipped, or the
/// header is another line.
fn fit_to_header(row: &mut Row, header: &Row, width: usize) -> Result<(), ReadError> {
    let stray = row
        .cells
        .iter()
        .enumerate()
        .find(|(column, cell)| !cell.is_empty() && header.cell(*column).is_empty());
    if let Some((column, value)) = stray {
        let message = format!(
            "{} is in column {}, which has no name in the header on line {}. Name that column, put quotes around a \
             value that holds the separator, or say which line is the header.",
            excerpt(value),
            column_letter(column),
            header.line
        );
        return Err(ReadError::at_line(row.line, message));
    }
    let mut names = header.cells.iter();
    row.cells.retain(|_| names.next().is_some_and(|name| !name.is_empty()));
    row.cells.resize(width, String::new());
    Ok(())
}
