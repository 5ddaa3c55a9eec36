//! One row as PostgreSQL sent it, for code that streams rows or learns their columns only at run time.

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

    /// Reads one column by its position. Use it only where the columns have no fixed names, as in a report.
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

/// Columns are read by position.
pub trait FromRow: Sized {
    fn from_row(row: Row) -> Result<Self>;
}

impl FromRow for Row {
    fn from_row(row: Row) -> Result<Self> {
        Ok(row)
    }
}

macro_rules! tuple_rows {
    ([$($done:ident $at:tt)*]) => {};
    ([$($done:ident $at:tt)*] $next:ident $position:tt $($rest:tt)*) => {
        impl<$($done: SqlValue + FromSql<$done::Sql, Pg>,)* $next: SqlValue + FromSql<$next::Sql, Pg>> FromRow
            for ($($done,)* $next,)
        {
            fn from_row(row: Row) -> Result<Self> {
                Ok(($(row.get::<$done>($at)?,)* row.get::<$next>($position)?,))
            }
        }
        tuple_rows!([$($done $at)* $next $position] $($rest)*);
    };
}
tuple_rows!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
