//! Inserting any number of rows with one statement.

use diesel::define_sql_function;
use diesel::sql_types::{Array, SingleValue};

define_sql_function! {
    /// Yields one row for each element. Several calls in one `SELECT` list advance together.
    ///
    /// An insert from such a list binds one array for each column, so it stays prepared and never
    /// meets PostgreSQL's limit of 65,535 binds, as an insert with many `VALUES` would.
    fn unnest<T: SingleValue>(values: Array<T>) -> T;
}

/// Collects one column's value from each row, to be passed to `unnest`.
pub fn column<'a, Row, T>(rows: &'a [Row], value: impl Fn(&'a Row) -> T) -> Vec<T> {
    rows.iter().map(value).collect()
}
