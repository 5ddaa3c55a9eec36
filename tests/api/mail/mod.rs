//! The outbox, driven by the simplest mail there is: a password link.

mod command;
mod limits;
mod oauth;
mod retries;
mod transport;

use crate::support::smtp::Smtp;
use crate::support::*;

async fn mail_a_link(tenant: &Tenant, user: &Client) {
    let query = "mutation($user: ID!) { createPasswordLink(userId: $user) { mailed } }";
    assert_eq!(tenant.admin.ask(query, json!({ "user": user.id })).await["mailed"], true);
}

/// Waits until the user's mail has had this many attempts, and gives its status and reason.
async fn after_attempt(app: &TestApp, user: &Client, attempts: i32) -> (String, String) {
    let sql = app.sql().await;
    let query = "SELECT status, coalesce(reason, '') FROM mails
                 WHERE recipient_id::text = $1 AND attempts = $2 AND claim IS NULL";
    let settled = async || sql.query_opt(query, &[&user.id, &attempts]).await.unwrap();
    let row = eventually(&format!("attempt {attempts} is over"), settled).await;
    (row.get(0), row.get(1))
}

/// Faster than causing them.
async fn queue_notices(app: &TestApp, user: &Client, mails: usize) {
    let queue = format!(
        "WITH made AS (INSERT INTO notifications (tenant_id, user_id, kind, title)
             SELECT tenant_id, id, 'ALERT', 'Number ' || n FROM users, generate_series(1, {mails}) n
             WHERE id = '{}' RETURNING *)
         INSERT INTO mails (tenant_id, topic, about_id, recipient_id) SELECT tenant_id, 'NOTIFICATION', id, user_id FROM made",
        user.id
    );
    app.sql().await.batch_execute(&queue).await.unwrap();
}

async fn count(app: &TestApp, condition: &str) -> usize {
    app.sql().await.query(&format!("SELECT FROM mails WHERE {condition}"), &[]).await.unwrap().len()
}

async fn wait_until(app: &TestApp, mails: usize, condition: &str) {
    let (sql, query) = (app.sql().await, format!("SELECT FROM mails WHERE {condition}"));
    let is_so = async || (sql.query(&query, &[]).await.unwrap().len() == mails).then_some(());
    eventually(&format!("{mails} mails have {condition}"), is_so).await;
}

/// The exit code of `mail test`, and all that it printed.
async fn test_mail(smtp: &Smtp, settings: &[(&str, &str)], to: &str) -> (i32, String) {
    let mut command = command(&["mail", "test", "--to", to]);
    command.env("DATABASE_URL", "no database").envs(smtp.settings()).envs(settings.iter().copied());
    let output = command.output().await.unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}
