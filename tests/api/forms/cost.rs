//! How many SQL statements a request takes. One of each count is the query of the tenant's version.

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
