//! The version query, which every request runs. It reads the database's history, and the tenant's
//! version in that history. It also reads the clock, by which memberships end.
//!
//! Requests that arrive while a query runs share the next one. It starts after they all arrived, so
//! none of them can miss a change that was committed before it came.

use std::sync::Arc;
use std::time::Duration;

use chrono::{DateTime, Utc};
use diesel::QueryableByName;
use diesel::sql_types::{Array, BigInt, Timestamptz, Uuid};
use tokio::sync::{mpsc, oneshot};

use crate::access::Directory;
use crate::auth::tokens::Tokens;
use crate::db::{Connection, Db, fetch_outside_transaction, sql};
use crate::support::error::{Code, Error, Result};
use crate::support::ids::{HistoryId, TenantId};

const MAX_REQUESTS_PER_QUERY: usize = 4_096;
const TIMEOUT: Duration = Duration::from_secs(15);

/// This is raw SQL because it selects from a function. The tenants are read before the history,
/// because a restore locks them in that order.
const QUERY: &str = "
    SELECT database_history() AS database_history, clock_now() AS now,
           coalesce(array_agg(tenant_id), '{}') AS tenant_ids,
           coalesce(array_agg(tenant_version), '{}') AS version_numbers
    FROM directory_versions($1)";

#[derive(QueryableByName)]
struct VersionsRow {
    #[diesel(sql_type = BigInt)]
    database_history: i64,
    #[diesel(sql_type = Timestamptz)]
    now: DateTime<Utc>,
    #[diesel(sql_type = Array<Uuid>)]
    tenant_ids: Vec<TenantId>,
    #[diesel(sql_type = Array<BigInt>)]
    version_numbers: Vec<i64>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Version {
    history: HistoryId,
    number: i64,
}

impl Version {
    pub fn of(directory: &Directory) -> Self {
        Self { history: directory.history, number: directory.tenant.version }
    }

    /// Returns whether this version holds every change that the other does. Versions of two
    /// histories say nothing about each other.
    pub fn includes(self, other: Self) -> bool {
        self.history == other.history && self.number >= other.number
    }
}

/// A tenant's version, and the database's time when it was read.
#[derive(Clone, Copy)]
pub struct Reading {
    pub version: Version,
    pub now: DateTime<Utc>,
}

impl Reading {
    /// Returns whether the directory may answer a request that made this reading.
    pub fn is_met_by(self, directory: &Directory) -> bool {
        Version::of(directory).includes(self.version) && directory.validity.contains(self.now)
    }
}

type VersionRequest = (TenantId, oneshot::Sender<Result<Option<Reading>>>);

pub struct Versions(mpsc::UnboundedSender<VersionRequest>);

impl Versions {
    pub fn start(db: Db, tokens: Arc<Tokens>) -> Self {
        let (sender, requests) = mpsc::unbounded_channel();
        tokio::spawn(Reader { db, tokens, connection: None, history: None }.serve(requests));
        Self(sender)
    }

    pub async fn read(&self, tenant: TenantId) -> Result<Option<Reading>> {
        let (sender, reply) = oneshot::channel();
        self.0.send((tenant, sender)).map_err(Error::unavailable)?;
        reply.await.map_err(Error::unavailable)?
    }
}

struct Reader {
    db: Db,
    tokens: Arc<Tokens>,
    /// The connection is outside the pool, so that checks are answered while slow queries hold
    /// every pooled connection.
    connection: Option<Connection>,
    /// The history in which the signing secret was last read.
    history: Option<HistoryId>,
}

impl Reader {
    async fn serve(mut self, mut requests: mpsc::UnboundedReceiver<VersionRequest>) {
        let mut waiting = Vec::new();
        while requests.recv_many(&mut waiting, MAX_REQUESTS_PER_QUERY).await > 0 {
            let mut tenants: Vec<TenantId> = waiting.iter().map(|(tenant, _)| *tenant).collect();
            tenants.sort_unstable();
            tenants.dedup();
            let was_connected = self.connection.is_some();
            let mut versions = self.query_with_timeout(&tenants).await;
            if versions.is_err() && was_connected {
                // The connection may have died long ago, while idle. Whatever broke it may have
                // lost commits too.
                self.db.retire_connections();
                versions = self.query_with_timeout(&tenants).await;
            }
            for (tenant, reply) in waiting.drain(..) {
                let version = versions.as_ref().map_err(Error::clone).map(|versions| {
                    let index = versions.binary_search_by_key(&tenant, |(id, _)| *id).ok();
                    index.map(|index| versions[index].1)
                });
                // The request may have gone.
                reply.send(version).ok();
            }
        }
    }

    async fn query_with_timeout(
        &mut self,
        tenants: &[TenantId],
    ) -> Result<Vec<(TenantId, Reading)>> {
        match tokio::time::timeout(TIMEOUT, self.query(tenants))
            .await
            .map_err(Error::unavailable)?
        {
            // Nothing that a caller sends can make this query fail, and a restore takes its tables
            // away for a while.
            Err(error) if error.code != Code::Unavailable => {
                Err(Error::unavailable("the versions cannot be read"))
            }
            versions => versions,
        }
    }

    /// Returns the versions sorted by tenant. The connection is kept only if all went well.
    async fn query(&mut self, tenants: &[TenantId]) -> Result<Vec<(TenantId, Reading)>> {
        let mut connection =
            match self.connection.take().filter(|connection| self.db.is_current(connection)) {
                Some(connection) => connection,
                None => Box::pin(self.db.connect()).await?,
            };
        let query = sql(QUERY).bind(tenants);
        let row = fetch_outside_transaction(&mut connection, query).await?.pop();
        let VersionsRow { database_history, now, tenant_ids, version_numbers } =
            row.ok_or_else(|| Error::internal("the query of versions gave no row"))?;
        let history = connection.history(database_history);
        if self.history != Some(history) {
            Box::pin(self.tokens.reload(&mut connection)).await?;
            if self.history.replace(history).is_some() {
                tracing::info!(
                    "the database was restarted, replaced or restored; every cache is filled again"
                );
            }
        }
        self.connection = Some(connection);
        let versions = version_numbers
            .into_iter()
            .map(|number| Reading { version: Version { history, number }, now });
        let mut versions: Vec<_> = tenant_ids.into_iter().zip(versions).collect();
        versions.sort_unstable_by_key(|(tenant, _)| *tenant);
        Ok(versions)
    }
}
