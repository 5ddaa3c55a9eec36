use std::collections::BTreeMap;

use jsonwebtoken::{EncodingKey, Header};
use sha2::{Digest, Sha256};

use super::release_1;
use crate::support::smtp::Smtp;
use crate::support::{Client, Database, PASSWORD, Server, Value, eventually, json, text};

/// A migration that fills a new column of users or templates raises the directory's version, as any
/// write does.
const COUNTERS: [(&str, &str); 2] = [("tenants", "version"), ("directory_changes", "version")];

struct Upgraded {
    database: Database,
    recording: Value,
}

impl Upgraded {
    /// The clock stands where the recording ended, so nothing has expired.
    async fn prepare() -> Self {
        let (database, recording) = (
            Database::create().await,
            serde_json::from_str::<Value>(release_1::RECORDING).unwrap(),
        );
        release_1::load(&database).await;
        database.set_clock(&text(&recording["clock"])).await;
        Self { database, recording }
    }

    async fn api_server(&self) -> Server {
        Server::start(&self.database.url(), &[("BAILIWICK_ROLE", "api")]).await
    }

    /// Each table's columns, as a list for SELECT.
    async fn columns(&self) -> BTreeMap<String, String> {
        let list = "SELECT table_name::text, column_name::text FROM information_schema.columns
                    WHERE table_schema = 'public' AND table_name NOT LIKE '\\_\\_%' ORDER BY ordinal_position";
        let mut tables = BTreeMap::<String, Vec<String>>::new();
        for row in self.database.sql().await.query(list, &[]).await.unwrap() {
            let (table, column): (String, String) = (row.get(0), row.get(1));
            if !COUNTERS.contains(&(&table, &column)) {
                tables.entry(table).or_default().push(format!("\"{column}\""));
            }
        }
        tables.into_iter().map(|(table, columns)| (table, columns.join(", "))).collect()
    }

    async fn rows(&self, table: &str, columns: &str) -> Vec<String> {
        let select = format!("SELECT ROW({columns})::text FROM {table} ORDER BY 1");
        self.database
            .sql()
            .await
            .query(&select, &[])
            .await
            .unwrap()
            .iter()
            .map(|row| row.get(0))
            .collect()
    }
}

async fn sign_in(server: &Server, email: &Value) -> Client {
    let sign_in = "mutation($tenant: String!, $email: String!, $password: String!) {
        signIn(tenant: $tenant, email: $email, password: $password) { token } }";
    let tenant = text(email).split(['@', '.']).nth(1).map(str::to_owned);
    let session = Client::new(&server.url)
        .ask(sign_in, json!({ "tenant": tenant, "email": email, "password": PASSWORD }))
        .await;
    Client::new(&server.url).with_token(&text(&session["token"]))
}

#[tokio::test]
async fn migrating_keeps_every_value_of_every_table() {
    let upgraded = Upgraded::prepare().await;
    let mut before = Vec::new();
    for (table, columns) in upgraded.columns().await {
        let rows = upgraded.rows(&table, &columns).await;
        assert!(!rows.is_empty(), "the release's {table} has no rows to keep");
        before.push((table, columns, rows));
    }
    assert_eq!(before.len(), 39);

    upgraded.api_server().await;
    for (table, columns, rows) in before {
        let kept = upgraded.rows(&table, &columns).await;
        let lost: Vec<_> = rows.iter().filter(|row| !kept.contains(row)).collect();
        assert!(
            lost.is_empty() && kept.len() == rows.len(),
            "{table} changed from {lost:?} to {kept:?}"
        );
    }
}

/// The release went on asking for reviews of two forms that had been decided.
fn corrected(answer: &Value) -> Value {
    const DECIDED: [&str; 2] = ["2026-11-02T09:00:00+00:00", "2026-11-02T09:20:00+00:00"];
    let mut answer = answer.clone();
    let notes = answer.pointer_mut("/myNotifications/nodes").and_then(Value::as_array_mut);
    for note in
        notes.into_iter().flatten().filter(|note| DECIDED.iter().any(|at| note["at"] == *at))
    {
        note["title"] = text(&note["title"]).replace("is waiting for", "no longer needs").into();
    }
    answer
}

#[tokio::test]
async fn the_requests_of_the_release_get_the_answers_that_it_gave() {
    let upgraded = Upgraded::prepare().await;
    let server = upgraded.api_server().await;
    for person in upgraded.recording["people"].as_array().unwrap() {
        let client = sign_in(&server, &person["email"]).await;
        for (query, answer) in upgraded.recording["queries"]
            .as_array()
            .unwrap()
            .iter()
            .zip(person["answers"].as_array().unwrap())
        {
            assert_eq!(
                client.send(&text(query), json!({})).await.0["data"],
                corrected(answer),
                "{} asks {query}",
                person["email"]
            );
        }
        for (path, checksum) in person["files"].as_object().unwrap() {
            assert_eq!(
                hex::encode(Sha256::digest(client.get(path).await.bytes().await.unwrap())),
                *checksum,
                "{path}"
            );
        }
    }
}

#[tokio::test]
async fn the_secrets_that_the_release_handed_out_still_work() {
    let upgraded = Upgraded::prepare().await;
    let (server, recording) = (upgraded.api_server().await, &upgraded.recording);
    let (anyone, ann) = (Client::new(&server.url), &recording["claims"]["sub"]);

    // An access token expires by the machine's clock, so this one has the release's claims and a
    // later end.
    let secret = upgraded
        .database
        .sql()
        .await
        .query_one("SELECT value FROM server_secrets WHERE name = 'jwt'", &[])
        .await;
    let key = EncodingKey::from_secret(secret.unwrap().get::<_, &str>(0).as_bytes()).unwrap();
    let mut claims = recording["claims"].clone();
    claims["exp"] = json!(chrono::Utc::now().timestamp() + 3_600);
    for token in [
        jsonwebtoken::encode(&Header::default(), &claims, &key).unwrap(),
        text(&recording["apiKey"]),
    ] {
        assert_eq!(anyone.with_token(&token).ask("{ me { id } }", json!({})).await["id"], *ann);
    }
    let refresh = "mutation($token: String!) { refreshSignIn(refreshToken: $token) { userId } }";
    assert_eq!(
        anyone.ask(refresh, json!({ "token": recording["refreshToken"] })).await["userId"],
        *ann
    );
    let accept = "mutation($token: String!) { setPassword(token: $token, password: \"another long password\") { userId } }";
    assert_eq!(
        anyone.ask(accept, json!({ "token": recording["link"] })).await["userId"],
        recording["invited"]
    );
}

#[tokio::test]
async fn work_that_the_release_left_open_is_finished() {
    let (upgraded, smtp) = (Upgraded::prepare().await, Smtp::start().await);
    let recording = &upgraded.recording;
    let settings = smtp.settings();
    let settings: Vec<_> = settings.iter().map(|(name, value)| (*name, value.as_str())).collect();
    let server = Server::start(&upgraded.database.url(), &settings).await;
    let (ann, bob) = (
        sign_in(&server, &json!("ann@acme.example")).await,
        sign_in(&server, &json!("bob@acme.example")).await,
    );

    let retried = ann.ask(Client::SUBMIT_FORM, json!({ "input": recording["submission"] })).await;
    assert_eq!(
        retried["id"], recording["pendingForm"],
        "a retry under the release's key makes no second form"
    );
    let approve = "mutation($id: ID!) { approveForm(id: $id, signature: \"Bob\") { status } }";
    assert_eq!(
        bob.ask(approve, json!({ "id": recording["pendingForm"] })).await["status"],
        "APPROVED"
    );
    assert_eq!(
        ann.ask(Client::SUBMIT_FORM, json!({ "input": recording["draft"] })).await["status"],
        "PENDING"
    );

    let run = "query($id: ID!) { reportRun(id: $id) { status deliveredCount } }";
    let finished = json!({ "status": "FINISHED", "deliveredCount": 2 });
    let state = async || bob.ask(run, json!({ "id": recording["queuedRun"] })).await;
    eventually("the queued run ends", async || (state().await == finished).then_some(())).await;
    smtp.wait_for_mail_to("dee@acme.example").await;
}

#[tokio::test]
async fn a_time_that_the_release_did_not_record_is_null_until_the_record_changes() {
    let upgraded = Upgraded::prepare().await;
    let accent = "UPDATE data_rows SET folded = folded || ' gómez'";
    upgraded.database.sql().await.batch_execute(accent).await.unwrap();
    let server = upgraded.api_server().await;
    let admin = sign_in(&server, &json!("admin@acme.example")).await;
    let unit = admin.ask("{ businessUnit { id createdAt updatedAt } }", json!({})).await;
    assert_eq!(unit, json!({ "id": unit["id"], "createdAt": null, "updatedAt": null }));
    let rename = r#"mutation($id: ID!) { renameBusinessUnit(id: $id, name: "Acme") { createdAt updatedAt } }"#;
    let renamed = admin.ask(rename, json!({ "id": unit["id"] })).await;
    assert!(renamed["createdAt"].is_null() && renamed["updatedAt"].is_string(), "{renamed}");

    let searchable = "SELECT bool_and(unaccented LIKE '%gomez') FROM data_rows";
    assert!(
        upgraded.database.sql().await.query_one(searchable, &[]).await.unwrap().get::<_, bool>(0)
    );
}
