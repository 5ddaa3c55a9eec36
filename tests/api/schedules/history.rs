use super::company::*;
use crate::support::smtp::Smtp;
use crate::support::*;

/// Walks a list one entry at a time. `query` takes `$after`, and `path` leads to its connection.
async fn walk(user: &Client, query: &str, path: &str) -> Vec<String> {
    let query = query.replace(
        "PAGE",
        "(first: 1, after: $after) { totalCount nodes { id } pageInfo { hasNextPage endCursor } }",
    );
    let (mut ids, mut after) = (Vec::new(), Value::Null);
    loop {
        let answer = user
            .ask(&format!("query($after: String) {{ {query} }}"), json!({ "after": after }))
            .await;
        let page = answer.pointer(path).unwrap();
        ids.extend(each(page, "id"));
        after = page["pageInfo"]["endCursor"].clone();
        if page["pageInfo"]["hasNextPage"] == false {
            assert_eq!(page["totalCount"], ids.len());
            return ids;
        }
    }
}

#[tokio::test]
async fn every_list_pages_in_order() {
    let (_app, acme) = open().await;
    let (older, newer) =
        (acme.schedule(json!({})).await, acme.schedule(json!({ "userIds": [acme.cal.id] })).await);
    for _ in 0..3 {
        acme.start_run(&newer).await;
    }
    let runs = acme.ended_runs(&newer, 3).await;
    let builder = &acme.builder;

    assert_eq!(walk(builder, "reportSchedules PAGE", "").await, [&*newer, &older]);
    assert_eq!(
        walk(
            builder,
            &format!("report(id: \"{}\") {{ schedules PAGE }}", acme.report),
            "/schedules"
        )
        .await,
        [&*newer, &older]
    );
    assert_eq!(
        walk(builder, &format!("reportSchedule(id: \"{newer}\") {{ runs PAGE }}"), "/runs").await,
        each(&json!(runs), "id")
    );
    assert!(
        walk(builder, &format!("reportSchedule(id: \"{older}\") {{ runs PAGE }}"), "/runs")
            .await
            .is_empty()
    );
    let deliveries = format!("reportRun(id: {}) {{ deliveries PAGE }}", runs[0]["id"]);
    assert_eq!(walk(builder, &deliveries, "/deliveries").await, each(&runs[0]["deliveries"], "id"));
    let anns: Vec<_> = runs.iter().map(|run| text(&run["deliveries"]["nodes"][0]["id"])).collect();
    assert_eq!(walk(&acme.ann, "myDeliveries PAGE", "").await, anns);

    let skipped = "query($id: ID!) { reportRun(id: $id) { deliveries(status: SKIPPED) { totalCount nodes { recipient { name } } } } }";
    let skipped = builder.ask(skipped, json!({ "id": runs[0]["id"] })).await;
    assert_eq!(
        skipped["deliveries"],
        json!({ "totalCount": 1, "nodes": [{ "recipient": { "name": "Cal" } }] })
    );
    assert_eq!(
        acme.ann
            .send("{ myDeliveries(after: \"nonsense\") { totalCount } }", json!({}))
            .await
            .field(),
        "after"
    );
}

#[tokio::test]
async fn nested_history_costs_no_statement_per_row() {
    let (app, acme) = open_without_workers().await;
    let _worker = app.another_server(&[]).await;
    let mut runs = Vec::new();
    for _ in 0..40 {
        runs.push(acme.start_run(&acme.schedule(json!({})).await).await);
    }
    for run in runs {
        acme.ended(&run).await;
    }
    let statements = async || {
        let metrics = app.operator().await.get("/metrics").await.text().await.unwrap();
        metrics
            .lines()
            .find_map(|line| {
                line.strip_prefix("bailiwick_sql_statements_total ")?.parse::<u64>().ok()
            })
            .unwrap()
    };

    let before = statements().await;
    let history = "{ reports(first: 5) { nodes { schedules { totalCount nodes { report { name } lastRun { status }
        recipients(first: 5) { totalCount } runs(first: 5) { nodes { deliveries(first: 5) { nodes { recipient { name } } } } } } } } } }";
    let history = acme.builder.ask(history, json!({})).await;
    let sent = statements().await - before;
    assert_eq!(history.to_string().matches("Bob").count(), 40);
    assert!(sent < 20, "{sent} statements");
}

#[tokio::test]
async fn runs_deliveries_mails_and_files_go_after_the_retention_period() {
    let smtp = Smtp::start().await;
    let (app, acme) = open_on(smtp.app(&[]).await).await;
    acme.tenant
        .admin
        .ask("mutation { updateSettings(input: { deliveryRetentionDays: 7 }) { id } }", json!({}))
        .await;
    let (kept, deleted) =
        (acme.schedule(json!({ "cron": "@yearly" })).await, acme.schedule(json!({})).await);
    acme.run_now(&kept).await;
    acme.run_now(&deleted).await;
    acme.builder.ask(DELETE, json!({ "id": deleted })).await;
    app.set_clock("2027-01-10T07:00:00Z").await;
    let recent = acme.run_now(&kept).await;
    assert_eq!(inbox(&acme.ann).await.len(), 3);

    app.set_clock("2027-01-16T07:00:00Z").await;
    eventually("the old ones are gone", async || (inbox(&acme.ann).await.len() == 1).then_some(()))
        .await;
    assert_eq!(each(&json!(acme.runs(&kept).await), "id"), [text(&recent["id"])]);
    assert_eq!(newest_rows(&acme.ann).await, ["east pour,8"]);
    let sql = app.sql().await;
    for (table, rows) in
        [("report_runs", 1), ("deliveries", 2), ("delivery_files", 2), ("files", 2), ("mails", 2)]
    {
        assert_eq!(count(&sql, table).await, rows, "{table}");
    }
    assert!(!app.server.log().contains("housekeeping"), "a chore failed");
}
