//! The outbox, driven by the simplest mail there is: a password link.

mod retries;
mod transport;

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
