//! How many SQL statements the main queries take. One of each count is the query of the tenant's
//! version.

use super::site::*;
use crate::forms::cost::statements;
use crate::support::*;

#[tokio::test]
async fn checks_and_directory_lists_take_no_statement_of_their_own() {
    let site = Site::open().await;
    for query in [
        r#"{ check(input: { action: VIEW_FORMS, itemId: "ALL" }) { allowed reason sources { group { name } } } }"#,
        r#"{ whoCan(action: VIEW_REPORT, itemId: "ALL") { totalCount nodes { name } } }"#,
        "{ users { nodes { email businessUnit { path } supervisor { name } groups { name memberCount } } } }",
        "{ groups { nodes { members { nodes { name } } permissions { nodes(table: FORM_VIEW) { nodes { label } } } } } }",
    ] {
        assert_eq!(statements(&site.acme.admin, query, json!({})).await, 1.0, "{query}");
    }
}

#[tokio::test]
async fn a_page_of_forms_and_a_count_take_one_statement_each() {
    let site = Site::open().await;
    site.give_ann("One", &[("ALL", EVERYWHERE)]).await;
    let page = "{ forms(first: 3) { nodes { id template { name } businessUnit { name } author { name } } } }";
    assert_eq!(statements(&site.ann, page, json!({})).await, 2.0);
    assert_eq!(statements(&site.ann, "{ forms { totalCount } }", json!({})).await, 2.0);
}
