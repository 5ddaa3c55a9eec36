use reqwest::Method;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};

use crate::support::*;

pub fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect::<Vec<_>>().join(" ")
}

fn levels(depth: usize) -> String {
    format!(
        "{{ businessUnit {{ {} id {} }} }}",
        "parent { ".repeat(depth - 2),
        "}".repeat(depth - 2)
    )
}

fn typenames(count: usize) -> String {
    format!("{{ {} }}", repeated(count, |n| format!("t{n}: __typename")))
}

/// Each fragment spreads the next as `spreads` says, and the last one selects `last`.
fn fragment_chain(length: usize, spreads: &str, last: &str) -> String {
    let link = |n: usize| {
        format!("fragment F{n} on Query {{ {} }}", spreads.replace("NEXT", &format!("F{}", n + 1)))
    };
    format!("{{ ...F0 }} {} fragment F{length} on Query {{ {last} }}", repeated(length, link))
}

pub async fn is_too_large(client: &Client, query: &str, variables: Value) -> bool {
    let reply = client.send(query, variables).await;
    if reply.0.get("errors").is_some() {
        assert_eq!(
            (reply.code().as_str(), reply.0.get("data")),
            ("LIMIT_EXCEEDED", None),
            "{}",
            reply.0
        );
    }
    reply.0.get("errors").is_some()
}

#[tokio::test]
async fn the_default_depth_and_field_limits_are_exact() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let mut deepest = acme.root.clone();
    for level in 0..30 {
        deepest = acme.unit(&format!("Level {level}"), &deepest).await;
    }
    let from_the_bottom =
        |depth| levels(depth).replace("businessUnit", &format!(r#"businessUnit(id: "{deepest}")"#));

    assert!(acme.admin.ask(&from_the_bottom(32), json!({})).await.to_string().contains(&acme.root));
    assert!(is_too_large(&acme.admin, &from_the_bottom(33), json!({})).await);
    assert!(!is_too_large(&acme.admin, &typenames(5_000), json!({})).await);
    assert!(is_too_large(&acme.admin, &typenames(5_001), json!({})).await);
    assert!(
        !is_too_large(&acme.admin, &fragment_chain(120, "...NEXT", "__typename"), json!({})).await
    );
}

#[tokio::test]
async fn page_sizes_multiply_from_literals_variables_and_defaults() {
    let app = TestApp::start().await;
    let admin = app.tenant("acme").await.admin;
    let nested = |declared: &str, inner: &str| {
        format!(
            "query {declared} {{ businessUnits(first: 1000) {{ nodes {{ users({inner}) {{ nodes {{ id }} }} }} }} }}"
        )
    };

    // One connection, 1,000 units, their 1,000 connections, and 1,000 pages of users.
    assert!(!is_too_large(&admin, &nested("", "first: 497"), json!({})).await);
    assert!(is_too_large(&admin, &nested("", "first: 498"), json!({})).await);
    assert!(!is_too_large(&admin, &nested("($n: Int!)", "first: $n"), json!({ "n": 497 })).await);
    assert!(is_too_large(&admin, &nested("($n: Int!)", "first: $n"), json!({ "n": 498 })).await);
    assert!(is_too_large(&admin, &nested("($n: Int = 498)", "first: $n"), json!({})).await);
    assert!(!is_too_large(&admin, &nested("($n: Int)", "first: $n"), json!({})).await);

    let default_pages = |count: usize| {
        format!(
            "{{ businessUnit {{ {} id {} }} }}",
            "children { edges { node { ".repeat(count),
            "}}}".repeat(count)
        )
    };
    assert!(!is_too_large(&admin, &default_pages(3), json!({})).await);
    assert!(is_too_large(&admin, &default_pages(4), json!({})).await);
}

#[tokio::test]
async fn each_limit_is_a_setting() {
    let app = TestApp::start().await;
    let settings = [
        ("BAILIWICK_MAX_REQUEST_BYTES", "2000"),
        ("BAILIWICK_MAX_DEPTH", "4"),
        ("BAILIWICK_MAX_FIELDS", "10"),
        ("BAILIWICK_MAX_OBJECTS", "21"),
    ];
    let strict = app.another_server(&settings).await;
    let admin = app.tenant("acme").await.admin.at(&strict);
    let page = |first: u32| format!("{{ users(first: {first}) {{ nodes {{ id }} }} }}");
    let envelope = json!({ "query": "", "variables": {} }).to_string().len();
    let padded = |bytes: usize| format!("{:1$}", "{ __typename }", bytes - envelope);

    for (within, past) in [
        (padded(2000), padded(2001)),
        (levels(4), levels(5)),
        (typenames(10), typenames(11)),
        (page(20), page(21)),
    ] {
        assert!(!is_too_large(&admin, &within, json!({})).await, "{within}");
        assert!(is_too_large(&admin, &past, json!({})).await, "{past}");
    }
    assert_eq!(admin.get(&format!("/graphql?query={}", "+".repeat(2000))).await.status(), 414);
}

#[tokio::test]
async fn brackets_in_strings_and_comments_are_not_nesting() {
    let app = TestApp::start().await;
    let admin = app.tenant("acme").await.admin;
    let brackets = "{[(".repeat(30);

    for search in [
        format!(r#""\"{brackets}""#),
        format!(r#"""" \""" " {brackets}""""#),
        format!("# {brackets}\n null"),
    ] {
        assert!(
            !is_too_large(
                &admin,
                &format!("{{ users(search: {search}) {{ totalCount }} }}"),
                json!({})
            )
            .await
        );
    }
}

#[tokio::test]
async fn a_body_of_unstated_length_is_refused_before_it_ends() {
    let app = TestApp::start().await;
    let mut stream =
        tokio::net::TcpStream::connect(app.server.url.trim_start_matches("http://")).await.unwrap();
    let head = "POST /graphql HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n";
    let chunk = format!("10000\r\n{}\r\n", " ".repeat(0x10000));

    stream.write_all(format!("{head}{}", chunk.repeat(17)).as_bytes()).await.unwrap();

    let status_line = BufReader::new(stream).lines().next_line().await.unwrap().unwrap();
    assert!(status_line.starts_with("HTTP/1.1 413"), "{status_line}");
}

#[tokio::test]
async fn inputs_far_past_each_limit_are_refused_under_a_memory_cap() {
    let app = TestApp::start().await;
    let mut capped = tokio::process::Command::new("sh");
    capped
        .args(["-c", r#"ulimit -d 300000 && exec "$0" serve"#, env!("CARGO_BIN_EXE_bailiwick")])
        .kill_on_drop(true);
    capped
        .env_clear()
        .env("DATABASE_URL", app.database_url())
        .env("BAILIWICK_LISTEN", "127.0.0.1:0");
    let server = Server::spawn(capped.env("TOKIO_WORKER_THREADS", "2")).await;
    let anyone = app.anonymous().at(&server);
    let long_text = "x".repeat(900_000);
    let search_often = |search: &str| {
        repeated(2_000, |n| format!("u{n}: users(search: {search}) {{ totalCount }}"))
    };
    let spread_often = repeated(1_000, |n| format!("b{n}: businessUnit {{ ...Long }}"));

    for (what, query) in [
        ("bytes", " ".repeat(20_000_000)),
        ("open braces", "{a".repeat(400_000)),
        ("nested lists", format!("{{ users(search: {}) {{ totalCount }} }}", "[".repeat(900_000))),
        ("nested list types", format!("query($a: {}) {{ __typename }}", "[".repeat(900_000))),
        ("one-letter fields", format!("{{ {} }}", "a ".repeat(500_000))),
        ("doubling fragments", fragment_chain(100, "...NEXT ...NEXT", "__typename")),
        ("a long chain of fragments", fragment_chain(10_000, "...NEXT", "__typename")),
        ("operations", repeated(10_000, |n| format!("query Q{n} {{ __typename }}"))),
        ("arguments", format!("{{ me({}) {{ id }} }}", repeated(20_000, |n| format!("a{n}: 1")))),
        ("a long alias", format!("{{ {long_text}: __typename }}")),
        ("a long variable, often", format!("query($text: String) {{ {} }}", search_often("$text"))),
        (
            "a long literal, often",
            format!(
                r#"{{ {spread_often} }} fragment Long on BusinessUnit {{ users(after: "{long_text}") {{ totalCount }} }}"#
            ),
        ),
        (
            "introspection in circles",
            format!(
                "{{ __schema {{ types {{ {} name {} }} }} }}",
                "fields { type { ".repeat(12),
                "} }".repeat(12)
            ),
        ),
        (
            "introspection in circles through an interface",
            format!(
                r#"{{ __type(name: "Node") {{ {} name {} }} }}"#,
                "possibleTypes { interfaces { ".repeat(8),
                "} }".repeat(8)
            ),
        ),
        (
            "wide introspection",
            format!(
                "{{ __schema {{ types {{ fields {{ {} }} }} }} }}",
                repeated(4_900, |n| format!("n{n}: name"))
            ),
        ),
    ] {
        let variables =
            if query.contains("$text") { json!({ "text": long_text }) } else { json!({}) };
        assert!(is_too_large(&anyone, &query, variables).await, "{what}");
    }

    assert_eq!(
        anyone.ask(&format!("{{ __typename {} }}", ",".repeat(1_000_000)), json!({})).await,
        "Query"
    );
    assert_eq!(
        anyone.send(&format!("{{ {} }}", "?:".repeat(500_000)), json!({})).await.field(),
        "query"
    );
    let deepest = format!("{} __typename {}", "{ ... ".repeat(63) + "{", "}".repeat(64));
    assert_eq!(anyone.ask(&deepest, json!({})).await, "Query");

    let deep_json =
        format!(r#"{{"query":"{{__typename}}","variables":{{"a":{}"#, "[".repeat(900_000));
    let request = anyone
        .http(Method::POST, "/graphql")
        .header("content-type", "application/json")
        .body(deep_json);
    assert_eq!(Reply(request.send().await.unwrap().json().await.unwrap()).code(), "LIMIT_EXCEEDED");
    assert_eq!(anyone.ask("{ __typename }", json!({})).await, "Query");
}

#[tokio::test]
async fn one_large_form_selected_many_times_stops_at_the_answers_size() {
    let app = TestApp::with(&[("BAILIWICK_MAX_ANSWER_MB", "1")]).await;
    let acme = app.tenant("acme").await;
    let template = acme.template("Diary", "ALL").await;
    acme.let_fill(&[&acme.admin], &[&template]).await;
    let form = acme.admin.submit(&template, json!({ "note": "x".repeat(90_000) })).await;
    let copies = |count| {
        format!(
            r#"{{ form(id: "{form}") {{ {} }} me {{ name }} }}"#,
            repeated(count, |n| format!("a{n}: answers"))
        )
    };

    assert_eq!(text(&acme.admin.ask(&copies(11), json!({})).await["a10"]["note"]).len(), 90_000);

    let reply = acme.admin.send(&copies(12), json!({})).await;
    assert_eq!(reply.code(), "LIMIT_EXCEEDED");
    assert_eq!(reply.0["data"], json!({ "form": null, "me": { "name": "Admin" } }));
}

#[tokio::test]
async fn a_page_of_large_forms_is_refused_while_it_is_read_and_not_after() {
    let app = TestApp::with(&[("BAILIWICK_MAX_ANSWER_MB", "1")]).await;
    let acme = app.tenant("acme").await;
    let template = acme.template("Diary", "ALL").await;
    acme.let_fill(&[&acme.admin], &[&template]).await;
    for _ in 0..12 {
        acme.admin.submit(&template, json!({ "note": "x".repeat(90_000) })).await;
    }
    let page = |first: usize| format!("{{ myForms(first: {first}) {{ nodes {{ answers }} }} }}");

    assert_eq!(acme.admin.ask(&page(10), json!({})).await["nodes"].as_array().unwrap().len(), 10);
    let reply = acme.admin.send(&page(12), json!({})).await;
    assert_eq!(
        (reply.code().as_str(), &reply.error()["path"]),
        ("LIMIT_EXCEEDED", &json!(["myForms"]))
    );
}

#[tokio::test]
async fn help_and_the_wording_of_choices_count_towards_the_size_of_a_response() {
    let app = TestApp::with(&[("BAILIWICK_MAX_ANSWER_MB", "1")]).await;
    let acme = app.tenant("acme").await;
    let long = "x".repeat(2_000);
    let field = |key: usize| {
        let choices = ["a", "b", "c", "d"].map(|letter| letter.repeat(500));
        let section = json!({ "title": "Part", "help": long });
        json!({ "key": format!("k{key}"), "label": "Pick", "type": "CHOICE", "choices": choices, "help": long, "section": section })
    };
    let fields = Vec::from_iter((0..100).map(field));
    let id = acme.template_from(json!({ "name": "Long", "fields": fields })).await;

    let of_template = "template(id: $id) { fields { PARTS } }";
    let of_sources = "reportSources(templateIds: [$id]) { PARTS }";
    for (root, part) in [
        (of_template, "help"),
        (of_template, "section { help }"),
        (of_template, "options { label }"),
        (of_sources, "choices"),
        (of_sources, "options { label }"),
    ] {
        let query = |copies| {
            let parts: String = (0..copies).map(|copy| format!("a{copy}: {part} ")).collect();
            format!("query($id: ID!) {{ {} }}", root.replace("PARTS", &parts))
        };
        let builder = acme.builder().await;
        builder.ask(&query(1), json!({ "id": id })).await;
        assert_eq!(
            builder.refusal(&query(6), json!({ "id": id })).await,
            "LIMIT_EXCEEDED",
            "{part}"
        );
    }
}
