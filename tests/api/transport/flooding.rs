use reqwest::Method;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::task::JoinSet;

use super::{create_unit, unit_names};
use crate::support::*;

/// Every change to the tenant's directory waits until this connection commits.
pub async fn stall_changes(app: &TestApp, tenant: &Tenant) -> tokio_postgres::Client {
    let sql = app.sql().await;
    sql.batch_execute(&format!("BEGIN; SELECT FROM tenants WHERE id = '{}' FOR UPDATE", tenant.id))
        .await
        .unwrap();
    sql
}

#[tokio::test]
async fn one_tenants_stalled_flood_leaves_connections_for_another() {
    let app = TestApp::start().await;
    let limits = [
        ("BAILIWICK_CONCURRENCY_LIMIT", "8"),
        ("BAILIWICK_POOL_SIZE", "4"),
        ("BAILIWICK_REQUEST_SECONDS", "600"),
    ];
    let small = app.another_server(&limits).await;
    let (acme, globex) = (app.tenant("acme").await, app.tenant("globex").await);
    let stall = stall_changes(&app, &acme).await;

    let mut flood = JoinSet::new();
    for n in 0..12 {
        let (admin, query) = (
            acme.admin.at(&small),
            format!("mutation {{ {} }}", create_unit(&acme, &format!("U{n}"))),
        );
        flood.spawn(async move { admin.send(&query, json!({})).await });
    }
    for _ in 8..12 {
        assert_eq!(flood.join_next().await.unwrap().unwrap().code(), "RATE_LIMITED");
    }
    globex
        .admin
        .at(&small)
        .ask(&format!("mutation {{ {} }}", create_unit(&globex, "East")), json!({}))
        .await;

    stall.batch_execute("COMMIT").await.unwrap();
    assert!(flood.join_all().await.iter().all(|reply| reply.0.get("errors").is_none()));
    assert_eq!(unit_names(&acme).await.len(), 1 + 8);
    acme.admin.at(&small).ask("{ me { id } }", json!({})).await;
}

#[tokio::test]
async fn a_tenant_past_its_rate_is_refused_alone_and_recovers() {
    let app = TestApp::start().await;
    let slow = app.another_server(&[("BAILIWICK_RATE_LIMIT", "1")]).await;
    let (acme, globex) =
        (app.tenant("acme").await.admin.at(&slow), app.tenant("globex").await.admin.at(&slow));
    let ask = async |who: &Client| {
        who.http(Method::POST, "/graphql")
            .json(&json!({ "query": "{ me { id } }" }))
            .send()
            .await
            .unwrap()
    };

    let refused = eventually("acme is refused", async || {
        Some(ask(&acme).await).filter(|r| r.status() == 429)
    })
    .await;

    assert_eq!(ask(&globex).await.status(), 200);
    assert_eq!(refused.headers()["retry-after"], "1");
    assert_eq!(Reply(refused.json().await.unwrap()).code(), "RATE_LIMITED");
    eventually("acme is let in again", async || (ask(&acme).await.status() == 200).then_some(()))
        .await;
}

#[tokio::test]
async fn the_time_limit_stops_a_request_and_its_sql() {
    let app = TestApp::start().await;
    let hasty = app.another_server(&[("BAILIWICK_REQUEST_SECONDS", "1")]).await;
    let acme = app.tenant("acme").await;
    let (stall, observer) = (stall_changes(&app, &acme).await, app.sql().await);
    let is_waiting = async || {
        let waiting = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
        !observer.query(waiting, &[]).await.unwrap().is_empty()
    };
    let (admin, query) =
        (acme.admin.at(&hasty), format!("mutation {{ {} }}", create_unit(&acme, "East")));

    let reply = eventually("a request is stopped while its SQL waits", async || {
        let mut request = std::pin::pin!(admin.send(&query, json!({})));
        tokio::select! {
            _ = &mut request => None,
            () = eventually("its SQL waits", async || is_waiting().await.then_some(())) => Some(request.await),
        }
    })
    .await;

    assert_eq!(reply.code(), "LIMIT_EXCEEDED");
    eventually("the SQL is cancelled", async || (!is_waiting().await).then_some(())).await;
    stall.batch_execute("COMMIT").await.unwrap();
    assert_eq!(unit_names(&acme).await, ["Organization"]);
}

#[tokio::test]
async fn an_idle_connection_is_closed_and_one_that_waits_for_its_answer_is_not() {
    let app = TestApp::start().await;
    let hasty = app.another_server(&[("BAILIWICK_IDLE_SECONDS", "2")]).await;
    let acme = app.tenant("acme").await;
    let stall = stall_changes(&app, &acme).await;
    let (admin, query) =
        (acme.admin.at(&hasty), format!("mutation {{ {} }}", create_unit(&acme, "East")));
    let until_closed = async |sent: &str| {
        let mut stream = TcpStream::connect(hasty.url.trim_start_matches("http://")).await.unwrap();
        stream.write_all(sent.as_bytes()).await.unwrap();
        let mut received = String::new();
        let closed = tokio::time::timeout(
            std::time::Duration::from_secs(60),
            stream.read_to_string(&mut received),
        );
        closed.await.expect("the connection is closed").unwrap();
        received
    };

    tokio::join!(admin.send(&query, json!({})), async {
        assert_eq!(until_closed("").await, "");
        let (unfinished, kept_alive) = tokio::join!(
            until_closed("GET /healthz HTTP/1.1\r\nHost: bailiwick\r\n"),
            until_closed("GET /healthz HTTP/1.1\r\nHost: bailiwick\r\n\r\n"),
        );
        assert_eq!(unfinished, "");
        assert!(kept_alive.starts_with("HTTP/1.1 200"), "{kept_alive}");
        stall.batch_execute("COMMIT").await.unwrap();
    });

    assert_eq!(unit_names(&acme).await.len(), 2);
}
