use super::site::*;
use crate::support::*;

#[tokio::test]
async fn rows_totals_and_files_hold_only_what_the_reader_may_see() {
    let site = Site::open().await;
    let Site { acme, ann, bob, rita, .. } = &site;
    let cat = acme.user("Cat", &acme.unit("Boston", &site.east).await).await;
    acme.update_user(&cat, json!({ "groupIds": [site.crew] })).await;
    for (author, note, hours) in [(ann, "east", 1), (bob, "west", 10), (&cat, "boston", 100)] {
        site.log(author, json!({ "note": note, "hours": hours })).await;
    }
    let draft = json!({ "input": { "templateId": site.log, "answers": { "note": "draft", "hours": 1000 } } });
    ann.ask("mutation($input: FormInput!) { saveDraft(input: $input) { id } }", draft).await;
    let list = site.report(json!({ "columns": [{ "source": "note", "sort": "ASCENDING" }] })).await;
    let total =
        site.report(json!({ "columns": [{ "source": "hours", "aggregate": "SUM" }] })).await;
    acme.grant(&site.crew, "REPORT_VIEW", "ALL").await;

    // Having written a form puts it in no report.
    assert_eq!((rows(ann, &list).await, rows(ann, &total).await), (json!([]), json!([[null]])));

    acme.grant_forms(&site.crew, &site.log, "BUSINESS_UNIT").await;
    assert_eq!(
        (firsts(&rows(ann, &list).await), rows(ann, &total).await),
        ("east".into(), json!([[1]]))
    );
    assert_eq!(
        (firsts(&rows(bob, &list).await), rows(bob, &total).await),
        ("west".into(), json!([[10]]))
    );

    acme.grant_forms(&site.crew, &site.log, "BUSINESS_UNIT_AND_CHILDREN").await;
    assert_eq!(rows(ann, &total).await, json!([[101]]));
    let file = ann.get(&format!("/files/reports/{list}")).await.bytes().await.unwrap();
    assert_eq!(file, "\u{feff}Note\r\nboston\r\neast\r\n");
    assert_eq!(rows(rita, &total).await, json!([[111]]));
}

#[tokio::test]
async fn report_view_opens_the_data_and_not_the_definition() {
    let site = Site::open().await;
    let Site { acme, ann, builder, .. } = &site;
    let folder = acme.folder("Ops", "ALL").await;
    let report = site
        .report(json!({ "name": "Notes", "folderId": acme.folder("Weekly", &folder).await }))
        .await;
    site.report(json!({ "name": "Elsewhere" })).await;
    let (id, path) = (json!({ "id": report }), format!("/files/reports/{report}"));
    let names = async |user: &Client| {
        each(&user.ask("{ reports { nodes { name } } }", json!({})).await, "name")
    };
    let abilities =
        "query($id: ID!) { report(id: $id) { viewerCanView viewerCanEdit viewerCanSchedule } }";
    let can = |view, edit| json!({ "viewerCanView": view, "viewerCanEdit": edit, "viewerCanSchedule": edit });

    assert_eq!(ann.ask(RESULT, id.clone()).await, Value::Null);
    assert_eq!(ann.get(&path).await.status(), 404);
    assert!(names(ann).await.is_empty());
    assert_eq!(site.app.anonymous().get(&path).await.status(), 401);

    // Both administrators see its name, and neither its data.
    for administrator in [builder, &acme.admin] {
        for field in ["result { rows }", "exportUrl"] {
            let reply = administrator
                .send(
                    &format!("query($id: ID!) {{ report(id: $id) {{ name {field} }} }}"),
                    id.clone(),
                )
                .await;
            assert_eq!(
                (reply.code(), &reply.first()["name"]),
                ("FORBIDDEN".into(), &json!("Notes"))
            );
            assert!(reply.message().contains("REPORT_VIEW"));
        }
        assert_eq!(administrator.get(&path).await.status(), 403);
    }
    assert_eq!(names(builder).await, ["Elsewhere", "Notes"]);
    assert_eq!(builder.ask(abilities, id.clone()).await, can(false, true));
    let in_folder = "query($id: ID) { reports(folderId: $id, search: \"E\") { nodes { name } } }";
    assert_eq!(each(&builder.ask(in_folder, json!({ "id": folder })).await, "name"), ["Notes"]);

    acme.grant(&site.crew, "REPORT_VIEW", &folder).await;
    assert_eq!(names(ann).await, ["Notes"]);
    assert_eq!(rows(ann, &report).await, json!([]));
    assert_eq!(ann.ask(abilities, id.clone()).await, can(true, false));
    let url =
        ann.ask("query($id: ID!) { report(id: $id) { exportUrl(format: PDF) } }", id.clone()).await;
    assert_eq!(
        ann.get(&text(&url["exportUrl"])).await.headers()["content-type"],
        "application/pdf"
    );
    for field in ["templates { id }", "columns { source }", "conditions { source }", "revision"] {
        assert_eq!(
            ann.refusal(
                &format!("query($id: ID!) {{ report(id: $id) {{ {field} }} }}"),
                id.clone()
            )
            .await,
            "FORBIDDEN"
        );
    }

    builder
        .ask("mutation($id: ID!) { moveReport(id: $id, folderId: \"ALL\") { id } }", id.clone())
        .await;
    assert_eq!(ann.ask(RESULT, id).await, Value::Null);
    assert_eq!(ann.get(&path).await.status(), 404);
}

#[tokio::test]
async fn only_a_report_administrator_of_the_same_tenant_changes_reports() {
    let site = Site::open().await;
    let report = site.report(json!({ "name": "Taken" })).await;
    let globex = site.app.tenant("globex").await;
    let stranger = globex.builder().await;
    globex.grant(&globex.group("Readers", &[stranger], &[]).await, "REPORT_VIEW", "ALL").await;

    let changes = [
        "mutation($id: ID!) { updateReport(id: $id, input: { period: TODAY }) { id } }",
        "mutation($id: ID!) { moveReport(id: $id, folderId: \"ALL\") { id } }",
        "mutation($id: ID!) { deleteReport(id: $id) }",
    ];
    for change in changes {
        for user in [&site.rita, &site.acme.admin] {
            assert_eq!(user.refusal(change, json!({ "id": report })).await, "FORBIDDEN");
        }
        let foreign = stranger.send(change, json!({ "id": report })).await;
        assert_eq!(foreign.code(), "NOT_FOUND");
        assert_eq!(foreign, stranger.send(change, json!({ "id": MADE_UP_ID })).await);
    }
    let create = async |name| {
        site.rita.send(CREATE_REPORT, site.report_input(json!({ "name": name }))).await
    };
    assert_eq!(create("Taken").await.code(), "FORBIDDEN");
    assert_eq!(create("Taken").await, create("Free").await);

    let sources = "query($id: ID!) { reportSources(templateIds: [$id]) { source } }";
    assert_eq!(site.rita.refusal(sources, json!({ "id": site.log })).await, "FORBIDDEN");
    assert_eq!(stranger.refusal(sources, json!({ "id": site.log })).await, "NOT_FOUND");
    assert_eq!(stranger.refusal(CREATE_REPORT, site.report_input(json!({}))).await, "NOT_FOUND");
    assert_eq!(stranger.ask(RESULT, json!({ "id": report })).await, Value::Null);
    assert_eq!(stranger.get(&format!("/files/reports/{report}")).await.status(), 404);

    for change in changes {
        site.builder.ask(change, json!({ "id": report })).await;
    }
    assert_eq!(site.rita.ask(RESULT, json!({ "id": report })).await, Value::Null);
}
