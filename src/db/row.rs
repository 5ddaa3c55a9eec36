//! One row as PostgreSQL sent it, for code that streams rows or learns their columns only at run
//! time.

use diesel::deserialize::{FromSql, QueryableByName};
use diesel::pg::Pg;
use diesel::row::{Field, Row as _};
use diesel_async::{AsyncConnectionCore, AsyncPgConnection};

use super::values::SqlValue;
use crate::support::error::{Error, Result};

pub struct Row(pub(super) <AsyncPgConnection as AsyncConnectionCore>::Row<'static, 'static>);

impl Row {
    /// Reads the row into a struct, by the names of its columns.
    pub fn read<R: QueryableByName<Pg>>(&self) -> Result<R> {
        R::build(&self.0).map_err(Error::internal)
    }

    /// Reads one column by its position. Use it only where the columns have no fixed names, as in a
    /// report.
    pub fn get<T: SqlValue + FromSql<T::Sql, Pg>>(&self, column: usize) -> Result<T> {
        let field = self.0.get(column).ok_or_else(|| column_error(column, &"missing"))?;
        T::from_nullable_sql(field.value()).map_err(|cause| column_error(column, &cause))
    }

    /// Returns the size of the row's values, as PostgreSQL sent them.
    pub fn bytes(&self) -> usize {
        let fields = (0..self.0.field_count()).filter_map(|column| self.0.get(column));
        fields.map(|field| field.value().map_or(0, |value| value.as_bytes().len())).sum()
    }

    /// Reads a text column without copying it.
    pub fn with_text<T>(&self, column: usize, read: impl FnOnce(Option<&str>) -> T) -> Result<T> {
        let field = self.0.get(column).ok_or_else(|| column_error(column, &"missing"))?;
        let text = field.value().map(|value| std::str::from_utf8(value.as_bytes())).transpose();
        Ok(read(text.map_err(|cause| column_error(column, &cause))?))
    }
}

fn column_error(column: usize, cause: &dyn std::fmt::Display) -> Error {
    Error::internal(format_args!("reading column {column}: {cause}"))
}
