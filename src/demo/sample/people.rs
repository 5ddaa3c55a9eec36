//! The sample company's units, groups and people.

use serde_json::{Value, json};

use crate::demo::actor::Actor;
use crate::demo::company::{GRANITE, password_of};
use crate::support::error::Result;

/// The people who get a password, and what sets each apart. The first has the most to look at.
pub const FEATURED: [(&str, &str); 5] = [
    ("Tom Brennan", "Boston superintendent: Boston's forms only; has time cards to approve"),
    ("Luis Ortega", "Boston crew: fills out forms, sees his own, and holds no Report View"),
    (
        "Elena Ruiz",
        "Runs East: all forms of East and below, but Payroll is overridden to her own unit",
    ),
    ("Marcus Okafor", "Safety director: Safety forms from the whole organization, and no others"),
    (GRANITE.administrator, "Administers everything, yet sees no form: no group grants her any"),
];

const STAFF: &str = include_str!("staff.csv");

pub struct Groups {
    pub safety: Value,
    pub managers: Value,
    pub superintendents: Value,
    pub payroll: Value,
    pub crew: Value,
}

pub async fn create(admin: Actor<'_>) -> Result<Groups> {
    let root = admin.request("{ businessUnit { id } }", json!({})).await?["id"].take();
    for (region, offices) in
        [("East", ["Boston", "Providence"]), ("West", ["Denver", "Salt Lake City"])]
    {
        let region = admin.add("BusinessUnit", region, &root).await?;
        for office in offices {
            admin.add("BusinessUnit", office, &region).await?;
        }
    }

    let group = async |name: &str, description: &str, privileges: &[&str]| {
        let input = json!({ "name": name, "description": description, "privileges": privileges });
        admin.create("createGroup", "CreateGroupInput", input).await
    };
    let groups = Groups {
        safety: group(
            "Safety Team",
            "Follows inspections and incidents on every site.",
            &["TEMPLATE_VIEW"],
        )
        .await?,
        managers: group(
            "Regional Managers",
            "Run a region and the offices in it.",
            &["SUPERVISOR", "FORM_APPROVE"],
        )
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

    // A spreadsheet holds no passwords, so these users are created first. The import then gives
    // them their units and groups.
    for (name, _) in FEATURED.iter().filter(|(name, _)| *name != GRANITE.administrator) {
        let email = GRANITE.email_of(name);
        let password = password_of(&admin.api.services, &email).await?;
        let input =
            json!({ "name": name, "email": email, "businessUnitId": root, "password": password });
        admin.create("createUser", "CreateUserInput", input).await?;
    }
    let file = admin.upload("staff.csv", "text/csv", STAFF).await?;
    let import = "mutation($file: ID!) { importPeople(file: { uploadId: $file }) { applied } }";
    admin.request(import, json!({ "file": file })).await?;
    Ok(groups)
}
