//! One signed-in socket: its operations, its events, and the checks that end it.

use std::collections::{BTreeMap, HashMap};
use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use chrono::Utc;
use tokio::task::{AbortHandle, JoinSet};
use tokio::time::{Instant, sleep_until};
use tracing::Instrument;

use super::feed::Feed;
use super::hub::{MAX_SOCKETS_PER_USER, Seat};
use super::protocol::{Close, FromClient, ToClient};
use super::wire::Wire;
use crate::auth::{Caller, Viewer, authenticate};
use crate::graphql::{Operation, Request, Response, Topic};
use crate::http::gateway::Gateway;
use crate::support::error::{Code, Error, Result};
use crate::support::metrics::Open;

const MAX_OPERATIONS: usize = 50;
/// For what ends a token without any announcement, such as a revoked API key.
const RECHECK_EVERY: Duration = Duration::from_secs(10);
const RETRY_AFTER: Duration = Duration::from_secs(1);
/// A run of changes costs each socket one look in this time.
const LOOK_GAP: Duration = Duration::from_millis(100);

pub struct Connection<'a> {
    gateway: &'a Arc<Gateway>,
    wire: &'a mut Wire,
    token: String,
    address: IpAddr,
    seat: Seat,
    subscriptions: BTreeMap<String, Subscription>,
    /// Queries and mutations, which run beside the socket's own work.
    running: JoinSet<(String, Response)>,
    running_ids: HashMap<String, AbortHandle>,
}

struct Subscription {
    operation: Operation,
    feed: Feed,
    _counted: Open,
}

impl<'a> Connection<'a> {
    pub async fn open(
        gateway: &'a Arc<Gateway>,
        wire: &'a mut Wire,
        token: String,
        address: IpAddr,
    ) -> Result<Self, Close> {
        let viewer = identify(gateway, &token).await?.map_err(|error| Close::new(Close::TRY_LATER, &error.message))?;
        let too_many =
            || Close::new(Close::TRY_LATER, &format!("A user may have {MAX_SOCKETS_PER_USER} sockets open."));
        let seat = gateway.sockets.hub.join(viewer.tenant_id(), viewer.id()).ok_or_else(too_many)?;
        wire.send(ToClient::ConnectionAck).await?;
        let (subscriptions, running, running_ids) = Default::default();
        Ok(Self { gateway, wire, token, address, seat, subscriptions, running, running_ids })
    }

    pub async fn run(mut self) -> Result<Infallible, Close> {
        let (mut last_look, mut next_look) = (Instant::now(), Instant::now() + self.until_recheck());
        loop {
            tokio::select! {
                message = self.wire.receive() => self.handle(message?).await?,
                Some(finished) = self.running.join_next_with_id() => {
                    // The client may have completed the operation meanwhile, and used its id again.
                    if let Ok((task, (id, response))) = finished
                        && self.running_ids.get(&id).is_some_and(|running| running.id() == task)
                    {
                        self.running_ids.remove(&id);
                        self.finish(&id, &response).await?;
                    }
                }
                () = self.seat.woken() => next_look = next_look.min(last_look + LOOK_GAP),
                () = sleep_until(next_look) => {
                    let pause = match self.send_events(self.seat.take_notification_hint()).await {
                        Ok(()) => self.until_recheck(),
                        Err(Setback::Final(close)) => return Err(close),
                        Err(Setback::Passing) => {
                            self.seat.restore_notification_hint();
                            RETRY_AFTER
                        }
                    };
                    last_look = Instant::now();
                    next_look = last_look + pause;
                    self.wire.keep_alive().await?;
                }
            }
        }
    }

    fn until_recheck(&self) -> Duration {
        let expiry = self.gateway.services.tokens.verify(&self.token).ok().map(|token| token.expires_at - Utc::now());
        expiry.map_or(RECHECK_EVERY, |left| left.to_std().unwrap_or_default().min(RECHECK_EVERY))
    }

    async fn handle(&mut self, message: FromClient) -> Result<(), Close> {
        match message {
            FromClient::Init { .. } => Err(Close::new(Close::INITIALISED_TWICE, "Too many initialisation requests")),
            FromClient::Ping => self.wire.send(ToClient::Pong).await,
            FromClient::Pong => Ok(()),
            FromClient::Complete { id } => {
                self.subscriptions.remove(&id);
                self.running_ids.remove(&id).inspect(AbortHandle::abort);
                Ok(())
            }
            FromClient::Subscribe { id, .. }
                if self.subscriptions.contains_key(&id) || self.running_ids.contains_key(&id) =>
            {
                Err(Close::new(Close::ID_IN_USE, &format!("Subscriber for {id} already exists")))
            }
            FromClient::Subscribe { id, request, bytes } => {
                let (gateway, viewer) = (self.gateway, identify(self.gateway, &self.token).await?);
                match gateway.in_time(self.start(&id, viewer, request, bytes)).await {
                    Ok(Ok(())) => Ok(()),
                    Ok(Err(refusal)) => self.finish(&id, &refusal).await,
                    Err(stopped) => self.finish(&id, &stopped.into()).await,
                }
            }
        }
    }

    async fn start(
        &mut self,
        id: &str,
        viewer: Result<Viewer>,
        request: Request,
        bytes: usize,
    ) -> Result<(), Response> {
        if self.subscriptions.len() + self.running_ids.len() >= MAX_OPERATIONS {
            return Err(Error::limit(format!("A socket may have {MAX_OPERATIONS} operations at once.")).into());
        }
        let viewer = viewer?;
        let admitted = self.gateway.admit(Ok(Caller::User(viewer.clone())), self.address)?;
        let operation = self.gateway.prepare(&admitted, bytes, || Ok(request)).await??;
        if operation.is_subscription() {
            let no_field = || Error::bad_input("query", "A subscription selects exactly one field.");
            let feed = Feed::start(Topic::of(&operation).ok_or_else(no_field)?, &viewer).await?;
            self.subscriptions.insert(id.to_owned(), Subscription { operation, feed, _counted: Open::subscription() });
        } else {
            let (gateway, task_id) = (self.gateway.clone(), id.to_owned());
            let task = async move {
                (
                    task_id,
                    gateway.in_time(gateway.execute(admitted, operation)).await.unwrap_or_else(Response::interrupted),
                )
            };
            self.running_ids.insert(id.to_owned(), self.running.spawn(task.in_current_span()));
        }
        Ok(())
    }

    async fn finish(&mut self, id: &str, response: &Response) -> Result<(), Close> {
        response.record_errors();
        if response.is_refused() {
            return self.wire.send(ToClient::Error { id, payload: response.errors() }).await;
        }
        self.wire.send(ToClient::Next { id, payload: response }).await?;
        self.wire.send(ToClient::Complete { id }).await
    }

    async fn send_events(&mut self, maybe_notified: bool) -> Result<(), Setback> {
        let Self { gateway, wire, token, subscriptions, .. } = self;
        let viewer = identify(gateway, token).await??;
        for (id, Subscription { operation, feed, .. }) in subscriptions {
            feed.look(&viewer, maybe_notified).await?;
            while feed.has_more() {
                // Asked anew after each event is found, so that access which ended before the event counts.
                let viewer = identify(gateway, token).await??;
                let Some(event) = feed.take(&viewer).await? else { continue };
                let response = gateway.execute_event(&viewer, operation.clone(), event).await;
                response.record_errors();
                wire.send(ToClient::Next { id, payload: &response }).await?;
            }
        }
        Ok(())
    }
}

/// Why events were left unsent.
enum Setback {
    /// As when the database is away. They are sent at a later look.
    Passing,
    Final(Close),
}

impl From<Error> for Setback {
    fn from(_: Error) -> Self {
        Self::Passing
    }
}

impl From<Close> for Setback {
    fn from(close: Close) -> Self {
        Self::Final(close)
    }
}

/// Closes the socket of someone who is no longer let in. The inner error is for when that cannot be told just now.
async fn identify(gateway: &Gateway, token: &str) -> Result<Result<Viewer>, Close> {
    match Box::pin(authenticate(&gateway.services, Some(token))).await.and_then(|caller| caller.viewer().cloned()) {
        Err(error) if matches!(error.code, Code::Unauthenticated | Code::Forbidden) => {
            Err(Close::new(Close::FORBIDDEN, &error.message))
        }
        viewer => Ok(viewer),
    }
}
