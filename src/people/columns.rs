//! Which column of the table means what.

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

pub struct Columns([Option<usize>; HEADINGS.len()]);

impl Columns {
    /// Adds a note to the table about the columns that mean nothing here.
    pub fn of(table: &mut Table) -> Result<Self> {
        let mut places = [None; HEADINGS.len()];
        let mut ignored = Vec::new();
        for (place, name) in table.columns.iter().enumerate() {
            let key = column_key(name);
            let known = HEADINGS.iter().find(|(_, headings)| headings.iter().any(|heading| column_key(heading) == key));
            let Some((column, _)) = known else {
                ignored.push(excerpt(name));
                continue;
            };
            if let Some(earlier) = places[*column as usize].replace(place) {
                let (earlier, name) = (excerpt(&table.columns[earlier]), excerpt(name));
                return Err(Error::bad_input(
                    "file",
                    format!("The columns {earlier} and {name} mean the same. Remove one."),
                ));
            }
        }
        if places[Column::Email as usize].is_none() {
            let names: Vec<String> = table.columns.iter().map(|name| excerpt(name)).collect();
            return Err(Error::bad_input("file", format!("The file has no Email column, only {}.", names.join(", "))));
        }
        if !ignored.is_empty() {
            table.notes.push(format!("These columns were ignored: {}.", ignored.join(", ")));
        }
        Ok(Self(places))
    }

    /// Nothing if the table has no such column.
    pub fn cell<'a>(&self, row: &'a Row, column: Column) -> Option<&'a str> {
        self.0[column as usize].map(|place| row.cell(place))
    }

    pub fn filled<'a>(&self, row: &'a Row, column: Column) -> Option<&'a str> {
        self.cell(row, column).filter(|cell| !cell.is_empty())
    }

    /// Where a first name has its own column, "Name" beside it is often the last name alone.
    pub fn name(&self, row: &Row) -> Option<String> {
        let [whole, first, last] =
            [Column::Name, Column::FirstName, Column::LastName].map(|part| self.filled(row, part));
        match (whole, first, last) {
            (Some(whole), Some(first), None) if !whole.contains(first) => Some(format!("{first} {whole}")),
            (Some(whole), ..) => Some(whole.to_owned()),
            (None, Some(first), Some(last)) => Some(format!("{first} {last}")),
            (None, first, last) => first.or(last).map(str::to_owned),
        }
    }
}
