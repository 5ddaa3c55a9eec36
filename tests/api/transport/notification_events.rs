use rustix::process::Signal;

use super::metric;
use crate::support::*;

const ADDED: &str = "subscription { notificationAdded { id title } }";

/// Ann sees the forms of one template and is alerted to each, and the administrator submits them.
struct Site {
    app: TestApp,
    other: Server,
    acme: Tenant,
    ann: Client,
    group: String,
    template: String,
}

impl Site {
    async fn new() -> Self {
        let app = TestApp::start().await;
        let (other, acme) =
            (app.another_server(&[("BAILIWICK_ROLE", "api")]).await, app.tenant("acme").await);
        let (ann, template) =
            (acme.user("Ann", &acme.root).await.at(&other), acme.template("Incident", "ALL").await);
        let group = acme.group("Watchers", &[&ann, &acme.admin], &[]).await;
        acme.let_fill(&[&acme.admin], &[&template]).await;
        acme.grant_forms(&group, &template, "ORGANIZATION").await;
        acme.grant(&group, "ALERT_CREATE", &template).await;
        let site = Self { app, other, acme, ann, group, template };
        site.alert(&site.ann).await;
        site
    }

    async fn alert(&self, user: &Client) {
        let input = json!({ "name": user.email, "templateId": self.template, "event": "SUBMITTED", "userIds": [user.id] });
        let create = "mutation($input: AlertInput!) { createAlert(input: $input) { id } }";
        self.acme.admin.ask(create, json!({ "input": input })).await;
    }

    async fn submit(&self) {
        self.acme.admin.submit(&self.template, json!({})).await;
    }

    /// As the subscription selects it.
    async fn newest_of(&self, user: &Client) -> Value {
        let newest = "{ myNotifications(first: 1) { nodes { id title } } }";
        user.at(&self.app.server).ask(newest, json!({})).await["nodes"][0].take()
    }

    /// Runs `meanwhile` while Ann's server is frozen and its listening connection is cut.
    async fn while_deaf(&self, meanwhile: impl Future<Output = ()>) {
        let listens = async || {
            (metric(&self.ann, "bailiwick_listener_connections_total").await == 1.0).then_some(())
        };
        eventually("the server listens", listens).await;
        self.other.signal(Signal::STOP);
        let cut = "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
                   WHERE datname = current_database() AND query LIKE 'LISTEN directory_changed%'";
        assert_eq!(self.app.sql().await.query(cut, &[]).await.unwrap().len(), 1);
        meanwhile.await;
        self.other.signal(Signal::CONT);
    }
}

#[tokio::test]
async fn each_user_gets_their_own_new_notifications_from_another_server() {
    let site = Site::new().await;
    let bob = site.acme.user("Bob", &site.acme.root).await.at(&site.other);
    site.acme.update_user(&bob, json!({ "groupIds": [site.group] })).await;
    let stranger = site.app.tenant("globex").await.admin.at(&site.other);
    site.submit().await;
    let (mut anns, mut bobs) =
        (Socket::subscribed(&site.ann, ADDED).await, Socket::subscribed(&bob, ADDED).await);
    let mut strangers = Socket::subscribed(&stranger, ADDED).await;

    site.submit().await;
    assert_eq!(anns.event().await, site.newest_of(&site.ann).await);

    site.alert(&bob).await;
    site.submit().await;
    assert_eq!(anns.event().await, site.newest_of(&site.ann).await);
    assert_eq!(bobs.event().await, site.newest_of(&bob).await);
    strangers.expect_nothing_waiting().await;
}

#[tokio::test]
async fn after_a_revoke_no_event_comes() {
    let site = Site::new().await;
    let mut socket = Socket::subscribed(&site.ann, ADDED).await;

    site.acme.clear(&site.group, "FORM_VIEW", &site.template).await;
    site.submit().await;
    site.acme.grant_forms(&site.group, &site.template, "ORGANIZATION").await;
    site.submit().await;

    assert_eq!(
        socket.event().await,
        site.newest_of(&site.ann).await,
        "the first event is for the later form"
    );
    socket.expect_nothing_waiting().await;
}

#[tokio::test]
async fn what_happens_while_the_server_is_not_listening_arrives_once_and_in_order() {
    let site = Site::new().await;
    let (mut socket, mut missed) = (Socket::subscribed(&site.ann, ADDED).await, Vec::new());

    site.while_deaf(async {
        for _ in 0..3 {
            site.submit().await;
            missed.push(site.newest_of(&site.ann).await);
        }
    })
    .await;

    for notification in missed {
        assert_eq!(socket.event().await, notification);
    }
    site.submit().await;
    assert_eq!(socket.event().await, site.newest_of(&site.ann).await);
}

#[tokio::test]
async fn an_event_still_on_its_way_at_a_revoke_says_nothing_of_its_form() {
    let site = Site::new().await;
    let mut socket = Socket::subscribed(&site.ann, ADDED).await;

    site.while_deaf(async {
        site.submit().await;
        site.acme.clear(&site.group, "FORM_VIEW", &site.template).await;
    })
    .await;

    assert_eq!(socket.event().await["title"], "A form that you can no longer see");
}

#[tokio::test]
async fn an_event_still_on_its_way_at_a_deactivation_is_never_sent() {
    let site = Site::new().await;
    let mut socket = Socket::subscribed(&site.ann, ADDED).await;

    site.while_deaf(async {
        site.submit().await;
        site.acme.update_user(&site.ann, json!({ "active": false })).await;
    })
    .await;

    assert_eq!(socket.close_code().await, 4403);
}

#[tokio::test]
async fn a_notification_that_commits_after_a_newer_one_is_not_passed_over() {
    let site = Site::new().await;
    let mut socket = Socket::subscribed(&site.ann, ADDED).await;

    site.app.set_clock("2027-01-04T08:05:00Z").await;
    site.submit().await;
    let newer = socket.event().await;
    site.app.set_clock("2027-01-04T08:00:00Z").await;
    site.submit().await;

    assert_ne!(socket.event().await["id"], newer["id"]);
}

#[tokio::test]
async fn a_revoked_api_key_and_a_signed_out_token_get_no_further_event() {
    let site = Site::new().await;
    let key = site
        .ann
        .ask(r#"mutation { createApiKey(name: "Feed") { secret key { id } } }"#, json!({}))
        .await;
    let mut by_key = Socket::subscribed(&site.ann.with_token(&text(&key["secret"])), ADDED).await;
    let mut by_token = Socket::subscribed(&site.ann, ADDED).await;

    site.ann
        .ask("mutation($id: ID!) { revokeApiKey(id: $id) }", json!({ "id": key["key"]["id"] }))
        .await;
    site.ann.ask("mutation { signOut }", json!({})).await;
    site.submit().await;

    assert_eq!(by_key.close_code().await, 4403);
    assert_eq!(by_token.close_code().await, 4403);
}
