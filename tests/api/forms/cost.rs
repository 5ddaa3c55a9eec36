//! How much work a request gives PostgreSQL. One of each count of statements is the query of the
//! tenant's version.

use super::*;
use crate::transport::metric;

/// The least of several tries: the server's own workers and cold caches can only add to a count.
pub async fn statements(client: &Client, query: &str, variables: Value) -> f64 {
    let mut least = f64::MAX;
    for _ in 0..10 {
        let before = metric(client, "bailiwick_sql_statements_total").await;
        client.ask(query, variables.clone()).await;
        least = least.min(metric(client, "bailiwick_sql_statements_total").await - before);
    }
    least
}

#[tokio::test]
async fn a_plain_submission_is_one_statement() {
    let site = Site::start().await;
    assert_eq!(statements(&site.ann, Client::SUBMIT_FORM, site.input(json!({}))).await, 2.0);
}

#[tokio::test]
async fn counting_a_form_reads_only_its_own_totals_even_if_the_statistics_show_few() {
    let site = Site::start().await;
    let (tenant, form) =
        (&site.acme.id, site.ann.submit(&site.template, json!({ "hours": 1 })).await);
    // It takes the server's role, because row-level security is part of the plan.
    let (server, connection) =
        tokio_postgres::connect(&site.app.database_url(), tokio_postgres::NoTls).await.unwrap();
    tokio::spawn(connection);
    let add_form = format!(
        "INSERT INTO forms SELECT (jsonb_populate_record(f, jsonb_build_object('id', gen_random_uuid()))).*
         FROM forms f WHERE id = '{form}'"
    );
    let change_two_templates = format!(
        "SELECT add_to_form_totals(ARRAY[('{tenant}', 1, 98, 1, 0), ('{tenant}', 1, 99, 1, 0)]::form_totals[])"
    );
    let outgrow_the_plans = format!(
        "BEGIN; SET LOCAL bailiwick.tenant = '{tenant}'; ANALYZE form_totals; {add_form}; {change_two_templates};
         INSERT INTO form_totals SELECT '{tenant}', 1, n, 0, 1 FROM generate_series(100, 2000) n"
    );
    server.batch_execute(&outgrow_the_plans).await.unwrap();
    let rows_read = async || -> i64 {
        let select = "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = 'form_totals'";
        server.query_one(select, &[]).await.unwrap().get(0)
    };

    // A template has one total in the unit, and one everywhere.
    for (statement, totals) in [(add_form, 2), (change_two_templates, 4)] {
        let before = rows_read().await;
        server.batch_execute(&statement).await.unwrap();
        assert_eq!(rows_read().await - before, totals, "{statement}");
    }
}

#[tokio::test]
async fn a_list_of_forms_costs_the_same_for_many_as_for_one() {
    let (site, bob, cat) = Site::needing_approval().await;
    for _ in 0..60 {
        site.submit_to(&[&bob, &cat]).await;
    }
    let names = "id status template { name } businessUnit { name } author { name }";
    let details = "answers fields { key } approvals { status } currentApprover { name } history { action } viewerCanReview";
    let cost = async |first: usize, selection: &str| {
        statements(
            &bob,
            &format!("{{ formsToReview(first: {first}) {{ nodes {{ {selection} }} }} }}"),
            json!({}),
        )
        .await
    };

    assert_eq!(cost(60, names).await, 2.0);
    assert_eq!(cost(60, "answers").await, 3.0);
    assert_eq!(cost(60, details).await, cost(1, details).await);
    let inbox = "{ myNotifications(first: 60) { nodes { form { status } } } }";
    assert_eq!(
        statements(&bob, inbox, json!({})).await,
        statements(&bob, &inbox.replace("60", "1"), json!({})).await
    );
}

#[tokio::test]
async fn a_list_of_templates_costs_the_same_for_many_as_for_one() {
    let site = Site::start().await;
    let mia = site
        .acme
        .user_with("Mia", &["TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR", "TEMPLATE_VIEW"])
        .await;
    let group = mia.create("mutation { createFormGroup(name: \"Site\") { id } }", json!({})).await;
    for number in 0..35 {
        site.acme
            .template_from(
                json!({ "name": format!("Check {number}"), "fields": [], "formGroupId": group }),
            )
            .await;
    }
    let query = "query($first: Int!) {
        templates(first: $first) { nodes { revision draftFields { key } fields { key } formGroup { subgroups { name } } } } }";
    assert_eq!(
        statements(&mia, query, json!({ "first": 35 })).await,
        statements(&mia, query, json!({ "first": 1 })).await
    );
}
