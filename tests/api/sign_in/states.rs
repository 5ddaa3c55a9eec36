use super::links::{link_for, set_password, user_without_password};
use super::*;

#[tokio::test]
async fn an_administrator_sees_who_has_yet_to_be_invited() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    user_without_password(&app.tenant("other").await, "ben@other.example").await;
    let ben = user_without_password(&acme, "ben@acme.example").await;
    let state = async || {
        let user = "query($id: ID!) { user(id: $id) { signInState } }";
        let state = text(&acme.admin.ask(user, json!({ "id": ben })).await["signInState"]);
        let waiting = "{ users(awaitingInvitation: true) { nodes { id } } }";
        (state, each(&acme.admin.ask(waiting, json!({})).await, "id").len())
    };
    let update = async |input: Value| {
        acme.update_user(&Client { id: ben.clone(), ..app.anonymous() }, input).await;
    };
    assert_eq!(state().await, ("NOT_INVITED".into(), 1));

    app.set_clock("2031-03-01T12:00:00Z").await;
    link_for(&acme, &ben).await;
    assert_eq!(state().await, ("INVITED".into(), 0));
    app.set_clock("2031-03-08T12:00:01Z").await;
    assert_eq!(state().await, ("INVITATION_EXPIRED".into(), 1));

    link_for(&acme, &ben).await;
    update(json!({ "email": "benjamin@acme.example" })).await;
    assert_eq!(state().await, ("INVITATION_EXPIRED".into(), 1));
    update(json!({ "active": false })).await;
    assert_eq!(state().await, ("INVITATION_EXPIRED".into(), 0));

    update(json!({ "active": true })).await;
    set_password(&app, &link_for(&acme, &ben).await, NEW_PASSWORD).await;
    assert_eq!(state().await, ("READY".into(), 0));
}

#[tokio::test]
async fn creating_a_tenant_prints_where_to_sign_in() {
    let app = TestApp::start().await;
    let arguments = "tenant create --slug acme --name Acme --admin-name Ada --admin-email ada@acme.example \
                     --public-url https://forms.acme.example/";
    let printed = app.run(&Vec::from_iter(arguments.split_whitespace())).await.stdout;
    let printed = String::from_utf8(printed).unwrap();
    let lines = Vec::from_iter(printed.lines());
    assert_eq!(lines[1], "Sign in at https://forms.acme.example/?tenant=acme");
    let password = lines[2].strip_prefix("The administrator's password: ").unwrap();
    assert!(sign_in(&app, "ada@acme.example", password).await.first()["token"].is_string());
}
