//! A tenant with something of everything, and two ways to see all of it.

use std::collections::BTreeMap;

use reqwest::Method;

use crate::support::{
    Client, PASSWORD, Tenant, TestApp, Value, cron_months_away, eventually, json, text,
};

pub struct Furnished {
    pub tenant: Tenant,
    /// Longer than one stored chunk, and with every byte value.
    pub photo: (String, Vec<u8>),
}

async fn upload(client: &Client, name: &str, bytes: Vec<u8>) -> String {
    let response = client
        .http(Method::POST, &format!("/files/uploads?name={name}"))
        .body(bytes)
        .send()
        .await
        .unwrap();
    text(&response.json::<Value>().await.unwrap()["id"])
}

pub async fn furnish(app: &TestApp, slug: &str) -> Furnished {
    let tenant = app.tenant(slug).await;
    let east = tenant.unit("East \"coupé\" 日本", &tenant.root).await;
    let (ann, bob) = (tenant.user("Ann", &east).await, tenant.user("Bob", &tenant.root).await);
    let crew = tenant.group("Crew", &[&ann, &bob], &["SUPERVISOR", "FORM_APPROVE"]).await;
    // Bob's row is written last, so Ann's refers to one further on.
    tenant.update_user(&ann, json!({ "supervisorId": bob.id })).await;
    tenant.update_user(&bob, json!({ "name": "Bob O'Neil" })).await;
    let office = [
        "DATA_CONNECTION_ADMINISTRATOR",
        "TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR",
        "REPORT_ADMINISTRATOR",
    ];
    tenant.group("Office", &[&bob], &office).await;

    let jobs =
        upload(&bob, "jobs.csv", b"Job,Site\nJ-1,\"Pier 4, \\north\"\nJ-2,NULL\n".to_vec()).await;
    let create = "mutation($file: ID!) { createDataSource(name: \"Jobs\", file: { uploadId: $file }) { id } }";
    let jobs = bob.create(create, json!({ "file": jobs })).await;
    let daily = bob.create("mutation { createFormGroup(name: \"Daily\") { id } }", json!({})).await;
    let safety = tenant.category("Safety", "ALL").await;
    let fields = json!([
        { "key": "note", "label": "Note", "type": "TEXT" },
        { "key": "hours", "label": "Hours", "type": "NUMBER" },
        { "key": "job", "label": "Job", "type": "LOOKUP", "dataSourceId": jobs },
        { "key": "photo", "label": "Photo", "type": "FILE" },
    ]);
    let input = json!({ "name": "Log", "categoryId": safety, "formGroupId": daily, "fields": fields, "requiresApproval": true });
    let log = tenant.template_from(input).await;
    tenant.let_fill(&[&ann, &bob], &[&log]).await;
    tenant.grant_forms(&crew, &safety, "BUSINESS_UNIT").await;

    let bytes: Vec<u8> = (0..600_000u32).map(|index| (index ^ (index >> 9)) as u8).collect();
    let photo = upload(&ann, "site.bin", bytes.clone()).await;
    let hours: Value = serde_json::from_str("12345678901234567.890").unwrap();
    let answers = json!({ "note": "two\nlines, a \\ and a '", "hours": hours, "job": "J-1", "photo": [photo] });
    let form = ann.submit_to(&[&bob], &log, answers).await;
    bob.ask(
        "mutation($id: ID!) { approveForm(id: $id, signature: \"Bob\") { id } }",
        json!({ "id": form }),
    )
    .await;
    let input = json!({ "templateId": log, "answers": { "hours": 2 }, "approverIds": [ann.id], "idempotencyKey": "once" });
    bob.ask(Client::SUBMIT_FORM, json!({ "input": input })).await;

    let folder = tenant.folder("Ops", "ALL").await;
    let input = json!({ "name": "Hours", "folderId": folder, "templateIds": [log], "columns": [{ "source": "hours" }] });
    let create = "mutation($input: ReportInput!) { createReport(input: $input) { id } }";
    let report = bob.create(create, json!({ "input": input })).await;
    tenant.grant(&crew, "REPORT_VIEW", &folder).await;
    let input =
        json!({ "name": "New log", "templateId": log, "event": "SUBMITTED", "groupIds": [crew] });
    tenant.grant(&crew, "ALERT_CREATE", &safety).await;
    bob.ask(
        "mutation($input: AlertInput!) { createAlert(input: $input) { id } }",
        json!({ "input": input }),
    )
    .await;

    let input = json!({ "reportId": report, "cron": cron_months_away(), "groupIds": [crew] });
    let create =
        "mutation($input: ReportScheduleInput!) { createReportSchedule(input: $input) { id } }";
    let schedule = bob.create(create, json!({ "input": input })).await;
    let run = bob
        .create(
            "mutation($id: ID!) { runReportSchedule(id: $id) { id } }",
            json!({ "id": schedule }),
        )
        .await;
    let state = async || {
        bob.ask("query($id: ID!) { reportRun(id: $id) { status } }", json!({ "id": run })).await
    };
    eventually("the run ends", async || (state().await["status"] == "FINISHED").then_some(()))
        .await;
    Furnished { tenant, photo: (photo, bytes) }
}

pub async fn sign_in(app: &TestApp, slug: &str, email: &str) -> Client {
    let sign_in = "mutation($slug: String!, $email: String!, $password: String!) {
        signIn(tenant: $slug, email: $email, password: $password) { token } }";
    let session = app
        .anonymous()
        .ask(sign_in, json!({ "slug": slug, "email": email, "password": PASSWORD }))
        .await;
    app.anonymous().with_token(&text(&session["token"]))
}

/// What Ann, Bob and the administrator of a tenant furnished as `acme` are each shown, or refused.
pub async fn views(app: &TestApp, slug: &str) -> Vec<Value> {
    let everything = "{
        me { id name supervisor { name } businessUnit { path } groups { name } }
        templates { nodes { id path viewerCanFill viewerCanViewForms } }
        forms { totalCount nodes { id status answers submittedAt author { name } history { at action signature } } }
        myDeliveries { nodes { id status rowCount } }
        myNotifications { nodes { title } }
        formsToReview { nodes { id } }
        reports { nodes { name result { rows totalCount } } }
    }";
    let mut views = Vec::new();
    for name in ["ann", "bob", "admin"] {
        let person = sign_in(app, slug, &format!("{name}@acme.example")).await;
        let reply = person.send(everything, json!({})).await;
        assert!(reply.first().is_object(), "{reply:?}");
        views.push(reply.0["data"].clone());
    }
    views
}

/// Every stored row of the tenant, by table, as a superuser sees it, without the tenant's id.
pub async fn stored_rows(app: &TestApp, tenant: &str) -> BTreeMap<String, Vec<String>> {
    let sql = app.sql().await;
    let tables = "SELECT table_name::text FROM information_schema.columns
                  WHERE table_schema = 'public' AND column_name = 'tenant_id'";
    let mut stored = BTreeMap::new();
    for table in sql.query(tables, &[]).await.unwrap() {
        let table: String = table.get(0);
        let select = format!(
            "SELECT replace(t::text, $1, '') FROM {table} t WHERE tenant_id::text = $1 ORDER BY 1"
        );
        let rows = sql.query(&select, &[&tenant]).await.unwrap();
        stored.insert(table, rows.iter().map(|row| row.get(0)).collect());
    }
    stored
}
