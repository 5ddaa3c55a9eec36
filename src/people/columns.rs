//! Recognizes the columns of a table of people by their headings.

use crate::spreadsheets::{Row, Table, column_key, excerpt};
use crate::support::error::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Column {
    Name,
    FirstName,
    LastName,
    Email,
    Unit,
    Groups,
    Supervisor,
    Active,
}

pub const EMAIL_HEADINGS: &[&str] = &["Email", "Email address", "Work email", "Mail"];

const HEADINGS: [(Column, &[&str]); 8] = [
    (Column::Name, &["Name", "Full name", "Display name"]),
    (Column::FirstName, &["First name", "Given name"]),
    (Column::LastName, &["Last name", "Family name", "Surname"]),
    (Column::Email, EMAIL_HEADINGS),
    (Column::Unit, &["Business unit", "Business unit path", "Unit", "Unit path"]),
    (Column::Groups, &["Groups", "Group", "User groups"]),
    (Column::Supervisor, &["Supervisor", "Supervisor email", "Manager", "Manager email"]),
    (Column::Active, &["Active"]),
];

/// The index in the table of each `Column`, if the table has it.
pub struct Columns([Option<usize>; HEADINGS.len()]);

impl Columns {
    /// Finds the known columns, and adds a note to the table that names the others.
    pub fn of(table: &mut Table) -> Result<Self> {
        let mut indexes = [None; HEADINGS.len()];
        let mut ignored = Vec::new();
        for (index, name) in table.columns.iter().enumerate() {
            let key = column_key(name);
            let matches = |heading: &&str| column_key(heading) == key;
            let known = HEADINGS.iter().find(|(_, headings)| headings.iter().any(matches));
            let Some((column, _)) = known else {
                ignored.push(excerpt(name));
                continue;
            };
            if let Some(earlier) = indexes[*column as usize].replace(index) {
                let (earlier, name) = (excerpt(&table.columns[earlier]), excerpt(name));
                let message =
                    format!("The columns {earlier} and {name} mean the same. Remove one.");
                return Err(Error::bad_input("file", message));
            }
        }
        if indexes[Column::Email as usize].is_none() {
            let names: Vec<String> = table.columns.iter().map(|name| excerpt(name)).collect();
            let message = format!("The file has no Email column, only {}.", names.join(", "));
            return Err(Error::bad_input("file", message));
        }
        if !ignored.is_empty() {
            table.notes.push(format!("These columns were ignored: {}.", ignored.join(", ")));
        }
        Ok(Self(indexes))
    }

    /// Returns `None` if the table has no such column.
    pub fn cell<'a>(&self, row: &'a Row, column: Column) -> Option<&'a str> {
        self.0[column as usize].map(|index| row.cell(index))
    }

    pub fn non_empty_cell<'a>(&self, row: &'a Row, column: Column) -> Option<&'a str> {
        self.cell(row, column).filter(|cell| !cell.is_empty())
    }

    /// Returns the person's full name. Where the first name has its own column, "Name" beside it is
    /// often the last name alone.
    pub fn name(&self, row: &Row) -> Option<String> {
        let [whole, first, last] = [Column::Name, Column::FirstName, Column::LastName]
            .map(|part| self.non_empty_cell(row, part));
        match (whole, first, last) {
            (Some(whole), Some(first), None) if !whole.contains(first) => {
                Some(format!("{first} {whole}"))
            }
            (Some(whole), ..) => Some(whole.to_owned()),
            (None, Some(first), Some(last)) => Some(format!("{first} {last}")),
            (None, first, last) => first.or(last).map(str::to_owned),
        }
    }
}
