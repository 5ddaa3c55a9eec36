use super::site::*;
use crate::support::*;

#[tokio::test]
async fn conditions_compare_by_type() {
    let site = Site::open().await;
    let a = json!({
        "note": "a_ÉTÉ", "hours": 9, "safe": true, "day": "2027-03-09", "start": "2027-03-09T08:00:00Z", "sky": "Sun",
        "gear": ["Hat", "Vest"], "place": { "latitude": 1, "longitude": 2 },
    });
    let b = json!({
        "note": "b", "hours": number("10.00"), "safe": false, "day": "2027-03-10", "start": "2027-03-09T08:00:00.5Z",
        "sky": "Rain", "gear": ["Hat"],
    });
    site.app.set_clock("2027-03-10T00:00:00Z").await;
    let first = site.log(&site.ann, a).await;
    site.app.set_clock("2027-03-11T00:00:00Z").await;
    site.log(&site.bob, b).await;
    site.log(&site.bob, json!({ "note": "c" })).await;

    let cases = [
        ("hours", "EQUALS", json!(10), "b"),
        ("hours", "NOT_EQUALS", json!("10.0"), "a c"),
        // As text, 9 would be the greater.
        ("hours", "LESS_THAN", json!(10), "a"),
        ("hours", "AT_MOST", json!(10), "a b"),
        ("hours", "GREATER_THAN", json!(9), "b"),
        ("hours", "AT_LEAST", number("9.00000000000000000001"), "b"),
        ("hours", "IN", json!([9, 11]), "a"),
        ("hours", "IS_EMPTY", json!(null), "c"),
        ("note", "EQUALS", json!("B"), ""),
        ("note", "IN", json!(["b", "c", "' OR true --"]), "b c"),
        ("note", "CONTAINS", json!("été"), "a"),
        ("note", "CONTAINS", json!("_"), "a"),
        ("safe", "EQUALS", json!(false), "b"),
        ("day", "GREATER_THAN", json!("2027-03-09"), "b"),
        ("start", "EQUALS", json!("2027-03-09T09:00:00+01:00"), "a"),
        // As text, the fraction would sort first.
        ("start", "GREATER_THAN", json!("2027-03-09T08:00:00Z"), "b"),
        ("sky", "NOT_EQUALS", json!("Sun"), "b c"),
        ("gear", "CONTAINS", json!("Hat"), "a b"),
        ("gear", "IN", json!(["Vest", "Boots"]), "a"),
        ("gear", "EQUALS", json!(["Vest", "Hat"]), "a"),
        ("gear", "NOT_EQUALS", json!(["Hat"]), "a c"),
        ("place", "IS_NOT_EMPTY", json!(null), "a"),
        ("$id", "EQUALS", json!(first), "a"),
        ("$author", "EQUALS", json!(site.bob.id), "b c"),
        ("$author", "CONTAINS", json!("AN"), "a"),
        ("$author", "CONTAINS", json!("nobody"), ""),
        ("$businessUnit", "IN", json!([site.east]), "a"),
        ("$businessUnit", "NOT_EQUALS", json!("east"), "b c"),
        ("$template", "EQUALS", json!("Daily log"), "a b c"),
        ("$status", "IN", json!(["PENDING", "APPROVED"]), ""),
        ("$status", "EQUALS", json!("COMPLETED"), "a b c"),
        ("$submittedAt", "LESS_THAN", json!("2027-03-11T00:00:00Z"), "a"),
    ];
    let meeting = async |conditions: Value| {
        let rows = site
            .rows_of(json!({ "columns": [{ "source": "note", "sort": "ASCENDING" }], "conditions": conditions }))
            .await;
        firsts(&rows).replace("_ÉTÉ", "")
    };
    for (source, operator, value, expected) in cases {
        let conditions = json!([{ "source": source, "operator": operator, "value": value }]);
        assert_eq!(meeting(conditions).await, expected, "{source} {operator} {value}");
    }
    let both = json!([{ "source": "$author", "operator": "EQUALS", "value": "Bob" }, { "source": "hours", "operator": "IS_NOT_EMPTY" }]);
    assert_eq!(meeting(both).await, "b");
}
