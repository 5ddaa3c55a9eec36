use crate::support::*;

const CHANGES: &str = "subscription { ...Change }
    fragment Change on Subscription { permissionsChanged { user { name groups { name } } } }";

#[tokio::test]
async fn a_user_hears_of_each_change_to_their_own_access_made_on_another_server() {
    let app = TestApp::start().await;
    let other = app.another_server(&[]).await;
    let acme = app.tenant("acme").await;
    let (east, west) = (acme.unit("East", &acme.root).await, acme.unit("West", &acme.root).await);
    let (ann, ops, old) = (
        acme.user("Ann", &east).await,
        acme.folder("Ops", "ALL").await,
        acme.folder("Old", "ALL").await,
    );
    let mut socket = Socket::subscribed(&ann.at(&other), CHANGES).await;

    let group = acme.group("Readers", &[&ann], &[]).await;
    assert_eq!(each(&socket.event().await["user"]["groups"], "name"), ["Readers"]);

    acme.change_permissions(&group, json!({ "grant": ["FORM_CREATE"] })).await;
    socket.event().await;
    acme.grant(&group, "REPORT_VIEW", &ops).await;
    socket.event().await;
    let move_folder =
        "mutation($id: ID!, $to: ID!) { moveReportFolder(id: $id, parentId: $to) { id } }";
    acme.builder().await.ask(move_folder, json!({ "id": old, "to": ops })).await;
    socket.event().await;
    acme.grant_forms(&group, "ALL", "BUSINESS_UNIT_AND_CHILDREN").await;
    socket.event().await;
    let move_unit =
        "mutation($id: ID!, $to: ID!) { moveBusinessUnit(id: $id, parentId: $to) { id } }";
    acme.admin.ask(move_unit, json!({ "id": west, "to": east })).await;
    socket.event().await;

    acme.update_user(&ann, json!({ "groupIds": [] })).await;
    assert_eq!(socket.event().await["user"]["groups"], json!([]));
}

#[tokio::test]
async fn changes_that_leave_a_users_access_alone_are_not_announced_to_them() {
    let app = TestApp::start().await;
    let (acme, globex) = (app.tenant("acme").await, app.tenant("globex").await);
    let (ann, bob) = (acme.user("Ann", &acme.root).await, acme.user("Bob", &acme.root).await);
    let (mut anns, mut bobs) =
        (Socket::subscribed(&ann, CHANGES).await, Socket::subscribed(&bob, CHANGES).await);

    globex.group("Elsewhere", &[&globex.admin], &["FORM_CREATE"]).await;
    acme.folder("Ops", "ALL").await;
    acme.group("Bob's", &[&bob], &["FORM_CREATE"]).await;
    bobs.event().await;
    acme.group("Ann's", &[&ann], &[]).await;

    assert_eq!(each(&anns.event().await["user"]["groups"], "name"), ["Ann's"]);
}

#[tokio::test]
async fn an_event_is_answered_with_the_access_of_its_own_moment() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let ann = acme.user_with("Ann", &["TENANT_ADMINISTRATOR"]).await;
    let members =
        "subscription { permissionsChanged { user { groups { members { totalCount } } } } }";
    let mut socket = Socket::subscribed(&ann, members).await;

    let plain = acme.group("Plain", &[&ann], &[]).await;
    assert_eq!(socket.event().await["user"]["groups"][0]["members"]["totalCount"], 1);
    acme.update_user(&ann, json!({ "groupIds": [plain] })).await;

    let reply = Reply(socket.next().await["payload"].take());
    assert_eq!(reply.code(), "FORBIDDEN");
    assert_eq!(reply.first()["user"]["groups"], json!([{ "members": null }]));
}

#[tokio::test]
async fn deactivation_and_suspension_close_the_socket_with_no_further_event() {
    let app = TestApp::start().await;
    let other = app.another_server(&[]).await;
    let acme = app.tenant("acme").await;
    let ann = acme.user_with("Ann", &["FORM_CREATE"]).await;
    let mut anns = Socket::subscribed(&ann.at(&other), CHANGES).await;
    let mut admins = Socket::subscribed(&acme.admin.at(&other), CHANGES).await;

    acme.update_user(&ann, json!({ "active": false, "groupIds": [] })).await;
    assert_eq!(anns.close_code().await, 4403);
    admins.expect_nothing_waiting().await;

    let suspend = "mutation($id: ID!) { setTenantSuspended(id: $id, suspended: true) { id } }";
    app.operator().await.ask(suspend, json!({ "id": acme.id })).await;
    assert_eq!(admins.close_code().await, 4403);
}

#[tokio::test]
async fn a_socket_closes_when_its_token_expires() {
    let app = TestApp::start().await;
    let admin = app.tenant("acme").await.admin;

    let mut socket = eventually("a socket opens within a short token's life", async || {
        let printed = app
            .run(&["token", "--tenant", "acme", "--email", &admin.email, "--seconds", "4"])
            .await;
        let mut socket = Socket::initialising(
            &admin.with_token(String::from_utf8(printed.stdout).unwrap().trim()),
        )
        .await;
        socket.receive().await.is_ok().then_some(socket)
    })
    .await;
    socket.start("1", CHANGES, json!({})).await;

    assert_eq!(socket.close_code().await, 4403);
}
