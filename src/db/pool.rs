//! The connection pool.

use std::sync::Arc;
use std::time::Duration;

use deadpool::managed::{Manager, Object, Pool};
use tokio_postgres::CancelToken;

use super::connector::{Connection, Connector};
use super::standby::Standby;
use super::tls::Role;
use super::{migrate, secrets, suitability};
use crate::support::error::{Error, Result};

const LONGEST_WAIT: Duration = Duration::from_secs(20);

#[derive(Clone)]
pub struct Db {
    pool: Pool<Connector>,
    standby: Option<Arc<Standby>>,
}

pub(super) type Pooled = Object<Connector>;

impl Db {
    /// Checks that the database is suitable, and migrates it. The error is one line for the
    /// operator.
    pub async fn open(url: &str, standby_url: Option<&str>, size: usize) -> Result<Self, String> {
        let standby = standby_url.map(|url| Standby::new(url, size).map(Arc::new)).transpose()?;
        let connector = Connector::new(url, Role::Primary).map_err(|cause| cause.to_string())?;
        let connect = async || connector.hosts.connect().await.map_err(|cause| cause.to_string());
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
        Ok(Self { pool: pool.build().map_err(|cause| unusable(&cause))?, standby })
    }

    /// A transaction is cancelled through its `Db`, so one on the standby needs its own.
    pub(super) fn of(pool: Pool<Connector>) -> Self {
        Self { pool, standby: None }
    }

    pub(super) fn standby(&self) -> Option<&Arc<Standby>> {
        self.standby.as_ref()
    }

    /// Returns a secret that all servers of this database share. The first server to propose one
    /// decides it.
    pub async fn shared_secret(&self, name: &str, proposal: String) -> Result<String> {
        secrets::shared_secret(&mut *self.checkout().await?, name, proposal).await
    }

    /// Opens a connection outside the pool. A caller that keeps it must ask `is_current` before
    /// each use.
    pub async fn connect(&self) -> Result<Connection> {
        self.pool.manager().create().await.map_err(Error::unavailable)
    }

    /// Returns false once the database that the connection leads to may have been replaced by
    /// another.
    pub fn is_current(&self, connection: &Connection) -> bool {
        self.pool.manager().is_current(connection)
    }

    /// Call this when the database may have been replaced. No open connection is used for another
    /// transaction, and later ones see a new history, so every cache is filled again.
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
        self.standby.iter().for_each(|standby| standby.pool.close());
    }

    pub(super) async fn checkout(&self) -> Result<Pooled> {
        // The future is boxed, because connecting would make every future that opens a transaction
        // large.
        Box::pin(self.pool.get()).await.map_err(Error::unavailable)
    }
}
