//! What a server knows of the device that signs in.

use std::net::IpAddr;
use std::sync::Arc;

const MAX_USER_AGENT_CHARS: usize = 300;

#[derive(Clone)]
pub struct Device {
    pub address: IpAddr,
    /// The client wrote this, so it only helps a person to tell their sessions apart.
    pub user_agent: Option<Arc<str>>,
}

impl Device {
    pub(super) fn stored_user_agent(&self) -> Option<String> {
        let letters = self.user_agent.as_deref()?.chars().filter(|letter| !letter.is_control());
        Some(letters.take(MAX_USER_AGENT_CHARS).collect())
    }
}
