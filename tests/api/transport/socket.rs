use rustix::process::Signal;

use super::{create_unit, metric};
use crate::support::*;

const PERMISSIONS: &str = "subscription { permissionsChanged { at } }";

#[tokio::test]
async fn a_socket_takes_a_users_valid_token() {
    let app = TestApp::start().await;

    for client in [app.anonymous(), app.anonymous().with_token("made-up"), app.operator().await] {
        assert_eq!(Socket::initialising(&client).await.close_code().await, 4403);
    }
}

#[tokio::test]
async fn a_breach_of_the_protocol_closes_the_socket_with_its_code() {
    let app = TestApp::start().await;
    let admin = app.tenant("acme").await.admin;

    let mut early = Socket::open(&admin.url, "graphql-transport-ws").await;
    early.start("1", PERMISSIONS, json!({})).await;
    assert_eq!(early.close_code().await, 4401);
    Socket::open(&admin.url, "graphql-ws, graphql-transport-ws")
        .await
        .expect_nothing_waiting()
        .await;

    for (message, code) in [
        (json!({ "type": "connection_init" }), 4429),
        (json!({ "type": "subscribe", "id": "1", "payload": { "query": PERMISSIONS } }), 4409),
        (json!({ "type": "subscribe", "id": "2" }), 4400),
        (json!({ "type": "dance" }), 4400),
        (json!([]), 4400),
    ] {
        let mut socket = Socket::subscribed(&admin, PERMISSIONS).await;
        socket.send(message.clone()).await;
        assert_eq!(socket.close_code().await, code, "{message}");
    }
}

#[tokio::test]
async fn a_socket_is_held_to_the_request_limits() {
    let app =
        TestApp::with(&[("BAILIWICK_MAX_REQUEST_BYTES", "2000"), ("BAILIWICK_MAX_DEPTH", "3")])
            .await;
    let mut socket = Socket::of(&app.tenant("acme").await.admin).await;
    let refusal = |message: Value| {
        (text(&message["type"]), text(&message["payload"][0]["extensions"]["code"]))
    };

    socket
        .start(
            "deep",
            "subscription { permissionsChanged { user { businessUnit { id } } } }",
            json!({}),
        )
        .await;
    assert_eq!(refusal(socket.next().await), ("error".into(), "LIMIT_EXCEEDED".into()));
    socket.start("wrong", "subscription { nothing }", json!({})).await;
    assert_eq!(refusal(socket.next().await), ("error".into(), "BAD_USER_INPUT".into()));

    for n in 0..50 {
        socket.start(&n.to_string(), PERMISSIONS, json!({})).await;
    }
    socket.expect_nothing_waiting().await;
    socket.start("one more", PERMISSIONS, json!({})).await;
    assert_eq!(refusal(socket.next().await), ("error".into(), "LIMIT_EXCEEDED".into()));

    socket.start("large", &" ".repeat(2000), json!({})).await;
    assert_eq!(socket.close_code().await, 1009);
}

#[tokio::test]
async fn queries_and_mutations_run_over_a_socket_too() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let mut socket = Socket::of(&acme.admin).await;

    socket.start("1", &format!("mutation {{ {} }}", create_unit(&acme, "East")), json!({})).await;
    assert_eq!(socket.event().await["name"], "East");
    assert_eq!(socket.next().await, json!({ "type": "complete", "id": "1" }));

    socket
        .start(
            "1",
            "query($s: String) { businessUnits(search: $s) { totalCount } }",
            json!({ "s": "east" }),
        )
        .await;
    assert_eq!(socket.event().await["totalCount"], 1);
}

#[tokio::test]
async fn nothing_is_kept_of_a_finished_subscription_or_a_dropped_socket() {
    let app = TestApp::start().await;
    let admin = app.tenant("acme").await.admin;
    let mut socket = Socket::subscribed(&admin, PERMISSIONS).await;
    assert_eq!(metric(&admin, "bailiwick_subscriptions").await, 1.0);

    socket.send(json!({ "type": "complete", "id": "1" })).await;
    socket.expect_nothing_waiting().await;
    assert_eq!(metric(&admin, "bailiwick_subscriptions").await, 0.0);
    assert_eq!(metric(&admin, "bailiwick_websockets").await, 1.0);

    drop(socket);
    eventually("the socket is forgotten", async || {
        (metric(&admin, "bailiwick_websockets").await == 0.0).then_some(())
    })
    .await;
}

#[tokio::test]
async fn a_draining_server_tells_its_sockets() {
    let mut app = TestApp::start().await;
    let mut socket = Socket::subscribed(&app.tenant("acme").await.admin, PERMISSIONS).await;

    assert!(app.server.stop(Signal::TERM).await.success());

    assert_eq!(socket.close_code().await, 1001);
}
