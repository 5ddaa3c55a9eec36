//! A transaction. Dropping it rolls it back, and cancels its statement if one is running.

use std::sync::atomic::{AtomicU64, Ordering};

use chrono::{DateTime, Utc};
use diesel::QueryResult;
use diesel_async::{AsyncConnectionCore, AsyncPgConnection, SimpleAsyncConnection};
use futures_util::future::{BoxFuture, try_join};
use futures_util::stream::BoxStream;
use futures_util::{FutureExt, StreamExt, TryStreamExt};

use super::functions::clock_now;
use super::pool::{Db, Pooled};
use super::row::Row;
use super::statement::{BoxedStatement, Query, Statement};
use crate::support::error::{Error, Result};
use crate::support::ids::{HistoryId, TenantId};

static STATEMENTS_SENT: AtomicU64 = AtomicU64::new(0);

/// Returns how many statements this process has sent. BEGIN, COMMIT and ROLLBACK are not counted.
pub fn statements_sent() -> u64 {
    STATEMENTS_SENT.load(Ordering::Relaxed)
}

pub type RowStream<'a> = BoxStream<'a, Result<Row>>;

pub struct Tx {
    db: Db,
    /// This is `Some` until `commit` or `drop` gives the connection back.
    connection: Option<Pooled>,
    tenant: Option<TenantId>,
    state: State,
}

struct State {
    /// BEGIN and the tenant setting wait here, to be sent in the same round trip as the first
    /// statement.
    pending_begin: Option<String>,
    running: bool,
    failed: bool,
}

impl Tx {
    pub(super) fn new(
        db: Db,
        connection: Pooled,
        tenant: Option<TenantId>,
        isolation: &str,
    ) -> Self {
        let pending_begin = match tenant {
            Some(tenant) => {
                format!("BEGIN{isolation}; SET LOCAL bailiwick.tenant = '{}'", tenant.uuid())
            }
            None => format!("BEGIN{isolation}; SET LOCAL bailiwick.across_tenants = 'on'"),
        };
        let state = State { pending_begin: Some(pending_begin), running: false, failed: false };
        Self { db, connection: Some(connection), tenant, state }
    }

    /// Returns the transaction's tenant. A transaction across tenants has none, and gets an id that
    /// matches no row.
    pub fn tenant(&self) -> TenantId {
        self.tenant.unwrap_or(TenantId::UNKNOWN)
    }

    pub fn fetch_all<'a, R: Send + 'a, Q: Query<'a, R>>(
        &'a mut self,
        query: Q,
    ) -> BoxFuture<'a, Result<Vec<R>>> {
        self.read_rows(query.into_boxed_query(self.tenant), Q::read)
    }

    /// Returns the first row, if there is one. It adds no `LIMIT` to the query.
    pub fn fetch_optional<'a, R: Send + 'a>(
        &'a mut self,
        query: impl Query<'a, R>,
    ) -> BoxFuture<'a, Result<Option<R>>> {
        self.fetch_all(query).map(first_row).boxed()
    }

    /// Returns the first row of a query that always has one.
    pub fn fetch_one<'a, R: Send + 'a>(
        &'a mut self,
        query: impl Query<'a, R>,
    ) -> BoxFuture<'a, Result<R>> {
        self.fetch_all(query).map(only_row).boxed()
    }

    /// Runs a statement and returns the number of rows that it wrote.
    pub fn execute<'a>(
        &'a mut self,
        statement: impl Statement<'a>,
    ) -> BoxFuture<'a, Result<usize>> {
        self.execute_boxed(statement.into_boxed_statement(self.tenant))
    }

    /// Yields rows as PostgreSQL sends them, which it does no faster than they are consumed.
    pub fn stream<'a>(
        &'a mut self,
        statement: impl Statement<'a>,
    ) -> BoxFuture<'a, Result<RowStream<'a>>> {
        self.stream_boxed(statement.into_boxed_statement(self.tenant))
    }

    /// Reads the database's clock.
    pub async fn now(&mut self) -> Result<DateTime<Utc>> {
        self.fetch_one(diesel::select(clock_now())).await
    }

    pub(super) fn read_rows<'a, R: Send + 'a>(
        &'a mut self,
        query: BoxedStatement<'a>,
        read: fn(&Row) -> Result<R>,
    ) -> BoxFuture<'a, Result<Vec<R>>> {
        self.collect_rows(query).map(move |rows| rows?.iter().map(read).collect()).boxed()
    }

    fn collect_rows<'a>(
        &'a mut self,
        query: BoxedStatement<'a>,
    ) -> BoxFuture<'a, Result<Vec<Row>>> {
        Box::pin(async move { self.stream_boxed(query).await?.try_collect().await })
    }

    fn execute_boxed<'a>(
        &'a mut self,
        statement: BoxedStatement<'a>,
    ) -> BoxFuture<'a, Result<usize>> {
        Box::pin(async move {
            statement.require_sendable()?;
            let mut connection = inner(&self.connection).ok_or_else(ended)?;
            let count = connection.execute_returning_count(statement);
            self.state.send(connection, count).await
        })
    }

    pub fn stream_boxed<'a>(
        &'a mut self,
        statement: BoxedStatement<'a>,
    ) -> BoxFuture<'a, Result<RowStream<'a>>> {
        Box::pin(async move {
            statement.require_sendable()?;
            let mut connection = inner(&self.connection).ok_or_else(ended)?;
            let loading = connection.load(statement);
            let state = &mut self.state;
            let mut rows = state.send(connection, loading).await?;
            state.running = true;
            let rows = futures_util::stream::poll_fn(move |context| {
                let next = std::task::ready!(rows.poll_next_unpin(context));
                state.running = matches!(next, Some(Ok(_)));
                state.failed |= matches!(next, Some(Err(_)));
                std::task::Poll::Ready(next.map(|row| Ok(Row(row?))))
            });
            Ok(rows.boxed())
        })
    }

    /// Returns the history that this transaction sees, given the value that it read from
    /// `database_history()`.
    pub fn history(&self, database_history: i64) -> HistoryId {
        self.connection
            .as_ref()
            .map_or(HistoryId::UNKNOWN, |connection| connection.history(database_history))
    }

    /// Sets a PostgreSQL setting for this transaction, in the same round trip as BEGIN. Call it
    /// before any statement.
    pub fn with_setting(mut self, assignment: &'static str) -> Self {
        if let Some(pending_begin) = &mut self.state.pending_begin {
            pending_begin.push_str("; SET LOCAL ");
            pending_begin.push_str(assignment);
        }
        self
    }

    pub fn commit(mut self) -> BoxFuture<'static, Result<()>> {
        Box::pin(async move {
            // PostgreSQL would answer COMMIT with a silent rollback.
            if self.state.failed {
                return Err(Error::internal(
                    "a transaction was committed after a failed statement",
                ));
            }
            if self.state.pending_begin.is_none() {
                let mut connection = inner(&self.connection).ok_or_else(ended)?;
                connection.batch_execute("COMMIT").await?;
            }
            drop(self.connection.take());
            Ok(())
        })
    }
}

impl State {
    async fn send<T>(
        &mut self,
        mut connection: &AsyncPgConnection,
        sent: BoxFuture<'_, QueryResult<T>>,
    ) -> Result<T> {
        STATEMENTS_SENT.fetch_add(1, Ordering::Relaxed);
        self.running = true;
        let result = match self.pending_begin.take() {
            // The two are polled in this order, so they are written to the socket in this order.
            Some(pending_begin) => try_join(connection.batch_execute(&pending_begin), sent)
                .await
                .map(|((), value)| value),
            None => sent.await,
        };
        self.running = false;
        self.failed |= result.is_err();
        Ok(result?)
    }
}

impl Drop for Tx {
    fn drop(&mut self) {
        let Some(connection) =
            self.connection.take().filter(|_| self.state.pending_begin.is_none())
        else {
            return;
        };
        let Ok(runtime) = tokio::runtime::Handle::try_current() else {
            return drop(Pooled::take(connection));
        };
        if self.state.running {
            // The connection is given up, so a late cancellation cannot hit someone else's
            // statement.
            let (db, token) = (self.db.clone(), Pooled::take(connection).cancel_token());
            runtime.spawn(async move { db.cancel(token).await });
        } else {
            runtime.spawn(async move {
                if (&**connection).batch_execute("ROLLBACK").await.is_err() {
                    drop(Pooled::take(connection));
                }
            });
        }
    }
}

fn inner(connection: &Option<Pooled>) -> Option<&AsyncPgConnection> {
    connection.as_deref().map(|connection| &**connection)
}

fn first_row<R>(rows: Result<Vec<R>>) -> Result<Option<R>> {
    Ok(rows?.into_iter().next())
}

fn only_row<R>(rows: Result<Vec<R>>) -> Result<R> {
    first_row(rows)?.ok_or_else(|| Error::internal("a statement returned no row"))
}

fn ended() -> Error {
    Error::internal("a transaction was used after it ended")
}

/// Runs one query, as its own transaction, on a connection outside the pool.
pub async fn fetch_outside_transaction<'a, R, Q: Query<'a, R>>(
    connection: &mut AsyncPgConnection,
    query: Q,
) -> Result<Vec<R>> {
    STATEMENTS_SENT.fetch_add(1, Ordering::Relaxed);
    let rows: Vec<_> = connection.load(query.into_boxed_query(None)).await?.try_collect().await?;
    rows.into_iter().map(|row| Q::read(&Row(row))).collect()
}
