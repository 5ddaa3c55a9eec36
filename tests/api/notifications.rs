//! The inbox, filled by asking someone to review forms.

use crate::support::smtp::{Behaviour, Smtp};
use crate::support::*;

const INBOX: &str = "query($unread: Boolean! = false, $first: Int! = 50, $after: String) {
    myNotifications(unreadOnly: $unread, first: $first, after: $after) {
        totalCount pageInfo { hasNextPage endCursor } nodes { id kind title read form { id } } } }";
const MARK_READ: &str = "mutation($ids: [ID!]!) { markNotificationsRead(ids: $ids) }";
const UNREAD: &str = "{ unreadNotificationCount }";

struct Office {
    acme: Tenant,
    author: Client,
    reviewer: Client,
    reviewers: String,
    template: String,
}

impl Office {
    async fn open(app: &TestApp) -> Self {
        let acme = app.tenant("acme").await;
        let (author, reviewer) =
            (acme.user("Ann", &acme.root).await, acme.user("Rex", &acme.root).await);
        let reviewers = acme.group("Reviewers", &[&reviewer], &["FORM_APPROVE"]).await;
        let fields = json!([{ "key": "note", "label": "Note", "type": "TEXT" }]);
        let template = acme
            .template_from(
                json!({ "name": "Injury <b>", "fields": fields, "requiresApproval": true }),
            )
            .await;
        acme.let_fill(&[&author], &[&template]).await;
        Self { acme, author, reviewer, reviewers, template }
    }

    async fn submit(&self) -> String {
        self.author
            .submit_to(&[&self.reviewer], &self.template, json!({ "note": "a private matter" }))
            .await
    }

    async fn let_review(&self, change: &str) {
        self.acme.change_permissions(&self.reviewers, json!({ change: ["FORM_APPROVE"] })).await;
    }
}

#[tokio::test]
async fn the_inbox_pages_newest_first_and_counts_what_is_unread() {
    let app = TestApp::start().await;
    let office = Office::open(&app).await;
    let forms = [office.submit().await, office.submit().await, office.submit().await];
    let rex = &office.reviewer;

    let first = rex.ask(INBOX, json!({ "first": 2 })).await;
    let rest = rex.ask(INBOX, json!({ "after": first["pageInfo"]["endCursor"] })).await;
    let about = [&rest["nodes"][0], &first["nodes"][1], &first["nodes"][0]]
        .map(|node| text(&node["form"]["id"]));
    assert_eq!(about, forms);
    assert_eq!(
        (&first["totalCount"], &rest["pageInfo"]["hasNextPage"]),
        (&json!(3), &json!(false))
    );
    assert_eq!(rex.refusal(INBOX, json!({ "after": "made up" })).await, "BAD_USER_INPUT");

    let newest = json!({ "ids": [first["nodes"][0]["id"]] });
    assert_eq!(rex.ask(MARK_READ, newest.clone()).await, 1);
    assert_eq!(rex.ask(MARK_READ, newest).await, 0);
    assert_eq!(rex.ask(UNREAD, json!({})).await, 2);
    assert_eq!(rex.ask(INBOX, json!({})).await["nodes"][0]["read"], true);
    let unread = rex.ask(INBOX, json!({ "unread": true })).await;
    assert_eq!(
        (&unread["totalCount"], &unread["nodes"][0]["form"]["id"]),
        (&json!(2), &json!(forms[1]))
    );

    assert_eq!(rex.ask("mutation { markAllNotificationsRead }", json!({})).await, 2);
    assert_eq!(rex.ask(UNREAD, json!({})).await, 0);
}

#[tokio::test]
async fn nobody_else_reads_or_marks_a_notification() {
    let app = TestApp::start().await;
    let (office, other) = (Office::open(&app).await, app.tenant("other").await);
    office.submit().await;
    let ids = json!({ "ids": each(&office.reviewer.ask(INBOX, json!({})).await, "id") });

    for stranger in [&office.acme.admin, &other.admin] {
        assert_eq!(stranger.ask(INBOX, json!({})).await["totalCount"], 0);
        assert_eq!(stranger.ask(MARK_READ, ids.clone()).await, 0);
        assert_eq!(stranger.ask("mutation { markAllNotificationsRead }", json!({})).await, 0);
    }
    assert_eq!(app.anonymous().refusal(INBOX, json!({})).await, "UNAUTHENTICATED");
    assert_eq!(app.operator().await.refusal(UNREAD, json!({})).await, "FORBIDDEN");
    assert_eq!(office.reviewer.ask(UNREAD, json!({})).await, 1);
}

#[tokio::test]
async fn a_notification_says_nothing_of_a_form_that_its_reader_can_no_longer_see() {
    let app = TestApp::start().await;
    let office = Office::open(&app).await;
    let form = office.submit().await;
    let newest = async || office.reviewer.ask(INBOX, json!({})).await["nodes"][0].take();
    let is_veiled = |node: Value| {
        node["title"] == "A form that you can no longer see" && node["form"].is_null()
    };
    let shown = newest().await;
    assert!(text(&shown["title"]).contains("Injury <b>") && shown["kind"] == "REVIEW");

    office.let_review("revoke").await;
    assert!(is_veiled(newest().await));
    office.let_review("grant").await;
    assert_eq!(newest().await, shown);

    office
        .author
        .ask("mutation($id: ID!) { recallForm(id: $id) { id } }", json!({ "id": form }))
        .await;
    assert!(is_veiled(newest().await));
}

#[tokio::test]
async fn its_mail_links_to_the_form_and_holds_no_answers() {
    let smtp = Smtp::start().await;
    let app = smtp.app(&[]).await;
    let office = Office::open(&app).await;

    let form = office.submit().await;

    let mail = smtp.wait_for_mail_to(&office.reviewer.email).await;
    assert_eq!(office.reviewer.ask(INBOX, json!({})).await["nodes"][0]["title"], mail.subject());
    assert!(mail.text().contains(&format!("{}/#/forms/{form}?tenant=acme", app.server.url)));
    assert!(mail.html().contains("Injury &lt;b&gt;"));
    assert!(!mail.text().contains("private") && !mail.html().contains("private"));
}

#[tokio::test]
async fn with_the_mail_server_down_it_arrives_and_its_mail_is_withheld_once_access_is_gone() {
    let smtp = Smtp::start().await;
    let app = smtp.app(&[]).await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    let (office, sql) = (Office::open(&app).await, app.sql().await);
    let has = async |condition: &str| {
        sql.query_opt(&format!("SELECT FROM mails WHERE {condition}"), &[]).await.unwrap()
    };
    smtp.behave(Behaviour::Down);

    office.submit().await;
    assert_eq!(office.reviewer.ask(UNREAD, json!({})).await, 1);
    eventually("the first attempt has failed", async || has("reason IS NOT NULL").await).await;
    office.let_review("revoke").await;
    smtp.behave(Behaviour::Accept);
    app.set_clock("2027-01-04T08:01:00Z").await;

    eventually("the mail is withheld", async || has("status = 'WITHHELD'").await).await;
    assert!(smtp.mails().is_empty());
}

#[tokio::test]
async fn housekeeping_removes_what_has_run_out_and_keeps_the_rest() {
    let smtp = Smtp::start().await;
    let app = smtp.app(&[]).await;
    app.set_clock("2027-01-01T08:00:00Z").await;
    let (office, sql) = (Office::open(&app).await, app.sql().await);
    let count =
        async |rows: &str| sql.query(&format!("SELECT FROM {rows}"), &[]).await.unwrap().len();
    let invite = "mutation($user: ID!) { createPasswordLink(userId: $user) { mailed } }";
    office.acme.admin.ask(invite, json!({ "user": office.author.id })).await;
    office.submit().await;
    eventually("both are mailed", async || {
        (count("mails WHERE status = 'SENT'").await == 2).then_some(())
    })
    .await;
    app.set_clock("2027-06-20T08:00:00Z").await;
    office.submit().await;

    app.set_clock("2027-07-01T08:00:00Z").await;

    let kept = [
        ("notifications", 1),
        ("mails", 1),
        ("sessions", 0),
        ("password_links", 0),
        ("sign_in_throttles", 0),
    ];
    for (table, rows) in kept {
        eventually(&format!("{table} is tidy"), async || {
            (count(table).await == rows).then_some(())
        })
        .await;
    }
}
