//! The server's one listening connection to PostgreSQL, through which it hears of changes made on
//! any server.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use diesel_async::SimpleAsyncConnection;
use futures_util::StreamExt;
use tokio::time::{sleep, timeout};

use super::hub::Hub;
use crate::auth::Services;
use crate::notifications::CHANNEL as NOTIFICATION_CHANNEL;
use crate::support::error::{Error, Result};
use crate::support::ids::{TenantId, UserId};
use crate::support::metrics;

const DIRECTORY_CHANNEL: &str = "directory_changed";
/// A connection that the network dropped silently looks like a quiet one, so it is asked something
/// this often.
const HEARTBEAT: Duration = Duration::from_secs(15);
const RECONNECT_AFTER: Duration = Duration::from_secs(1);

pub async fn listen(services: Services, hub: Arc<Hub>) {
    let forever = async {
        loop {
            // The error was logged when it was made.
            listen_until_lost(&services, &hub).await.ok();
            sleep(RECONNECT_AFTER).await;
        }
    };
    services.shutdown.run_until_cancelled(forever).await;
}

async fn listen_until_lost(services: &Services, hub: &Hub) -> Result<Infallible> {
    let mut connection =
        timeout(HEARTBEAT, Box::pin(services.db.connect())).await.map_err(Error::unavailable)??;
    let listen = format!("LISTEN {DIRECTORY_CHANNEL}; LISTEN {NOTIFICATION_CHANNEL}");
    timeout(HEARTBEAT, connection.batch_execute(&listen)).await.map_err(Error::unavailable)??;
    metrics::record_listener_connection();
    hub.wake_everyone();
    loop {
        {
            let mut messages = std::pin::pin!(connection.notifications_stream());
            while let Ok(message) = timeout(HEARTBEAT, messages.next()).await {
                let message =
                    message.ok_or_else(|| Error::unavailable("the listening connection closed"))?;
                let message = message.map_err(Error::unavailable)?;
                let mut ids = message.payload.split(' ');
                let tenant = TenantId::parse(ids.next().unwrap_or_default());
                if message.channel == DIRECTORY_CHANNEL {
                    hub.directory_changed(tenant);
                } else {
                    hub.notification_added(tenant, UserId::parse(ids.next().unwrap_or_default()));
                }
            }
        }
        if !services.db.is_current(&connection) {
            return Err(Error::unavailable(
                "the listening connection leads to a database that is no longer in use",
            ));
        }
        timeout(HEARTBEAT, connection.batch_execute(&listen))
            .await
            .map_err(Error::unavailable)??;
    }
}
