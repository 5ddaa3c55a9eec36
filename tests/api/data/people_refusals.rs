use super::people::{IMPORT, people, prepared};
use super::sheet;
use crate::support::*;

#[tokio::test]
async fn every_bad_row_is_named_and_no_good_one_is_applied() {
    let app = TestApp::start().await;
    let acme = prepared(&app).await;
    acme.unit("Boston", &acme.unit("West", &acme.root).await).await;
    let before = people(&acme).await;
    let table = "Name,Email,Unit,Groups,Supervisor,Active
Good,good@acme.example,East,Crew,,

No Address,,East,,,
Bad Address,at acme,Nowhere,,,
Twice,GOOD@acme.example,East,,,
,nameless@acme.example,,,,
Vague,vague@acme.example,Boston,Crew; Nobody,,maybe
Orphan,orphan@acme.example,East,,who@acme.example,
Led,led@acme.example,East,,good@acme.example,
Hen,hen@acme.example,East,Leads,egg@acme.example,
Egg,egg@acme.example,East,Leads,hen@acme.example,
Chick,chick@acme.example,East,,hen@acme.example,
Admin,admin@acme.example,,Crew,,
";
    let cycle = "That would make them their own supervisor, directly or through others.";
    let expected = [
        (4, "The e-mail address is missing."),
        (5, "\"at acme\" is not an e-mail address. There is no business unit \"Nowhere\"."),
        (6, "\"GOOD@acme.example\" is on line 2 already."),
        (7, "A new person needs a name. A new person needs a business unit."),
        (
            8,
            "Several business units are named \"Boston\". Give the whole path. There is no group \"Nobody\". \
             Active is \"maybe\", and must be yes or no.",
        ),
        (9, "The supervisor \"who@acme.example\" is neither a user nor in this file."),
        (
            10,
            "The supervisor \"good@acme.example\" is not an active user with the SUPERVISOR privilege.",
        ),
        (11, cycle),
        (12, cycle),
        (14, "That would leave no active Tenant Administrator."),
    ];
    let file = sheet(&acme.admin, table).await;

    let outcome = acme.admin.ask(IMPORT, json!({ "file": file, "dryRun": true })).await;
    assert_eq!(
        outcome["problems"],
        json!(expected.map(|(line, message)| json!({ "line": line, "message": message })))
    );
    assert_eq!((&outcome["created"], &outcome["unchanged"]), (&json!(2), &json!(0)));

    let reply = acme.admin.send(IMPORT, json!({ "file": file })).await;
    assert_eq!(reply.code(), "BAD_USER_INPUT");
    let problems = each(&reply.error()["extensions"]["problems"], "message");
    assert_eq!(problems, expected.map(|(line, message)| format!("Line {line}: {message}")));
    assert_eq!(people(&acme).await, before);
}

#[tokio::test]
async fn a_table_that_is_not_of_people_is_refused_as_a_whole() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    for (table, message) in [
        ("Job,Site\n1,A\n", "The file has no Email column, only \"Job\", \"Site\"."),
        (
            "Email,Mail\na@b.example,c@d.example\n",
            "The columns \"Email\" and \"Mail\" mean the same. Remove one.",
        ),
        ("Name,Email\n", "The file has a header and no rows."),
    ] {
        assert_eq!(
            acme.admin
                .send(IMPORT, json!({ "file": sheet(&acme.admin, table).await }))
                .await
                .message(),
            message
        );
    }
}

#[tokio::test]
async fn importing_takes_an_administrator_and_stops_at_the_tenant() {
    let app = TestApp::start().await;
    let (acme, other) = (prepared(&app).await, app.tenant("other").await);
    let keeper = acme.user_with("Keeper", &["DATA_CONNECTION_ADMINISTRATOR"]).await;
    let table =
        "Name,Email,Unit,Groups,Supervisor\nAnn,ann@acme.example,East,Crew,admin@acme.example\n";

    let file = sheet(&keeper, table).await;
    assert_eq!(keeper.refusal(IMPORT, json!({ "file": file, "dryRun": true })).await, "FORBIDDEN");
    assert_eq!(other.admin.refusal(IMPORT, json!({ "file": file })).await, "NOT_FOUND");

    let outcome = other
        .admin
        .ask(IMPORT, json!({ "file": sheet(&other.admin, table).await, "dryRun": true }))
        .await;
    let unknown = "There is no business unit \"East\". There is no group \"Crew\". \
                   The supervisor \"admin@acme.example\" is neither a user nor in this file.";
    assert_eq!(each(&outcome["problems"], "message"), [unknown]);
}

#[tokio::test]
async fn two_imports_of_one_file_at_once_create_each_person_once() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let import = async || {
        let file = sheet(&acme.admin, "Name,Email,Unit\nAnn,ann@acme.example,East\n").await;
        acme.admin.ask(IMPORT, json!({ "file": file, "createMissing": true })).await["created"]
            .as_u64()
            .unwrap()
    };
    let (one, other) = tokio::join!(import(), import());
    assert_eq!((one + other, people(&acme).await.len()), (1, 2));
}

#[tokio::test]
async fn a_name_that_only_looks_new_is_not_created() {
    let app = TestApp::start().await;
    let acme = prepared(&app).await;
    let file = sheet(
        &acme.admin,
        "Name,Email,Unit,Groups\nAnn,ann@acme.example,East > Ｂｏｓｔｏｎ,Crew.\n",
    )
    .await;

    let outcome = acme
        .admin
        .ask(IMPORT, json!({ "file": file, "dryRun": true, "createMissing": true }))
        .await;
    let advice = "Correct it, or create it before importing.";
    let expected = format!(
        "\"Ｂｏｓｔｏｎ\" looks like \"Boston\". {advice} \"Crew.\" looks like \"Crew\". {advice}"
    );
    assert_eq!(each(&outcome["problems"], "message"), [expected]);
}
