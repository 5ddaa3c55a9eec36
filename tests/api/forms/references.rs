use super::*;
use crate::data::upload;

#[tokio::test]
async fn a_lookup_is_checked_when_it_is_given_and_kept_when_its_source_changes() {
    let site = Site::start().await;
    let dora = site.acme.user_with("Dora", &["DATA_CONNECTION_ADMINISTRATOR"]).await;
    let create = "mutation($file: ID!) { createDataSource(name: \"Jobs\", file: { uploadId: $file }) { id } }";
    let jobs = dora
        .create(
            create,
            json!({ "file": upload(&dora, "jobs.csv", "Job,Name\n007,Bridge\n").await }),
        )
        .await;
    let fields = json!([
        { "key": "hours", "label": "Hours", "type": "NUMBER" },
        { "key": "job", "label": "Job", "type": "LOOKUP", "dataSourceId": jobs },
    ]);
    site.acme.update_template(&site.template, json!({ "fields": fields })).await;

    let reply = site.submit(json!({ "answers": { "job": "7", "hours": "many" } })).await;
    assert_eq!(wrong_fields(&reply), ["answers.hours", "answers.job"]);
    let draft =
        site.ann.create(SAVE_DRAFT, site.input(json!({ "answers": { "job": "007" } }))).await;

    let replace = "mutation($id: ID!, $file: ID!) { replaceDataSource(id: $id, file: { uploadId: $file }) { id } }";
    dora.ask(
        replace,
        json!({ "id": jobs, "file": upload(&dora, "jobs.csv", "Job,Name\n008,Dam\n").await }),
    )
    .await;
    assert_eq!(
        wrong_fields(&site.submit(json!({ "answers": { "job": "007" } })).await),
        ["answers.job"]
    );
    assert_eq!(
        site.submit(json!({ "id": draft, "answers": { "job": "007" } })).await.first()["answers"]["job"],
        "007"
    );
}

#[tokio::test]
async fn a_file_answer_takes_ones_own_uploads_and_can_be_sent_back_as_it_was_read() {
    let site =
        Site::with_fields(json!([{ "key": "photos", "label": "Photos", "type": "FILE" }])).await;
    let (photo, theirs) = (
        upload(&site.ann, "wall.jpg", "jpeg").await,
        upload(&site.acme.admin, "other.jpg", "jpeg").await,
    );

    for wrong in [json!([photo, theirs]), json!([MADE_UP_ID]), json!([photo, photo]), json!(photo)]
    {
        assert_eq!(
            wrong_fields(&site.submit(json!({ "answers": { "photos": wrong } })).await),
            ["answers.photos"]
        );
    }
    let draft =
        site.ann.ask(SAVE_DRAFT, site.input(json!({ "answers": { "photos": [photo] } }))).await;
    let stored = json!({ "photos": [{ "id": photo, "name": "wall.jpg", "size": 4, "contentType": "application/octet-stream" }] });
    assert_eq!(draft["answers"], stored);

    let submission = json!({ "id": draft["id"], "answers": stored, "idempotencyKey": "1" });
    for _ in 0..2 {
        assert_eq!(site.submit(submission.clone()).await.first()["answers"], stored);
    }
    assert_eq!(wrong_fields(&site.submit(json!({ "answers": stored })).await), ["answers.photos"]);
}
