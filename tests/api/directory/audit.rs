use super::site::*;
use crate::support::*;

const LOG: &str =
    "query($action: String, $subject: ID, $actor: ID, $since: DateTime, $first: Int! = 50, $after: String) {
    auditLog(action: $action, subjectId: $subject, actorId: $actor, since: $since, first: $first, after: $after) {
        totalCount pageInfo { hasNextPage endCursor }
        nodes { id at action actor { name } subjectName before after widenedOwnAccess } } }";

async fn newest(site: &Site) -> Value {
    site.acme.admin.ask(LOG, json!({ "first": 1 })).await["nodes"][0].clone()
}

#[tokio::test]
async fn each_kind_of_change_is_recorded_with_who_made_it_and_how_it_was_and_became() {
    let site = Site::open().await;
    let (admin, builder) = (&site.acme.admin, site.acme.builder().await);
    let group = site.give_ann("One", &[(&site.safety, UNIT)]).await;
    let settings = r#"mutation { updateSettings(input: { timeZone: "Europe/Berlin" }) { id } }"#;
    let widen =
        json!({ "set": [{ "table": "FORM_VIEW", "itemId": site.safety, "scope": EVERYWHERE }] });

    #[rustfmt::skip]
    let changes = [
        (admin, settings, json!({}), "Admin settings.updated acme", "/timeZone", ["UTC", "Europe/Berlin"]),
        (admin, MOVE_UNIT, json!({ "id": site.boston, "to": site.west }), "Admin unit.moved Boston",
            "/path", ["Organization > East > Boston", "Organization > West > Boston"]),
        (admin, UPDATE_USER, json!({ "id": site.ann.id, "input": { "businessUnitId": site.west } }), "Admin user.updated Ann",
            "/businessUnit", ["Organization > East", "Organization > West"]),
        (admin, Tenant::CHANGE_PERMISSIONS, json!({ "group": group, "changes": widen }), "Admin group.permissions_changed One",
            "/grants/0/scope", [UNIT, EVERYWHERE]),
        (admin, MEMBERS, json!({ "group": group, "remove": [site.ann.id], "add": [site.author.id] }), "Admin group.members_changed One",
            "/members/0/name", ["Ann", "Author"]),
        (builder, MOVE_REPORT, json!({ "id": site.report, "to": "ALL" }), "Builder report.moved R",
            "/path", ["All > Ops > R", "All > R"]),
    ];
    for (actor, query, variables, headline, part, sides) in changes {
        actor.ask(query, variables).await;
        let event = newest(&site).await;
        assert_eq!(
            [&event["actor"]["name"], &event["action"], &event["subjectName"]].map(text).join(" "),
            headline
        );
        assert_eq!(["before", "after"].map(|side| text(event[side].pointer(part).unwrap())), sides);
    }
}

#[tokio::test]
async fn a_refused_change_leaves_no_event_and_a_change_whose_event_fails_is_not_made() {
    let site = Site::open().await;
    let (admin, before) = (&site.acme.admin, newest(&site).await);
    assert_eq!(
        admin.refusal(UPDATE_USER, json!({ "id": admin.id, "input": { "active": false } })).await,
        "CONFLICT"
    );
    assert_eq!(newest(&site).await, before);

    site.app
        .sql()
        .await
        .batch_execute("ALTER TABLE audit_events ADD CHECK (false) NOT VALID")
        .await
        .unwrap();
    let reply =
        admin.send(UPDATE_USER, json!({ "id": site.ann.id, "input": { "name": "Anne" } })).await;
    assert!(
        reply.code().starts_with("INTERNAL") && !reply.message().contains("audit_events"),
        "{reply:?}"
    );
    assert_eq!(site.ann.ask("{ me { name } }", json!({})).await["name"], "Ann");
}

#[tokio::test]
async fn a_move_that_widens_the_movers_own_access_is_marked() {
    let site = Site::open().await;
    let group = site.give_ann("One", &[(&site.payroll, EVERYWHERE)]).await;
    site.acme
        .change_permissions(&group, json!({ "grant": ["TEMPLATE_CATEGORY_ADMINISTRATOR"] }))
        .await;
    let there = json!({ "id": site.inspections, "to": site.payroll });
    let back = json!({ "id": site.inspections, "to": site.safety });
    let delete = "mutation($id: ID!, $to: ID) { deleteCategory(id: $id, moveContentsTo: $to) }";

    for (mover, query, variables, is_marked) in [
        (&site.ann, MOVE_CATEGORY, &there, true),
        (&site.ann, MOVE_CATEGORY, &back, false),
        (site.acme.builder().await, MOVE_CATEGORY, &there, false),
        (&site.ann, MOVE_CATEGORY, &back, false),
        (&site.ann, delete, &there, true),
    ] {
        mover.ask(query, variables.clone()).await;
        assert_eq!(newest(&site).await["widenedOwnAccess"], is_marked, "{query} {variables}");
    }
}

#[tokio::test]
async fn the_log_is_filtered_and_paged_and_the_servers_role_cannot_rewrite_it() {
    let site = Site::open().await;
    let log = async |variables: Value| site.acme.admin.ask(LOG, variables).await;
    let all = log(json!({})).await;
    assert_eq!(
        each(&log(json!({ "action": "unit" })).await, "subjectName"),
        ["Boston", "West", "East"]
    );
    assert_eq!(each(&log(json!({ "subject": site.ops })).await, "action"), ["folder.created"]);
    assert_eq!(log(json!({ "actor": site.ann.id })).await["totalCount"], 0);
    assert_eq!(log(json!({ "since": all["nodes"][2]["at"] })).await["totalCount"], 3);

    let first = log(json!({ "first": 7 })).await;
    let rest = log(json!({ "after": first["pageInfo"]["endCursor"] })).await;
    assert_eq!([each(&first, "id"), each(&rest, "id")].concat(), each(&all, "id"));

    let (server, connection) =
        tokio_postgres::connect(&site.app.database_url(), tokio_postgres::NoTls).await.unwrap();
    tokio::spawn(connection);
    server.batch_execute(&format!("SET bailiwick.tenant = '{}'", site.acme.id)).await.unwrap();
    assert_eq!(server.execute("SELECT FROM audit_events", &[]).await.unwrap(), all["totalCount"]);
    for statement in ["DELETE FROM audit_events", "UPDATE audit_events SET action = 'x'"] {
        assert_eq!(server.execute(statement, &[]).await.unwrap(), 0);
    }
}
