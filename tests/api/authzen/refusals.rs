//! Who may ask, and what they learn.

use super::*;

#[tokio::test]
async fn every_route_takes_a_users_token_or_a_check_key() {
    let Books { app, acme, ann, .. } = Books::open().await;
    let callers = [
        (app.anonymous(), 401),
        (ann.with_token("made-up"), 401),
        (app.operator().await, 403),
        (acme.admin.with_key_for(&["SCIM"]).await, 403),
        (acme.admin.with_key_for(&["RESOURCES"]).await, 403),
        (acme.admin.with_key_for(&["RESOURCES", "CHECK"]).await, 200),
        (acme.admin.clone(), 200),
    ];
    for endpoint in ENDPOINTS {
        for (caller, status) in &callers {
            let answer =
                caller.authzen_raw(endpoint, &question("E-1", "view", invoice("east-1"))).await;
            assert_eq!(answer.0, *status, "{endpoint}: {answer:?}");
        }
    }
}

#[tokio::test]
async fn a_user_asks_only_about_themself_and_learns_nothing_of_others() {
    let Books { app: _app, acme, ann, bo, .. } = Books::open().await;
    let forbidden = (403, "This takes the TENANT_ADMINISTRATOR privilege.".to_owned());
    for endpoint in ENDPOINTS {
        for kind in ["invoice", "template", "unheard-of"] {
            let about = |name| question(name, "view", json!({ "type": kind, "id": "east-1" }));
            for name in [&ann.id, "E-1", &ann.email, MADE_UP_ID, "E-2", "nobody@acme.example"] {
                assert_eq!(bo.authzen_raw(endpoint, &about(name)).await, forbidden, "{endpoint}");
            }
            for name in [&ann.id, "E-1", &ann.email] {
                let status = if endpoint == "search/subject" { 403 } else { 200 };
                assert_eq!(ann.authzen_raw(endpoint, &about(name)).await.0, status, "{endpoint}");
            }
        }
    }
    let own = question(&bo.email, "view", invoice("east-1"));
    assert!(bo.authzen_decision(&own).await);
    assert_eq!(bo.authzen_search("resource", &own).await, ["east-1"]);
    let mixed = with(&own, "evaluations", json!([{}, { "subject": user("E-1") }]));
    assert_eq!(bo.authzen_raw("evaluations", &mixed).await, forbidden);

    // Ann may view the invoice of any owner who exists, so a yes would tell her that an address does.
    acme.update_user(&bo, json!({ "externalId": "E-2" })).await;
    let owned_by = |name: &str| question("E-1", "view", record(json!({ "raisedBy": name })));
    assert!(ann.authzen_decision(&owned_by(&bo.id)).await);
    assert!(ann.authzen_decision(&owned_by(&ann.email)).await);
    for endpoint in ["evaluation", "evaluations", "search/action"] {
        let of_nobody = ann.authzen(endpoint, &owned_by("nobody@acme.example")).await;
        assert_eq!(ann.authzen(endpoint, &owned_by(&bo.email)).await, of_nobody);
        assert_eq!(ann.authzen(endpoint, &owned_by("E-2")).await, of_nobody);
    }

    for hidden in [invoice("payroll"), record(json!({ "parent": "payroll" }))] {
        let body = question("E-2", "approve", hidden);
        assert_eq!(bo.authzen("evaluation", &body).await["context"]["reason"], UNKNOWN);
        let told = acme.admin.authzen("evaluation", &body).await.to_string();
        assert!(told.contains("Secret Payroll"), "{told}");
    }
}

#[tokio::test]
async fn the_token_names_the_tenant() {
    let Books { app, ann, bo, east, .. } = Books::open().await;
    let globex = app.tenant("globex").await;
    let (cy, stranger) =
        (globex.user("Cy", &globex.root).await, globex.admin.with_key_for(&["CHECK"]).await);
    define_invoices(&globex).await;
    store(&globex, json!([{ "key": "theirs" }])).await;
    let grants = json!([{ "type": "invoice", "action": "view", "scope": "ORGANIZATION" }]);
    give(&globex, "All", &cy, grants).await;

    for endpoint in ENDPOINTS {
        let ask = async |body: Value| stranger.authzen(endpoint, &body).await;
        let of_nobody = ask(question(MADE_UP_ID, "view", invoice("east-1"))).await;
        for name in [&ann.id, "E-1", &ann.email] {
            assert_eq!(ask(question(name, "view", invoice("east-1"))).await, of_nobody);
        }
        for (property, name) in [
            ("raisedBy", bo.id.as_str()),
            ("businessUnit", &east),
            ("businessUnit", "U-EAST"),
            ("parent", "payroll"),
        ] {
            let with_fact = |name| question(&cy.id, "view", record(json!({ property: name })));
            assert_eq!(ask(with_fact(name)).await, ask(with_fact(MADE_UP_ID)).await, "{endpoint}");
        }
    }
    globex.update_user(&cy, json!({ "externalId": "E-1" })).await;
    let same_names = question("E-1", "view", invoice("east-1"));
    assert_eq!(stranger.authzen_search("subject", &same_names).await, ["E-1"]);
    assert_eq!(stranger.authzen_search("resource", &same_names).await, ["theirs"]);
    assert_eq!(stranger.authzen_search("action", &same_names).await, ["view"]);
}
