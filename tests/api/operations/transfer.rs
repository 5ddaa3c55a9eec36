use std::io::{Read, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Output, Stdio};

use tokio::io::AsyncWriteExt;

use super::furnished::{furnish, sign_in, stored_rows, views};
use super::{assert_says, complaint, printed};
use crate::support::{Client, TestApp, command, each, json};

/// What an export leaves behind, and what an import itself writes to.
const NOT_CARRIED: [&str; 10] = [
    "sessions",
    "password_links",
    "api_keys",
    "mails",
    "identity_providers",
    "provider_subjects",
    "directory_changes",
    "audit_events",
    "form_changes",
    "form_totals",
];

pub async fn export(app: &TestApp, slug: &str) -> Vec<u8> {
    let output = app.run(&["tenant", "export", slug, "-"]).await;
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

pub async fn import(app: &TestApp, file: &[u8], options: &[&str]) -> Output {
    let mut command = command(&[&["tenant", "import", "-"], options].concat());
    command.env("DATABASE_URL", app.database_url()).env("BAILIWICK_LOG", "off");
    let mut process = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // It stops reading at the first fault.
    process.stdin.take().unwrap().write_all(file).await.ok();
    process.wait_with_output().await.unwrap()
}

fn new_id(line: &str) -> &str {
    line.split(['(', ')']).nth(1).unwrap()
}

fn unzipped(file: &[u8]) -> String {
    let mut text = String::new();
    flate2::read::GzDecoder::new(file).read_to_string(&mut text).unwrap();
    text
}

fn zipped(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[tokio::test]
async fn a_round_trip_to_another_database_changes_no_row_decision_form_or_file() {
    let (old, new) = tokio::join!(TestApp::start(), TestApp::start());
    let acme = furnish(&old, "acme").await;
    old.tenant("neighbour").await;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("acme.jsonl.gz");
    let file = path.to_str().unwrap();

    printed(old.run(&["tenant", "export", "acme", file]).await);
    assert_eq!(path.metadata().unwrap().mode() & 0o077, 0, "it holds password hashes");
    assert!(!unzipped(&std::fs::read(&path).unwrap()).contains("neighbour"));
    assert_says(
        &complaint(old.run(&["tenant", "export", "neighbour", file]).await),
        "exists already",
    );
    assert_says(
        &complaint(old.run(&["tenant", "export", "nobody", "-"]).await),
        "there is no tenant nobody",
    );
    let imported = printed(new.run(&["tenant", "import", file]).await);

    let (before, after) =
        (stored_rows(&old, &acme.tenant.id).await, stored_rows(&new, new_id(&imported)).await);
    for (table, rows) in before.iter().filter(|(table, _)| !NOT_CARRIED.contains(&table.as_str())) {
        assert!(*rows == after[table], "{table} changed");
    }
    let seen = views(&new, "acme").await;
    assert_eq!(seen, views(&old, "acme").await);
    assert_eq!(
        each(&seen[0]["forms"], "status"),
        ["APPROVED"],
        "Ann sees her own unit's form alone"
    );
    let ann = sign_in(&new, "acme", "ann@acme.example").await;
    let photo =
        ann.get(&format!("/files/attachments/{}", acme.photo.0)).await.bytes().await.unwrap();
    assert!(photo == acme.photo.1);

    let admin = sign_in(&new, "acme", "admin@acme.example").await;
    let log = "{ auditLog(first: 1000) { nodes { action } } }";
    let (old_log, new_log) =
        (acme.tenant.admin.ask(log, json!({})).await, admin.ask(log, json!({})).await);
    let (old_log, new_log) = (each(&old_log, "action"), each(&new_log, "action"));
    assert_eq!((old_log[0].as_str(), new_log[0].as_str()), ("tenant.exported", "tenant.imported"));
    assert_eq!(old_log[1..], new_log[1..]);

    // Its counters came along, so new units get numbers of their own.
    let create =
        "mutation($root: ID!) { createBusinessUnit(name: \"West\", parentId: $root) { id } }";
    admin.create(create, json!({ "root": acme.tenant.root })).await;
}

#[tokio::test]
async fn a_copy_beside_the_original_needs_its_own_slug_and_shares_nothing() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let file = export(&app, "acme").await;
    assert_says(&complaint(import(&app, &file, &[]).await), "the slug acme is taken");
    assert_says(&complaint(import(&app, &file, &["--slug", "no good"]).await), "A slug is");
    printed(import(&app, &file, &["--slug", "copy"]).await);
    printed(import(&app, &file, &["--slug", "quiet", "--suspended"]).await);
    let tenants = printed(app.run(&["tenant", "list"]).await);
    assert_says(&tenants, "copy\tactive");
    assert_says(&tenants, "quiet\tsuspended");

    let rename = "mutation($id: ID!) { renameBusinessUnit(id: $id, name: \"Copied\") { name } }";
    sign_in(&app, "copy", &acme.admin.email).await.ask(rename, json!({ "id": acme.root })).await;
    assert_eq!(
        acme.admin.ask("{ businessUnit { name } }", json!({})).await["name"],
        "Organization"
    );
}

#[tokio::test]
async fn a_cut_off_damaged_or_newer_file_imports_nothing() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let file = export(&app, "acme").await;
    let text = unzipped(&file);
    let edited = |from: &str, to: &str| {
        assert!(text.contains(from), "{from} is not in {text}");
        zipped(&text.replacen(from, to, 1))
    };
    let mut wrong_checksum = file.clone();
    wrong_checksum[file.len() - 6] ^= 1;

    for (bad, reason) in [
        (Vec::new(), "not a Bailiwick export"),
        (b"Name,Email\n".to_vec(), "not a Bailiwick export"),
        (file[..file.len() * 3 / 4].to_vec(), "cut off"),
        (file[..file.len() - 1].to_vec(), "cut off"),
        (wrong_checksum, "damaged"),
        (zipped(&text[..text.rfind("{\"end\"").unwrap()]), "cut off"),
        (zipped(&text.repeat(2)), "more after the end"),
        (edited("{\"end\":{\"rows\":", "{\"end\":{\"rows\":9"), " rows"),
        (edited("\"formatVersion\":1", "\"formatVersion\":2"), "format version 2"),
        (edited("\"migrations\":[", "\"migrations\":[\"9999\","), "newer Bailiwick"),
        (edited("\"table\":\"units\"", "\"table\":\"server_secrets\""), "unknown table"),
        (edited("\"parent_id\"", "\"tenant_id\""), "has no column \"tenant_id\""),
        (edited(",\"Organization\"", ""), "expected a row of"),
        (edited(&acme.root, crate::support::MADE_UP_ID), "(users) break the rule"),
        (edited(&acme.root, "no id"), "the database refused lines"),
    ] {
        assert_says(&complaint(import(&app, &bad, &["--slug", "copy"]).await), reason);
    }
    let left = "SELECT (SELECT count(*) FROM tenants) + (SELECT count(*) FROM units)";
    assert_eq!(app.sql().await.query_one(left, &[]).await.unwrap().get::<_, i64>(0), 2);
}

/// The file is never regenerated. If a migration breaks this test, teach the import to translate
/// older exports.
#[tokio::test]
async fn an_export_from_the_first_release_still_imports() {
    let app = TestApp::start().await;
    let path =
        concat!(env!("CARGO_MANIFEST_DIR"), "/tests/api/operations/first_release_export.jsonl");
    printed(import(&app, &zipped(&std::fs::read_to_string(path).unwrap()), &[]).await);
    let seen = views(&app, "acme").await;
    assert_eq!(each(&seen[0]["forms"], "status"), ["APPROVED"]);
    assert_eq!(seen[0]["reports"]["nodes"][0]["result"]["totalCount"], 1);
    assert_eq!(each(&seen[1]["forms"], "status"), ["PENDING"]);

    let times = "{ me { createdAt updatedAt businessUnit { createdAt } groups { updatedAt } } forms { nodes { createdAt updatedAt } } }";
    let times =
        sign_in(&app, "acme", "ann@acme.example").await.send(times, json!({})).await.0["data"]
            .take();
    let (me, form) = (&times["me"], &times["forms"]["nodes"][0]);
    let unknown = [
        me.get("createdAt"),
        me.get("updatedAt"),
        me["businessUnit"].get("createdAt"),
        me["groups"][0].get("updatedAt"),
        form.get("updatedAt"),
    ];
    assert_eq!(unknown, [Some(&json!(null)); 5], "an import does not date the records");
    assert!(form["createdAt"].is_string());

    // Its forms start at revision 1, and which revision an earlier step was on is not known.
    let approve = "mutation($id: ID!) {
        approveForm(id: $id, signature: \"Ann\", expectedRevision: 1) {
            revision history { revision } template { id } } }";
    let (ann, pending) =
        (sign_in(&app, "acme", "ann@acme.example").await, &seen[1]["forms"]["nodes"][0]);
    let approved = ann.ask(approve, json!({ "id": pending["id"] })).await;
    assert_eq!(approved["revision"], 2);
    assert_eq!(approved["history"], json!([{ "revision": null }, { "revision": 1 }]));

    let input = json!({
        "templateId": approved["template"]["id"], "answers": { "hours": 2 },
        "approverIds": [seen[0]["me"]["id"]], "idempotencyKey": "once",
    });
    let bob = sign_in(&app, "acme", "bob@acme.example").await;
    assert_eq!(
        pending["id"],
        bob.create(Client::SUBMIT_FORM, json!({ "input": input })).await,
        "its keys still count"
    );
}
