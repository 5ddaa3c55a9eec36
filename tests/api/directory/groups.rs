use super::site::*;
use crate::support::*;

const CREATE: &str = "mutation($name: String!) { createGroup(input: { name: $name }) { id } }";

#[tokio::test]
async fn membership_is_one_fact_edited_from_either_side() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    let (crew, office) = (acme.group("Crew", &[], &[]).await, acme.group("Office", &[], &[]).await);
    let groups =
        async || each(&ann.ask("{ me { groups { name } } }", json!({})).await["groups"], "name");
    let members = async |group: &str| {
        let query = "query($id: ID!) { group(id: $id) { members { nodes { name } } } }";
        each(&acme.admin.ask(query, json!({ "id": group })).await["members"], "name")
    };

    acme.admin.ask(MEMBERS, json!({ "group": crew, "add": [ann.id, ann.id] })).await;
    assert_eq!(groups().await, ["Crew"]);
    acme.update_user(&ann, json!({ "groupIds": [office] })).await;
    assert_eq!([members(&crew).await, members(&office).await], [vec![], vec!["Ann"]]);

    let half_wrong = json!({ "group": crew, "add": [ann.id, MADE_UP_ID] });
    assert_eq!(acme.admin.refusal(MEMBERS, half_wrong).await, "NOT_FOUND");
    acme.admin.ask(DELETE_GROUP, json!({ "id": office })).await;
    assert!(groups().await.is_empty());
}

#[tokio::test]
async fn a_stale_version_is_refused_whichever_way_the_group_changed() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (ann, crew) = (acme.user("Ann", &acme.root).await, acme.group("Crew", &[], &[]).await);
    let version =
        async || acme.admin.ask(MEMBERS, json!({ "group": crew })).await["version"].clone();
    let writes = [
        r#"updateGroup(id: $id, input: { name: "Team" }, expectedVersion: $version)"#,
        "changePermissions(groupId: $id, changes: { grant: [SUPERVISOR] }, expectedVersion: $version)",
        &format!(
            r#"changeMembers(groupId: $id, remove: ["{}"], expectedVersion: $version)"#,
            ann.id
        ),
    ];

    let mut stale = version().await;
    acme.update_user(&ann, json!({ "groupIds": [crew] })).await;
    for write in writes {
        let (query, current) =
            (format!("mutation($id: ID!, $version: Int) {{ {write} {{ id }} }}"), version().await);
        let reply = acme.admin.send(&query, json!({ "id": crew, "version": stale })).await;
        assert_eq!([reply.code(), reply.field()], ["CONFLICT", "expectedVersion"], "{write}");
        acme.admin.ask(&query, json!({ "id": crew, "version": current })).await;
        stale = current;
    }
    assert_ne!(version().await, stale);

    let folder = acme.folder("Ops", "ALL").await;
    acme.grant(&crew, "REPORT_VIEW", &folder).await;
    stale = version().await;
    acme.builder()
        .await
        .ask("mutation($id: ID!) { deleteReportFolder(id: $id) }", json!({ "id": folder }))
        .await;
    assert_ne!(version().await, stale);
}

#[tokio::test]
async fn a_copy_has_every_privilege_and_grant_and_no_members() {
    let site = Site::open().await;
    let group = site.give_ann("One", &[(&site.safety, EVERYWHERE), (&site.template, UNIT)]).await;
    site.acme.change_permissions(&group, json!({ "grant": ["SUPERVISOR"] })).await;
    // A checked row under a checked row, which only this order can make.
    site.acme.grant(&group, "REPORT_VIEW", &site.report).await;
    site.acme.grant(&group, "REPORT_VIEW", &site.ops).await;

    let held = "memberCount permissions { privileges forms: nodes(table: FORM_VIEW) { nodes { state scope } }
        reports: nodes(table: REPORT_VIEW) { nodes { state } } }";
    let ask = async |query: String| site.acme.admin.ask(&query, json!({ "id": group })).await;
    let original = ask(format!("query($id: ID!) {{ group(id: $id) {{ {held} }} }}")).await;
    let copy =
        ask(format!(r#"mutation($id: ID!) {{ copyGroup(id: $id, name: "Two") {{ {held} }} }}"#))
            .await;
    assert_eq!(copy["permissions"], original["permissions"]);
    assert_eq!(each(&copy["permissions"]["reports"], "state"), ["NONE", "EXPLICIT", "EXPLICIT"]);
    assert_eq!([&original["memberCount"], &copy["memberCount"]], [1, 0]);
}

#[tokio::test]
async fn without_the_privilege_a_taken_name_and_a_free_one_get_the_same_refusal() {
    let site = Site::open().await;
    let category = "mutation($name: String!) { createCategory(name: $name) { id } }";
    let folder = "mutation($name: String!) { createReportFolder(name: $name) { id } }";
    for (create, taken) in [(CREATE, "Administrators"), (category, "Safety"), (folder, "Ops")] {
        let reply = site.ann.send(create, json!({ "name": taken })).await;
        assert_eq!(reply.code(), "FORBIDDEN");
        assert_eq!(reply, site.ann.send(create, json!({ "name": "Free" })).await);
    }
    assert_eq!(
        site.acme.admin.refusal(CREATE, json!({ "name": " administrators" })).await,
        "CONFLICT"
    );
}
