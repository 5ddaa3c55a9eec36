//! Keeps the texts of automatic persisted queries, by their hashes.
//!
//! Whoever can look a hash up can run its text, and can test guesses at it with no throttle. So
//! nothing is shared between tenants, and a text that could hold a secret is not shared at all.

use std::sync::Arc;

use quick_cache::Weighter;
use quick_cache::sync::Cache;

use crate::auth::Caller;
use crate::support::error::Result;
use crate::support::ids::{TenantId, UserId};
use crate::support::metrics;

const MAX_TEXT_BYTES: usize = 256 << 10;
const SIGNED_IN_BYTES: u64 = 16 << 20;
const STRANGER_BYTES: u64 = 2 << 20;
/// A cache has at most one shard for every 32 expected entries, and an entry must fit in a shard.
const BYTES_PER_EXPECTED_ENTRY: u64 = 64 << 10;
/// An entry takes about this much memory, apart from its text.
const ENTRY_BYTES: usize = 192;

/// The SHA-256 of a document's text.
pub type Hash = [u8; 32];

#[derive(Clone, Copy)]
pub enum Sender {
    Stranger,
    Operator,
    User(TenantId, UserId),
}

impl Sender {
    pub fn of(caller: &Result<Caller>) -> Self {
        match caller {
            Ok(Caller::User(viewer)) => Self::User(viewer.tenant_id(), viewer.id()),
            Ok(Caller::Operator(_)) => Self::Operator,
            Ok(Caller::Anonymous) | Err(_) => Self::Stranger,
        }
    }

    fn shared_audience(self) -> Audience {
        match self {
            Self::Stranger => Audience::Strangers,
            Self::Operator => Audience::Operator,
            Self::User(tenant, _) => Audience::Tenant(tenant),
        }
    }

    /// Strangers cannot be told apart, so they have none.
    fn private_audience(self) -> Option<Audience> {
        match self {
            Self::Stranger => None,
            Self::Operator => Some(Audience::Operator),
            Self::User(tenant, user) => Some(Audience::User(tenant, user)),
        }
    }
}

/// Who may use a text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Audience {
    Strangers,
    Operator,
    Tenant(TenantId),
    User(TenantId, UserId),
}

type Texts = Cache<(Audience, Hash), Arc<str>, TextWeighter>;

pub struct PersistedQueries {
    signed_in: Texts,
    /// Strangers have no rate limit, so their texts displace only each other's.
    strangers: Texts,
}

impl Default for PersistedQueries {
    fn default() -> Self {
        let holding = |bytes: u64| {
            Cache::with_weighter((bytes / BYTES_PER_EXPECTED_ENTRY) as usize, bytes, TextWeighter)
        };
        Self { signed_in: holding(SIGNED_IN_BYTES), strangers: holding(STRANGER_BYTES) }
    }
}

impl PersistedQueries {
    pub fn find(&self, sender: Sender, hash: Hash) -> Option<Arc<str>> {
        let find = |audience| self.texts(audience).get(&(audience, hash));
        let text = find(sender.shared_audience()).or_else(|| find(sender.private_audience()?));
        metrics::record_persisted_query_lookup(text.is_some());
        text
    }

    /// The caller must have checked that `hash` is that of `text`.
    pub fn keep(&self, sender: Sender, hash: Hash, text: &str) {
        let has_string = text.contains('"');
        let audience =
            if has_string { sender.private_audience() } else { Some(sender.shared_audience()) };
        if let Some(audience) = audience
            && text.len() <= MAX_TEXT_BYTES
        {
            self.texts(audience).insert((audience, hash), text.into());
        }
    }

    pub fn bytes(&self) -> u64 {
        self.signed_in.weight() + self.strangers.weight()
    }

    fn texts(&self, audience: Audience) -> &Texts {
        if audience == Audience::Strangers { &self.strangers } else { &self.signed_in }
    }
}

#[derive(Clone)]
struct TextWeighter;

impl Weighter<(Audience, Hash), Arc<str>> for TextWeighter {
    fn weight(&self, _: &(Audience, Hash), text: &Arc<str>) -> u64 {
        (ENTRY_BYTES + text.len()) as u64
    }
}
