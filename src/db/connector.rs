//! Connects to the primary or the standby, and retires connections once the database that they lead
//! to may have been replaced.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use deadpool::managed::{Manager, Metrics, RecycleError, RecycleResult};
use diesel_async::AsyncPgConnection;
use diesel_async::pooled_connection::PoolableConnection;
use parking_lot::Mutex;
use uuid::Uuid;

use super::tls::{ConnectError, Hosts, Role};
use crate::support::ids::HistoryId;

/// A connection to PostgreSQL. A primary cannot become a standby without closing it.
pub struct Connection {
    inner: AsyncPgConnection,
    generation: u64,
}

impl Connection {
    /// Returns the history that this connection sees, given the value of the SQL function
    /// `database_history()`.
    ///
    /// The generation adds what SQL cannot tell: a crash, or a machine put back to a snapshot, can
    /// lose commits while that value stays the same. Both break every connection.
    pub fn history(&self, database_history: i64) -> HistoryId {
        HistoryId::from_uuid(Uuid::from_u64_pair(database_history.cast_unsigned(), self.generation))
    }
}

impl Deref for Connection {
    type Target = AsyncPgConnection;

    fn deref(&self) -> &AsyncPgConnection {
        &self.inner
    }
}

impl DerefMut for Connection {
    fn deref_mut(&mut self) -> &mut AsyncPgConnection {
        &mut self.inner
    }
}

pub(super) struct Connector {
    pub hosts: Hosts,
    /// Only connections of this generation are used, so that a server never works on two databases
    /// at once.
    generation: AtomicU64,
    /// The PostgreSQL process and database that the newest connection reached.
    instance: Mutex<String>,
}

impl Connector {
    pub fn new(url: &str, role: Role) -> Result<Self, ConnectError> {
        Ok(Self {
            hosts: Hosts::new(url, role)?,
            generation: AtomicU64::new(0),
            instance: Mutex::default(),
        })
    }

    pub fn is_current(&self, connection: &Connection) -> bool {
        connection.generation == self.generation.load(SeqCst)
    }

    pub fn retire_connections(&self) {
        self.generation.fetch_add(1, SeqCst);
    }

    fn generation_of(&self, instance: String) -> u64 {
        let mut newest = self.instance.lock();
        if *newest != instance {
            *newest = instance;
            self.retire_connections();
        }
        self.generation.load(SeqCst)
    }
}

impl Manager for Connector {
    type Type = Connection;
    type Error = ConnectError;

    async fn create(&self) -> Result<Connection, ConnectError> {
        let (session, instance) = Box::pin(self.hosts.connect()).await?;
        let inner = Box::pin(session.into_diesel()).await?;
        Ok(Connection { inner, generation: self.generation_of(instance) })
    }

    async fn recycle(
        &self,
        connection: &mut Connection,
        _: &Metrics,
    ) -> RecycleResult<ConnectError> {
        if connection.is_broken() || !self.is_current(connection) {
            return Err(RecycleError::message("closed or retired"));
        }
        Ok(())
    }
}
