//! How Rust values map to SQL types, so that binds and columns need no annotations.

use chrono::{DateTime, NaiveDate, NaiveDateTime, Utc};
use diesel::deserialize::{self, FromSql};
use diesel::pg::{Pg, PgValue};
use diesel::row::{Field, Row as _};
use diesel::serialize::{self, Output, ToSql};
use diesel::sql_types as types;
use diesel_async::{AsyncConnectionCore, AsyncPgConnection};
use uuid::Uuid;

use crate::error::{Error, Result};
use crate::ids::Id;

pub trait SqlValue {
    type Sql;
}

macro_rules! sql_values {
    ($($rust:ty => $sql:ident),* $(,)?) => {$(
        impl SqlValue for $rust {
            type Sql = types::$sql;
        }
    )*};
}

sql_values!(
    bool => Bool, i16 => SmallInt, i32 => Integer, i64 => BigInt, f64 => Double, str => Text, String => Text,
    [u8] => Binary, Vec<u8> => Binary, Uuid => Uuid, serde_json::Value => Jsonb,
    DateTime<Utc> => Timestamptz, NaiveDateTime => Timestamp, NaiveDate => Date,
);

impl<T: SqlValue + ?Sized> SqlValue for &T {
    type Sql = T::Sql;
}

impl<T: SqlValue<Sql: types::SqlType>> SqlValue for Option<T> {
    type Sql = types::Nullable<T::Sql>;
}

impl<T: SqlValue<Sql: 'static>> SqlValue for Vec<T> {
    type Sql = types::Array<T::Sql>;
}

impl<T: SqlValue<Sql: 'static>> SqlValue for [T] {
    type Sql = types::Array<T::Sql>;
}

impl<Tag> SqlValue for Id<Tag> {
    type Sql = types::Uuid;
}

impl<Tag> ToSql<types::Uuid, Pg> for Id<Tag> {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
        ToSql::<types::Uuid, Pg>::to_sql(&self.uuid(), &mut out.reborrow())
    }
}

impl<Tag> FromSql<types::Uuid, Pg> for Id<Tag> {
    fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
        <Uuid as FromSql<types::Uuid, Pg>>::from_sql(value).map(Self::from_uuid)
    }
}

/// Lets a `Copy + Debug` enum be bound and read as text, and gives it `as_str`:
/// `stored_as_text!(Status { Draft => "DRAFT", Done => "DONE" })`.
macro_rules! stored_as_text {
    ($name:ident { $($variant:ident => $text:literal),* $(,)? }) => {
        impl $name {
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $text),* }
            }
        }

        impl $crate::db::SqlValue for $name {
            type Sql = diesel::sql_types::Text;
        }

        impl diesel::serialize::ToSql<diesel::sql_types::Text, diesel::pg::Pg> for $name {
            fn to_sql<'b>(&'b self, out: &mut diesel::serialize::Output<'b, '_, diesel::pg::Pg>) -> diesel::serialize::Result {
                <str as diesel::serialize::ToSql<diesel::sql_types::Text, diesel::pg::Pg>>::to_sql(self.as_str(), out)
            }
        }

        impl diesel::deserialize::FromSql<diesel::sql_types::Text, diesel::pg::Pg> for $name {
            fn from_sql(value: diesel::pg::PgValue<'_>) -> diesel::deserialize::Result<Self> {
                match std::str::from_utf8(value.as_bytes())? {
                    $($text => Ok(Self::$variant),)*
                    other => Err(format!("{other} is no {}", stringify!($name)).into()),
                }
            }
        }
    };
}
pub(crate) use stored_as_text;

pub struct Row(pub(super) <AsyncPgConnection as AsyncConnectionCore>::Row<'static, 'static>);

impl Row {
    pub fn get<T: SqlValue + FromSql<T::Sql, Pg>>(&self, column: usize) -> Result<T> {
        let field = self.0.get(column).ok_or_else(|| column_error(column, &"missing"))?;
        T::from_nullable_sql(field.value()).map_err(|cause| column_error(column, &cause))
    }

    /// Of its values, as PostgreSQL sent them.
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
