use chrono::{DateTime, TimeDelta, Utc};

use super::*;

async fn session_of(app: &TestApp, user: &Client) -> Value {
    sign_in(app, &user.email, PASSWORD).await.first().clone()
}

async fn refresh(app: &TestApp, session: &Value) -> Reply {
    app.anonymous().send(REFRESH, json!({ "token": session["refreshToken"] })).await
}

#[tokio::test]
async fn a_wrong_password_and_an_unknown_or_inactive_account_get_one_answer() {
    let app = TestApp::start().await;
    let (acme, other) = (app.tenant("acme").await, app.tenant("other").await);
    let ann = acme.user("Ann", &acme.root).await;
    acme.update_user(&ann, json!({ "active": false })).await;

    let wrong = sign_in(&app, &acme.admin.email, "not the password").await;
    assert_eq!(wrong.code(), "UNAUTHENTICATED");
    for email in ["nobody@acme.example", &ann.email, &other.admin.email] {
        assert_eq!(sign_in(&app, email, PASSWORD).await, wrong);
    }
    let no_tenant = json!({ "tenant": "nowhere", "email": acme.admin.email, "password": PASSWORD });
    assert_eq!(app.anonymous().send(SIGN_IN, no_tenant).await, wrong);

    let session = sign_in(&app, " ADMIN@Acme.example ", PASSWORD).await;
    assert_eq!(session.first()["userId"], acme.admin.id);
    let expires_at: DateTime<Utc> = text(&session.first()["expiresAt"]).parse().unwrap();
    assert!(expires_at <= Utc::now() + TimeDelta::minutes(15));
}

#[tokio::test]
async fn a_refresh_token_rotates_and_its_reuse_ends_that_session_alone() {
    let app = TestApp::start().await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    let acme = app.tenant("acme").await;
    let (first, elsewhere) =
        (session_of(&app, &acme.admin).await, session_of(&app, &acme.admin).await);

    let (one_tab, other_tab) = tokio::join!(refresh(&app, &first), refresh(&app, &first));
    let second = one_tab.first();
    assert_ne!(second["refreshToken"], first["refreshToken"]);
    assert_eq!(second["refreshToken"], other_tab.first()["refreshToken"]);
    assert!(works(&app, second).await);

    app.set_clock("2027-01-04T08:00:10Z").await;
    assert_eq!(refresh(&app, &first).await.code(), "UNAUTHENTICATED");
    assert_eq!(refresh(&app, second).await.code(), "UNAUTHENTICATED");
    assert!(!works(&app, second).await);
    assert!(works(&app, refresh(&app, &elsewhere).await.first()).await);
    assert_eq!(audited(&acme, "user.refresh_token_reused").await[0]["subjectName"], "Admin");
}

#[tokio::test]
async fn a_refresh_token_is_refused_when_altered_idle_for_30_days_or_its_user_is_inactive() {
    let app = TestApp::start().await;
    app.set_clock("2027-01-01T08:00:00Z").await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    let (idle, used, anns) = (
        session_of(&app, &acme.admin).await,
        session_of(&app, &acme.admin).await,
        session_of(&app, &ann).await,
    );

    let (body, _) = idle["refreshToken"].as_str().unwrap().split_once('.').unwrap();
    let (_, signature) = used["refreshToken"].as_str().unwrap().split_once('.').unwrap();
    for altered in
        [json!(format!("{body}.{signature}")), json!(body), json!(""), idle["token"].clone()]
    {
        assert_eq!(
            app.anonymous().refusal(REFRESH, json!({ "token": altered })).await,
            "UNAUTHENTICATED"
        );
    }
    assert_eq!(holder(&app, &text(&idle["refreshToken"])).await, None);
    acme.update_user(&ann, json!({ "active": false })).await;
    assert_eq!(refresh(&app, &anns).await.code(), "UNAUTHENTICATED");

    app.set_clock("2027-01-30T08:00:00Z").await;
    let used = refresh(&app, &used).await;
    app.set_clock("2027-01-31T08:00:00Z").await;
    assert_eq!(refresh(&app, &idle).await.code(), "UNAUTHENTICATED");
    assert!(works(&app, refresh(&app, used.first()).await.first()).await);
}

#[tokio::test]
async fn signing_out_ends_one_session_or_all_at_once_on_every_server() {
    let app = TestApp::start().await;
    let other_server = app.another_server(&[]).await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    let (phone, laptop) = (session_of(&app, &ann).await, session_of(&app, &ann).await);
    assert!(works(&app, &phone).await);
    assert_eq!(app.anonymous().refusal("mutation { signOut }", json!({})).await, "UNAUTHENTICATED");

    let on_phone = ann.with_token(&text(&phone["token"])).at(&other_server);
    let reply = on_phone.send("mutation { signOut markAllNotificationsRead }", json!({})).await;
    assert_eq!((reply.first(), reply.code().as_str()), (&json!(true), "UNAUTHENTICATED"));
    assert!(!works(&app, &phone).await && works(&app, &laptop).await);
    assert_eq!(refresh(&app, &phone).await.code(), "UNAUTHENTICATED");

    ann.at(&other_server).ask("mutation { signOut(everywhere: true) }", json!({})).await;
    assert!(!works(&app, &laptop).await && !works(&app, &phone).await);
    assert_eq!(refresh(&app, &laptop).await.code(), "UNAUTHENTICATED");
    acme.admin.ask(ME, json!({})).await;
}

#[tokio::test]
async fn changing_the_password_takes_the_current_one_and_ends_every_other_token() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    let laptop = session_of(&app, &ann).await;

    let wrong =
        ann.send(CHANGE_PASSWORD, json!({ "current": "a guess", "new": NEW_PASSWORD })).await;
    assert_eq!((wrong.code(), wrong.field()), ("BAD_USER_INPUT".into(), "current".into()));
    assert_eq!(
        ann.send(CHANGE_PASSWORD, json!({ "current": PASSWORD, "new": "short" })).await.field(),
        "new"
    );
    assert!(works(&app, &laptop).await);

    let renewed =
        ann.ask(CHANGE_PASSWORD, json!({ "current": PASSWORD, "new": NEW_PASSWORD })).await;

    assert!(
        works(&app, &renewed).await && works(&app, refresh(&app, &renewed).await.first()).await
    );
    assert!(!works(&app, &laptop).await);
    assert_eq!(refresh(&app, &laptop).await.code(), "UNAUTHENTICATED");
    assert_eq!(sign_in(&app, &ann.email, PASSWORD).await.code(), "UNAUTHENTICATED");
    assert!(works(&app, sign_in(&app, &ann.email, NEW_PASSWORD).await.first()).await);
}
