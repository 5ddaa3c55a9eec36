mod batches;
mod documents;
mod execution;
mod flooding;
mod http;
mod inputs;
mod interfaces;
mod limits;
mod monitoring;
mod notification_events;
mod permission_events;
mod persisted_queries;
mod socket;

use reqwest::Method;
use sha2::{Digest, Sha256};

use crate::support::*;

/// The value of one series, such as `bailiwick_refusals_total{code="FORBIDDEN"}`; 0 before its
/// first event.
pub async fn metric(client: &Client, series: &str) -> f64 {
    let page = client.get("/metrics").await.text().await.unwrap();
    page.lines()
        .find_map(|line| line.strip_prefix(series)?.strip_prefix(' ')?.parse().ok())
        .unwrap_or(0.0)
}

async fn unit_names(tenant: &Tenant) -> Vec<String> {
    each(&tenant.admin.ask("{ businessUnits { nodes { name } } }", json!({})).await, "name")
}

fn create_unit(tenant: &Tenant, name: &str) -> String {
    format!(r#"createBusinessUnit(name: "{name}", parentId: "{}") {{ name }}"#, tenant.root)
}

/// Posts any JSON, and returns the status and the body.
async fn post_json(client: &Client, body: &Value) -> (u16, Value) {
    let response = client.http(Method::POST, "/graphql").json(body).send().await.unwrap();
    (response.status().as_u16(), response.json().await.unwrap())
}

/// A request that names `query` by its hash alone.
fn by_hash(query: &str) -> Value {
    let hash = hex::encode(Sha256::digest(query));
    json!({ "extensions": { "persistedQuery": { "version": 1, "sha256Hash": hash } } })
}

fn with_hash(query: &str) -> Value {
    json!({ "query": query, "extensions": by_hash(query)["extensions"] })
}
