//! Trying a definition out, and copying one.

use super::site::*;
use crate::support::*;

const PREVIEW: &str = "query($input: ReportPreviewInput!) { previewReport(input: $input) { rows totals totalCount } }";
const COPY: &str = "mutation($id: ID!, $name: String!, $folder: ID) { copyReport(id: $id, name: $name, folderId: $folder) { id } }";

#[tokio::test]
async fn a_preview_has_only_the_editors_own_forms_and_saves_nothing() {
    let site = Site::open().await;
    site.log(&site.ann, json!({ "hours": 8 })).await;
    site.log(&site.bob, json!({ "hours": 5 })).await;
    let columns = json!([{ "source": "$author" }, { "source": "hours", "aggregate": "SUM" }]);
    let input =
        json!({ "input": { "templateIds": [site.log], "columns": columns, "showsTotals": true } });
    assert_eq!(site.builder.ask(PREVIEW, input.clone()).await["totalCount"], 0);

    let editors = site.acme.group("Editors", &[&site.ann], &["REPORT_ADMINISTRATOR"]).await;
    site.acme.grant_forms(&editors, "ALL", "BUSINESS_UNIT").await;
    assert_eq!(
        site.ann.ask(PREVIEW, input.clone()).await,
        json!({ "rows": [["Ann", 8]], "totals": [null, 8], "totalCount": 1 })
    );
    assert_eq!(site.rita.refusal(PREVIEW, input).await, "FORBIDDEN");
    assert_eq!(site.builder.ask("{ reports { totalCount } }", json!({})).await["totalCount"], 0);

    let invalid =
        json!({ "templateIds": [site.log], "columns": [{ "source": "note", "aggregate": "SUM" }] });
    assert_eq!(
        site.ann.send(PREVIEW, json!({ "input": invalid })).await.field(),
        "columns.0.aggregate"
    );
}

#[tokio::test]
async fn a_copy_has_the_definition_but_no_grant_or_schedule() {
    let site = Site::open().await;
    let parts = json!({
        "name": "Hours", "period": "LAST_WEEK", "periodSource": "day", "showsTotals": true,
        "columns": [{ "source": "sky", "label": "Weather" }, { "source": "hours", "aggregate": "SUM", "sort": "DESCENDING" }],
        "conditions": [{ "source": "safe", "operator": "EQUALS", "value": true }],
    });
    let (original, folder) = (site.report(parts).await, site.acme.folder("Drafts", "ALL").await);
    site.acme.grant(&site.crew, "REPORT_VIEW", &original).await;
    let schedule = "mutation($id: ID!, $cron: String!) { createReportSchedule(input: { reportId: $id, cron: $cron }) { id } }";
    site.builder.ask(schedule, json!({ "id": original, "cron": cron_months_away() })).await;

    assert_eq!(
        site.builder.send(COPY, json!({ "id": original, "name": "Hours" })).await.field(),
        "name"
    );
    let copy = site
        .builder
        .create(COPY, json!({ "id": original, "name": "Hours", "folder": folder }))
        .await;

    let read = async |reader: &Client, id: &str, fields: &str| {
        reader
            .ask(
                &format!("query($id: ID!) {{ report(id: $id) {{ {fields} }} }}"),
                json!({ "id": id }),
            )
            .await
    };
    let definition = "templates { id } columns { source label aggregate sort } conditions { source operator value }
                      period periodSource showsTotals";
    assert_eq!(
        read(&site.builder, &copy, definition).await,
        read(&site.builder, &original, definition).await
    );
    assert_eq!(
        read(&site.builder, &copy, "path schedules { totalCount }").await,
        json!({ "path": "All > Drafts > Hours", "schedules": { "totalCount": 0 } })
    );
    assert_eq!(read(&site.ann, &copy, "id").await, Value::Null);
    let events = site
        .acme
        .admin
        .ask("{ auditLog(first: 1) { nodes { action subjectId } } }", json!({}))
        .await;
    assert_eq!(events["nodes"][0], json!({ "action": "report.created", "subjectId": copy }));
}
