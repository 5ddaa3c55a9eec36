//! The path that every GraphQL operation takes, whether it came over HTTP or a WebSocket.

use std::net::IpAddr;
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::task::block_in_place;

use super::socket::Sockets;
use crate::auth::{Caller, Services, Viewer};
use crate::graphql::{Engine, Event, Operation, Request, Response, Session};
use crate::support::error::{Error, Result};
use crate::support::limiter::Admission;

/// Work past either of these could keep a runtime thread from other requests for a noticeable time.
const HEAVY_BYTES: usize = 16 * 1024;
const HEAVY_VALUES: u64 = 20_000;

pub struct Gateway {
    pub services: Services,
    pub engine: Engine,
    pub sockets: Sockets,
    /// Callers outside any tenant have no tenant's limits, so their heavy requests run one at a time.
    outsiders_turn: Semaphore,
}

/// A request that its tenant's limits have let in.
pub struct Admitted {
    caller: Result<Caller>,
    address: IpAddr,
    admission: Option<Admission>,
}

impl Gateway {
    pub fn new(services: &Services) -> Result<Self> {
        let engine = Engine::new(&services.settings.requests)?;
        Ok(Self { services: services.clone(), engine, sockets: Sockets::default(), outsiders_turn: Semaphore::new(1) })
    }

    pub fn max_bytes(&self) -> usize {
        self.services.settings.requests.max_request_bytes as usize
    }

    /// A refused token is let in as its error, because signing in and introspection answer regardless.
    pub fn admit(&self, caller: Result<Caller>, address: IpAddr) -> Result<Admitted> {
        let admission = match &caller {
            Ok(Caller::User(viewer)) => Some(self.services.limiter.admit(viewer.tenant_id())?),
            _ => None,
        };
        Ok(Admitted { caller, address, admission })
    }

    /// `read` gives the parameters of a request of this many `bytes`. The outer error is for a malformed request, the
    /// inner for a document or variables that cannot run.
    pub async fn prepare(
        &self,
        request: &Admitted,
        bytes: usize,
        read: impl FnOnce() -> Result<Request>,
    ) -> Result<Result<Operation, Response>> {
        let prepare = || Ok(self.engine.prepare(read()?));
        if bytes < HEAVY_BYTES {
            return prepare();
        }
        let _turn = self.turn(request.admission.as_ref(), true).await;
        block_in_place(prepare)
    }

    pub async fn execute(&self, request: Admitted, operation: Operation) -> Response {
        let heavy = operation.cost.values >= HEAVY_VALUES;
        let _turn = self.turn(request.admission.as_ref(), heavy).await;
        let session = Session::new(self.services.clone(), request.caller);
        aside_if(heavy, self.engine.execute(operation, session, request.address)).await
    }

    /// An event is never refused for its tenant's limits, since nobody would send it again.
    pub async fn execute_event(&self, viewer: &Viewer, operation: Operation, event: Event) -> Response {
        let heavy = operation.cost.values >= HEAVY_VALUES;
        let session = Session::new(self.services.clone(), Ok(Caller::User(viewer.clone())));
        let execution = aside_if(heavy, self.engine.execute_event(operation, session, event));
        self.in_time(execution).await.unwrap_or_else(Response::interrupted)
    }

    /// Stops `work` at the time limit. Dropping it drops its transactions, which cancel their SQL.
    pub async fn in_time<T>(&self, work: impl Future<Output = T>) -> Result<T> {
        let seconds = self.services.settings.requests.request_seconds;
        match tokio::time::timeout(Duration::from_secs(seconds.into()), AssertUnwindSafe(work).catch_unwind()).await {
            Ok(outcome) => outcome.map_err(|_| Error::internal("a request panicked")),
            Err(_) => Err(Error::limit(format!(
                "The request was stopped at the time limit of {seconds} s. Any mutation in it that had finished still holds."
            ))),
        }
    }

    async fn turn<'a>(&'a self, admission: Option<&'a Admission>, heavy: bool) -> Option<SemaphorePermit<'a>> {
        match admission {
            Some(admission) => admission.turn().await,
            None if heavy => self.outsiders_turn.acquire().await.ok(),
            None => None,
        }
    }
}

/// What is resolved from memory never yields, so each poll of heavy work first hands this thread's other tasks away.
async fn aside_if(heavy: bool, mut work: BoxFuture<'_, Response>) -> Response {
    if heavy { std::future::poll_fn(|context| block_in_place(|| work.poll_unpin(context))).await } else { work.await }
}
