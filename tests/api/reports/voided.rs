use super::files::{csv_rows, export};
use super::site::*;
use crate::support::*;

#[tokio::test]
async fn a_voided_form_is_only_in_a_report_that_asks_for_it() {
    let site = Site::open().await;
    site.log(&site.ann, json!({ "note": "kept", "hours": 8 })).await;
    let wrong = site.log(&site.ann, json!({ "note": "wrong", "hours": 800 })).await;
    let void = r#"mutation($id: ID!) { voidForm(id: $id, reason: "Typo") { id } }"#;
    site.ann.ask(void, json!({ "id": wrong })).await;

    let total =
        site.report(json!({ "columns": [{ "source": "hours", "aggregate": "SUM" }] })).await;
    assert_eq!(rows(&site.rita, &total).await, json!([[8]]));
    assert_eq!(csv_rows(&export(&site, &total, "").await)[1..], [["8"]]);
    for (operator, value, expected) in [
        ("NOT_EQUALS", json!("PENDING"), "kept"),
        ("EQUALS", json!("VOIDED"), "wrong"),
        ("IN", json!(["VOIDED", "COMPLETED"]), "kept wrong"),
    ] {
        let parts = json!({
            "columns": [{ "source": "note", "sort": "ASCENDING" }],
            "conditions": [{ "source": "$status", "operator": operator, "value": value }],
        });
        assert_eq!(firsts(&site.rows_of(parts).await), expected);
    }
}
