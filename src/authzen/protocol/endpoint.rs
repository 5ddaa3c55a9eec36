//! Where AuthZEN is served, and the document that tells a client so.

use serde_json::{Value, json};

pub const PATH: &str = "/access/v1/";
pub const DISCOVERY_PATH: &str = "/.well-known/authzen-configuration";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Endpoint {
    Evaluation,
    Evaluations,
    SubjectSearch,
    ResourceSearch,
    ActionSearch,
}

impl Endpoint {
    pub const ALL: [Self; 5] = [
        Self::Evaluation,
        Self::Evaluations,
        Self::SubjectSearch,
        Self::ResourceSearch,
        Self::ActionSearch,
    ];

    pub fn path(self) -> String {
        format!("{PATH}{}", self.names().0)
    }

    /// Returns the end of its path, and its name in the discovery document.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Evaluation => ("evaluation", "access_evaluation_endpoint"),
            Self::Evaluations => ("evaluations", "access_evaluations_endpoint"),
            Self::SubjectSearch => ("search/subject", "search_subject_endpoint"),
            Self::ResourceSearch => ("search/resource", "search_resource_endpoint"),
            Self::ActionSearch => ("search/action", "search_action_endpoint"),
        }
    }
}

/// Returns the discovery document. It is the same for all tenants, because the token names the tenant.
pub fn configuration(public_url: &str) -> Value {
    let mut document = json!({ "policy_decision_point": public_url });
    for endpoint in Endpoint::ALL {
        document[endpoint.names().1] = format!("{public_url}{}", endpoint.path()).into();
    }
    document
}
