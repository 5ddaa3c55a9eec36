//! The ways to open a transaction.

use futures_util::future::BoxFuture;

use super::pool::Db;
use super::row::Row;
use super::statement::{BoxedStatement, Query};
use super::tx::Tx;
use crate::support::error::Result;
use crate::support::ids::TenantId;

pub(super) const ONE_SNAPSHOT: &str = " ISOLATION LEVEL REPEATABLE READ";

impl Db {
    /// Begins a transaction that sees only one tenant's rows. Its raw statements get the tenant as
    /// `$1`.
    pub async fn begin(&self, tenant: TenantId) -> Result<Tx> {
        Ok(Tx::new(self.clone(), self.checkout().await?, Some(tenant), ""))
    }

    /// Works like `begin`, but all of the transaction's statements see one snapshot.
    pub async fn snapshot(&self, tenant: TenantId) -> Result<Tx> {
        Ok(Tx::new(self.clone(), self.checkout().await?, Some(tenant), ONE_SNAPSHOT))
    }

    /// Begins a transaction that sees all tenants, in the tables that a migration passed to
    /// `open_across_tenants`. It is the only way past row-level security. No tenant is bound for
    /// its raw statements, so the first `bind` is `$1`.
    pub async fn across_tenants(&self) -> Result<Tx> {
        Ok(Tx::new(self.clone(), self.checkout().await?, None, ""))
    }

    /// Runs one reading query, in one round trip. Anything that it writes is rolled back.
    pub fn fetch_all<'a, R: Send + 'a, Q: Query<'a, R>>(
        &'a self,
        tenant: TenantId,
        query: Q,
    ) -> BoxFuture<'a, Result<Vec<R>>> {
        self.read_rows(tenant, query.into_boxed_query(Some(tenant)), Q::read)
    }

    fn read_rows<'a, R: Send + 'a>(
        &'a self,
        tenant: TenantId,
        query: BoxedStatement<'a>,
        read: fn(&Row) -> Result<R>,
    ) -> BoxFuture<'a, Result<Vec<R>>> {
        Box::pin(async move { self.begin(tenant).await?.read_rows(query, read).await })
    }
}
