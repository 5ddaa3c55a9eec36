//! Sorting and narrowing by the reader, and what a period is about.

use super::files::{csv_rows, export};
use super::site::*;
use crate::support::*;

const VIEW: &str = "query($id: ID!, $view: ReportView, $first: Int! = 100, $after: String) { report(id: $id) {
    result(view: $view, first: $first, after: $after) { rows totalCount pageInfo { endCursor } } } }";
const URL: &str =
    "query($id: ID!, $view: ReportView) { report(id: $id) { exportUrl(view: $view) } }";

/// Ann's are a, b and c, from East and a yard below it. Bob's is d. The clock ends on Friday the 8th.
async fn site_with_forms() -> Site {
    let site = Site::open().await;
    let yard = site.acme.unit("Yard", &site.east).await;
    let forms = [
        (&site.ann, "a", 3, 2),
        (&site.ann, "b", 1, 3),
        (&site.ann, "c", 2, 4),
        (&site.bob, "d", 4, 8),
    ];
    for (author, note, hours, day) in forms {
        if note == "c" {
            site.acme.update_user(author, json!({ "businessUnitId": yard })).await;
        }
        site.app.set_clock(&format!("2027-01-0{day}T12:00:00Z")).await;
        let worked = format!("2027-01-0{}", day - 1);
        site.log(author, json!({ "note": note, "hours": hours, "day": worked })).await;
    }
    site
}

#[tokio::test]
async fn a_view_sorts_and_narrows_the_result_and_the_export_alike() {
    let site = site_with_forms().await;
    let report = site.report(json!({ "columns": [{ "source": "note", "sort": "ASCENDING" }, { "source": "hours" }] })).await;
    for (view, expected) in [
        (json!({}), "a b c d"),
        (json!({ "sortColumn": 1 }), "b c a d"),
        (json!({ "sortColumn": 0, "sortOrder": "DESCENDING" }), "d c b a"),
        (json!({ "businessUnitId": site.east }), "a b c"),
        (json!({ "from": "2027-01-03" }), "b c d"),
        (json!({ "to": "2027-01-03" }), "a b"),
        (json!({ "from": "0001-01-01", "to": "9999-12-31" }), "a b c d"),
        (json!({ "from": "9999-12-31" }), ""),
        (
            json!({ "businessUnitId": site.east, "from": "2027-01-03", "sortColumn": 1, "sortOrder": "DESCENDING" }),
            "c b",
        ),
    ] {
        let variables = json!({ "id": report, "view": view });
        assert_eq!(
            firsts(&site.rita.ask(VIEW, variables.clone()).await["result"]["rows"]),
            expected,
            "{view}"
        );
        let url = text(&site.rita.ask(URL, variables).await["exportUrl"]);
        let file = site.rita.get(&url).await.bytes().await.unwrap();
        let notes = Vec::from_iter(csv_rows(&file).into_iter().skip(1).map(|row| row[0].clone()));
        assert_eq!(notes.join(" "), expected, "{url}");
    }

    let page = |view: Value, after: &Value| json!({ "id": report, "view": view, "first": 2, "after": after });
    let first = site.rita.ask(VIEW, page(json!({ "sortColumn": 1 }), &Value::Null)).await;
    let cursor = &first["result"]["pageInfo"]["endCursor"];
    let second = site.rita.ask(VIEW, page(json!({ "sortColumn": 1 }), cursor)).await;
    assert_eq!(firsts(&second["result"]["rows"]), "a d");
    assert_eq!(site.rita.send(VIEW, page(json!({}), cursor)).await.field(), "after");
}

#[tokio::test]
async fn a_view_never_reaches_past_the_period_or_the_readers_access() {
    let site = site_with_forms().await;
    site.acme.grant_forms(&site.crew, "ALL", "BUSINESS_UNIT").await;
    site.acme.grant(&site.crew, "REPORT_VIEW", "ALL").await;
    let report = site.report(json!({ "period": "LAST_WEEK" })).await;
    let wide = json!({ "id": report, "view": { "from": "2020-01-01", "to": "2030-01-01" } });
    assert_eq!(firsts(&site.rita.ask(VIEW, wide).await["result"]["rows"]), "b a");
    let east =
        json!({ "id": site.report(json!({})).await, "view": { "businessUnitId": site.east } });
    assert_eq!(site.bob.ask(VIEW, east).await["result"]["totalCount"], 0);
}

#[tokio::test]
async fn a_bad_view_is_refused_with_its_field() {
    let site = Site::open().await;
    let report = site.report(json!({ "columns": columns(&["note", "gear"]) })).await;
    let foreign_unit = site.app.tenant("other").await.root;
    for (view, field) in [
        (json!({ "sortColumn": 2 }), "sortColumn"),
        (json!({ "sortColumn": -1 }), "sortColumn"),
        (json!({ "sortColumn": 1 }), "sortColumn"),
        (json!({ "businessUnitId": foreign_unit }), "businessUnitId"),
        (json!({ "from": "2027-01-02", "to": "2027-01-01" }), "to"),
    ] {
        for query in [VIEW, URL] {
            assert_eq!(
                site.rita.send(query, json!({ "id": report, "view": view })).await.field(),
                field
            );
        }
    }
    let reply =
        site.rita.send(VIEW, json!({ "id": report, "view": { "from": "2027-02-30" } })).await;
    assert!(reply.message().contains("such as 2026-12-21"), "{}", reply.message());
    for parameter in
        ["sortColumn=x", "sortColumn=9", "sortOrder=up", "from=2027-1-1", "csvStyle=tab"]
    {
        let response = site.rita.get(&format!("/files/reports/{report}?{parameter}")).await;
        assert_eq!(response.status(), 400, "{parameter}");
        assert!(response.text().await.unwrap().contains(parameter.split('=').next().unwrap()));
    }
}

#[tokio::test]
async fn a_period_can_be_about_a_date_field() {
    let site = site_with_forms().await;
    let report = site.report(json!({ "period": "LAST_WEEK", "periodSource": "day" })).await;
    // The form c was sent on Monday, for the Sunday before.
    assert_eq!(firsts(&rows(&site.rita, &report).await), "c b a");
    let about = "query($id: ID!) { report(id: $id) { periodLabel periodDays { from to } } }";
    assert_eq!(
        site.rita.ask(about, json!({ "id": report })).await,
        json!({ "periodLabel": "Day", "periodDays": { "from": "2026-12-28", "to": "2027-01-03" } })
    );
    let narrowed = json!({ "id": report, "view": { "from": "2027-01-03" } });
    assert_eq!(firsts(&site.rita.ask(VIEW, narrowed).await["result"]["rows"]), "c");

    let update = |input: Value| json!({ "id": report, "input": input });
    let refused =
        site.builder.send(UPDATE_REPORT, update(json!({ "periodSource": "hours" }))).await;
    assert_eq!(refused.field(), "periodSource");
    let undated =
        site.template(json!({ "name": "Undated", "fields": [field("note", "TEXT")] })).await;
    let refused =
        site.builder.send(UPDATE_REPORT, update(json!({ "templateIds": [undated] }))).await;
    assert_eq!(refused.field(), "periodSource");
    site.builder.ask(UPDATE_REPORT, update(json!({ "periodSource": null }))).await;
    assert_eq!(firsts(&rows(&site.rita, &report).await), "b a");
}

#[tokio::test]
async fn a_form_that_is_submitted_again_keeps_the_day_of_its_first_submission() {
    let site = Site::open().await;
    site.acme.update_template(&site.log, json!({ "requiresApproval": true })).await;
    let approver = site.acme.user_with("Pat", &["FORM_APPROVE"]).await;
    site.app.set_clock("2027-01-07T12:00:00Z").await;
    let form = site.ann.submit_to(&[&approver], &site.log, json!({ "note": "a" })).await;
    approver
        .ask(
            "mutation($id: ID!) { rejectForm(id: $id, comment: \"No\") { id } }",
            json!({ "id": form }),
        )
        .await;
    site.app.set_clock("2027-01-08T12:00:00Z").await;
    let input = json!({ "id": form, "templateId": site.log, "answers": { "note": "b" } });
    site.ann.ask(Client::SUBMIT_FORM, json!({ "input": input })).await;

    let columns = columns(&["$firstSubmittedAt", "$submittedAt"]);
    for (source, period, is_in) in [
        ("$firstSubmittedAt", "YESTERDAY", true),
        ("$firstSubmittedAt", "TODAY", false),
        ("$submittedAt", "YESTERDAY", false),
    ] {
        let rows = site
            .rows_of(json!({ "columns": columns, "period": period, "periodSource": source }))
            .await;
        let expected = if is_in {
            json!([["2027-01-07T12:00:00Z", "2027-01-08T12:00:00Z"]])
        } else {
            json!([])
        };
        assert_eq!(rows, expected, "{source} {period}");
    }
}

#[tokio::test]
async fn weeks_begin_on_the_tenants_first_day_of_the_week() {
    let site = site_with_forms().await;
    let last_week = site.report(json!({ "period": "LAST_WEEK" })).await;
    let by_week = [
        json!({ "source": "$submittedAt", "bucket": "WEEK" }),
        json!({ "source": "$id", "aggregate": "COUNT" }),
    ];
    let by_week = site.report(json!({ "columns": by_week })).await;
    assert_eq!(rows(&site.rita, &by_week).await, json!([["2026-12-28", 2], ["2027-01-04", 2]]));

    let update =
        "mutation { updateSettings(input: { firstDayOfWeek: SUNDAY }) { firstDayOfWeek } }";
    assert_eq!(site.acme.admin.ask(update, json!({})).await["firstDayOfWeek"], "SUNDAY");
    assert_eq!(firsts(&rows(&site.rita, &last_week).await), "a");
    assert_eq!(rows(&site.rita, &by_week).await, json!([["2026-12-27", 1], ["2027-01-03", 3]]));
    let events = site.acme.admin.ask("{ auditLog(first: 1) { nodes { after } } }", json!({})).await;
    assert_eq!(events["nodes"][0]["after"]["firstDayOfWeek"], "SUNDAY");
}

#[tokio::test]
async fn a_csv_can_have_semicolons_and_decimal_commas() {
    let site = Site::open().await;
    site.log(&site.ann, json!({ "note": "1.5; or 2,5", "hours": number("-1234.50") })).await;
    let report = site.report(json!({ "columns": columns(&["note", "hours"]) })).await;
    let file = export(&site, &report, "csvStyle=semicolon").await;
    assert_eq!(
        String::from_utf8(file).unwrap(),
        "\u{feff}Note;Hours\r\n\"1.5; or 2,5\";-1234,50\r\n"
    );
    let url = "query($id: ID!) { report(id: $id) { exportUrl(csvStyle: SEMICOLON) } }";
    let url = text(&site.rita.ask(url, json!({ "id": report })).await["exportUrl"]);
    assert!(url.ends_with("?format=csv&csvStyle=semicolon"), "{url}");
}
