//! Single evaluations.

use super::*;

#[tokio::test]
async fn an_evaluation_gives_the_decision_and_reason_of_the_same_check_in_graphql() {
    let Books { app: _app, acme, service, ann, bo, .. } = Books::open().await;
    let check = r#"query($user: ID, $action: String!, $key: String) {
        checkResources(inputs: [{ type: "invoice", action: $action, key: $key, userId: $user }]) { reason } }"#;
    for (who, action, key, decision) in [
        (&ann, "approve", "east-1", true),
        (&ann, "approve", "west-1", false),
        (&bo, "view", "east-1", true),
        (&bo, "approve", "east-1", false),
    ] {
        let same =
            service.ask(check, json!({ "user": who.id, "action": action, "key": key })).await;
        let expected = json!({ "decision": decision, "context": same[0] });
        let plain = question(&who.id, action, invoice(key));
        let bodies = [
            plain.clone(),
            plain.clone(),
            with(&plain, "context", json!({ "device": { "managed": false } })),
            with(&plain, "subject.properties", json!({ "title": "Chief" })),
            with(&plain, "action.properties", json!({ "urgent": true })),
            // The stored facts count.
            with(&plain, "resource.properties", json!({ "raisedBy": "nobody", "parent": [1] })),
            with(&plain, "resource.colour", json!("red")),
            with(&with(&plain, "page", json!(3)), "options", json!([[]])),
        ];
        for body in bodies {
            assert_eq!(service.authzen("evaluation", &body).await, expected, "{body}");
        }
    }

    let allowed = question("E-1", "view", invoice("east-1"));
    for (path, reason) in [
        ("subject.type", UNKNOWN),
        ("subject.id", UNKNOWN),
        ("action.name", "The resource type has no such action."),
        ("resource.type", "No resource type has that key."),
    ] {
        let answer = service.authzen("evaluation", &with(&allowed, path, json!("no\0such"))).await;
        assert_eq!(answer, json!({ "decision": false, "context": { "reason": reason } }), "{path}");
    }
    assert!(service.authzen_decision(&allowed).await);
    acme.update_user(&ann, json!({ "active": false })).await;
    assert!(!service.authzen_decision(&allowed).await);
}

#[tokio::test]
async fn users_and_units_are_found_by_id_then_external_id_then_address() {
    let Books { app: _app, acme, service, ann, bo, east } = Books::open().await;
    let is_ann = async |name: &str| {
        service.authzen_decision(&question(name, "approve", invoice("east-1"))).await
    };
    for name in [&ann.id, "E-1", "ann@acme.example", "ANN@Acme.Example"] {
        assert!(is_ann(name).await, "{name}");
    }
    assert!(!is_ann("e-1").await);

    acme.update_user(&bo, json!({ "externalId": "42" })).await;
    for (who, action, properties, decision) in [
        ("E-1", "view", json!({}), true),
        ("E-1", "view", json!({ "raisedBy": null, "owner": "not the type's property" }), true),
        ("E-1", "view", json!({ "raisedBy": "nobody" }), false),
        ("E-1", "view", json!({ "raisedBy": { "id": "42" } }), false),
        ("E-1", "view", json!({ "businessUnit": "nowhere" }), false),
        ("E-1", "view", json!({ "parent": "nothing" }), false),
        ("E-1", "view", json!({ "parent": true }), false),
        ("E-1", "approve", json!({}), false),
        ("E-1", "approve", json!({ "businessUnit": east }), true),
        ("E-1", "approve", json!({ "businessUnit": "U-EAST", "parent": "ALL" }), true),
        ("E-1", "approve", json!({ "businessUnit": "U-EAST", "parent": "payroll" }), false),
        ("E-1", "approve", json!({ "raisedBy": "E-1", "parent": "payroll" }), true),
        ("42", "view", json!({ "raisedBy": bo.id }), true),
        ("42", "view", json!({ "raisedBy": 42 }), true),
        ("42", "view", json!({ "raisedBy": bo.email }), true),
        ("42", "view", json!({ "raisedBy": ann.email }), false),
    ] {
        let body = question(who, action, record(properties));
        assert_eq!(service.authzen_decision(&body).await, decision, "{body}");
    }

    acme.update_user(&ann, json!({ "email": "ann@strasse.example" })).await;
    assert!(is_ann("ann@strasse.example").await && !is_ann("ann@straße.example").await);
    acme.update_user(&bo, json!({ "externalId": "ann@strasse.example" })).await;
    assert!(!is_ann("ann@strasse.example").await);
    acme.update_user(&bo, json!({ "externalId": ann.id })).await;
    assert!(is_ann(&ann.id).await);
    // That external id would find Ann, so an answer does not use it.
    let viewers = service.authzen_search("subject", &question("", "view", invoice("east-1"))).await;
    assert_eq!(viewers, ["E-1", &bo.id]);
}
