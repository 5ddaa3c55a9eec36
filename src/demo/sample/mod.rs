//! A construction company that uses every feature, and a small neighbour that it cannot see.

mod crew;
mod invoices;
mod past;
mod people;
mod templates;
mod work;

use serde_json::{Value, json};

pub use self::people::FEATURED;
use super::actor::{Actor, DemoApi};
use super::company::{GRANITE, HARBOR};
use crate::support::error::Result;
use crate::support::ids::TenantId;

/// The demo runs this report's schedule at each start.
pub const TOUR_REPORT: &str = "Equipment Inspections";

pub async fn granite(api: &DemoApi, tenant: TenantId) -> Result<()> {
    let dana = api.actor(tenant, &GRANITE.email_of(GRANITE.administrator)).await?;
    give_every_administrative_privilege(dana).await?;
    dana.request(
        r#"mutation { updateSettings(input: { timeZone: "America/New_York" }) { id } }"#,
        json!({}),
    )
    .await?;
    let groups = Box::pin(people::create(dana)).await?;
    let templates = Box::pin(templates::publish(dana, &groups)).await?;
    let folders = Box::pin(define_reports(dana, &groups, &templates)).await?;

    let forms =
        |item: &Value, scope: &str| json!({ "table": "FORM_VIEW", "itemId": item, "scope": scope });
    let on = |table: &str, item: &Value| json!({ "table": table, "itemId": item });
    let (all, safety) = (&json!("ALL"), &templates.safety);
    for (group, set) in [
        (
            &groups.safety,
            json!([
                forms(safety, "ORGANIZATION"),
                on("REPORT_VIEW", &folders.safety),
                on("ALERT_CREATE", safety)
            ]),
        ),
        (
            &groups.managers,
            json!([
                forms(all, "BUSINESS_UNIT_AND_CHILDREN"),
                forms(&templates.payroll, "BUSINESS_UNIT"),
                on("REPORT_VIEW", all)
            ]),
        ),
        (
            &groups.superintendents,
            json!([
                forms(all, "BUSINESS_UNIT"),
                on("REPORT_VIEW", &folders.safety),
                on("REPORT_VIEW", &folders.field)
            ]),
        ),
        (
            &groups.payroll,
            json!([forms(&templates.payroll, "ORGANIZATION"), on("REPORT_VIEW", &folders.payroll)]),
        ),
    ] {
        let grant = "mutation($group: ID!, $set: [GrantInput!]) {
            changePermissions(groupId: $group, changes: { set: $set }) { id } }";
        dana.request(grant, json!({ "group": group, "set": set })).await?;
    }

    Box::pin(invoices::create(dana, &groups)).await?;

    let alert = json!({
        "name": "Someone lost work time", "templateId": templates.incident, "event": "SUBMITTED",
        "conditions": [{ "source": "lost_time", "operator": "EQUALS", "value": true }],
        "groupIds": [groups.safety, groups.managers],
    });
    let marcus = api.actor(tenant, &GRANITE.email_of("Marcus")).await?;
    marcus.create("createAlert", "AlertInput", alert).await?;
    Box::pin(work::fill_out_forms(dana, &templates)).await?;
    Box::pin(past::add_forms(dana, &templates)).await
}

pub async fn harbor(api: &DemoApi, tenant: TenantId) -> Result<()> {
    let sam = api.actor(tenant, &HARBOR.email_of(HARBOR.administrator)).await?;
    give_every_administrative_privilege(sam).await?;
    let root = sam.request("{ businessUnit { id } }", json!({})).await?["id"].take();
    sam.add("BusinessUnit", "Asphalt Plant", &root).await?;
    let fields =
        json!([{ "key": "tons", "label": "Tons laid", "type": "NUMBER", "required": true }]);
    templates::publish_one(sam, json!({ "name": "Paving Log", "fields": fields })).await.map(drop)
}

async fn give_every_administrative_privilege(admin: Actor<'_>) -> Result<()> {
    let group =
        admin.request("{ me { groups { id } } }", json!({})).await?["groups"][0]["id"].take();
    let grant = "mutation($group: ID!) { changePermissions(groupId: $group, changes: { grant: [
        DATA_CONNECTION_ADMINISTRATOR, TEMPLATE_CATEGORY_ADMINISTRATOR, TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR,
        REPORT_ADMINISTRATOR, TEMPLATE_CREATE, TEMPLATE_EDIT] }) { id } }";
    admin.request(grant, json!({ "group": group })).await.map(drop)
}

struct Folders {
    safety: Value,
    field: Value,
    payroll: Value,
}

async fn define_reports(
    admin: Actor<'_>,
    groups: &people::Groups,
    templates: &templates::Templates,
) -> Result<Folders> {
    let folder = async |name| admin.add("ReportFolder", name, &Value::Null).await;
    let folders = Folders {
        safety: folder("Safety").await?,
        field: folder("Field Operations").await?,
        payroll: folder("Payroll").await?,
    };
    let report = async |name: &str, folder: &Value, template: &Value, columns: Value| {
        let input = json!({
            "name": name, "folderId": folder, "templateIds": [template], "columns": columns,
        });
        admin.create("createReport", "ReportInput", input).await
    };

    let columns = ["$submittedAt", "$businessUnit", "$author", "equipment", "condition", "notes"]
        .map(|source| json!({ "source": source }));
    let inspections =
        report(TOUR_REPORT, &folders.safety, &templates.inspection, json!(columns)).await?;
    let columns = json!([{ "source": "$businessUnit" }, { "source": "$id", "aggregate": "COUNT", "label": "Incidents" }]);
    report("Incidents by Unit", &folders.safety, &templates.incident, columns).await?;
    let columns = json!([{ "source": "job" }, { "source": "crew", "aggregate": "AVERAGE", "label": "Average crew" }]);
    report("Crew Size by Job", &folders.field, &templates.daily_log, columns).await?;
    let columns = json!([
        { "source": "$author" },
        { "source": "hours", "aggregate": "SUM", "label": "Hours", "sort": "DESCENDING" },
    ]);
    let hours =
        report("Hours by Employee", &folders.payroll, &templates.time_card, columns).await?;

    let luis = admin.api.actor(admin.tenant, &GRANITE.email_of("Luis")).await?.user;
    for schedule in [
        json!({ "reportId": hours, "cron": "0 7 * * 1", "format": "XLSX", "groupIds": [groups.payroll] }),
        json!({
            "reportId": inspections, "cron": "0 6 * * 1-5", "userIds": [luis],
            "groupIds": [groups.safety, groups.managers, groups.superintendents],
        }),
    ] {
        admin.create("createReportSchedule", "ReportScheduleInput", schedule).await?;
    }
    Ok(folders)
}
