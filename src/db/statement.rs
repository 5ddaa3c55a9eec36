//! What a transaction can run: a statement from Diesel's query builder, or raw SQL.
//!
//! Both become a [`BoxedStatement`] first, so the code that sends them is compiled once and not for
//! each statement.

use diesel::QueryResult;
use diesel::deserialize::{FromSqlRow, QueryableByName};
use diesel::pg::{Pg, PgQueryBuilder};
use diesel::query_builder::{self, AsQuery, AstPass, QueryBuilder, QueryFragment, QueryId};
use diesel::query_dsl::CompatibleType;
use diesel::sql_types::Untyped;

use super::row::Row;
use super::sql::{Sql, TenantSql};
use super::tenant_filter;
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;

/// A longer insert has many rows, and its text varies with their number.
const MAX_KEPT_INSERT_BYTES: usize = 2_048;

/// A statement that is run for its effect.
pub trait Statement<'a> {
    fn into_boxed_statement(self, tenant: Option<TenantId>) -> BoxedStatement<'a>;
}

/// A statement whose rows can be read as `R`.
///
/// The compiler checks a builder statement's columns against `R`. Raw SQL is read by the names of
/// its columns.
pub trait Query<'a, R> {
    fn into_boxed_query(self, tenant: Option<TenantId>) -> BoxedStatement<'a>;

    fn read(row: &Row) -> Result<R>;
}

impl<'a, S: QueryFragment<Pg> + Send + 'a> Statement<'a> for S {
    fn into_boxed_statement(self, tenant: Option<TenantId>) -> BoxedStatement<'a> {
        BoxedStatement::from_builder(Box::new(self), tenant)
    }
}

impl<'a> Statement<'a> for Sql<'a> {
    fn into_boxed_statement(self, tenant: Option<TenantId>) -> BoxedStatement<'a> {
        let keep_prepared = self.keep_prepared;
        BoxedStatement {
            fragment: Box::new(TenantSql { tenant, statement: self }),
            keep_prepared,
            refusal: None,
        }
    }
}

impl<'a, Q, R, Columns> Query<'a, R> for Q
where
    Q: AsQuery<
            Query: QueryFragment<Pg> + Send + 'a,
            SqlType: CompatibleType<R, Pg, SqlType = Columns>,
        >,
    R: FromSqlRow<Columns, Pg>,
{
    fn into_boxed_query(self, tenant: Option<TenantId>) -> BoxedStatement<'a> {
        self.as_query().into_boxed_statement(tenant)
    }

    fn read(row: &Row) -> Result<R> {
        R::build_from_row(&row.0).map_err(Error::internal)
    }
}

impl<'a, R: QueryableByName<Pg>> Query<'a, R> for Sql<'a> {
    fn into_boxed_query(self, tenant: Option<TenantId>) -> BoxedStatement<'a> {
        self.into_boxed_statement(tenant)
    }

    fn read(row: &Row) -> Result<R> {
        row.read()
    }
}

type Fragment<'a> = Box<dyn QueryFragment<Pg> + Send + 'a>;

pub struct BoxedStatement<'a> {
    fragment: Fragment<'a>,
    keep_prepared: bool,
    /// The reason why the statement must not be sent, if there is one.
    refusal: Option<String>,
}

impl<'a> BoxedStatement<'a> {
    fn from_builder(fragment: Fragment<'a>, tenant: Option<TenantId>) -> Self {
        // Diesel prepares every update and most inserts anew, which costs a round trip before each
        // of them. Their texts come from a small set, so they are kept prepared like any other
        // statement.
        let keep_prepared =
            fragment.is_safe_to_cache_prepared(&Pg).unwrap_or(false) || !is_bulk_insert(&fragment);
        let is_checked = cfg!(debug_assertions) && tenant.is_some();
        let refusal = is_checked.then(|| tenant_filter::check(&text_of(&fragment)).err()).flatten();
        Self { fragment, keep_prepared, refusal }
    }

    pub(super) fn require_sendable(&self) -> Result<()> {
        self.refusal.as_ref().map_or(Ok(()), |refusal| Err(Error::internal(refusal)))
    }
}

fn is_bulk_insert(fragment: &Fragment<'_>) -> bool {
    let text = text_of(fragment);
    text.starts_with("INSERT") && text.len() > MAX_KEPT_INSERT_BYTES
}

fn text_of(fragment: &Fragment<'_>) -> String {
    let mut text = PgQueryBuilder::new();
    // A statement that cannot be written out fails again when it is sent, and the error is reported
    // there.
    let _ = fragment.to_sql(&mut text, &Pg);
    text.finish()
}

impl QueryFragment<Pg> for BoxedStatement<'_> {
    fn walk_ast<'b>(&'b self, pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        self.fragment.walk_ast(pass)
    }

    fn is_safe_to_cache_prepared(&self, _: &Pg) -> QueryResult<bool> {
        Ok(self.keep_prepared)
    }
}

impl QueryId for BoxedStatement<'_> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl query_builder::Query for BoxedStatement<'_> {
    type SqlType = Untyped;
}
