//! Wakes the sockets that something may have happened for. A wake-up carries no data: each socket then reads what is
//! new from the database, with its user's access of that moment. So wake-ups can be merged, and none is queued.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use foldhash::HashMap;
use parking_lot::Mutex;
use tokio::sync::Notify;

use crate::support::ids::{TenantId, UserId};

pub const MAX_SOCKETS_PER_USER: usize = 100;

type Bells = HashMap<UserId, Vec<Arc<Bell>>>;

#[derive(Default)]
pub struct Hub(Mutex<HashMap<TenantId, Bells>>);

#[derive(Default)]
struct Bell {
    rung: Notify,
    for_notifications: AtomicBool,
}

impl Bell {
    fn ring_for_notifications(&self) {
        self.for_notifications.store(true, Ordering::SeqCst);
        self.rung.notify_one();
    }
}

/// One socket's place in the hub, until it is dropped.
pub struct Seat {
    hub: Arc<Hub>,
    tenant: TenantId,
    user: UserId,
    bell: Arc<Bell>,
}

impl Hub {
    /// Nothing when the user has too many sockets already.
    pub fn join(self: &Arc<Self>, tenant: TenantId, user: UserId) -> Option<Seat> {
        let mut tenants = self.0.lock();
        let bells = tenants.entry(tenant).or_default().entry(user).or_default();
        if bells.len() >= MAX_SOCKETS_PER_USER {
            return None;
        }
        let bell = Arc::<Bell>::default();
        // Something may have changed since the socket's token was checked.
        bell.rung.notify_one();
        bells.push(bell.clone());
        Some(Seat { hub: self.clone(), tenant, user, bell })
    }

    pub fn directory_changed(&self, tenant: TenantId) {
        if let Some(users) = self.0.lock().get(&tenant) {
            users.values().flatten().for_each(|bell| bell.rung.notify_one());
        }
    }

    pub fn notification_added(&self, tenant: TenantId, user: UserId) {
        if let Some(bells) = self.0.lock().get(&tenant).and_then(|users| users.get(&user)) {
            bells.iter().for_each(|bell| bell.ring_for_notifications());
        }
    }

    /// After a time in which nobody was listening.
    pub fn wake_everyone(&self) {
        self.0.lock().values().flat_map(HashMap::values).flatten().for_each(|bell| bell.ring_for_notifications());
    }
}

impl Seat {
    pub async fn woken(&self) {
        self.bell.rung.notified().await;
    }

    /// Whether a notification may have come since this was last asked.
    pub fn take_notification_hint(&self) -> bool {
        self.bell.for_notifications.swap(false, Ordering::SeqCst)
    }

    pub fn restore_notification_hint(&self) {
        self.bell.for_notifications.store(true, Ordering::SeqCst);
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let mut tenants = self.hub.0.lock();
        let Some(users) = tenants.get_mut(&self.tenant) else { return };
        let Some(bells) = users.get_mut(&self.user) else { return };
        bells.retain(|bell| !Arc::ptr_eq(bell, &self.bell));
        if bells.is_empty() {
            users.remove(&self.user);
        }
        if users.is_empty() {
            tenants.remove(&self.tenant);
        }
    }
}
