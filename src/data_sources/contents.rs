//! Checks that a table can be a data source: every row has a value of its own in the key column.

use foldhash::HashMap;

use crate::files::uploaded_tables::{LineMessage, refusal};
use crate::spreadsheets::{Table, excerpt};
use crate::support::error::{Error, Result};

const MAX_VALUE_CHARS: usize = 200;

pub struct Contents {
    pub table: Table,
    pub key: usize,
}

impl Contents {
    /// The key column is the first unless one is named.
    pub fn new(mut table: Table, key_column: Option<&str>) -> Result<Self> {
        let key = key_column.map_or(Ok(0), |name| table.column(name).ok_or_else(|| no_column(&table, name)))?;
        table.tidy(key);
        if table.rows.is_empty() {
            return Err(Error::bad_input("file", "The file has a header and no rows."));
        }
        let column = excerpt(&table.columns[key]);
        let mut first_lines = HashMap::default();
        let mut problems = Vec::new();
        for row in &table.rows {
            let value = row.cell(key);
            let fault = fault(value).or_else(|| {
                let first = *first_lines.entry(value).or_insert(row.line);
                (first != row.line).then(|| format!("repeats {} from line {first}.", excerpt(value)))
            });
            let problem = |fault| LineMessage { line: row.line, message: format!("The key column {column} {fault}") };
            problems.extend(fault.map(problem));
        }
        if problems.is_empty() { Ok(Self { table, key }) } else { Err(refusal(problems)) }
    }

    pub fn size(&self) -> i64 {
        self.table.rows.iter().flat_map(|row| &row.cells).map(|cell| cell.len() as i64).sum()
    }
}

fn no_column(table: &Table, name: &str) -> Error {
    let columns: Vec<String> = table.columns.iter().map(|column| excerpt(column)).collect();
    let message = format!("The file has no column {}. Name one of {} as the key.", excerpt(name), columns.join(", "));
    Error::bad_input("keyColumn", message)
}

fn fault(value: &str) -> Option<String> {
    const ERRORS: [&str; 7] = ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"];
    let is_shortened = value.split_once("E+").is_some_and(|(digits, exponent)| {
        digits.replace(',', ".").parse::<f64>().is_ok() && exponent.parse::<u8>().is_ok_and(|exponent| exponent > 10)
    });
    if value.is_empty() {
        Some("is empty.".to_owned())
    } else if value.chars().nth(MAX_VALUE_CHARS).is_some() {
        Some(format!("is longer than {MAX_VALUE_CHARS} characters."))
    } else if ERRORS.contains(&value) {
        Some(format!("holds the formula error {value}."))
    } else if is_shortened {
        Some(format!("holds {}, a long code that a spreadsheet shortened. Format it as text.", excerpt(value)))
    } else {
        None
    }
}
