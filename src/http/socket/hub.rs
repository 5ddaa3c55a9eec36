//! Wakes the sockets that something may have happened for. A wake-up carries no data: each socket
//! then reads what is new from the database, with its user's access of that moment. So wake-ups can
//! be merged, and none is queued.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use foldhash::HashMap;
use parking_lot::Mutex;
use tokio::sync::Notify;

use crate::support::ids::{TenantId, UserId};

pub const MAX_SOCKETS_PER_USER: usize = 100;

type SignalsByUser = HashMap<UserId, Vec<Arc<Signal>>>;

#[derive(Default)]
pub struct Hub(Mutex<HashMap<TenantId, SignalsByUser>>);

#[derive(Default)]
struct Signal {
    wake_up: Notify,
    notification_hint: AtomicBool,
}

impl Signal {
    fn wake_for_notifications(&self) {
        self.notification_hint.store(true, Ordering::SeqCst);
        self.wake_up.notify_one();
    }
}

/// One socket's entry in the hub. Dropping it removes the entry.
pub struct Registration {
    hub: Arc<Hub>,
    tenant: TenantId,
    user: UserId,
    signal: Arc<Signal>,
}

impl Hub {
    /// Returns `None` if the user has too many sockets already.
    pub fn register(self: &Arc<Self>, tenant: TenantId, user: UserId) -> Option<Registration> {
        let mut tenants = self.0.lock();
        let signals = tenants.entry(tenant).or_default().entry(user).or_default();
        if signals.len() >= MAX_SOCKETS_PER_USER {
            return None;
        }
        let signal = Arc::<Signal>::default();
        // Something may have changed since the socket's token was checked.
        signal.wake_up.notify_one();
        signals.push(signal.clone());
        Some(Registration { hub: self.clone(), tenant, user, signal })
    }

    pub fn directory_changed(&self, tenant: TenantId) {
        if let Some(users) = self.0.lock().get(&tenant) {
            users.values().flatten().for_each(|signal| signal.wake_up.notify_one());
        }
    }

    pub fn notification_added(&self, tenant: TenantId, user: UserId) {
        if let Some(signals) = self.0.lock().get(&tenant).and_then(|users| users.get(&user)) {
            signals.iter().for_each(|signal| signal.wake_for_notifications());
        }
    }

    /// Wakes every socket. Call it after a time in which announcements could have been missed.
    pub fn wake_everyone(&self) {
        let tenants = self.0.lock();
        for signal in tenants.values().flat_map(HashMap::values).flatten() {
            signal.wake_for_notifications();
        }
    }
}

impl Registration {
    pub async fn woken(&self) {
        self.signal.wake_up.notified().await;
    }

    /// Returns whether a notification may have arrived since the last call.
    pub fn take_notification_hint(&self) -> bool {
        self.signal.notification_hint.swap(false, Ordering::SeqCst)
    }

    pub fn restore_notification_hint(&self) {
        self.signal.notification_hint.store(true, Ordering::SeqCst);
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let mut tenants = self.hub.0.lock();
        let Some(users) = tenants.get_mut(&self.tenant) else { return };
        let Some(signals) = users.get_mut(&self.user) else { return };
        signals.retain(|signal| !Arc::ptr_eq(signal, &self.signal));
        if signals.is_empty() {
            users.remove(&self.user);
        }
        if users.is_empty() {
            tenants.remove(&self.tenant);
        }
    }
}
