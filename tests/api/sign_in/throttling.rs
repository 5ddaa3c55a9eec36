use futures_util::future::join_all;
use reqwest::Method;

use super::*;

/// As a proxy would pass on a sign-in from `address`. The address is only ever text in a header.
async fn sign_in_from(server: &Server, address: &str, email: &str, password: &str) -> Reply {
    let body = json!({ "query": SIGN_IN, "variables": { "tenant": "acme", "email": email, "password": password } });
    let request = Client::new(&server.url).http(Method::POST, "/graphql").header("x-forwarded-for", address);
    Reply(request.json(&body).send().await.unwrap().json().await.unwrap())
}

async fn at_a_fixed_time(settings: &[(&str, &str)]) -> (TestApp, Tenant) {
    let app = TestApp::with(settings).await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    let acme = app.tenant("acme").await;
    (app, acme)
}

#[tokio::test]
async fn ten_guesses_are_answered_across_servers_for_a_real_and_a_made_up_account_alike() {
    let (app, acme) = at_a_fixed_time(&[]).await;
    let other = app.another_server(&[]).await;
    let servers = [&app.server, &other];

    let mut refusals = Vec::new();
    for email in [acme.admin.email.as_str(), "nobody@acme.example"] {
        // With no proxy set up, the header is the client's own word and changes nothing.
        let guess =
            async |n: usize| sign_in_from(servers[n % 2], &format!("192.0.2.{n}"), email, "a guess").await.code();
        let codes = join_all((0..16).map(guess)).await;
        let count = |wanted: &str| codes.iter().filter(|code| *code == wanted).count();
        assert_eq!((count("UNAUTHENTICATED"), count("RATE_LIMITED")), (10, 6));
        refusals.push(sign_in(&app, email, PASSWORD).await);
    }
    assert_eq!(refusals[0], refusals[1]);
    assert_eq!(refusals[0].message(), "Too many attempts. Try again in 60 s.");

    app.set_clock("2027-01-04T08:01:00Z").await;
    assert!(works(&app, sign_in(&app, &acme.admin.email, PASSWORD).await.first()).await);
}

#[tokio::test]
async fn right_passwords_are_never_counted() {
    let (app, acme) = at_a_fixed_time(&[]).await;
    let replies = join_all((0..16).map(|_| sign_in(&app, &acme.admin.email, PASSWORD))).await;
    assert!(replies.iter().all(|reply| reply.first()["userId"] == acme.admin.id), "{replies:?}");
}

#[tokio::test]
async fn guesses_at_the_current_password_are_throttled_too() {
    let (_app, acme) = at_a_fixed_time(&[]).await;
    let change =
        async |current| acme.admin.refusal(CHANGE_PASSWORD, json!({ "current": current, "new": NEW_PASSWORD })).await;
    for _ in 0..10 {
        assert_eq!(change("a guess").await, "BAD_USER_INPUT");
    }
    assert_eq!(change(PASSWORD).await, "RATE_LIMITED");
}
