//! The connection pool, and the two ways to open a transaction.

use std::time::Duration;

use deadpool::managed::{Manager, Object, Pool};
use futures_util::future::BoxFuture;
use tokio_postgres::CancelToken;

use super::connector::{Connection, Connector};
use super::statement::{BoxedStatement, Query};
use super::{FromRow, Row, Sql, Tx, migrate, secrets, suitability};
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;

const LONGEST_WAIT: Duration = Duration::from_secs(20);

#[derive(Clone)]
pub struct Db {
    pool: Pool<Connector>,
}

pub(super) type Pooled = Object<Connector>;

impl Db {
    /// Checks that the database will do, and migrates it. The error is one line for the operator.
    pub async fn open(url: &str, size: usize) -> Result<Self, String> {
        let connector = Connector::new(url).map_err(|cause| cause.to_string())?;
        let connect = async || connector.hosts.connect_to_primary().await.map_err(|cause| cause.to_string());
        let ((mut one, _), (mut other, _)) = (connect().await?, connect().await?);
        let unusable = |cause: &dyn std::fmt::Display| format!("cannot use the database: {cause}");
        suitability::check(&mut one, &mut other).await.map_err(|cause| unusable(&cause))?;
        migrate::run(one, other).await.map_err(|cause| unusable(&cause))?;

        let pool = Pool::builder(connector)
            .max_size(size)
            // The connection used last has the warmest caches.
            .queue_mode(deadpool::managed::QueueMode::Lifo)
            .runtime(deadpool::Runtime::Tokio1)
            .wait_timeout(Some(LONGEST_WAIT));
        Ok(Self { pool: pool.build().map_err(|cause| unusable(&cause))? })
    }

    /// A transaction that sees one tenant's rows. Its statements get the tenant as `$1`.
    pub async fn begin(&self, tenant: TenantId) -> Result<Tx> {
        Ok(Tx::new(self.clone(), self.checkout().await?, Some(tenant), ""))
    }

    /// The same, with one snapshot for all its statements.
    pub async fn snapshot(&self, tenant: TenantId) -> Result<Tx> {
        Ok(Tx::new(self.clone(), self.checkout().await?, Some(tenant), " ISOLATION LEVEL REPEATABLE READ"))
    }

    /// The one way past row-level security, and only on the tables that `open_across_tenants` names.
    /// Nothing is bound for its statements: the first `bind` is `$1`.
    pub async fn across_tenants(&self) -> Result<Tx> {
        Ok(Tx::new(self.clone(), self.checkout().await?, None, ""))
    }

    /// One reading statement, in one round trip. Nothing that it writes is kept.
    pub async fn read<R: FromRow>(&self, tenant: TenantId, statement: Sql<'_>) -> Result<Vec<R>> {
        self.begin(tenant).await?.all(statement).await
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

    /// A secret that all servers of this database share. The first to propose one decides it.
    pub async fn shared_secret(&self, name: &str, proposal: String) -> Result<String> {
        secrets::shared_secret(&mut *self.checkout().await?, name, proposal).await
    }

    /// A connection of the caller's own, outside the pool. Whoever keeps it asks `is_current` before each use.
    pub async fn connect(&self) -> Result<Connection> {
        self.pool.manager().create().await.map_err(Error::unavailable)
    }

    /// False once the database that the connection leads to may have been replaced by another.
    pub fn is_current(&self, connection: &Connection) -> bool {
        self.pool.manager().is_current(connection)
    }

    /// For when the database may have been replaced. No connection that is open now is used for another transaction,
    /// and later ones see a new history, so every cache is filled again.
    pub fn retire_connections(&self) {
        self.pool.manager().retire_connections();
    }

    pub(super) async fn cancel(&self, token: CancelToken) {
        self.pool.manager().hosts.cancel(token).await;
    }

    pub fn pool_status(&self) -> deadpool::Status {
        self.pool.status()
    }

    pub fn close(&self) {
        self.pool.close();
    }

    async fn checkout(&self) -> Result<Pooled> {
        // Boxed, because connecting would make every future that opens a transaction large.
        Box::pin(self.pool.get()).await.map_err(Error::unavailable)
    }
}
