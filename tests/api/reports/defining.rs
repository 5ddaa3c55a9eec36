use super::site::*;
use crate::forms::cost::statements;
use crate::support::*;

const DEFINITION: &str = "query($id: ID!) { report(id: $id) {
    name period revision templates { name } columns { source label aggregate bucket sort } conditions { source operator value } } }";

#[tokio::test]
async fn a_definition_is_read_back_and_edited_in_parts() {
    let site = Site::open().await;
    let columns = json!([
        { "source": "day", "label": null, "aggregate": null, "bucket": "WEEK", "sort": "DESCENDING" },
        { "source": "hours", "label": "Total", "aggregate": "SUM", "bucket": null, "sort": null },
    ]);
    let conditions = json!([
        { "source": "hours", "operator": "AT_LEAST", "value": number("0.10000000000000000001") },
        { "source": "note", "operator": "IS_EMPTY", "value": null },
    ]);
    let id = site
        .report(json!({ "name": "Hours", "columns": columns, "conditions": conditions, "period": "LAST_7_DAYS" }))
        .await;
    let read = async || site.builder.ask(DEFINITION, json!({ "id": id })).await;
    let mut expected = json!({
        "name": "Hours", "period": "LAST_7_DAYS", "revision": 1, "templates": [{ "name": "Daily log" }],
        "columns": columns, "conditions": conditions,
    });
    assert_eq!(read().await, expected);

    let edit = json!({ "id": id, "revision": 1, "input": { "name": "Weeks", "period": null, "conditions": null } });
    site.builder.ask(UPDATE_REPORT, edit.clone()).await;
    for (part, value) in [
        ("name", json!("Weeks")),
        ("period", json!(null)),
        ("conditions", json!([])),
        ("revision", json!(2)),
    ] {
        expected[part] = value;
    }
    assert_eq!(read().await, expected);

    assert_eq!(site.builder.refusal(UPDATE_REPORT, edit).await, "CONFLICT");
    let other = site.template(json!({ "name": "Other", "fields": [field("note", "TEXT")] })).await;
    let half_wrong = json!({ "id": id, "input": { "name": "Lost", "templateIds": [other] } });
    assert_eq!(site.builder.send(UPDATE_REPORT, half_wrong).await.field(), "columns.0.source");
    assert_eq!(read().await, expected);

    site.builder
        .ask(
            UPDATE_REPORT,
            json!({ "id": id, "input": { "templateIds": [other, site.log, other] } }),
        )
        .await;
    assert_eq!(each(&read().await["templates"], "name"), ["Other", "Daily log"]);
}

#[tokio::test]
async fn a_wrong_definition_is_refused_and_the_place_is_named() {
    let site = Site::open().await;
    let clashing =
        site.template(json!({ "name": "Clashing", "fields": [field("note", "NUMBER")] })).await;
    let draft = "mutation($fields: [FieldInput!]!) { createTemplate(input: { name: \"Draft\", fields: $fields }) { id } }";
    let draft = site.builder.create(draft, json!({ "fields": [field("note", "TEXT")] })).await;
    let column = |column: Value| json!({ "columns": [{ "source": "note" }, column] });
    let condition = |source, operator, value: Value| json!({ "conditions": [{ "source": source, "operator": operator, "value": value }] });

    let wrong = [
        (json!({ "name": " " }), "name"),
        (json!({ "templateIds": [] }), "templateIds"),
        (json!({ "templateIds": [draft] }), "templateIds"),
        (json!({ "templateIds": [site.log, clashing] }), "columns.0.source"),
        (json!({ "columns": [] }), "columns"),
        (column(json!({ "source": "$nothing" })), "columns.1.source"),
        (column(json!({ "source": "note'; --" })), "columns.1.source"),
        (column(json!({ "source": "note", "aggregate": "SUM" })), "columns.1.aggregate"),
        (column(json!({ "source": "hours", "bucket": "DAY" })), "columns.1.bucket"),
        (
            column(json!({ "source": "day", "bucket": "DAY", "aggregate": "MIN" })),
            "columns.1.bucket",
        ),
        (column(json!({ "source": "gear", "sort": "ASCENDING" })), "columns.1.sort"),
        (column(json!({ "source": "note", "label": "a\0" })), "columns.1.label"),
        (condition("gone", "IS_EMPTY", json!(null)), "conditions.0.source"),
        (condition("note", "LESS_THAN", json!("a")), "conditions.0.operator"),
        (condition("place", "EQUALS", json!("a")), "conditions.0.operator"),
        (condition("note", "EQUALS", json!(null)), "conditions.0.value"),
        (condition("note", "EQUALS", json!("a\0")), "conditions.0.value"),
        (condition("note", "IS_EMPTY", json!("a")), "conditions.0.value"),
        (condition("note", "IN", json!("a")), "conditions.0.value"),
        (condition("note", "IN", json!([])), "conditions.0.value"),
        (condition("hours", "EQUALS", json!("many")), "conditions.0.value"),
        (condition("hours", "EQUALS", json!("1e999999")), "conditions.0.value"),
        (condition("day", "AT_MOST", json!("2027-02-29")), "conditions.0.value"),
        (condition("start", "AT_MOST", json!("2027-02-01")), "conditions.0.value"),
        (condition("safe", "EQUALS", json!("yes")), "conditions.0.value"),
        (condition("sky", "EQUALS", json!("Snow")), "conditions.0.value"),
        (condition("$status", "EQUALS", json!("DRAFT")), "conditions.0.value"),
        (condition("$author", "EQUALS", json!(MADE_UP_ID)), "conditions.0.value"),
        (condition("$template", "EQUALS", json!(clashing)), "conditions.0.value"),
    ];
    for (parts, place) in wrong {
        let reply = site.builder.send(CREATE_REPORT, site.report_input(parts.clone())).await;
        assert_eq!(
            (reply.code(), reply.field()),
            ("BAD_USER_INPUT".into(), place.into()),
            "{parts}"
        );
    }
    let too_wide = site.report_input(json!({ "columns": columns(&["note"; 101]) }));
    assert_eq!(site.builder.refusal(CREATE_REPORT, too_wide).await, "LIMIT_EXCEEDED");
    assert_eq!(site.builder.ask("{ reports { totalCount } }", json!({})).await["totalCount"], 0);
}

#[tokio::test]
async fn several_templates_share_the_columns_whose_keys_they_share() {
    let site = Site::open().await;
    let note = json!({ "key": "note", "label": "Finding", "type": "CHOICE", "choices": ["Fine"] });
    let audit =
        site.template(json!({ "name": "Audit", "fields": [note, field("score", "NUMBER")] })).await;
    site.log(&site.ann, json!({ "note": "Dug", "hours": 8 })).await;
    site.bob.submit(&audit, json!({ "note": "Fine", "score": 5 })).await;

    let mut columns = columns(&["$template", "note", "hours", "score"]);
    columns[0]["sort"] = "ASCENDING".into();
    let rows = site.rows_of(json!({ "templateIds": [site.log, audit], "columns": columns })).await;
    assert_eq!(rows, json!([["Audit", "Fine", null, 5], ["Daily log", "Dug", 8, null]]));
    assert_eq!(site.rows_of(json!({})).await, json!([["Dug"]]));
}

#[tokio::test]
async fn a_report_keeps_working_when_its_template_gains_loses_and_retypes_fields() {
    let site = Site::open().await;
    site.log(
        &site.ann,
        json!({ "note": "old", "hours": 8, "day": "2027-03-01", "start": "2027-03-01T08:00:00Z", "safe": true }),
    )
    .await;
    let old_columns = columns(&["note", "hours", "day", "start", "safe"]);
    let list = site.report(json!({ "columns": old_columns })).await;
    let totals = json!({
        "columns": [{ "source": "day", "bucket": "MONTH" }, { "source": "hours", "aggregate": "SUM" }],
        "conditions": [{ "source": "start", "operator": "NOT_EQUALS", "value": "2020-01-01T00:00:00Z" }],
    });
    let totals = site.report(totals).await;

    site.republish(
        &site.log,
        ["hours", "day", "start", "safe", "crane"].map(|key| field(key, "TEXT")).into(),
    )
    .await;
    let answers = json!({ "hours": "lots", "day": "2027-02-30", "start": "2027-03-01T25:00:00Z", "safe": "sort of", "crane": "K2" });
    site.log(&site.ann, answers).await;

    let old_row = json!(["old", 8, "2027-03-01", "2027-03-01T08:00:00Z", true]);
    assert_eq!(rows(&site.rita, &list).await, json!([[null, null, null, null, null], old_row]));
    assert_eq!(rows(&site.rita, &totals).await, json!([["2027-03-01", 8], [null, null]]));

    let sources =
        "query($id: ID!) { reportSources(templateIds: [$id]) { source type retired aggregates } }";
    let sources = site.builder.ask(sources, json!({ "id": site.log })).await;
    let source = |name: &str| {
        sources.as_array().unwrap().iter().find(|source| source["source"] == name).unwrap()
    };
    assert_eq!(
        source("hours"),
        &json!({ "source": "hours", "type": "TEXT", "retired": false, "aggregates": ["COUNT"] })
    );
    assert_eq!(source("note")["retired"], true);

    site.builder
        .ask(
            UPDATE_REPORT,
            json!({ "id": list, "input": { "columns": columns(&["note", "hours", "crane"]) } }),
        )
        .await;
    assert_eq!(rows(&site.rita, &list).await, json!([[null, "lots", "K2"], ["old", "8", null]]));
}

#[tokio::test]
async fn the_definitions_of_a_list_of_reports_take_one_query() {
    let site = Site::open().await;
    for _ in 0..20 {
        site.report(json!({})).await;
    }
    let query = "query($first: Int!) { reports(first: $first) { nodes { revision period columns { source } templates { name } } } }";
    let cost =
        async |first: usize| statements(&site.builder, query, json!({ "first": first })).await;
    assert_eq!(cost(20).await, cost(1).await);
}
