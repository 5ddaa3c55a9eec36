//! Forms that the caller cannot see leave no trace.

use std::collections::BTreeSet;

use super::site::*;
use crate::support::*;

/// Copies of T's form in `unit`, at `at`, an SQL expression of their number `n`.
async fn copy_forms(site: &Site, unit: &str, count: usize, at: &str) -> Vec<String> {
    let insert = format!(
        "INSERT INTO forms (tenant_id, id, template_no, template_version, unit_no, author_id, status, submitted_at, answers)
         SELECT tenant_id, gen_random_uuid(), template_no, template_version, unit_no, author_id, status, {at}, answers
         FROM (SELECT * FROM forms WHERE unit_no = (SELECT number FROM units WHERE id = '{unit}') LIMIT 1) one,
              generate_series(1, {count}) n
         RETURNING id::text"
    );
    site.app.sql().await.query(&insert, &[]).await.unwrap().iter().map(|row| row.get(0)).collect()
}

#[tokio::test]
async fn hidden_forms_change_no_count_page_cursor_filter_or_report() {
    let site = Site::open().await;
    let group = site.give_ann("One", &[("ALL", CHILDREN)]).await;
    site.acme.grant(&group, "REPORT_VIEW", &site.ops).await;
    let query = "query($west: ID!, $author: ID!, $report: ID!) {
        all: forms(first: 2) { ...page }
        one: forms(first: 1) { ...page }
        west: forms(filter: { businessUnitIds: [$west] }) { ...page }
        author: forms(filter: { authorIds: [$author] }, first: 2) { ...page }
        report(id: $report) { result { rows totalCount } }
    }
    fragment page on FormConnection { totalCount edges { cursor node { id } } pageInfo { hasNextPage endCursor } }";
    let variables = json!({ "west": site.west, "author": site.author.id, "report": site.report });

    let before = site.ann.send(query, variables.clone()).await;
    assert_eq!(
        [
            &before.0["data"]["all"]["totalCount"],
            &before.0["data"]["report"]["result"]["totalCount"]
        ],
        [2, 2]
    );
    site.author.submit(&site.template, json!({})).await;
    copy_forms(&site, &site.west, 100, "now() + (n - 50) * interval '1 hour'").await;
    assert_eq!(site.ann.send(query, variables).await, before);
}

#[tokio::test]
async fn paging_2500_forms_among_50000_gives_each_survivor_once_while_others_come_and_go() {
    let scattered = |seed: usize| format!("now() - (n + {seed}) * 617 % 1000 * interval '1 hour'");
    let site = Site::open().await;
    site.give_ann("One", &[("ALL", UNIT)]).await;
    let mut survivors =
        BTreeSet::from_iter(copy_forms(&site, &site.east, 2_499, &scattered(0)).await);
    copy_forms(&site, &site.west, 47_497, &scattered(0)).await;
    let query = "query($after: String) {
        forms(first: 100, after: $after) { totalCount nodes { id businessUnit { name } } pageInfo { hasNextPage endCursor } } }";

    let (mut seen, mut after) = (BTreeSet::new(), Value::Null);
    loop {
        let page = site.ann.ask(query, json!({ "after": after })).await;
        assert_eq!(page["totalCount"], 2_500);
        for form in page["nodes"].as_array().unwrap() {
            assert_eq!(form["businessUnit"]["name"], "East");
            assert!(seen.insert(text(&form["id"])), "{form} came twice");
        }
        if page["pageInfo"]["hasNextPage"] == false {
            break;
        }
        after = page["pageInfo"]["endCursor"].clone();
        // The form that the cursor stands on goes, and one that may be still to come.
        let gone =
            BTreeSet::from([each(&page, "id").pop().unwrap(), survivors.first().unwrap().clone()]);
        survivors.retain(|id| !gone.contains(id));
        let delete = "DELETE FROM forms WHERE id::text = ANY($1)";
        let deleted = site.app.sql().await.execute(delete, &[&Vec::from_iter(gone)]).await.unwrap();
        copy_forms(&site, &site.east, deleted as usize, &scattered(seen.len())).await;
    }
    assert!(survivors.len() > 2_400 && survivors.is_subset(&seen));
}

#[tokio::test]
async fn a_count_takes_in_a_write_that_began_before_the_last_count_and_ended_after() {
    let site = Site::open().await;
    site.give_ann("One", &[("ALL", EVERYWHERE)]).await;
    let count =
        async || site.ann.ask("{ forms { totalCount } }", json!({})).await["totalCount"].clone();
    let slow = site.app.sql().await;
    let in_boston = format!("unit_no = (SELECT number FROM units WHERE id = '{}')", site.boston);
    slow.batch_execute(&format!("BEGIN; DELETE FROM forms WHERE {in_boston}")).await.unwrap();
    site.author.submit(&site.template, json!({})).await;

    assert_eq!(count().await, 5);
    slow.batch_execute("COMMIT").await.unwrap();
    assert_eq!(count().await, 4);
}
