//! The one query of a request: the database's history, and its tenant's version in that history.
//!
//! Requests that arrive while a query runs share the next one. It starts after they all arrived, so none
//! of them can miss a change that was committed before it came.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{mpsc, oneshot};

use crate::access::Directory;
use crate::auth::tokens::Tokens;
use crate::db::{Connection, Db, load_outside_transaction, sql};
use crate::support::error::{Code, Error, Result};
use crate::support::ids::{HistoryId, TenantId};

const MOST_SHARING: usize = 4_096;
const TIME_LIMIT: Duration = Duration::from_secs(15);

/// The tenants are read before the history, because a restore locks them in that order.
const QUERY: &str = "
    SELECT database_history(), coalesce(array_agg(tenant_id), '{}'), coalesce(array_agg(tenant_version), '{}')
    FROM directory_versions($1)";

#[derive(Clone, Copy, PartialEq)]
pub struct Version {
    history: HistoryId,
    number: i64,
}

impl Version {
    pub fn of(directory: &Directory) -> Self {
        Self { history: directory.history, number: directory.tenant.version }
    }

    /// Whether this version holds every change that the other does. Versions of two histories say nothing of each other.
    pub fn includes(self, other: Self) -> bool {
        self.history == other.history && self.number >= other.number
    }
}

type Question = (TenantId, oneshot::Sender<Result<Option<Version>>>);

pub struct Versions(mpsc::UnboundedSender<Question>);

impl Versions {
    pub fn start(db: Db, tokens: Arc<Tokens>) -> Self {
        let (sender, questions) = mpsc::unbounded_channel();
        tokio::spawn(Reader { db, tokens, connection: None, history: None }.serve(questions));
        Self(sender)
    }

    pub async fn read(&self, tenant: TenantId) -> Result<Option<Version>> {
        let (sender, answer) = oneshot::channel();
        self.0.send((tenant, sender)).map_err(Error::unavailable)?;
        answer.await.map_err(Error::unavailable)?
    }
}

struct Reader {
    db: Db,
    tokens: Arc<Tokens>,
    /// Outside the pool, so that checks are answered while slow queries hold every pooled connection.
    connection: Option<Connection>,
    /// The history in which the signing secret was last read.
    history: Option<HistoryId>,
}

impl Reader {
    async fn serve(mut self, mut questions: mpsc::UnboundedReceiver<Question>) {
        let mut waiting = Vec::new();
        while questions.recv_many(&mut waiting, MOST_SHARING).await > 0 {
            let mut tenants: Vec<TenantId> = waiting.iter().map(|(tenant, _)| *tenant).collect();
            tenants.sort_unstable();
            tenants.dedup();
            let was_connected = self.connection.is_some();
            let mut versions = self.query_in_time(&tenants).await;
            if versions.is_err() && was_connected {
                // The connection may have died long ago, while idle. Whatever broke it may have lost commits too.
                self.db.retire_connections();
                versions = self.query_in_time(&tenants).await;
            }
            for (tenant, answer) in waiting.drain(..) {
                let version = versions.as_ref().map_err(Error::clone).map(|versions| {
                    versions.binary_search_by_key(&tenant, |(id, _)| *id).ok().map(|found| versions[found].1)
                });
                // The request may have gone.
                answer.send(version).ok();
            }
        }
    }

    async fn query_in_time(&mut self, tenants: &[TenantId]) -> Result<Vec<(TenantId, Version)>> {
        match tokio::time::timeout(TIME_LIMIT, self.query(tenants)).await.map_err(Error::unavailable)? {
            // Nothing that a caller sends can make this query fail, and a restore takes its tables away for a while.
            Err(error) if error.code != Code::Unavailable => Err(Error::unavailable("the versions cannot be read")),
            versions => versions,
        }
    }

    /// Gives them sorted by tenant. The connection is kept only if all went well.
    async fn query(&mut self, tenants: &[TenantId]) -> Result<Vec<(TenantId, Version)>> {
        let mut connection = match self.connection.take().filter(|connection| self.db.is_current(connection)) {
            Some(connection) => connection,
            None => Box::pin(self.db.connect()).await?,
        };
        let row = load_outside_transaction(&mut connection, sql(QUERY).bind(tenants)).await?.pop();
        let (database_history, ids, numbers): (i64, Vec<TenantId>, Vec<i64>) =
            row.ok_or_else(|| Error::internal("the query of versions gave no row"))?;
        let history = connection.history(database_history);
        if self.history != Some(history) {
            Box::pin(self.tokens.reload(&mut connection)).await?;
            if self.history.replace(history).is_some() {
                tracing::info!("the database was restarted, replaced or restored; every cache is filled again");
            }
        }
        self.connection = Some(connection);
        let mut versions =
            Vec::from_iter(ids.into_iter().zip(numbers.into_iter().map(|number| Version { history, number })));
        versions.sort_unstable_by_key(|(tenant, _)| *tenant);
        Ok(versions)
    }
}
