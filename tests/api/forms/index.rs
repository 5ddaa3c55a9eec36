//! The index of forms in a server's memory. Its lists must be PostgreSQL's, however the forms change.

use super::*;
use crate::transport::metric;

const INDEXED: &str = "bailiwick_indexed_forms";
const LIST: &str = "query($filter: FormFilter, $first: Int! = 3, $after: String) { forms(filter: $filter, first: $first, after: $after) {
    totalCount nodes { id status submittedAt templateVersion author { id } businessUnit { id } } pageInfo { hasNextPage endCursor } } }";
const SINCE_LONG_AGO: &str =
    "query { forms(filter: { since: \"2000-01-01T00:00:00Z\" }) { totalCount } }";

async fn counted(reader: &Client) -> Value {
    reader.ask(SINCE_LONG_AGO, json!({})).await["totalCount"].take()
}

/// Adds forms before this one, two to a second. Every seventh is APPROVED.
async fn add_older(site: &Site, form: &str, count: usize) {
    let copy = format!(
        "INSERT INTO forms (tenant_id, id, template_no, template_version, unit_no, author_id, status, submitted_at, answers)
         SELECT tenant_id, gen_random_uuid(), template_no, template_version, unit_no, author_id,
                CASE WHEN n % 7 = 0 THEN 'APPROVED' ELSE status END, submitted_at - n / 2 * interval '1 s', answers
         FROM forms, generate_series(1, {count}) n WHERE id = '{form}'"
    );
    site.app.sql().await.batch_execute(&copy).await.unwrap();
}

#[tokio::test]
async fn a_large_index_loads_in_the_background_and_lists_old_forms_as_postgresql_does() {
    let site = Site::start().await;
    site.app.set_clock("2027-01-08T12:00:00Z").await;
    add_older(&site, &site.ann.submit(&site.template, json!({ "hours": 1 })).await, 20_100).await;
    let reader = site.reader().await;
    assert_eq!(counted(&reader).await, 20_101);
    eventually("the index is loaded", async || {
        (metric(&reader, INDEXED).await == 20_101.0).then_some(())
    })
    .await;

    let plain_server = site.app.another_server(&[("BAILIWICK_FORM_INDEX_MB", "0")]).await;
    let plain = reader.at(&plain_server);
    // The forms before 10:51 are too old for the index to hold their details.
    for filter in [
        json!({}),
        json!({ "statuses": ["APPROVED"] }),
        json!({ "until": "2027-01-08T10:00:00Z" }),
        json!({ "until": "2027-01-08T10:00:00.0000005Z", "since": "2027-01-08T09:59:56.0000005Z" }),
        json!({ "until": "2027-01-08T10:00:00Z", "statuses": ["APPROVED"], "businessUnitIds": [site.acme.root] }),
        json!({ "since": "2027-01-08T11:00:00Z", "until": "2027-01-08T10:00:00Z" }),
    ] {
        let mut variables = json!({ "filter": filter });
        for _ in 0..4 {
            let page = reader.ask(LIST, variables.clone()).await;
            assert_eq!(page, plain.ask(LIST, variables.clone()).await, "{variables}");
            variables["after"] = page["pageInfo"]["endCursor"].clone();
        }
    }
    assert_eq!(metric(&plain, INDEXED).await, 0.0);
    let filtered = json!({ "filter": { "statuses": ["APPROVED"] } });
    assert_eq!(cost::statements(&reader, LIST, filtered).await, 2.0);
}

#[tokio::test]
async fn a_form_whose_transaction_commits_late_is_listed_as_soon_as_it_does() {
    let site = Site::start().await;
    let (first, reader) =
        (site.ann.submit(&site.template, json!({ "hours": 1 })).await, site.reader().await);
    let slow = site.app.sql().await;
    let copy = format!(
        "BEGIN; INSERT INTO forms (tenant_id, id, template_no, template_version, unit_no, author_id, status, submitted_at, answers)
         SELECT tenant_id, gen_random_uuid(), template_no, template_version, unit_no, author_id, status, submitted_at - interval '1 day', answers
         FROM forms WHERE id = '{first}'"
    );
    assert_eq!(counted(&reader).await, 1);
    slow.batch_execute(&copy).await.unwrap();
    site.ann.submit(&site.template, json!({ "hours": 2 })).await;
    assert_eq!(counted(&reader).await, 2);
    assert_eq!(counted(&reader).await, 2);
    slow.batch_execute("COMMIT").await.unwrap();
    assert_eq!(counted(&reader).await, 3);
}

#[tokio::test]
async fn forms_that_one_statement_adds_are_all_counted() {
    let site = Site::start().await;
    let (form, reader) =
        (site.ann.submit(&site.template, json!({ "hours": 1 })).await, site.reader().await);
    let mut forms = 1;
    for count in [0, 1, 2, 1_000, 1_001] {
        add_older(&site, &form, count).await;
        forms += count;
        assert_eq!(counted(&reader).await, forms);
        assert_eq!(reader.ask("{ forms { totalCount } }", json!({})).await["totalCount"], forms);
    }
}

#[tokio::test]
async fn changes_that_are_too_many_to_list_or_already_purged_are_not_missed() {
    let site = Site::start().await;
    let (form, reader) =
        (site.ann.submit(&site.template, json!({ "hours": 1 })).await, site.reader().await);
    assert_eq!(counted(&reader).await, 1);
    add_older(&site, &form, 3_000).await;
    assert_eq!(counted(&reader).await, 3_001);

    site.ann.submit(&site.template, json!({ "hours": 2 })).await;
    let sql = site.app.sql().await;
    sql.batch_execute("UPDATE form_changes SET written_at = written_at - interval '2 hours'")
        .await
        .unwrap();
    // A worker purges when it starts.
    let _worker = site.app.another_server(&[]).await;
    let rows = async || {
        sql.query_one("SELECT count(*) FROM form_changes", &[]).await.unwrap().get::<_, i64>(0)
    };
    eventually("the changes are purged", async || (rows().await == 1).then_some(())).await;
    assert_eq!(counted(&reader).await, 3_002);
}
