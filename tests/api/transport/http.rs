use std::io::Read;

use reqwest::{Method, Response};

use super::{create_unit, unit_names};
use crate::support::*;

pub async fn get(client: &Client, parameters: &[(&str, &str)]) -> Response {
    let query =
        url::form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish();
    client.get(&format!("/graphql?{query}")).await
}

async fn post(client: &Client, headers: &[(&str, &str)], query: &str) -> Response {
    let request = client.http(Method::POST, "/graphql").json(&json!({ "query": query }));
    headers
        .iter()
        .fold(request, |request, (name, value)| request.header(*name, *value))
        .send()
        .await
        .unwrap()
}

async fn reply(response: Response) -> Reply {
    Reply(response.json().await.unwrap())
}

#[tokio::test]
async fn get_runs_the_named_query_and_never_a_mutation() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let document = format!(
        "query Root {{ businessUnit {{ name }} }} query Who($id: ID!) {{ user(id: $id) {{ name }} }} mutation Make {{ {} }}",
        create_unit(&acme, "East")
    );

    let variables = json!({ "id": acme.admin.id }).to_string();
    let who = get(
        &acme.admin,
        &[("query", &document), ("operationName", "Who"), ("variables", &variables)],
    )
    .await;
    assert_eq!(who.headers()["cache-control"], "no-store");
    assert_eq!(reply(who).await.0, json!({ "data": { "user": { "name": "Admin" } } }));

    let make = get(&acme.admin, &[("query", &document), ("operationName", "Make")]).await;
    assert_eq!(make.status(), 405);
    assert_eq!(make.headers()["allow"], "GET, POST");
    assert_eq!(unit_names(&acme).await, ["Organization"]);

    for name in ["", "Other"] {
        let unnamed = get(&acme.admin, &[("query", &document), ("operationName", name)]).await;
        assert_eq!(reply(unnamed).await.field(), "operationName");
    }
}

#[tokio::test]
async fn the_accepted_media_type_decides_the_status_of_a_document_that_cannot_run() {
    let app = TestApp::start().await;
    let (json, graphql) =
        ("application/json; charset=utf-8", "application/graphql-response+json; charset=utf-8");

    for (accept, status, content_type) in [
        ("*/*", 200, json),
        ("application/json", 200, json),
        ("application/graphql-response+json", 400, graphql),
        ("*/*, application/graphql-response+json", 400, graphql),
        ("application/graphql-response+json;q=0.5, application/json", 200, json),
        ("application/graphql-response+json, application/json;q=0.9", 400, graphql),
        ("text/html", 406, json),
        ("application/json;q=0", 406, json),
    ] {
        let response = post(&app.anonymous(), &[("accept", accept)], "{ nothing }").await;
        assert_eq!(response.status(), status, "{accept}");
        assert_eq!(response.headers()["content-type"], content_type, "{accept}");
        let reply = reply(response).await;
        assert_eq!((reply.code().as_str(), reply.0.get("data")), ("BAD_USER_INPUT", None));
    }
}

#[tokio::test]
async fn a_malformed_request_is_told_what_is_wrong_with_it() {
    let app = TestApp::start().await;
    let json = "application/json";

    for (method, content_type, body, status, field) in [
        (Method::POST, json, "", 400, "body"),
        (Method::POST, json, r#"{"query":"#, 400, "body"),
        (Method::POST, json, "[]", 400, "body"),
        (Method::POST, json, r#"{"query":7}"#, 400, "query"),
        (Method::POST, json, r#"{"query":"{__typename}","variables":1.5}"#, 400, "variables"),
        (
            Method::POST,
            json,
            r#"{"query":"{__typename}","operationName":[]}"#,
            400,
            "operationName",
        ),
        (Method::POST, json, r#"{"query":"subscription{permissionsChanged{at}}"}"#, 200, "query"),
        (Method::POST, "text/plain", r#"{"query":"{__typename}"}"#, 415, "Content-Type"),
        (
            Method::POST,
            "application/json; charset=latin1",
            r#"{"query":"{__typename}"}"#,
            415,
            "Content-Type",
        ),
        (Method::PUT, json, r#"{"query":"{__typename}"}"#, 405, "method"),
    ] {
        let request = app
            .anonymous()
            .http(method, "/graphql")
            .header("content-type", content_type)
            .body(body);
        let response = request.send().await.unwrap();
        assert_eq!(response.status(), status, "{body}");
        let reply = reply(response).await;
        assert_eq!([reply.code(), reply.field()], ["BAD_USER_INPUT", field], "{body}");
    }
}

#[tokio::test]
async fn only_large_answers_are_compressed() {
    let app = TestApp::start().await;
    let (anyone, gzip) = (app.anonymous(), [("accept-encoding", "gzip")]);
    let large = "{ __schema { types { name description } } }";

    assert!(
        !post(&anyone, &gzip, "{ __typename }").await.headers().contains_key("content-encoding")
    );

    let compressed = post(&anyone, &gzip, large).await;
    assert_eq!(compressed.headers()["content-encoding"], "gzip");
    let mut unpacked = String::new();
    flate2::read::GzDecoder::new(&*compressed.bytes().await.unwrap())
        .read_to_string(&mut unpacked)
        .unwrap();
    assert_eq!(unpacked, post(&anyone, &[], large).await.text().await.unwrap());
}

#[tokio::test]
async fn only_the_listed_origins_may_call_from_a_page() {
    let app = TestApp::with(&[(
        "BAILIWICK_CORS_ORIGINS",
        "https://one.example, https://Two.example:8443/",
    )])
    .await;
    let closed = app.another_server(&[]).await;
    let allowed = async |client: Client, origin: &str| {
        let request = client.http(Method::OPTIONS, "/graphql").header("origin", origin);
        let request = request.header("access-control-request-method", "POST");
        let response =
            request.header("access-control-request-headers", "authorization").send().await.unwrap();
        let says = |name: &str, value: &str| {
            response.headers().get(name).is_some_and(|found| found == value)
        };
        says("access-control-allow-origin", origin)
            && says("access-control-allow-headers", "authorization")
    };

    assert!(allowed(app.anonymous(), "https://one.example").await);
    assert!(allowed(app.anonymous(), "https://two.example:8443").await);
    assert!(!allowed(app.anonymous(), "https://three.example").await);
    assert!(!allowed(app.anonymous().at(&closed), "https://one.example").await);

    let answer =
        post(&app.anonymous(), &[("origin", "https://one.example")], "{ __typename }").await;
    assert_eq!(answer.headers()["access-control-allow-origin"], "https://one.example");
    assert!(
        answer.headers()["access-control-expose-headers"]
            .to_str()
            .unwrap()
            .contains("x-request-id")
    );
}
