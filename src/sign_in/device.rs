//! What a server knows of the device that signs in.

use std::net::IpAddr;
use std::sync::Arc;

const MAX_USER_AGENT_BYTES: usize = 300;

#[derive(Clone)]
pub struct Device {
    pub address: IpAddr,
    /// The client wrote this, so it only helps a person to tell their sessions apart.
    pub(super) user_agent: Option<Arc<str>>,
}

impl Device {
    /// `user_agent` is the header's value, which HTTP keeps free of NUL.
    pub fn new(address: IpAddr, user_agent: Option<&[u8]>) -> Self {
        let start = user_agent.map(|header| &header[..header.len().min(MAX_USER_AGENT_BYTES)]);
        Self { address, user_agent: start.map(|start| String::from_utf8_lossy(start).into()) }
    }
}
