//! The one query of a request: its tenant's version.
//!
//! Requests that arrive while a query runs share the next one. It starts after they all arrived, so none
//! of them can miss a change that was committed before it came.

use std::time::Duration;

use diesel_async::AsyncPgConnection;
use tokio::sync::{mpsc, oneshot};

use crate::db::{Db, load_outside_transaction, sql};
use crate::error::{Error, Result};
use crate::ids::TenantId;

const MOST_SHARING: usize = 4_096;
const TIME_LIMIT: Duration = Duration::from_secs(15);

type Question = (TenantId, oneshot::Sender<Result<Option<i64>>>);

pub struct Versions(mpsc::UnboundedSender<Question>);

impl Versions {
    pub fn start(db: Db, on_connection_lost: impl Fn() + Send + Sync + 'static) -> Self {
        let (sender, questions) = mpsc::unbounded_channel();
        tokio::spawn(
            Reader { db, connection: None, on_connection_lost: Box::new(on_connection_lost) }.serve(questions),
        );
        Self(sender)
    }

    pub async fn read(&self, tenant: TenantId) -> Result<Option<i64>> {
        let (sender, answer) = oneshot::channel();
        self.0.send((tenant, sender)).map_err(Error::unavailable)?;
        answer.await.map_err(Error::unavailable)?
    }
}

struct Reader {
    db: Db,
    /// Outside the pool, so that checks are answered while slow queries hold every pooled connection.
    connection: Option<AsyncPgConnection>,
    on_connection_lost: Box<dyn Fn() + Send + Sync>,
}

impl Reader {
    async fn serve(mut self, mut questions: mpsc::UnboundedReceiver<Question>) {
        let mut waiting = Vec::new();
        while questions.recv_many(&mut waiting, MOST_SHARING).await > 0 {
            let mut tenants: Vec<TenantId> = waiting.iter().map(|(tenant, _)| *tenant).collect();
            tenants.sort_unstable();
            tenants.dedup();
            let was_connected = self.connection.is_some();
            let mut versions = self.query(&tenants).await;
            if versions.is_err() && was_connected {
                // The connection may have died long ago, while idle.
                versions = self.query(&tenants).await;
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

    async fn query(&mut self, tenants: &[TenantId]) -> Result<Vec<(TenantId, i64)>> {
        let attempt = async {
            let mut connection = match self.connection.take() {
                Some(connection) => connection,
                None => Box::pin(self.db.connect()).await?,
            };
            let statement = sql("SELECT * FROM directory_versions($1)").bind(tenants);
            let mut versions: Vec<(TenantId, i64)> = load_outside_transaction(&mut connection, statement).await?;
            versions.sort_unstable();
            self.connection = Some(connection);
            Ok(versions)
        };
        let result =
            tokio::time::timeout(TIME_LIMIT, attempt).await.unwrap_or_else(|late| Err(Error::unavailable(late)));
        if result.is_err() {
            (self.on_connection_lost)();
        }
        result
    }
}
