//! The invoices of the sample company's accounting application, as a resource type.

use serde_json::{Value, json};

use super::people::Groups;
use crate::demo::actor::Actor;
use crate::demo::company::GRANITE;
use crate::support::error::{Error, Result};

/// Each folder's key and name.
const FOLDERS: [(&str, &str); 4] = [
    ("materials", "Materials"),
    ("rentals", "Equipment Rentals"),
    ("subcontractors", "Subcontractors"),
    ("legal", "Legal and Insurance"),
];
/// Each invoice's key, supplier, folder and owner. It belongs to its owner's unit.
const INVOICES: [(&str, &str, &str, &str); 8] = [
    ("INV-2041", "Bay State Concrete", "materials", "Tom"),
    ("INV-2044", "Dorchester Hardware", "materials", "Luis"),
    ("INV-2052", "Front Range Rebar", "materials", "Priya"),
    ("INV-2043", "Narragansett Crane Hire", "rentals", "Aisha"),
    ("INV-2057", "Mile High Lifts", "rentals", "Caleb"),
    ("INV-2046", "Charles River Electric", "subcontractors", "Tom"),
    ("INV-2055", "Wasatch Roofing", "subcontractors", "Walter"),
    ("INV-2049", "Hale and Finch, Attorneys", "legal", "Elena"),
];

pub async fn create(admin: Actor<'_>, groups: &Groups) -> Result<()> {
    let actions = [("view", "View"), ("approve", "Approve"), ("pay", "Pay")]
        .map(|(key, label)| json!({ "key": key, "label": label }));
    let input = json!({ "key": "invoice", "name": "Invoices", "actions": actions });
    admin.create("defineResourceType", "ResourceTypeInput", input).await?;
    store(admin).await?;
    grant(admin, groups).await
}

async fn store(admin: Actor<'_>) -> Result<()> {
    let users = "{ users { nodes { id email businessUnit { id } } } }";
    let users = admin.request(users, json!({})).await?;
    let mut resources = Vec::from(FOLDERS.map(|(key, name)| json!({ "key": key, "name": name })));
    for (key, supplier, folder, owner) in INVOICES {
        let email = GRANITE.email_of(owner);
        let mut users = users["nodes"].as_array().into_iter().flatten();
        let owner = users.find(|user| user["email"] == email);
        let owner = owner.ok_or_else(|| Error::not_found("user"))?;
        resources.push(json!({
            "key": key, "name": format!("{key} {supplier}"), "parentKey": folder,
            "businessUnitId": owner["businessUnit"]["id"], "ownerId": owner["id"],
        }));
    }
    let put = r#"mutation($resources: [ResourceInput!]!) {
        putResources(type: "invoice", resources: $resources) }"#;
    admin.request(put, json!({ "resources": resources })).await.map(drop)
}

async fn grant(admin: Actor<'_>, groups: &Groups) -> Result<()> {
    let cell = |action: &str, key: &str, scope: Option<&str>, own: bool| -> Value {
        json!({ "type": "invoice", "action": action, "key": key, "scope": scope, "own": own })
    };
    let [unit, region, organization] =
        ["BUSINESS_UNIT", "BUSINESS_UNIT_AND_CHILDREN", "ORGANIZATION"].map(Some);
    for (group, set) in [
        (&groups.crew, vec![cell("view", "ALL", None, true)]),
        (
            &groups.superintendents,
            vec![
                cell("view", "ALL", unit, true),
                cell("approve", "materials", unit, false),
                cell("approve", "rentals", unit, false),
            ],
        ),
        (
            &groups.managers,
            vec![
                cell("view", "ALL", region, false),
                cell("view", "legal", None, true),
                cell("approve", "ALL", region, false),
                cell("approve", "legal", None, true),
            ],
        ),
        (
            &groups.payroll,
            vec![cell("view", "ALL", organization, false), cell("pay", "ALL", organization, false)],
        ),
    ] {
        let grant = "mutation($group: ID!, $set: [ResourceGrantInput!]) {
            changePermissions(groupId: $group, changes: { setResources: $set }) { id } }";
        admin.request(grant, json!({ "group": group, "set": set })).await?;
    }
    Ok(())
}
