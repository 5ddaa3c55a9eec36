//! The connection pool, and the two ways to open a transaction.

use std::sync::Arc;
use std::time::Duration;

use deadpool::managed::{Manager, Metrics, Object, Pool, RecycleError, RecycleResult};
use diesel_async::pooled_connection::PoolableConnection;
use diesel_async::{AsyncPgConnection, SimpleAsyncConnection};

use super::{FromRow, Sql, Tx, sql, tls};
use crate::error::{Error, Result};
use crate::ids::TenantId;

const LONGEST_WAIT: Duration = Duration::from_secs(20);

#[derive(Clone)]
pub struct Db {
    pool: Pool<Connector>,
}

pub(super) type Pooled = Object<Connector>;

impl Db {
    /// Connects on first use.
    pub fn new(url: &str, size: usize) -> Result<Self> {
        let pool = Pool::builder(Connector { url: url.into() })
            .max_size(size)
            // The connection used last has the warmest caches.
            .queue_mode(deadpool::managed::QueueMode::Lifo)
            .runtime(deadpool::Runtime::Tokio1)
            .wait_timeout(Some(LONGEST_WAIT));
        Ok(Self { pool: pool.build().map_err(Error::internal)? })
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

    /// A secret that all servers of this database share. The first to propose one decides it.
    pub async fn shared_secret(&self, name: &str, proposal: String) -> Result<String> {
        let mut tx = self.across_tenants().await?;
        let keep_first = sql("INSERT INTO server_secrets VALUES ($1, $2)
                              ON CONFLICT (name) DO UPDATE SET name = excluded.name RETURNING value");
        let (secret,) = tx.one(keep_first.bind(name).bind(proposal)).await?;
        tx.commit().await?;
        Ok(secret)
    }

    /// A connection of the caller's own, outside the pool.
    pub async fn connect(&self) -> Result<AsyncPgConnection> {
        self.pool.manager().create().await.map_err(Error::unavailable)
    }

    pub fn url(&self) -> &str {
        &self.pool.manager().url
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

pub(super) struct Connector {
    url: Arc<str>,
}

impl Manager for Connector {
    type Type = AsyncPgConnection;
    type Error = String;

    async fn create(&self) -> Result<AsyncPgConnection, String> {
        let mut connection = Box::pin(tls::connect(&self.url)).await.map_err(|error| error.to_string())?;
        // Compiling a statement costs more than any of ours gains by it.
        connection.batch_execute("SET jit = off").await.map_err(|error| error.to_string())?;
        Ok(connection)
    }

    async fn recycle(&self, connection: &mut AsyncPgConnection, _: &Metrics) -> RecycleResult<String> {
        if connection.is_broken() { Err(RecycleError::message("closed")) } else { Ok(()) }
    }
}
