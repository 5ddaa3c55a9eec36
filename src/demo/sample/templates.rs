//! The sample company's data sources, categories and templates.

use serde_json::{Value, json};

use super::people::Groups;
use crate::demo::actor::Actor;
use crate::support::error::Result;

const JOBS: &str = "Job,Client\n0412 Harbor Street Bridge,City of Boston\n0418 Route 6 Culverts,State of Rhode Island\n\
                    0503 Cherry Creek Water Main,Denver Water Works\n0507 Airport Apron,Salt Lake Airports\n";
const EQUIPMENT: &str = "Unit,Kind\nEX-07,Excavator\nEX-12,Excavator\nDZ-03,Dozer\nLD-21,Wheel loader\nCR-02,Crawler crane\n";

pub struct Templates {
    pub safety: Value,
    pub payroll: Value,
    pub inspection: Value,
    pub incident: Value,
    pub daily_log: Value,
    pub time_card: Value,
}

/// Returns the first cell of each row below the header.
fn values(table: &'static str) -> Vec<&'static str> {
    table.lines().skip(1).filter_map(|row| row.split(',').next()).collect()
}

pub fn jobs() -> Vec<&'static str> {
    values(JOBS)
}

pub fn equipment() -> Vec<&'static str> {
    values(EQUIPMENT)
}

pub async fn publish_one(admin: Actor<'_>, input: Value) -> Result<Value> {
    let id = admin.create("createTemplate", "CreateTemplateInput", input).await?;
    admin
        .request("mutation($id: ID!) { publishTemplate(id: $id) { id } }", json!({ "id": id }))
        .await?;
    Ok(id)
}

pub async fn publish(admin: Actor<'_>, groups: &Groups) -> Result<Templates> {
    let lookup = async |key: &str, label: &str, table| {
        let file = admin.upload(&format!("{key}.csv"), "text/csv", table).await?;
        let load = "mutation($name: String!, $file: ID!) { createDataSource(name: $name, file: { uploadId: $file }) { id } }";
        let source = admin.request(load, json!({ "name": label, "file": file })).await?;
        Result::<_>::Ok(
            json!({ "key": key, "label": label, "type": "LOOKUP", "required": true, "dataSourceId": source["id"] }),
        )
    };
    let (job, machine) =
        (lookup("job", "Job", JOBS).await?, lookup("equipment", "Equipment", EQUIPMENT).await?);

    let top = &Value::Null;
    let safety = admin.add("Category", "Safety", top).await?;
    let payroll = admin.add("Category", "Payroll", top).await?;
    let inspections = admin.add("Category", "Inspections", &safety).await?;
    let field = admin.add("Category", "Field Operations", top).await?;
    let on_site = admin.add("FormGroup", "On site", top).await?;
    let daily = admin.add("FormGroup", "Every day", &on_site).await?;
    let as_needed = admin.add("FormGroup", "As needed", &on_site).await?;

    let template = async |name: &str, category: &Value, form_group: &Value, fields: Value| {
        let input = json!({
            "name": name, "categoryId": category, "formGroupId": form_group, "fields": fields,
            "requiresApproval": *category == payroll, "fillerGroupIds": [groups.crew, groups.superintendents],
        });
        publish_one(admin, input).await
    };
    let plain =
        |key: &str, label: &str, kind: &str| json!({ "key": key, "label": label, "type": kind });
    let choice = |key: &str, label: &str, kind: &str, choices: &[&str]| {
        json!({
            "key": key, "label": label, "type": kind, "choices": choices,
        })
    };

    let condition =
        choice("condition", "Condition", "CHOICE", &["Good", "Needs service", "Out of service"]);
    let fields = json!([
        machine,
        condition,
        {
            "key": "notes", "label": "Notes", "type": "TEXT", "appearance": "MULTILINE",
            "help": "Say what the shop should look at.",
        },
        plain("photos", "Photos", "FILE"),
    ]);
    let inspection = template("Equipment Inspection", &inspections, &daily, fields).await?;
    let fields = json!([
        job,
        plain("happened_at", "When", "DATE_TIME"),
        plain("place", "Where", "LOCATION"),
        {
            "key": "description", "label": "What happened", "type": "TEXT", "appearance": "MULTILINE",
            "section": { "title": "The incident", "help": "Near misses count too." },
        },
        plain("lost_time", "Work time lost", "BOOLEAN"),
        plain("statements", "Photos and statements", "FILE"),
        { "key": "signature", "label": "Your signature", "type": "FILE", "appearance": "SIGNATURE" },
    ]);
    let incident = template("Incident Report", &safety, &as_needed, fields).await?;
    let crew = json!({ "key": "crew", "label": "Crew size", "type": "NUMBER", "minimum": "1" });
    let weather =
        choice("weather", "Weather", "MULTIPLE_CHOICE", &["Clear", "Rain", "Wind", "Frost"]);
    let fields = json!([job, crew, weather]);
    let daily_log = template("Daily Log", &field, &daily, fields).await?;
    let hours = json!({
        "key": "hours", "label": "Hours", "type": "NUMBER", "required": true,
        "minimum": "0", "maximum": "24", "help": "Leave out unpaid breaks.",
    });
    let fields = json!([job, plain("day", "Day", "DATE"), hours]);
    let time_card = template("Time Card", &payroll, &daily, fields).await?;
    Ok(Templates { safety, payroll, inspection, incident, daily_log, time_card })
}
