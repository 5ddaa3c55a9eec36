//! An application's own objects. `proof` compares their decisions with the naive model.

mod checks;
mod keeping;
mod storing;
mod tables;
mod types;

use crate::support::*;

const DEFINE: &str =
    "mutation($input: ResourceTypeInput!) { defineResourceType(input: $input) { id } }";
const PUT: &str =
    r#"mutation($all: [ResourceInput!]!) { putResources(type: "invoice", resources: $all) }"#;
const DELETE: &str =
    r#"mutation($keys: [String!]!) { deleteResources(type: "invoice", keys: $keys) }"#;

fn definition(key: &str, actions: &[&str]) -> Value {
    let actions = Vec::from_iter(actions.iter().map(|key| json!({ "key": key })));
    json!({ "input": { "key": key, "name": format!("The {key}s"), "actions": actions } })
}

pub async fn define(tenant: &Tenant, key: &str, actions: &[&str]) -> String {
    tenant.admin.create(DEFINE, definition(key, actions)).await
}

/// Stores invoices, and returns how many changed.
pub async fn put(tenant: &Tenant, resources: Value) -> Value {
    tenant.admin.ask(PUT, json!({ "all": resources })).await
}

/// The value is a scope, or "own".
fn cell(action: &str, key: &str, value: &str) -> Value {
    let scope = (value != "own").then_some(value);
    json!({ "type": "invoice", "action": action, "key": key, "scope": scope, "own": scope.is_none() })
}

pub async fn grant(tenant: &Tenant, group: &str, action: &str, key: &str, value: &str) {
    tenant.change_permissions(group, json!({ "setResources": [cell(action, key, value)] })).await;
}

/// Asks whether the client may view the invoice that has these facts.
async fn check(client: &Client, mut facts: Value) -> (bool, String) {
    (facts["type"], facts["action"]) = (json!("invoice"), json!("view"));
    let query = "query($input: ResourceCheckInput!) { checkResources(inputs: [$input]) { allowed reason } }";
    let decisions = client.ask(query, json!({ "input": facts })).await;
    (decisions[0]["allowed"] == true, text(&decisions[0]["reason"]))
}

async fn stored_keys(client: &Client) -> Vec<String> {
    each(
        &client
            .ask(r#"{ resources(type: "invoice", first: 1000) { nodes { key } } }"#, json!({}))
            .await,
        "key",
    )
}

/// Ann is in East and in the group Clerks, which holds nothing yet. Bo is in West.
struct Office {
    app: TestApp,
    acme: Tenant,
    east: String,
    west: String,
    ann: Client,
    bo: Client,
    clerks: String,
}

impl Office {
    async fn open() -> Self {
        let app = TestApp::start().await;
        let acme = app.tenant("acme").await;
        let (east, west) =
            (acme.unit("East", &acme.root).await, acme.unit("West", &acme.root).await);
        let (ann, bo) = (acme.user("Ann", &east).await, acme.user("Bo", &west).await);
        let clerks = acme.group("Clerks", &[&ann], &[]).await;
        define(&acme, "invoice", &["view", "approve"]).await;
        let resources = json!([
            { "key": "march", "name": "March", "parentKey": "payroll", "businessUnitId": east, "ownerId": bo.id },
            { "key": "payroll", "name": "Payroll" },
            { "key": "steel", "name": "Steel", "businessUnitId": west, "ownerId": ann.id },
        ]);
        assert_eq!(put(&acme, resources).await, 3);
        Self { app, acme, east, west, ann, bo, clerks }
    }
}
