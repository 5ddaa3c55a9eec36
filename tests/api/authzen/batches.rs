//! Batches of evaluations.

use super::*;

#[tokio::test]
async fn an_entry_replaces_a_default_whole_and_a_bad_one_is_a_no() {
    let Books { app: _app, service, bo, .. } = Books::open().await;
    let defaults = question("E-1", "approve", record(json!({ "businessUnit": "U-EAST" })));
    let defaults = with(&defaults, "context", json!({ "shift": "day" }));
    let entries = json!([
        {},
        { "resource": invoice("west-1") },
        { "resource": invoice("west-1"), "action": { "name": "view" }, "context": { "shift": "night" } },
        { "subject": user(&bo.id) },
        { "resource": invoice("not-stored") },
        { "resource": { "type": "report", "id": MADE_UP_ID }, "action": { "name": "view" } },
        question(&bo.id, "view", invoice("east-1")),
    ]);
    let batch = with(&defaults, "evaluations", entries);
    assert_eq!(
        service.authzen_decisions(&batch).await,
        [true, false, true, false, false, false, true]
    );

    let single = service.authzen("evaluation", &defaults).await;
    for none in [Value::Null, json!([])] {
        let body = with(&defaults, "evaluations", none);
        assert_eq!(service.authzen("evaluations", &body).await, single);
    }

    let error = |message: &str| json!({ "decision": false, "context": { "error": { "status": 400, "message": message } } });
    let entries = json!([
        { "subject": user("E-1") },
        with(&defaults, "resource.type", Value::Null),
        defaults,
        with(&defaults, "action.name", json!(false)),
        "east-1",
    ]);
    let expected = json!({ "evaluations": [
        error("The action is missing."),
        error("The resource.type is missing."),
        single,
        error("The action.name is not valid: invalid type: boolean `false`, expected a string."),
        error("The entry is not valid: invalid type: string \"east-1\", expected an object."),
    ] });
    let body = json!({ "resource": invoice("east-1"), "evaluations": entries });
    assert_eq!(service.authzen("evaluations", &body).await, expected);
}

#[tokio::test]
async fn a_batch_stops_where_its_semantic_says_and_has_at_most_a_thousand_entries() {
    let Books { app: _app, service, .. } = Books::open().await;
    let batch = |semantic: &str, entries: &[&Value]| {
        let body =
            with(&question("E-1", "approve", invoice("east-1")), "evaluations", json!(entries));
        with(&body, "options", json!({ "evaluations_semantic": semantic, "other": 1 }))
    };
    let (yes, no, bad) = (&json!({}), &json!({ "resource": invoice("west-1") }), &json!(7));
    for (semantic, entries, expected) in [
        ("execute_all", [yes, no, yes], &[true, false, true][..]),
        ("deny_on_first_deny", [yes, no, yes], &[true, false]),
        ("deny_on_first_deny", [yes, bad, yes], &[true, false]),
        ("deny_on_first_deny", [yes, yes, yes], &[true, true, true]),
        ("permit_on_first_permit", [bad, yes, no], &[false, true]),
        ("permit_on_first_permit", [no, no, no], &[false, false, false]),
    ] {
        assert_eq!(service.authzen_decisions(&batch(semantic, &entries)).await, expected);
    }

    let full = batch("execute_all", &[yes; 1_000]);
    assert_eq!(service.authzen_decisions(&full).await, [true; 1_000]);
    for (body, status, names) in [
        (batch("execute_all", &[yes; 1_001]), 413, "more than 1000 entries"),
        (batch("first", &[yes]), 400, "options.evaluations_semantic"),
        (
            with(&batch("", &[yes]), "options", json!({ "evaluations_semantic": 5 })),
            400,
            "options.evaluations_semantic",
        ),
        (with(&full, "evaluations", json!({})), 400, "evaluations"),
        (with(&full, "subject", json!("E-1")), 400, "subject"),
    ] {
        let refusal = service.authzen_raw("evaluations", &body).await;
        assert!(refusal.0 == status && refusal.1.contains(names), "{refusal:?}");
    }
}
