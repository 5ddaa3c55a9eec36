use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use super::site::*;
use crate::support::*;

async fn page(site: &Site, report: &str, first: usize, after: &Value) -> Value {
    site.rita.ask(RESULT, json!({ "id": report, "first": first, "after": after })).await["result"]
        .clone()
}

async fn rows_after(site: &Site, report: &str, size: usize, mut after: Value) -> Value {
    let mut rows = Vec::new();
    loop {
        let page = page(site, report, size, &after).await;
        rows.extend(page["rows"].as_array().unwrap().clone());
        if page["pageInfo"]["hasNextPage"] == false {
            return rows.into();
        }
        after = page["pageInfo"]["endCursor"].clone();
    }
}

#[tokio::test]
async fn text_sorts_as_in_a_dictionary_and_empty_cells_come_last() {
    let site = Site::open().await;
    for answers in [
        json!({ "note": "Zoe", "hours": 9 }),
        json!({}),
        json!({ "note": "Éclair", "hours": 10 }),
        json!({ "note": "apple", "hours": 9 }),
    ] {
        site.log(&site.ann, answers).await;
    }
    let sorted = |source, sort| json!({ "source": source, "sort": sort });
    assert_eq!(site.rows_of(json!({})).await, json!([["apple"], ["Éclair"], [null], ["Zoe"]]));
    assert_eq!(
        site.rows_of(json!({ "columns": [sorted("note", "ASCENDING")] })).await,
        json!([["apple"], ["Éclair"], ["Zoe"], [null]])
    );
    let rows = site
        .rows_of(
            json!({ "columns": [sorted("hours", "DESCENDING"), sorted("note", "DESCENDING")] }),
        )
        .await;
    assert_eq!(rows, json!([[10, "Éclair"], [9, "Zoe"], [9, "apple"], [null, null]]));
}

#[tokio::test]
async fn pages_add_up_to_the_whole_under_every_kind_of_key() {
    let site = Site::open().await;
    // Ties everywhere: one instant, two people with one name, and few distinct answers.
    site.app.set_clock("2027-03-10T08:00:00.123456Z").await;
    site.acme.update_user(&site.bob, json!({ "name": "Ann" })).await;
    let full = json!({
        "note": "é", "hours": number("-1.50"), "safe": true, "day": "2027-03-09", "start": "2027-03-09T08:00:00.5Z",
        "gear": ["Hat"], "place": { "latitude": 1, "longitude": 2 },
    });
    let other = json!({ "note": "e", "hours": 2, "safe": false, "day": "0001-01-01", "start": "9999-12-31T23:59:59Z", "gear": ["Vest"] });
    for answers in [full, other, json!({})] {
        site.log(&site.ann, answers.clone()).await;
        site.log(&site.bob, answers).await;
    }

    let (id, count) = (
        json!({ "source": "$id" }),
        json!({ "source": "$id", "aggregate": "COUNT", "sort": "DESCENDING" }),
    );
    let sortable = [
        "note",
        "hours",
        "safe",
        "day",
        "start",
        "$author",
        "$businessUnit",
        "$template",
        "$status",
        "$submittedAt",
    ];
    let mut layouts = vec![
        json!([id]),
        json!([count]),
        json!([{ "source": "gear" }, { "source": "place" }, count]),
    ];
    for (source, sort) in sortable.into_iter().zip(["ASCENDING", "DESCENDING"].into_iter().cycle())
    {
        layouts.push(json!([{ "source": source, "sort": sort }, id]));
        layouts.push(
            json!([{ "source": source }, { "source": "hours", "aggregate": "AVERAGE" }, count]),
        );
    }
    for columns in layouts {
        let report = site.report(json!({ "columns": columns })).await;
        assert_eq!(
            rows_after(&site, &report, 1, Value::Null).await,
            rows(&site.rita, &report).await,
            "{columns}"
        );
    }
}

#[tokio::test]
async fn forms_that_arrive_between_pages_repeat_nothing_and_a_wrong_cursor_is_refused() {
    let site = Site::open().await;
    for note in ["a", "b", "c", "d"] {
        site.log(&site.ann, json!({ "note": note })).await;
    }
    let report = site.report(json!({})).await;
    let first = page(&site, &report, 2, &Value::Null).await;
    let cursor = first["pageInfo"]["endCursor"].clone();
    site.log(&site.ann, json!({ "note": "e" })).await;
    assert_eq!((firsts(&first["rows"]), &first["totalCount"]), ("d c".into(), &json!(4)));
    assert_eq!(firsts(&rows_after(&site, &report, 2, cursor.clone()).await), "b a");

    let refusal = async |report: &str, after: Value| {
        site.rita.send(RESULT, json!({ "id": report, "after": after })).await.field()
    };
    let mut garbled: Value =
        serde_json::from_slice(&URL_SAFE_NO_PAD.decode(text(&cursor)).unwrap()).unwrap();
    garbled[1][0] = "no time".into();
    assert_eq!(refusal(&report, URL_SAFE_NO_PAD.encode(garbled.to_string()).into()).await, "after");
    assert_eq!(refusal(&report, "made up".into()).await, "after");
    assert_eq!(refusal(&site.report(json!({})).await, cursor).await, "after");
    assert_eq!(
        site.rita.refusal(RESULT, json!({ "id": report, "first": 1001 })).await,
        "LIMIT_EXCEEDED"
    );
}

#[tokio::test]
async fn a_page_of_huge_rows_ends_early_and_the_next_goes_on() {
    let site = Site::open().await;
    for _ in 0..11 {
        site.log(&site.ann, json!({ "note": "x".repeat(9_000) })).await;
    }
    let report = site.report(json!({ "columns": columns(&["note"; 100]) })).await;
    let first = page(&site, &report, 100, &Value::Null).await;
    let rest = rows_after(&site, &report, 100, first["pageInfo"]["endCursor"].clone()).await;
    assert_eq!(first["pageInfo"]["hasNextPage"], true);
    assert_eq!([&first["rows"], &rest].map(|rows| rows.as_array().unwrap().len()), [9, 2]);
}
