use futures_util::future::join_all;
use reqwest::Method;

use super::*;

const BEHIND_A_PROXY: &[(&str, &str)] = &[("BAILIWICK_TRUSTED_PROXIES", "1")];

/// As a proxy would pass on a sign-in from `address`. The address is only ever text in a header.
async fn sign_in_from(server: &Server, address: &str, email: &str, password: &str) -> Reply {
    let body = json!({ "query": SIGN_IN, "variables": { "tenant": "acme", "email": email, "password": password } });
    let request =
        Client::new(&server.url).http(Method::POST, "/graphql").header("x-forwarded-for", address);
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
        let guess = async |n: usize| {
            sign_in_from(servers[n % 2], &format!("192.0.2.{n}"), email, "a guess").await.code()
        };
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
async fn strangers_keep_the_owner_out_neither_at_a_familiar_address_nor_with_a_link() {
    let (app, acme) = at_a_fixed_time(BEHIND_A_PROXY).await;
    let ann = acme.user("Ann", &acme.root).await;
    let from = async |address: &str, password: &str| {
        sign_in_from(&app.server, address, &ann.email, password).await
    };
    assert!(works(&app, from("192.0.2.1", PASSWORD).await.first()).await);

    for stranger in 0..30 {
        assert_eq!(
            from(&format!("198.51.100.{stranger}"), "a guess").await.code(),
            "UNAUTHENTICATED"
        );
    }
    assert_eq!(from("198.51.100.99", PASSWORD).await.code(), "RATE_LIMITED");
    assert_eq!(from("192.0.2.1, 198.51.100.99", PASSWORD).await.code(), "RATE_LIMITED");

    assert!(works(&app, from("192.0.2.1", PASSWORD).await.first()).await);
    let link =
        secret_in(&text(&acme.admin.ask(CREATE_LINK, json!({ "user": ann.id })).await["url"]));
    assert!(
        works(
            &app,
            &app.anonymous()
                .ask(SET_PASSWORD, json!({ "token": link, "password": NEW_PASSWORD }))
                .await
        )
        .await
    );
}

#[tokio::test]
async fn one_network_cannot_try_a_password_on_every_account() {
    let (app, acme) = at_a_fixed_time(BEHIND_A_PROXY).await;
    for n in 0..200 {
        let reply = sign_in_from(
            &app.server,
            &format!("2001:db8::{n}"),
            &format!("{n}@acme.example"),
            "a guess",
        )
        .await;
        assert_eq!(reply.code(), "UNAUTHENTICATED");
    }

    let from =
        async |address| sign_in_from(&app.server, address, &acme.admin.email, PASSWORD).await;
    assert_eq!(from("[2001:db8::ffff]:443").await.code(), "RATE_LIMITED");
    assert!(works(&app, from("2001:db8:0:1::1").await.first()).await);
}

#[tokio::test]
async fn guesses_at_the_current_password_are_throttled_too() {
    let (_app, acme) = at_a_fixed_time(&[]).await;
    let change = async |current| {
        acme.admin
            .refusal(CHANGE_PASSWORD, json!({ "current": current, "new": NEW_PASSWORD }))
            .await
    };
    for _ in 0..10 {
        assert_eq!(change("a guess").await, "BAD_USER_INPUT");
    }
    assert_eq!(change(PASSWORD).await, "RATE_LIMITED");
}
