use reqwest::Method;

use super::flooding::stall_changes;
use super::{by_hash, create_unit, post_json, unit_names, with_hash};
use crate::support::*;

const ME: &str = "{ me { name } }";

fn batch_of<T: AsRef<str>>(queries: &[T]) -> Value {
    queries.iter().map(|query| json!({ "query": query.as_ref() })).collect()
}

fn creating(tenant: &Tenant, name: &str) -> String {
    format!("mutation {{ {} }}", create_unit(tenant, name))
}

async fn results(client: &Client, batch: &Value) -> Vec<Value> {
    let (status, body) = post_json(client, batch).await;
    assert_eq!(status, 200, "{body}");
    body.as_array().unwrap().clone()
}

/// The code of each result's first error, or `OK`.
async fn codes(client: &Client, batch: &Value) -> Vec<String> {
    let code = |result: &Value| {
        result["errors"][0]["extensions"]["code"].as_str().unwrap_or("OK").to_owned()
    };
    results(client, batch).await.iter().map(code).collect()
}

#[tokio::test]
async fn operations_run_in_order_and_a_bad_one_fails_alone() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let count = "{ businessUnits { totalCount } }";
    let batch = json!([
        with_hash(count),
        { "query": "{ nothing }" },
        7,
        { "query": "subscription { permissionsChanged { at } }" },
        by_hash(ME),
        { "query": creating(&acme, "East") },
        { "query": count },
    ]);

    let results = results(&acme.admin, &batch).await;

    assert_eq!(results[0], json!({ "data": { "businessUnits": { "totalCount": 1 } } }));
    let fields = Vec::from_iter(results[1..4].iter().map(|result| Reply(result.clone()).field()));
    assert_eq!(fields, ["query", "body", "query"]);
    assert_eq!(results[4]["errors"][0]["message"], "PersistedQueryNotFound");
    assert_eq!(results[6], json!({ "data": { "businessUnits": { "totalCount": 2 } } }));
    assert_eq!(codes(&acme.admin, &json!([by_hash(count)])).await, ["OK"]);
}

#[tokio::test]
async fn each_operation_has_only_the_callers_access() {
    let app = TestApp::start().await;
    let (acme, globex) = (app.tenant("acme").await, app.tenant("globex").await);
    let ann = acme.user("Ann", &acme.root).await;
    let read = format!(r#"{{ user(id: "{}") {{ name }} }}"#, ann.id);
    let batch = batch_of(&[read, creating(&acme, "East")]);

    assert_eq!(codes(&app.anonymous(), &batch).await, ["UNAUTHENTICATED"; 2]);
    assert_eq!(codes(&ann, &batch).await, ["OK", "FORBIDDEN"]);
    assert_eq!(codes(&globex.admin, &batch).await, ["OK", "NOT_FOUND"]);
    assert_eq!(results(&globex.admin, &batch).await[0], json!({ "data": { "user": null } }));
    assert_eq!(unit_names(&acme).await, ["Organization"]);
}

#[tokio::test]
async fn an_operation_sees_what_earlier_ones_did_to_its_caller() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let ann = acme.user_with("Ann", &["TENANT_ADMINISTRATOR"]).await;
    let audit = "{ auditLog { totalCount } }";
    let update = |user: &Client, input: &str| {
        format!(r#"mutation {{ updateUser(id: "{}", input: {input}) {{ id }} }}"#, user.id)
    };

    let leaving = batch_of(&[audit, &update(&ann, "{ groupIds: [] }"), audit]);
    assert_eq!(codes(&ann, &leaving).await, ["OK", "OK", "FORBIDDEN"]);

    let bob = acme.user_with("Bob", &["TENANT_ADMINISTRATOR"]).await;
    let retiring = batch_of(&[ME, &update(&bob, "{ active: false }"), ME]);
    assert_eq!(codes(&bob, &retiring).await, ["OK", "OK", "UNAUTHENTICATED"]);
}

#[tokio::test]
async fn operations_count_together_and_a_batch_over_a_limit_runs_nothing() {
    let app = TestApp::start().await;
    let limits = [
        ("BAILIWICK_MAX_REQUEST_BYTES", "4000"),
        ("BAILIWICK_MAX_FIELDS", "200"),
        ("BAILIWICK_MAX_OBJECTS", "100"),
        ("BAILIWICK_MAX_BATCH_OPERATIONS", "3"),
    ];
    let strict = app.another_server(&limits).await;
    let acme = app.tenant("acme").await;
    let admin = acme.admin.at(&strict);
    let spread = |times: usize, fields: &str| {
        format!("{{ {} }} fragment F on Query {{ {fields} }}", "...F ".repeat(times))
    };
    let wide = String::from_iter((0..30).map(|n| format!("a{n}: id ")));
    let long_list =
        format!("items(tree: REPORTS, kinds: [{}]) {{ totalCount }}", "ALL ".repeat(60));

    for (query, says) in [
        (format!("{ME} #{}", "x".repeat(2_000)), "4000 bytes"),
        (spread(11, &"__typename ".repeat(10)), "200 fields"),
        ("{ users(first: 60) { nodes { id } } }".to_owned(), "objects"),
        (format!("{{ users(first: 10) {{ nodes {{ {wide} }} }} }}"), "values"),
        (spread(10, &long_list), "arguments"),
    ] {
        assert_eq!(codes(&admin, &json!([with_hash(&query)])).await, ["OK"], "{says}");
        let batch = json!([{ "query": creating(&acme, "East") }, by_hash(&query), by_hash(&query)]);
        let (status, body) = post_json(&admin, &batch).await;
        let reply = Reply(body);
        assert_eq!((status, reply.code().as_str()), (413, "LIMIT_EXCEEDED"), "{says}");
        assert!(reply.message().contains(says), "{}", reply.message());
    }

    let invalid = spread(11, &"nothing ".repeat(10));
    assert_eq!(post_json(&admin, &batch_of(&[&invalid, &invalid])).await.0, 413);
    assert_eq!(codes(&admin, &batch_of(&[ME; 3])).await, ["OK"; 3]);
    assert_eq!(post_json(&admin, &batch_of(&[&creating(&acme, "East"), ME, ME, ME])).await.0, 413);
    assert_eq!(unit_names(&acme).await, ["Organization"]);
}

#[tokio::test]
async fn a_refused_batch_is_plain_json_and_any_other_has_status_200() {
    let app = TestApp::start().await;
    let post = async |batch: Value| {
        let request = app.anonymous().http(Method::POST, "/graphql").json(&batch);
        let accept = "application/graphql-response+json,application/json;q=0.9";
        let response = request.header("accept", accept).send().await.unwrap();
        format!(
            "{} {}",
            response.status().as_u16(),
            response.headers()["content-type"].to_str().unwrap()
        )
    };

    assert_eq!(
        post(batch_of(&["{"; 100])).await,
        "200 application/graphql-response+json; charset=utf-8"
    );
    assert_eq!(post(batch_of(&["{"; 101])).await, "413 application/json; charset=utf-8");
}

#[tokio::test]
async fn operations_share_the_size_of_one_response() {
    let app = TestApp::with(&[("BAILIWICK_MAX_ANSWER_MB", "1")]).await;
    let acme = app.tenant("acme").await;
    let template = acme.template("Diary", "ALL").await;
    acme.let_fill(&[&acme.admin], &[&template]).await;
    let form = acme.admin.submit(&template, json!({ "note": "x".repeat(90_000) })).await;
    let read = format!(r#"{{ form(id: "{form}") {{ answers }} }}"#);

    let codes = codes(&acme.admin, &batch_of(&[&read; 12])).await;

    assert_eq!(codes[..11], ["OK"; 11]);
    assert_eq!(codes[11], "LIMIT_EXCEEDED");
}

#[tokio::test]
async fn each_operation_is_a_request_to_the_rate_limit() {
    let app = TestApp::start().await;
    let slow = app
        .another_server(&[
            ("BAILIWICK_RATE_LIMIT", "100"),
            ("BAILIWICK_MAX_BATCH_OPERATIONS", "101"),
        ])
        .await;
    let (acme, globex) = (app.tenant("acme").await, app.tenant("globex").await);
    let (admin, full) = (acme.admin.at(&slow), batch_of(&[ME; 100]));

    assert_eq!(post_json(&globex.admin.at(&slow), &batch_of(&[ME; 101])).await.0, 413);
    assert_eq!(codes(&admin, &full).await, ["OK"; 100]);
    let refusal = eventually("two batches together pass the rate", async || {
        let (one, other) = tokio::join!(post_json(&admin, &full), post_json(&admin, &full));
        [one, other].into_iter().find(|(status, _)| *status == 429)
    });
    assert_eq!(Reply(refusal.await.1).code(), "RATE_LIMITED");
}

#[tokio::test]
async fn guesses_at_a_password_are_throttled_within_a_batch() {
    let app = TestApp::start().await;
    let email = app.tenant("acme").await.admin.email;
    let guess = format!(
        r#"mutation {{ signIn(tenant: "acme", email: "{email}", password: "a wrong guess") {{ token }} }}"#
    );

    let codes = codes(&app.anonymous(), &batch_of(&[&guess; 20])).await;

    assert_eq!(codes[..10], ["UNAUTHENTICATED"; 10]);
    assert!(codes[10..].iter().any(|code| code == "RATE_LIMITED"), "{codes:?}");
}

#[tokio::test]
async fn the_time_limit_keeps_finished_results_and_starts_no_more() {
    let app = TestApp::start().await;
    let hasty = app.another_server(&[("BAILIWICK_REQUEST_SECONDS", "1")]).await;
    let acme = app.tenant("acme").await;
    let stall = stall_changes(&app, &acme).await;
    let batch = batch_of(&[ME, &creating(&acme, "East"), &creating(&acme, "West"), "{ nothing }"]);

    let results = eventually("the first operation finishes in time", async || {
        let (_, body) = post_json(&acme.admin.at(&hasty), &batch).await;
        (body[0] == json!({ "data": { "me": { "name": "Admin" } } })).then_some(body)
    })
    .await;

    let outcome =
        |index: usize| (Reply(results[index].clone()).code(), results[index].get("data").cloned());
    assert_eq!(outcome(1), ("LIMIT_EXCEEDED".to_owned(), Some(Value::Null)));
    assert_eq!(outcome(2), ("LIMIT_EXCEEDED".to_owned(), None));
    assert_eq!(outcome(3), ("BAD_USER_INPUT".to_owned(), None));
    stall.batch_execute("COMMIT").await.unwrap();
    assert_eq!(unit_names(&acme).await, ["Organization"]);
}
