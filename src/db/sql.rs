//! Raw SQL, for statements that Diesel's query builder cannot express or whose plan matters.
//!
//! A tenant's transaction binds the tenant as `$1`, so the first value passed to `bind` is `$2`.

use std::borrow::Cow;

use diesel::QueryResult;
use diesel::pg::Pg;
use diesel::query_builder::{AstPass, QueryFragment};
use diesel::serialize::ToSql;
use diesel::sql_types::HasSqlType;

use super::values::SqlValue;
use crate::support::ids::TenantId;

pub struct Sql<'a> {
    text: Cow<'a, str>,
    binds: Vec<Box<dyn Bind + 'a>>,
    pub(super) keep_prepared: bool,
}

/// Makes a raw statement. Every connection keeps it prepared, so its text must come from a small,
/// fixed set.
pub fn sql<'a>(text: impl Into<Cow<'a, str>>) -> Sql<'a> {
    Sql { text: text.into(), binds: Vec::new(), keep_prepared: true }
}

/// Makes a raw statement whose text can vary without bound. It is prepared and planned anew each
/// time.
pub fn one_off_sql<'a>(text: impl Into<Cow<'a, str>>) -> Sql<'a> {
    Sql { keep_prepared: false, ..sql(text) }
}

impl<'a> Sql<'a> {
    pub fn bind<T>(mut self, value: T) -> Self
    where
        T: SqlValue + ToSql<T::Sql, Pg> + Send + Sync + 'a,
        Pg: HasSqlType<T::Sql>,
    {
        self.binds.push(Box::new(value));
        self
    }

    /// Binds a value and returns its placeholder, for a tenant's statement that is built piece by
    /// piece.
    pub fn param<T>(&mut self, value: T) -> String
    where
        T: SqlValue + ToSql<T::Sql, Pg> + Send + Sync + 'a,
        Pg: HasSqlType<T::Sql>,
    {
        self.binds.push(Box::new(value));
        format!("${}", self.binds.len() + 1)
    }

    /// Sets whether connections keep the statement prepared. Only its builder knows how much its
    /// text can vary.
    pub fn keep_prepared(self, keep_prepared: bool) -> Self {
        Self { keep_prepared, ..self }
    }

    pub fn push(&mut self, text: &str) {
        self.text.to_mut().push_str(text);
    }
}

trait Bind: Send + Sync {
    fn walk<'b>(&'b self, pass: AstPass<'_, 'b, Pg>) -> QueryResult<()>;
}

impl<T> Bind for T
where
    T: SqlValue + ToSql<T::Sql, Pg> + Send + Sync,
    Pg: HasSqlType<T::Sql>,
{
    fn walk<'b>(&'b self, mut pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        pass.push_bind_param_value_only::<T::Sql, T>(self)
    }
}

/// A raw statement together with the tenant of the transaction that runs it.
pub(super) struct TenantSql<'a> {
    pub tenant: Option<TenantId>,
    pub statement: Sql<'a>,
}

impl QueryFragment<Pg> for TenantSql<'_> {
    fn walk_ast<'b>(&'b self, mut pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        pass.push_sql(&self.statement.text);
        if let Some(tenant) = &self.tenant {
            tenant.walk(pass.reborrow())?;
        }
        self.statement.binds.iter().try_for_each(|bind| bind.walk(pass.reborrow()))
    }
}
