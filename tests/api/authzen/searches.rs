//! The searches for subjects, resources and actions, and their pages.

use super::*;

#[tokio::test]
async fn a_search_finds_what_an_evaluation_allows_and_nothing_for_the_unknown() {
    let Books { app: _app, service, bo, .. } = Books::open().await;
    let of_east = question("E-1", "view", invoice("east-1"));
    let in_payroll = record(json!({ "businessUnit": "U-EAST", "parent": "payroll" }));
    let searches = [
        ("subject", with(&of_east, "subject.id", Value::Null), &["E-1", &bo.id][..]),
        ("subject", question(&bo.id, "approve", invoice("east-1")), &["E-1"]),
        (
            "subject",
            question("", "view", record(json!({ "raisedBy": bo.email }))),
            &["E-1", &bo.id],
        ),
        ("subject", question("", "approve", in_payroll.clone()), &[]),
        ("resource", with(&of_east, "resource.id", Value::Null), &["east-1", "payroll", "west-1"]),
        ("resource", question(&bo.email, "view", invoice("west-1")), &["east-1"]),
        ("action", with(&of_east, "action", Value::Null), &["approve", "view"]),
        ("action", question("E-1", "", in_payroll), &["view"]),
    ];
    for (kind, body, expected) in searches {
        let in_context = with(&body, "context", json!({ "shift": "day" }));
        let one_by_one = with(&body, "page", json!({ "limit": 1, "token": "" }));
        for body in [body, in_context, one_by_one] {
            assert_eq!(service.authzen_search(kind, &body).await, expected, "{kind} {body}");
        }
    }

    let nothing = json!({ "page": { "next_token": "", "count": 0, "total": 0 }, "results": [] });
    for (kind, paths) in [
        ("subject", &["subject.type", "action.name", "resource.type"][..]),
        ("resource", &["subject.type", "subject.id", "action.name", "resource.type"]),
        ("action", &["subject.type", "subject.id", "resource.type"]),
    ] {
        for path in paths {
            let body = with(&of_east, path, json!("unheard-of"));
            assert_eq!(service.authzen(&format!("search/{kind}"), &body).await, nothing, "{body}");
        }
    }
}

#[tokio::test]
async fn pages_hold_every_result_once_and_a_token_fits_only_its_own_search() {
    let Books { app: _app, acme, service, bo, .. } = Books::open().await;
    let keys = Vec::from_iter((0..1_200).map(|number| format!("more-{number:04}")));
    store(&acme, keys.iter().map(|key| json!({ "key": key, "ownerId": bo.id })).collect()).await;
    let all = [&["east-1".to_owned()], &keys[..]].concat();
    let body = question(&bo.id, "view", invoice("east-1"));
    let paged = |page: Value| with(&body, "page", page);
    for (page, count) in [
        (json!({}), 1_000),
        (json!({ "limit": 5_000_000_000_u64 }), 1_000),
        (json!({ "limit": 500 }), 500),
        (json!({ "limit": 0 }), 0),
    ] {
        let first = service.authzen("search/resource", &paged(page.clone())).await;
        assert_eq!([&first["page"]["count"], &first["page"]["total"]], [count, 1_201]);
        let unchanged = paged(with(&page, "token", first["page"]["next_token"].clone()));
        assert_ne!(service.authzen("search/resource", &unchanged).await["page"]["count"], 0);
        assert_eq!(service.authzen_search("resource", &paged(page)).await, all);
    }

    let first = service.authzen("search/resource", &paged(json!({ "limit": 2 }))).await;
    let next = paged(json!({ "token": first["page"]["next_token"] }));
    // A token holds a key and not an offset, so nothing is skipped when earlier results go.
    store(&acme, json!([{ "key": "east-1" }, { "key": "more-0000" }])).await;
    for body in [next.clone(), with(&next, "page.limit", json!(2))] {
        assert_eq!(
            each(&service.authzen("search/resource", &body).await["results"], "id"),
            keys[1..3]
        );
    }
    for (endpoint, body, field) in [
        ("search/resource", with(&next, "page.limit", json!(3)), "page.limit"),
        ("search/resource", paged(json!({ "limit": -1 })), "page.limit"),
        ("search/resource", paged(json!({ "token": "made-up" })), "page.token"),
        ("search/resource", with(&next, "subject.id", json!("E-1")), "page.token"),
        ("search/resource", with(&next, "action.name", json!("pay")), "page.token"),
        ("search/subject", next.clone(), "page.token"),
        ("search/action", next, "page.token"),
    ] {
        let refusal = service.authzen_raw(endpoint, &body).await;
        assert!(refusal.0 == 400 && refusal.1.contains(field), "{body}: {refusal:?}");
    }
}
