//! Runs that take several batches, and what changes between them.

use super::company::*;
use super::traps::Trap;
use crate::support::*;
use crate::transport::metric;

const SCANS: &str = "bailiwick_scans_total{database=\"primary\"}";

/// Makes the crew consist of workers, each in a unit of their own, so that no two share a file. All may see the
/// two long forms of another template, so a batch is full after some 800 files. Gives that
/// template.
async fn hire(app: &TestApp, acme: &Company, workers: i64) -> String {
    let notice = acme.tenant.template("Notice", "ALL").await;
    acme.tenant.let_fill(&[&acme.ann], &[&notice]).await;
    for _ in 0..2 {
        acme.ann.submit(&notice, json!({ "note": "x".repeat(9_000) })).await;
    }
    acme.tenant.grant_forms(&acme.crew, &notice, "ORGANIZATION").await;
    acme.update_report(json!({ "templateIds": [acme.template, notice] })).await;
    let hire = format!(
        "DELETE FROM memberships WHERE group_id = '{2}';
         WITH site AS (INSERT INTO units (tenant_id, id, number, parent_id, name, name_key)
                       SELECT '{0}', gen_random_uuid(), 100 + n, '{1}', n, n FROM generate_series(1, {workers}) n RETURNING *),
              hired AS (INSERT INTO users (tenant_id, id, name, email, email_key, unit_id)
                        SELECT tenant_id, gen_random_uuid(), 'Worker ' || name, name, name, id FROM site RETURNING *)
         INSERT INTO memberships SELECT tenant_id, id, '{2}' FROM hired",
        acme.tenant.id, acme.tenant.root, acme.crew
    );
    app.sql().await.batch_execute(&hire).await.unwrap();
    notice
}

/// Makes `change` while the first batch is being saved. Gives the ended run.
async fn run_with(app: &TestApp, acme: &Company, change: impl Future<Output = ()>) -> Value {
    let schedule = acme.schedule(json!({})).await;
    let trap = Trap::in_saving(&app.superuser_url()).await;
    let run = acme.start_run(&schedule).await;
    trap.catches(1).await;
    change.await;
    drop(trap);
    acme.ended(&run).await
}

/// Gives the different numbers of rows in the workers' files from the first batch, and from later ones.
async fn row_counts(app: &TestApp) -> [Vec<i64>; 2] {
    let select = "SELECT DISTINCT d.xmin::text::bigint > (SELECT min(xmin::text::bigint) FROM delivery_files), row_count
                  FROM deliveries d JOIN delivery_files USING (file_id) ORDER BY 2";
    let rows = app.sql().await.query(select, &[]).await.unwrap();
    [false, true].map(|is_later| {
        rows.iter().filter(|row| row.get::<_, bool>(0) == is_later).map(|row| row.get(1)).collect()
    })
}

#[tokio::test]
async fn a_long_run_reads_its_forms_once_and_a_revocation_in_its_middle_holds() {
    let (app, acme) = open().await;
    let notice = hire(&app, &acme, 2_600).await;

    let revoke = acme.tenant.clear(&acme.crew, "FORM_VIEW", &notice);
    let run = run_with(&app, &acme, revoke).await;

    assert_eq!([&run["deliveredCount"], &run["pendingCount"]], [2_600, 0]);
    assert_eq!(row_counts(&app).await, [[2], [0]]);
    let sql = app.sql().await;
    assert_eq!(count(&sql, "deliveries WHERE status = 'DELIVERED'").await, 2_600);
    assert_eq!(count(&sql, "notifications").await, 2_600);
    assert_eq!(metric(&acme.builder, SCANS).await, 1.0);
}

#[tokio::test]
async fn those_who_lose_report_view_in_the_middle_of_a_run_are_skipped() {
    let (app, acme) = open().await;
    hire(&app, &acme, 1_000).await;

    let run = run_with(&app, &acme, acme.tenant.clear(&acme.crew, "REPORT_VIEW", &acme.ops)).await;

    assert_eq!(row_counts(&app).await, [vec![2], vec![]]);
    let delivered = run["deliveredCount"].as_i64().unwrap();
    assert!(delivered < 1_000 && run["skippedCount"] == 1_000 - delivered, "{run}");
}

#[tokio::test]
async fn forms_that_are_granted_in_the_middle_of_a_run_are_in_the_later_files() {
    let (app, acme) = open().await;
    hire(&app, &acme, 1_000).await;
    // No recipient may see this template when the forms are read.
    acme.tenant.clear(&acme.crew, "FORM_VIEW", "ALL").await;
    let local = acme.tenant.template("Local", "ALL").await;
    acme.tenant.grant_forms(&acme.crew, &local, "BUSINESS_UNIT").await;
    let query = "query($id: ID!) { report(id: $id) { templates { id } } }";
    let report = acme.builder.ask(query, json!({ "id": acme.report })).await;
    let templates = [&report["templates"][0]["id"], &report["templates"][1]["id"], &json!(local)];
    acme.update_report(json!({ "templateIds": templates })).await;

    run_with(&app, &acme, acme.tenant.grant_forms(&acme.crew, &acme.template, "ORGANIZATION"))
        .await;

    assert_eq!(row_counts(&app).await, [[2], [4]]);
}

#[tokio::test]
async fn an_edit_in_the_middle_of_a_run_makes_it_read_the_forms_again() {
    let (app, acme) = open().await;
    hire(&app, &acme, 1_000).await;

    let count_only = json!({ "columns": [{ "source": "$id", "aggregate": "COUNT" }] });
    run_with(&app, &acme, acme.update_report(count_only)).await;

    assert_eq!(row_counts(&app).await, [[2], [1]]);
    assert_eq!(metric(&acme.builder, SCANS).await, 2.0);
}

#[tokio::test]
async fn a_scan_that_loses_its_connection_is_made_again_for_everyone() {
    let (app, acme) = open().await;
    hire(&app, &acme, 20).await;
    let schedule = acme.schedule(json!({})).await;
    let trap = Trap::in_rendering(&app.superuser_url()).await;
    let run = acme.start_run(&schedule).await;
    trap.catches(1).await;
    let end_scan = "SELECT pg_terminate_backend(pid, 10000) FROM pg_locks WHERE NOT granted AND relation = 'forms'::regclass
                    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";
    app.sql().await.batch_execute(end_scan).await.unwrap();
    drop(trap);

    assert_eq!(acme.ended(&run).await["deliveredCount"], 20);
    assert_eq!(metric(&acme.builder, SCANS).await, 2.0);
}
