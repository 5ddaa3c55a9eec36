use super::*;
use crate::support::smtp::Smtp;

const LOOK: &str =
    "query($token: String!) { passwordLink(token: $token) { purpose tenantSlug userName email } }";
const REQUEST_RESET: &str =
    r#"mutation($email: String!) { requestPasswordReset(tenant: "acme", email: $email) }"#;

pub async fn user_without_password(tenant: &Tenant, email: &str) -> String {
    let input = json!({ "name": "Ben", "email": email, "businessUnitId": tenant.root });
    tenant
        .admin
        .create(
            "mutation($input: CreateUserInput!) { createUser(input: $input) { id } }",
            json!({ "input": input }),
        )
        .await
}

pub async fn link_for(tenant: &Tenant, user: &str) -> String {
    secret_in(&text(&tenant.admin.ask(CREATE_LINK, json!({ "user": user })).await["url"]))
}

pub async fn set_password(app: &TestApp, link: &str, password: &str) -> Reply {
    app.anonymous().send(SET_PASSWORD, json!({ "token": link, "password": password })).await
}

#[tokio::test]
async fn without_mail_the_administrator_hands_over_an_invitation_that_works_once() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let ben = user_without_password(&acme, "ben@acme.example").await;
    assert_eq!(
        app.anonymous().ask(REQUEST_RESET, json!({ "email": "ben@acme.example" })).await,
        false
    );

    let link = link_for(&acme, &ben).await;
    let expected = json!({ "purpose": "INVITATION", "tenantSlug": "acme", "userName": "Ben", "email": "ben@acme.example" });
    assert_eq!(app.anonymous().ask(LOOK, json!({ "token": link })).await, expected);
    assert_eq!(set_password(&app, &link, "short").await.field(), "password");

    let (one, other) = tokio::join!(
        set_password(&app, &link, NEW_PASSWORD),
        set_password(&app, &link, NEW_PASSWORD)
    );
    let (won, lost) = if one.first().is_null() { (other, one) } else { (one, other) };
    assert_eq!(holder(&app, &text(&won.first()["token"])).await, Some(ben));
    assert_eq!(lost.code(), "UNAUTHENTICATED");
    assert_eq!(app.anonymous().ask(LOOK, json!({ "token": link })).await, Value::Null);
    assert!(works(&app, sign_in(&app, "ben@acme.example", NEW_PASSWORD).await.first()).await);
    let event = audited(&acme, "user.password_link_created").await;
    assert_eq!(event[0]["after"], json!({ "purpose": "INVITATION", "mailed": false }));
}

#[tokio::test]
async fn a_link_stops_working_when_replaced_expired_or_its_user_changes() {
    let app = TestApp::start().await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    let is_refused =
        async |link: &str| set_password(&app, link, NEW_PASSWORD).await.code() == "UNAUTHENTICATED";

    let (replaced, expired) = (link_for(&acme, &ann.id).await, link_for(&acme, &ann.id).await);
    assert!(is_refused(&replaced).await);
    app.set_clock("2027-01-05T08:00:00Z").await;
    assert!(is_refused(&expired).await);

    let before_new_password = link_for(&acme, &ann.id).await;
    ann.ask(CHANGE_PASSWORD, json!({ "current": PASSWORD, "new": PASSWORD })).await;
    assert!(is_refused(&before_new_password).await);

    for change in [json!({ "email": "ann.new@acme.example" }), json!({ "active": false })] {
        let link = link_for(&acme, &ann.id).await;
        acme.update_user(&ann, change).await;
        assert!(is_refused(&link).await);
    }
    assert_eq!(acme.admin.send(CREATE_LINK, json!({ "user": ann.id })).await.field(), "userId");
}

#[tokio::test]
async fn only_the_tenants_own_administrator_makes_links() {
    let app = TestApp::start().await;
    let (acme, other) = (app.tenant("acme").await, app.tenant("other").await);
    let ann = acme.user("Ann", &acme.root).await;

    assert_eq!(ann.refusal(CREATE_LINK, json!({ "user": ann.id })).await, "FORBIDDEN");
    let foreign = other.admin.send(CREATE_LINK, json!({ "user": ann.id })).await;
    assert_eq!(foreign.code(), "NOT_FOUND");
    assert_eq!(foreign, other.admin.send(CREATE_LINK, json!({ "user": MADE_UP_ID })).await);
}

#[tokio::test]
async fn with_mail_the_link_goes_to_the_user_and_not_to_the_administrator() {
    let smtp = Smtp::start().await;
    let app = smtp.app(&[("BAILIWICK_PUBLIC_URL", "https://forms.acme.example/")]).await;
    let acme = app.tenant("acme").await;
    let ben = user_without_password(&acme, "ben@acme.example").await;

    let made = acme.admin.ask(CREATE_LINK, json!({ "user": ben })).await;

    assert_eq!(made, json!({ "purpose": "INVITATION", "mailed": true, "url": null }));
    let mail = smtp.wait_for_mail_to("ben@acme.example").await;
    assert_eq!(mail.subject(), "You are invited to acme");
    assert!(mail.html().contains("href=\"https://forms.acme.example/#/set-password?token="));
    assert!(
        works(&app, set_password(&app, &secret_in(&mail.text()), NEW_PASSWORD).await.first()).await
    );
}

#[tokio::test]
async fn anyone_may_ask_for_a_reset_and_learns_nothing_and_floods_nobody() {
    let smtp = Smtp::start().await;
    let app = smtp.app(&[]).await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;

    for email in ["nobody@acme.example", &ann.email, &ann.email, &ann.email, &ann.email] {
        assert_eq!(app.anonymous().ask(REQUEST_RESET, json!({ "email": email })).await, true);
    }

    assert_eq!(app.sql().await.query("SELECT FROM mails", &[]).await.unwrap().len(), 3);
    let links: Vec<_> = smtp.wait_for(3).await.iter().map(|mail| secret_in(&mail.text())).collect();
    ann.ask(ME, json!({})).await;
    assert!(works(&app, set_password(&app, &links[0], NEW_PASSWORD).await.first()).await);
    assert_eq!(ann.refusal(ME, json!({})).await, "UNAUTHENTICATED");
    assert_eq!(set_password(&app, &links[2], PASSWORD).await.code(), "UNAUTHENTICATED");
}

#[tokio::test]
async fn someone_who_signs_in_only_through_the_provider_cannot_ask_for_a_password() {
    let smtp = Smtp::start().await;
    let (app, issuer) = (smtp.app(&[]).await, issuer::Issuer::start().await);
    let acme = app.tenant("acme").await;
    user_without_password(&acme, "ben@acme.example").await;
    issuer.serve(&app, &acme).await;

    for email in ["ben@acme.example", &acme.admin.email] {
        assert_eq!(app.anonymous().ask(REQUEST_RESET, json!({ "email": email })).await, true);
    }

    assert_eq!(app.sql().await.query("SELECT FROM mails", &[]).await.unwrap().len(), 1);
    smtp.wait_for_mail_to(&acme.admin.email).await;
}
