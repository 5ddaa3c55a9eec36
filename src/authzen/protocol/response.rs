//! What a client gets back.

use serde::Serialize;

#[derive(Serialize)]
pub struct Decision {
    pub(in crate::authzen) decision: bool,
    context: Context,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Context {
    Reason(String),
    Error { status: u16, message: String },
}

impl Decision {
    pub fn new(decision: bool, reason: String) -> Self {
        Self { decision, context: Context::Reason(reason) }
    }

    /// Returns the no for an entry of a batch that would be a bad request by itself.
    pub fn of_bad_entry(message: String) -> Self {
        Self { decision: false, context: Context::Error { status: 400, message } }
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Decisions {
    /// A batch with no entries is a single evaluation.
    One(Decision),
    Many {
        evaluations: Vec<Decision>,
    },
}

impl Decisions {
    pub fn has_bad_entry(&self) -> bool {
        let is_bad = |decision: &Decision| matches!(decision.context, Context::Error { .. });
        matches!(self, Self::Many { evaluations } if evaluations.iter().any(is_bad))
    }
}

/// One page of a search.
#[derive(Serialize)]
pub struct Results {
    pub(super) page: PageFacts,
    pub(super) results: Vec<Found>,
}

#[derive(Serialize)]
pub(super) struct PageFacts {
    /// This is empty on the last page.
    pub next_token: String,
    pub count: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total: Option<i64>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Found {
    Entity {
        #[serde(rename = "type")]
        type_key: String,
        id: String,
    },
    Action {
        name: String,
    },
}
