//! Headings, help, bounds, appearances and the wording of choices.

use super::*;

const DETAILS: &str = "fields { help section { title help } appearance minimum maximum choices options { value label } }";

fn field(field_type: &str, details: Value) -> Value {
    let mut field =
        json!({ "key": uuid::Uuid::new_v4(), "label": "A question", "type": field_type });
    field.as_object_mut().unwrap().extend(details.as_object().unwrap().clone());
    field
}

#[tokio::test]
async fn a_fields_details_read_back_tidied() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let fields = [
        field(
            "TEXT",
            json!({ "appearance": "MULTILINE", "help": " Be brief ", "section": { "title": " Site ", "help": " " } }),
        ),
        field("NUMBER", json!({ "minimum": " -.5", "maximum": "1e2" })),
        field(
            "CHOICE",
            json!({ "options": [{ "value": " r ", "label": " Rain " }, { "value": "Sun", "label": "Sun" }] }),
        ),
    ];
    let id = acme.template_from(json!({ "name": "Log", "fields": fields })).await;
    let mut stored = read(acme.builder().await, &id, DETAILS).await["fields"].take();
    for field in stored.as_array_mut().unwrap() {
        field.as_object_mut().unwrap().retain(|_, value| !value.is_null());
    }
    let expected = json!([
        { "help": "Be brief", "section": { "title": "Site", "help": null }, "appearance": "MULTILINE" },
        { "minimum": "-0.5", "maximum": "100" },
        { "choices": ["r", "Sun"], "options": [{ "value": "r", "label": "Rain" }, { "value": "Sun", "label": "Sun" }] },
    ]);
    assert_eq!(stored, expected);
}

#[tokio::test]
async fn every_wrong_detail_is_reported_with_its_place() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let options = |pairs: [(&str, &str); 2]| json!({ "options": pairs.map(|(value, label)| json!({ "value": value, "label": label })) });
    let cases = [
        ("help", field("TEXT", json!({ "help": "x".repeat(2_001) }))),
        ("help", field("TEXT", json!({ "help": "a\0b" }))),
        ("section.title", field("TEXT", json!({ "section": { "title": " " } }))),
        ("appearance", field("NUMBER", json!({ "appearance": "MULTILINE" }))),
        ("appearance", field("TEXT", json!({ "appearance": "SIGNATURE" }))),
        ("minimum", field("TEXT", json!({ "minimum": "1" }))),
        ("minimum", field("NUMBER", json!({ "minimum": "8,5", "maximum": "1" }))),
        ("maximum", field("NUMBER", json!({ "minimum": "10", "maximum": "9.99" }))),
        ("options", field("CHOICE", options([("a", "Same"), ("b", "Same")]))),
        ("options", field("CHOICE", options([("a", "A"), ("b", " ")]))),
        ("choices", field("CHOICE", options([("a", "One"), ("a", "Two")]))),
        ("choices", field("TEXT", options([("a", "A"), ("b", "B")]))),
    ];
    let create = async |fields: Vec<&Value>| {
        let input = json!({ "input": { "name": "Log", "fields": fields } });
        acme.builder().await.send(Tenant::CREATE_TEMPLATE, input).await
    };
    let refused = create(cases.iter().map(|(_, field)| field).collect()).await;
    let places =
        cases.iter().enumerate().map(|(index, (part, _))| format!("fields.{index}.{part}"));
    assert_eq!(each(&refused.error()["extensions"]["problems"], "field"), Vec::from_iter(places));

    let both =
        field("CHOICE", json!({ "choices": ["a"], "options": [{ "value": "a", "label": "A" }] }));
    assert_eq!(create(vec![&both]).await.field(), "fields.0.options");
}

#[tokio::test]
async fn publishing_can_expect_a_revision_and_versions_are_listed_with_their_times() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let builder = acme.builder().await;
    app.set_clock("2031-03-01T12:00:00Z").await;
    let id = acme.template("Log", "ALL").await;
    let seen = read(builder, &id, "revision").await["revision"].as_i64().unwrap();
    builder.ask(Tenant::UPDATE_TEMPLATE, json!({ "id": id, "input": { "fields": [] } })).await;

    app.set_clock("2031-04-01T12:00:00Z").await;
    let publish = "mutation($id: ID!, $revision: Int) {
        publishTemplate(id: $id, expectedRevision: $revision) { versions { number publishedAt } } }";
    assert_eq!(builder.refusal(publish, json!({ "id": id, "revision": seen })).await, "CONFLICT");
    let expected = json!([
        { "number": 2, "publishedAt": "2031-04-01T12:00:00+00:00" },
        { "number": 1, "publishedAt": "2031-03-01T12:00:00+00:00" },
    ]);
    assert_eq!(
        builder.ask(publish, json!({ "id": id, "revision": seen + 1 })).await["versions"],
        expected
    );
}
