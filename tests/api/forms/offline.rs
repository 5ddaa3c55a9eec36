//! Forms that were filled out offline, on a version that may since have been replaced.

use super::*;
use crate::data::sheet;

fn only(key: &str) -> Value {
    json!({ "fields": [{ "key": key, "label": key, "type": "NUMBER" }] })
}

async fn version_of(site: &Site, changes: Value) -> Value {
    let id = text(&site.submit(changes).await.first()["id"]);
    read(&site.ann, &id, "templateVersion").await["templateVersion"].clone()
}

#[tokio::test]
async fn a_version_is_accepted_for_thirty_days_after_it_was_replaced() {
    let site = Site::start().await;
    site.app.set_clock("2031-03-01T12:00:00Z").await;
    site.acme.update_template(&site.template, only("tons")).await;
    site.app.set_clock("2031-03-20T12:00:00Z").await;
    site.acme.update_template(&site.template, only("miles")).await;
    let first = json!({ "templateVersion": 1, "idempotencyKey": "a" });
    let second = json!({ "templateVersion": 2, "answers": { "tons": 3 } });

    site.app.set_clock("2031-03-31T12:00:00Z").await;
    assert_eq!(version_of(&site, first.clone()).await, 1);
    assert_eq!(wrong_fields(&site.submit(json!({})).await), ["answers.hours"]);

    site.app.set_clock("2031-03-31T12:00:01Z").await;
    let late = site.submit(json!({ "templateVersion": 1 })).await;
    assert_eq!((late.code(), late.field()), ("BAD_USER_INPUT".into(), "templateVersion".into()));
    assert_eq!(version_of(&site, first).await, 1, "a retry finds the form that was stored");
    assert_eq!(version_of(&site, second).await, 2);

    site.app.set_clock("2035-01-01T00:00:00Z").await;
    assert_eq!(version_of(&site, json!({ "templateVersion": 3, "answers": {} })).await, 3);
    for unknown in [0, -1, 4, i32::MAX] {
        assert_eq!(
            site.submit(json!({ "templateVersion": unknown })).await.field(),
            "templateVersion"
        );
    }
    assert_eq!(listed(&site.ann, "myForms").await.len(), 3);
}

#[tokio::test]
async fn access_is_judged_on_arrival_and_a_continued_form_keeps_its_version() {
    let site = Site::start().await;
    site.acme.update_template(&site.template, only("hours")).await;
    let draft = site.ann.create(SAVE_DRAFT, site.input(json!({ "templateVersion": 1 }))).await;
    assert_eq!(
        site.submit(json!({ "id": draft, "templateVersion": 2 })).await.field(),
        "templateVersion"
    );
    assert_eq!(version_of(&site, json!({ "id": draft, "templateVersion": 1 })).await, 1);

    site.submit(json!({ "templateVersion": 1, "idempotencyKey": "a" })).await;
    let other_version = site.submit(json!({ "templateVersion": 2, "idempotencyKey": "a" })).await;
    assert_eq!(other_version.code(), "CONFLICT");

    site.acme.update_template(&site.template, json!({ "fillerGroupIds": [] })).await;
    assert_eq!(site.submit(json!({ "templateVersion": 1 })).await.code(), "FORBIDDEN");
}

#[tokio::test]
async fn a_device_learns_when_a_lookup_changes_and_reads_it_for_the_version_that_it_has() {
    let site = Site::start().await;
    let keeper = site.acme.user_with("Keeper", &["DATA_CONNECTION_ADMINISTRATOR"]).await;
    site.app.set_clock("2031-03-01T12:00:00Z").await;
    let create = r#"mutation($file: SpreadsheetInput!) { createDataSource(name: "Jobs", file: $file) { id } }"#;
    let jobs = keeper.create(create, json!({ "file": sheet(&keeper, "Job\n7\n").await })).await;
    let lookup = |key| json!({ "key": key, "label": key, "type": "LOOKUP", "dataSourceId": jobs });
    let fields = json!({ "fields": [lookup("from"), lookup("to")] });
    site.acme.update_template(&site.template, fields).await;
    let sources = async || {
        let library =
            "{ formLibrary { nodes { lookupSources { dataSourceId rowCount loadedAt } } } }";
        site.ann.ask(library, json!({})).await["nodes"][0]["lookupSources"].clone()
    };
    let state = |rows, at| json!([{ "dataSourceId": jobs, "rowCount": rows, "loadedAt": at }]);
    assert_eq!(sources().await, state(1, "2031-03-01T12:00:00+00:00"));

    site.app.set_clock("2031-03-02T12:00:00Z").await;
    let replace = "mutation($id: ID!, $file: SpreadsheetInput!) { replaceDataSource(id: $id, file: $file) { id } }";
    keeper.ask(replace, json!({ "id": jobs, "file": sheet(&keeper, "Job\n7\n8\n").await })).await;
    assert_eq!(sources().await, state(2, "2031-03-02T12:00:00+00:00"));

    site.acme.update_template(&site.template, only("hours")).await;
    assert_eq!(sources().await, json!([]));
    let options = r#"query($id: ID!) { lookupOptions(templateId: $id, fieldKey: "to", templateVersion: 2) { nodes { value } } }"#;
    let id = json!({ "id": site.template });
    assert_eq!(each(&site.ann.ask(options, id.clone()).await, "value"), ["7", "8"]);
    site.app.set_clock("2031-05-01T12:00:00Z").await;
    assert_eq!(site.ann.send(options, id).await.field(), "templateVersion");
}
