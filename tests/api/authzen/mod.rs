//! AuthZEN. `basic`, `batches` and `searches` cover the Core levels of its certification scenario, and `transport` has
//! Discovery.

mod basic;
mod batches;
mod built_in;
mod refusals;
mod searches;
mod transport;

use crate::support::*;

const ENDPOINTS: [&str; 5] =
    ["evaluation", "evaluations", "search/subject", "search/resource", "search/action"];
const UNKNOWN: &str = "The check names something that does not exist or that you cannot see.";

/// A tenant with invoices.
///
/// Ann, in East, may view all of them and approve East's, except in Payroll. Bo, in West, may view his own. The stored
/// ones are `east-1`, which is Bo's, `west-1`, which is Ann's, and the folder `payroll`, which is in East.
struct Books {
    app: TestApp,
    acme: Tenant,
    /// An application, with a key that is limited to CHECK.
    service: Client,
    /// Her external id is `E-1`.
    ann: Client,
    /// He has no external id.
    bo: Client,
    /// Its external id is `U-EAST`.
    east: String,
}

impl Books {
    async fn open() -> Self {
        let app = TestApp::start().await;
        let acme = app.tenant("acme").await;
        let (east, west) =
            (acme.unit("East", &acme.root).await, acme.unit("West", &acme.root).await);
        let (ann, bo) = (acme.user("Ann", &east).await, acme.user("Bo", &west).await);
        acme.update_user(&ann, json!({ "externalId": "E-1" })).await;
        let name_unit = r#"mutation($id: ID!) { setBusinessUnitExternalId(id: $id, externalId: "U-EAST") { id } }"#;
        acme.admin.ask(name_unit, json!({ "id": east })).await;
        define_invoices(&acme).await;
        let stored = json!([
            { "key": "east-1", "businessUnitId": east, "ownerId": bo.id },
            { "key": "west-1", "businessUnitId": west, "ownerId": ann.id },
            { "key": "payroll", "name": "Secret Payroll", "businessUnitId": east },
        ]);
        store(&acme, stored).await;
        let of_ann = json!([
            { "type": "invoice", "action": "view", "scope": "ORGANIZATION" },
            { "type": "invoice", "action": "approve", "scope": "BUSINESS_UNIT" },
            { "type": "invoice", "action": "approve", "key": "payroll", "own": true },
        ]);
        give(&acme, "Accounts", &ann, of_ann).await;
        give(&acme, "Sales", &bo, json!([{ "type": "invoice", "action": "view", "own": true }]))
            .await;
        let service = acme.admin.with_key_for(&["CHECK"]).await;
        Self { app, acme, service, ann, bo, east }
    }
}

async fn define_invoices(tenant: &Tenant) {
    let define = r#"mutation { defineResourceType(input: { key: "invoice", name: "Invoices", ownerProperty: "raisedBy",
        actions: [{ key: "view" }, { key: "approve" }, { key: "pay" }] }) { id } }"#;
    tenant.admin.ask(define, json!({})).await;
}

async fn store(tenant: &Tenant, resources: Value) {
    let put =
        r#"mutation($all: [ResourceInput!]!) { putResources(type: "invoice", resources: $all) }"#;
    tenant.admin.ask(put, json!({ "all": resources })).await;
}

async fn give(tenant: &Tenant, group: &str, member: &Client, grants: Value) {
    let group = tenant.group(group, &[member], &[]).await;
    tenant.change_permissions(&group, json!({ "setResources": grants })).await;
}

fn user(id: &str) -> Value {
    json!({ "type": "user", "id": id })
}

fn invoice(id: &str) -> Value {
    json!({ "type": "invoice", "id": id })
}

/// An invoice that only the application holds.
fn record(properties: Value) -> Value {
    json!({ "type": "invoice", "id": "not-stored", "properties": properties })
}

/// Every endpoint accepts this body, and ignores what it does not need.
fn question(subject: &str, action: &str, resource: Value) -> Value {
    json!({ "subject": user(subject), "action": { "name": action }, "resource": resource })
}

/// Returns the body with another value at a path such as "subject.id". A null removes the field.
fn with(body: &Value, path: &str, value: Value) -> Value {
    let (mut body, mut steps) = (body.clone(), path.split('.'));
    let last = steps.next_back().unwrap();
    let parent = steps.fold(&mut body, |parent, step| &mut parent[step]);
    if value.is_null() {
        parent.as_object_mut().unwrap().remove(last);
    } else {
        parent[last] = value;
    }
    body
}
