//! How the server's own types are bound to statements and read from rows.

use chrono::{DateTime, NaiveDate, NaiveDateTime, Utc};
use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::expression::AsExpression;
use diesel::pg::{Pg, PgValue};
use diesel::serialize::{self, IsNull, Output, ToSql};
use diesel::sql_types::{self as types};
use serde::Serialize;
use serde::de::DeserializeOwned;
use uuid::Uuid;

use crate::support::ids::Id;

/// Names the SQL type of a Rust type, so that the binds of a raw statement need no annotations.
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

/// Lets a `Copy` type stand wherever Diesel accepts `$stored`, the plain type that it is stored as.
///
/// Diesel's derives do the same, but they go on the type's definition, and `access` and `support`
/// know no database.
macro_rules! stored_as {
    (@bind <$($generic:ident)?> $target:ty, $sql:ty) => {
        impl<$($generic)?> diesel::expression::AsExpression<$sql> for $target {
            type Expression = diesel::internal::derives::as_expression::Bound<$sql, Self>;

            fn as_expression(self) -> Self::Expression {
                Self::Expression::new(self)
            }
        }
    };
    (<$($generic:ident)?> $name:ty, $sql:ty, $stored:ty, $convert:expr) => {
        $crate::db::stored_as!(@bind <$($generic)?> $name, $sql);
        $crate::db::stored_as!(@bind <$($generic)?> $name, diesel::sql_types::Nullable<$sql>);
        $crate::db::stored_as!(@bind <$($generic)?> &$name, $sql);
        $crate::db::stored_as!(@bind <$($generic)?> &$name, diesel::sql_types::Nullable<$sql>);

        impl<$($generic)?> $crate::db::SqlValue for $name {
            type Sql = $sql;
        }

        impl<$($generic)?> diesel::serialize::ToSql<$sql, diesel::pg::Pg> for $name {
            fn to_sql<'b>(&'b self, out: &mut diesel::serialize::Output<'b, '_, diesel::pg::Pg>) -> diesel::serialize::Result {
                <$stored as diesel::serialize::ToSql<$sql, diesel::pg::Pg>>::to_sql(&$convert(*self), &mut out.reborrow())
            }
        }

        impl<$($generic)?> diesel::serialize::ToSql<diesel::sql_types::Nullable<$sql>, diesel::pg::Pg> for $name {
            fn to_sql<'b>(&'b self, out: &mut diesel::serialize::Output<'b, '_, diesel::pg::Pg>) -> diesel::serialize::Result {
                diesel::serialize::ToSql::<$sql, diesel::pg::Pg>::to_sql(self, out)
            }
        }

        impl<$($generic)?> diesel::deserialize::Queryable<$sql, diesel::pg::Pg> for $name {
            type Row = Self;

            fn build(row: Self) -> diesel::deserialize::Result<Self> {
                Ok(row)
            }
        }
    };
}
pub(crate) use stored_as;

stored_as!(<Tag> Id<Tag>, types::Uuid, Uuid, Id::uuid);

impl<Tag> FromSql<types::Uuid, Pg> for Id<Tag> {
    fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
        <Uuid as FromSql<types::Uuid, Pg>>::from_sql(value).map(Self::from_uuid)
    }
}

/// Stores an enum in a text column. The enum derives strum's `EnumString` and `IntoStaticStr`.
///
/// It also gives the enum `as_str`, unless it is called as `stored_as_text!(Name, has as_str)`.
macro_rules! stored_as_text {
    ($name:ident) => {
        impl $name {
            pub fn as_str(self) -> &'static str {
                self.into()
            }
        }
        $crate::db::stored_as_text!($name, has as_str);
    };
    ($name:ident, has as_str) => {
        $crate::db::stored_as!(<> $name, diesel::sql_types::Text, &'static str, $name::as_str);

        impl diesel::deserialize::FromSql<diesel::sql_types::Text, diesel::pg::Pg> for $name {
            fn from_sql(value: diesel::pg::PgValue<'_>) -> diesel::deserialize::Result<Self> {
                let text = std::str::from_utf8(value.as_bytes())?;
                text.parse().map_err(|_| format!("{text} is no {}", stringify!($name)).into())
            }
        }
    };
}
pub(crate) use stored_as_text;

/// A value that is stored in a `jsonb` column through serde.
#[derive(Clone, Debug, AsExpression, FromSqlRow)]
#[diesel(sql_type = types::Jsonb)]
pub struct Json<T>(pub T);

/// The binary form of `jsonb` is this byte, followed by the JSON text.
const JSONB_VERSION: u8 = 1;

impl<T> SqlValue for Json<T> {
    type Sql = types::Jsonb;
}

impl<T: Serialize + std::fmt::Debug> ToSql<types::Jsonb, Pg> for Json<T> {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
        std::io::Write::write_all(out, &[JSONB_VERSION])?;
        serde_json::to_writer(out, &self.0)?;
        Ok(IsNull::No)
    }
}

impl<T: DeserializeOwned> FromSql<types::Jsonb, Pg> for Json<T> {
    fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
        let text =
            value.as_bytes().strip_prefix(&[JSONB_VERSION]).ok_or("unknown version of jsonb")?;
        Ok(Self(serde_json::from_slice(text)?))
    }
}
