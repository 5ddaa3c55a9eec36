use reqwest::Method;

use super::metric;
use crate::support::*;

#[tokio::test]
async fn only_a_failed_request_is_logged_under_the_id_in_its_response() {
    let app = TestApp::start().await;
    let anyone = app.anonymous();
    let id_of = async |query: &str, given: Option<&str>| {
        let request = anyone.http(Method::POST, "/graphql").json(&json!({ "query": query }));
        let request =
            given.into_iter().fold(request, |request, id| request.header("x-request-id", id));
        request.send().await.unwrap().headers()["x-request-id"].to_str().unwrap().to_owned()
    };

    let answered = id_of("{ __typename }", None).await;
    assert_eq!(id_of("{ __typename }", Some("from-the-proxy")).await, "from-the-proxy");
    assert_ne!(id_of("{ __typename }", Some("not \"plain\"")).await, "not \"plain\"");
    id_of(r#"mutation { signIn(password: "hunter2hunter2" "#, None).await;
    let failed = id_of("{ me { id } }", None).await;

    let line = eventually("the failure is logged", async || {
        app.server.log().lines().find(|line| line.contains(&failed)).map(str::to_owned)
    });
    let line: Value = serde_json::from_str(&line.await).unwrap();
    assert_eq!(line["span"]["request_id"], failed);
    assert_eq!(line["code"], "UNAUTHENTICATED");
    assert!(!app.server.log().contains(&answered) && !app.server.log().contains("hunter2"));
    assert!(anyone.get("/healthz").await.headers().contains_key("x-request-id"));
}

#[tokio::test]
async fn metrics_count_what_happens_and_name_no_tenant() {
    let app = TestApp::start().await;
    let (acme, anyone) = (app.tenant("acme").await, app.anonymous());
    let counted = [
        (r#"bailiwick_http_requests_total{route="graphql",status="200"}"#, 3.0),
        (r#"bailiwick_refusals_total{code="UNAUTHENTICATED"}"#, 1.0),
        ("bailiwick_document_cache_misses_total", 1.0),
        ("bailiwick_document_cache_hits_total", 2.0),
    ];
    let mut before = Vec::new();
    for (series, _) in counted {
        before.push(metric(&anyone, series).await);
    }

    for client in [&acme.admin, &acme.admin, &anyone] {
        client.send("{ tenant { slug } }", json!({})).await;
    }
    anyone.get("/acme").await;

    for ((series, rise), before) in counted.into_iter().zip(before) {
        assert_eq!(metric(&anyone, series).await - before, rise, "{series}");
    }
    for series in [
        "bailiwick_sql_statements_total",
        "bailiwick_pool_connections",
        "bailiwick_directory_cache_bytes",
    ] {
        assert!(metric(&anyone, series).await > 0.0, "{series}");
    }
    let page = anyone.get("/metrics").await.text().await.unwrap();
    assert!(!page.contains("acme") && !page.contains(&acme.id), "{page}");
    assert!(page.ends_with("# EOF\n"));
}
