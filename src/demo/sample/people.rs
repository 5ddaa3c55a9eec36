//! The sample company's units, groups and people.

use serde_json::{Value, json};

use super::GRANITE;
use crate::demo::actor::Actor;
use crate::demo::password_of;
use crate::support::error::Result;

/// Those who get a password, and what sets each apart.
pub const FEATURED: [(&str, &str); 5] = [
    (GRANITE.administrator, "Administers everything, yet sees no form: no group grants her any"),
    ("Marcus Okafor", "Safety director: Safety forms from the whole organization, and no others"),
    ("Elena Ruiz", "Runs East: all forms of East and below, but Payroll is overridden to her own unit"),
    ("Tom Brennan", "Boston superintendent: Boston's forms only; has time cards to approve"),
    ("Luis Ortega", "Boston crew: fills out forms, sees his own, and holds no Report View"),
];

const STAFF: &str = include_str!("staff.csv");

pub struct Groups {
    pub safety: Value,
    pub managers: Value,
    pub superintendents: Value,
    pub payroll: Value,
    pub crew: Value,
}

pub async fn hire(admin: Actor<'_>) -> Result<Groups> {
    let root = admin.ask("{ businessUnit { id } }", json!({})).await?["id"].take();
    for (region, offices) in [("East", ["Boston", "Providence"]), ("West", ["Denver", "Salt Lake City"])] {
        let region = admin.add("BusinessUnit", region, &root).await?;
        for office in offices {
            admin.add("BusinessUnit", office, &region).await?;
        }
    }

    let group = async |name: &str, description: &str, privileges: &[&str]| {
        admin
            .create(
                "createGroup",
                "CreateGroupInput",
                json!({ "name": name, "description": description, "privileges": privileges }),
            )
            .await
    };
    let groups = Groups {
        safety: group("Safety Team", "Follows inspections and incidents on every site.", &["TEMPLATE_VIEW"]).await?,
        managers: group("Regional Managers", "Run a region and the offices in it.", &["SUPERVISOR", "FORM_APPROVE"])
            .await?,
        superintendents: group(
            "Superintendents",
            "Run one office's jobs.",
            &["SUPERVISOR", "FORM_APPROVE", "FORM_CREATE"],
        )
        .await?,
        payroll: group("Payroll", "Pays everyone from their time cards.", &[]).await?,
        crew: group("Field Crew", "Fills out forms on site.", &["FORM_CREATE"]).await?,
    };

    // A spreadsheet holds no passwords, so these come first; the import then puts them in their places.
    for (name, _) in &FEATURED[1..] {
        let email = GRANITE.address_of(name);
        let password = password_of(&admin.stage.services, &email).await?;
        admin
            .create(
                "createUser",
                "CreateUserInput",
                json!({ "name": name, "email": email, "businessUnitId": root, "password": password }),
            )
            .await?;
    }
    let file = admin.upload("staff.csv", "text/csv", STAFF).await?;
    admin
        .ask("mutation($file: ID!) { importPeople(file: { uploadId: $file }) { applied } }", json!({ "file": file }))
        .await?;
    Ok(groups)
}
