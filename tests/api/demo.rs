use rustix::process::Signal;

use crate::support::*;

fn line<'a>(greeting: &'a str, start: &str) -> Vec<&'a str> {
    let line = greeting.lines().find(|line| line.trim().starts_with(start));
    line.unwrap_or_else(|| panic!("no line for {start} in:\n{greeting}"))
        .split_whitespace()
        .collect()
}

async fn sign_in(server: &Server, tenant: &str, email: &str) -> Client {
    let query = "mutation($t: String!, $e: String!, $p: String!) { signIn(tenant: $t, email: $e, password: $p) { token } }";
    let variables = json!({ "t": tenant, "e": email, "p": line(&server.greeting, email)[1] });
    let anonymous = Client::new(&server.url);
    anonymous.with_token(&text(&anonymous.ask(query, variables).await["token"]))
}

async fn visible_forms(client: &Client) -> Value {
    client.ask("{ forms { totalCount } }", json!({})).await["totalCount"].clone()
}

#[tokio::test]
async fn the_demo_shows_a_run_and_a_second_start_finds_its_data() {
    let app = TestApp::with(&[("BAILIWICK_ROLE", "api")]).await;
    let demo = async || {
        Server::spawn(
            command(&["demo", "--scale", "0.005"]).env("DATABASE_URL", app.database_url()),
        )
        .await
    };

    let mut first = demo().await;
    let outcome = |name| line(&first.greeting, name)[3..].join(" ");
    assert!(first.greeting.contains(&format!("{}/graphiql", first.url)));
    assert_eq!(outcome("Marcus Okafor"), "delivered, 448 rows");
    assert_eq!(outcome("Elena Ruiz"), "delivered, 256 rows");
    assert_eq!(outcome("Tom Brennan"), "delivered, 192 rows");
    assert_eq!(outcome("Luis Ortega"), "skipped: no Report View on this report");
    assert!(outcome("Hank Meyer").ends_with("skipped: the user is inactive"));
    assert_eq!(visible_forms(&sign_in(&first, "granite", "dana@granite.example").await).await, 0);
    assert_eq!(
        visible_forms(&sign_in(&first, "granite", "marcus@granite.example").await).await,
        455
    );
    assert_eq!(line(&first.greeting, "Email"), ["Email", "Password", "Who"]);
    assert_eq!(line(&first.greeting, "Start here:").last(), Some(&"tom@granite.example."));
    let tom = sign_in(&first, "granite", "tom@granite.example").await;
    assert_eq!(tom.ask("{ formsToReview { totalCount } }", json!({})).await["totalCount"], 3);
    let invoices =
        r#"{ permittedResources(type: "invoice", action: "approve") { nodes { key } } }"#;
    assert_eq!(each(&tom.ask(invoices, json!({})).await["nodes"], "key"), ["INV-2041", "INV-2044"]);
    let before = chrono::Utc::now() - chrono::TimeDelta::days(75);
    let old = "query($until: DateTime) { forms(filter: { until: $until, statuses: [APPROVED] }, first: 1) {
        nodes { history { action } } } }";
    let old = tom.ask(old, json!({ "until": before })).await;
    assert_eq!(each(&old["nodes"][0]["history"], "action"), ["SUBMITTED", "APPROVED"]);
    let reference = sign_in(&first, "reference", "admin@reference.example").await;
    assert_eq!(reference.ask("{ users { totalCount } }", json!({})).await["totalCount"], 54);
    assert!(first.stop(Signal::INT).await.success());

    let second = demo().await;
    assert_eq!(line(&second.greeting, "marcus@"), line(&first.greeting, "marcus@"));
    assert_ne!(line(&second.greeting, "marcus@")[1], line(&second.greeting, "elena@")[1]);
    assert_eq!(
        visible_forms(&sign_in(&second, "granite", "marcus@granite.example").await).await,
        455
    );
    assert_eq!(visible_forms(&sign_in(&second, "harbor", "sam@harbor.example").await).await, 0);
}
