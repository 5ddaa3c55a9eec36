//! The forms behind a row, and whose forms a result is made from.

use super::site::*;
use crate::support::*;

const KEYS: &str = "query($id: ID!) { report(id: $id) { result { rows rowKeys formIds } } }";
const FORMS: &str = "query($id: ID!, $key: String, $view: ReportView, $first: Int! = 50, $after: String) { report(id: $id) {
    forms(rowKey: $key, view: $view, first: $first, after: $after) { totalCount nodes { id } pageInfo { endCursor } } } }";

#[tokio::test]
async fn each_row_opens_exactly_the_forms_that_it_counts() {
    let site = Site::open().await;
    let place = |latitude| json!({ "latitude": number(latitude), "longitude": 4 });
    let mut all = Vec::new();
    for (author, answers) in [
        (
            &site.ann,
            json!({ "note": "a", "hours": number("8.5"), "gear": ["Hat", "Vest"], "start": "2027-01-01T03:00:00Z", "place": place("1.5") }),
        ),
        (
            &site.ann,
            json!({ "note": "A", "hours": number("8.50"), "gear": ["Vest", "Hat"], "safe": true, "day": "2027-01-01" }),
        ),
        (
            &site.bob,
            json!({ "note": "a", "hours": 3, "gear": ["Hat"], "start": "2027-01-01T04:00:00Z", "place": place("1.50") }),
        ),
        (&site.bob, json!({ "note": "null" })),
        (&site.bob, json!({})),
    ] {
        all.push(site.log(author, answers).await);
    }
    all.sort();
    let plain = [
        "note",
        "hours",
        "gear",
        "start",
        "place",
        "safe",
        "day",
        "$author",
        "$businessUnit",
        "$template",
        "$id",
    ];
    let mut groupings = Vec::from_iter(plain.map(|source| vec![json!({ "source": source })]));
    groupings
        .push(vec![json!({ "source": "start", "bucket": "WEEK" }), json!({ "source": "$author" })]);
    groupings.push(vec![]);

    for mut columns in groupings {
        columns.insert(0, json!({ "source": "$id", "aggregate": "COUNT" }));
        let report = site.report(json!({ "columns": columns })).await;
        let result = &site.rita.ask(KEYS, json!({ "id": report })).await["result"];
        assert_eq!(result["formIds"], Value::Null);
        let mut opened = Vec::new();
        for (row, key) in
            result["rows"].as_array().unwrap().iter().zip(result["rowKeys"].as_array().unwrap())
        {
            let forms = &site.rita.ask(FORMS, json!({ "id": report, "key": key })).await["forms"];
            assert_eq!(forms["totalCount"], row[0], "{columns:?} {row}");
            opened.extend(each(forms, "id"));
        }
        opened.sort();
        assert_eq!(opened, all, "{columns:?}");
    }
}

#[tokio::test]
async fn the_forms_behind_a_report_keep_to_its_conditions_the_view_and_the_readers_access() {
    let site = Site::open().await;
    site.acme.grant_forms(&site.crew, "ALL", "BUSINESS_UNIT").await;
    site.acme.grant(&site.crew, "REPORT_VIEW", "ALL").await;
    let mut forms = Vec::new();
    for (second, (author, hours)) in
        [(&site.ann, 9), (&site.bob, 9), (&site.ann, 1)].into_iter().enumerate()
    {
        site.app.set_clock(&format!("2027-01-08T12:00:0{second}Z")).await;
        forms.push(site.log(author, json!({ "hours": hours })).await);
    }
    let conditions = json!([{ "source": "hours", "operator": "GREATER_THAN", "value": 8 }]);
    let columns = json!([{ "source": "$businessUnit" }, { "source": "hours", "aggregate": "SUM" }]);
    let report = site.report(json!({ "columns": columns, "conditions": conditions })).await;
    let open = async |reader: &Client, mut variables: Value| {
        variables["id"] = json!(report);
        reader.ask(FORMS, variables).await["forms"].take()
    };

    let newest = open(&site.rita, json!({ "first": 1 })).await;
    assert_eq!((each(&newest, "id"), &newest["totalCount"]), (vec![forms[1].clone()], &json!(2)));
    let after = json!({ "after": newest["pageInfo"]["endCursor"] });
    assert_eq!(each(&open(&site.rita, after).await, "id"), [&*forms[0]]);
    let east = json!({ "view": { "businessUnitId": site.east } });
    assert_eq!(each(&open(&site.rita, east).await, "id"), [&*forms[0]]);
    assert_eq!(each(&open(&site.bob, json!({})).await, "id"), [&*forms[1]]);
    let east_key =
        site.rita.ask(KEYS, json!({ "id": report })).await["result"]["rowKeys"][0].take();
    assert_eq!(open(&site.bob, json!({ "key": east_key })).await["totalCount"], 0);
    assert_eq!(
        site.rita.send(FORMS, json!({ "id": report, "key": "East" })).await.field(),
        "rowKey"
    );

    let ungrouped = site.report(json!({ "conditions": conditions })).await;
    let result = &site.rita.ask(KEYS, json!({ "id": ungrouped })).await["result"];
    assert_eq!(
        (&result["formIds"], &result["rowKeys"]),
        (&json!([forms[1], forms[0]]), &Value::Null)
    );
}

#[tokio::test]
async fn a_reader_is_told_whose_forms_are_included() {
    let site = Site::open().await;
    let other = site.template(json!({ "name": "Other", "fields": [field("note", "TEXT")] })).await;
    let report = site.report(json!({ "templateIds": [site.log, other] })).await;
    site.acme.grant(&site.crew, "REPORT_VIEW", "ALL").await;
    let coverage = async |reader: &Client| {
        text(
            &reader
                .ask("query($id: ID!) { report(id: $id) { coverage } }", json!({ "id": report }))
                .await["coverage"],
        )
    };

    assert_eq!(coverage(&site.rita).await, "Includes forms from the whole organization.");
    assert_eq!(
        coverage(&site.ann).await,
        "Includes no forms, because you have no Form View on its templates."
    );
    site.acme.grant_forms(&site.crew, &site.log, "BUSINESS_UNIT").await;
    assert_eq!(
        coverage(&site.ann).await,
        "Includes forms from East only for 1 template. Forms of templates that you cannot view are left out."
    );
    site.acme.grant_forms(&site.crew, &other, "BUSINESS_UNIT_AND_CHILDREN").await;
    assert_eq!(
        coverage(&site.bob).await,
        "Includes forms from West and the units below it for 1 template, and from West only for 1 template."
    );
}

#[tokio::test]
async fn the_keys_and_ids_of_rows_count_towards_a_requests_size() {
    let site = Site::open().await;
    let report = site.report(json!({})).await;
    for field in ["rowKeys", "formIds"] {
        let aliases = String::from_iter((0..900).map(|number| format!("a{number}: {field} ")));
        let query = format!(
            "query($id: ID!) {{ report(id: $id) {{ result(first: 1000) {{ {aliases} }} }} }}"
        );
        let reply = site.rita.send(&query, json!({ "id": report })).await;
        assert!(reply.message().starts_with("With full pages"), "{}", reply.message());
    }
}
