//! What all the sockets of one server share.

use std::sync::{Arc, Once};

use tokio_util::task::TaskTracker;

use super::hub::Hub;
use super::listener::listen;
use crate::auth::Services;

pub struct Sockets {
    pub(super) hub: Arc<Hub>,
    pub(super) open: TaskTracker,
    listener: Once,
}

impl Default for Sockets {
    fn default() -> Self {
        Self { hub: Arc::default(), open: TaskTracker::new(), listener: Once::new() }
    }
}

impl Sockets {
    /// Starts listening to PostgreSQL on the first call, so a server that never has a socket never
    /// listens.
    pub(super) fn start_listening(&self, services: &Services) {
        self.listener.call_once(|| {
            tokio::spawn(listen(services.clone(), self.hub.clone()));
        });
    }

    /// Waits, during shutdown, until each client has been told that its socket is closed.
    pub async fn closed(&self) {
        self.open.close();
        self.open.wait().await;
    }
}
