//! SQL functions and expressions that builder statements share.

use diesel::define_sql_function;
use diesel::expression::SqlLiteral;
use diesel::sql_types::{BigInt, Nullable, SingleValue, Text, Timestamptz};

define_sql_function! {
    /// A number that changes when the database is restored, restarted or replaced. Pass it to
    /// `Tx::history`.
    fn database_history() -> BigInt;
}

define_sql_function! {
    fn coalesce<T: SingleValue>(value: Nullable<T>, otherwise: T) -> T;
}

define_sql_function! {
    /// Makes a row of two values. Comparing two of them lets an index scan start exactly at a
    /// page's cursor.
    #[sql_name = "ROW"]
    fn pair<A: SingleValue, B: SingleValue>(first: A, second: B) -> Record<(A, B)>;
}

define_sql_function! {
    /// Turns a lock's name into its key.
    fn hashtextextended(text: Text, seed: BigInt) -> BigInt;
}

define_sql_function! {
    /// Waits for a lock, and holds it until the transaction ends.
    fn pg_advisory_xact_lock(key: BigInt);
}

/// The database's clock, which all servers share and which tests can replace.
///
/// To add a day or more of elapsed time, use `IntervalDsl::hours`. Diesel binds a `TimeDelta` as
/// calendar days.
pub fn clock_now() -> SqlLiteral<Timestamptz> {
    diesel::dsl::sql("clock_now()")
}

/// The real time at which the transaction began. Tests cannot replace it.
pub fn transaction_start() -> SqlLiteral<Timestamptz> {
    diesel::dsl::sql("now()")
}

/// Writes an enum's value into the statement's text instead of binding it.
///
/// A prepared statement can use a partial index only if the value in the index's condition is part
/// of its text.
pub fn literal(value: impl Into<&'static str>) -> SqlLiteral<Text> {
    diesel::dsl::sql(&format!("'{}'", value.into()))
}
