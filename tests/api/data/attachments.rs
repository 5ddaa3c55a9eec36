use super::storage::usage;
use super::{download, upload};
use crate::support::*;

const SAVE_DRAFT: &str = "mutation($input: FormInput!) { saveDraft(input: $input) { id } }";

async fn template_with_photos(tenant: &Tenant, requires_approval: bool) -> String {
    let fields = json!([{ "key": "photos", "label": "Photos", "type": "FILE" }]);
    tenant
        .template_from(
            json!({ "name": "Damage", "fields": fields, "requiresApproval": requires_approval }),
        )
        .await
}

async fn who_reads(file: &str, people: &[&Client]) -> Vec<bool> {
    let mut reads = Vec::new();
    for person in people {
        let status = download(person, file).await.status();
        assert!(status == 200 || status == 404, "{status}");
        reads.push(status == 200);
    }
    reads
}

#[tokio::test]
async fn an_attachment_is_readable_exactly_when_its_form_is() {
    let app = TestApp::start().await;
    let (acme, other) = (app.tenant("acme").await, app.tenant("other").await);
    let (east, west) = (acme.unit("East", &acme.root).await, acme.unit("West", &acme.root).await);
    let (author, near, far) =
        (acme.user("Ann", &east).await, acme.user("Bo", &east).await, acme.user("Cy", &west).await);
    let (first, second) = (
        acme.user_with("Di", &["FORM_APPROVE"]).await,
        acme.user_with("Ed", &["FORM_APPROVE"]).await,
    );
    let template = template_with_photos(&acme, true).await;
    acme.let_fill(&[&author], &[&template]).await;
    let readers = acme.group("Readers", &[&near, &far], &[]).await;
    acme.grant_forms(&readers, &template, "BUSINESS_UNIT").await;
    let people = [&author, &near, &far, &first, &second, &acme.admin, &other.admin];

    let photo = upload(&author, "dent.jpg", "pixels").await;
    let mut input = json!({ "templateId": template, "answers": { "photos": [photo] }, "approverIds": [first.id, second.id] });
    input["id"] = author.create(SAVE_DRAFT, json!({ "input": input })).await.into();
    assert_eq!(who_reads(&photo, &people).await, [true, false, false, false, false, false, false]);

    let form = author.ask(Client::SUBMIT_FORM, json!({ "input": input })).await;
    let described = json!({ "id": photo, "name": "dent.jpg", "size": 6, "contentType": "application/octet-stream" });
    assert_eq!(form["answers"]["photos"], json!([described]));
    assert_eq!(who_reads(&photo, &people).await, [true, true, false, true, false, false, false]);
    assert_eq!(download(&near, &photo).await.text().await.unwrap(), "pixels");

    acme.clear(&readers, "FORM_VIEW", &template).await;
    assert_eq!(who_reads(&photo, &people).await, [true, false, false, true, false, false, false]);
}

#[tokio::test]
async fn a_form_takes_only_its_authors_unused_uploads() {
    let app = TestApp::start().await;
    let (acme, other) = (app.tenant("acme").await, app.tenant("other").await);
    let (ann, template) =
        (acme.user("Ann", &acme.root).await, template_with_photos(&acme, false).await);
    acme.let_fill(&[&ann], &[&template]).await;
    let (used, fresh) = (upload(&ann, "a.jpg", "a").await, upload(&ann, "b.jpg", "b").await);
    ann.submit(&template, json!({ "photos": [used] })).await;

    for unusable in [
        &used,
        &upload(&acme.admin, "c", "c").await,
        &upload(&other.admin, "d", "d").await,
        MADE_UP_ID,
    ] {
        let input = json!({ "templateId": template, "answers": { "photos": [fresh, unusable] } });
        assert_eq!(
            ann.send(Client::SUBMIT_FORM, json!({ "input": input })).await.field(),
            "answers.photos"
        );
    }
    assert_eq!(usage(&acme, "ATTACHMENT").await, (1, 1.0));
    assert_eq!(
        ann.refusal("mutation($id: ID!) { deleteUpload(id: $id) }", json!({ "id": used })).await,
        "NOT_FOUND"
    );
}

#[tokio::test]
async fn a_draft_releases_the_files_taken_off_it_and_takes_the_rest_with_it() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (ann, template) =
        (acme.user("Ann", &acme.root).await, template_with_photos(&acme, false).await);
    acme.let_fill(&[&ann], &[&template]).await;
    let (kept, dropped) =
        (upload(&ann, "a.jpg", vec![1; 600_000]).await, upload(&ann, "b.jpg", "b").await);

    let input = json!({ "templateId": template, "answers": { "photos": [kept, dropped] } });
    let draft = ann.create(SAVE_DRAFT, json!({ "input": input })).await;
    let input = json!({ "id": draft, "templateId": template, "answers": { "photos": [kept] } });
    ann.ask(SAVE_DRAFT, json!({ "input": input })).await;
    assert_eq!(
        (usage(&acme, "ATTACHMENT").await, usage(&acme, "UPLOAD").await),
        ((1, 600_000.0), (1, 1.0))
    );

    ann.ask("mutation($id: ID!) { deleteDraft(id: $id) }", json!({ "id": draft })).await;
    assert_eq!(usage(&acme, "ATTACHMENT").await, (0, 0.0));
    assert!(app.sql().await.query("SELECT FROM file_chunks", &[]).await.unwrap().is_empty());
}

#[tokio::test]
async fn an_upload_that_is_never_used_is_deleted_after_a_day() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (ann, template) =
        (acme.user("Ann", &acme.root).await, template_with_photos(&acme, false).await);
    acme.let_fill(&[&ann], &[&template]).await;
    app.set_clock("2040-01-01T08:00:00Z").await;
    let (used, forgotten) = (upload(&ann, "a.jpg", "a").await, upload(&ann, "b.jpg", "b").await);
    ann.submit(&template, json!({ "photos": [used] })).await;
    app.set_clock("2040-01-01T12:00:00Z").await;
    let recent = upload(&ann, "c.jpg", "c").await;

    app.set_clock("2040-01-02T10:00:00Z").await;
    eventually("the old upload is gone", async || {
        (download(&ann, &forgotten).await.status() == 404).then_some(())
    })
    .await;
    assert_eq!(download(&ann, &used).await.status(), 200);
    assert_eq!(download(&ann, &recent).await.status(), 200);
}
