//! Writing notifications, in the transaction of whatever caused them.

use diesel::QueryableByName;
use uuid::Uuid;

use super::Kind;
use crate::auth::Services;
use crate::db::schema::notifications;
use crate::db::{Tx, sql};
use crate::mail::{self, Topic};
use crate::support::error::Result;
use crate::support::ids::{FormId, UserId};

/// Each notification is announced on this channel at commit, as "TENANT USER NOTIFICATION".
pub const CHANNEL: &str = "bailiwick_notification";
const MAX_TITLE_CHARS: usize = 500;

#[derive(Clone, Copy)]
pub enum About {
    Form(FormId),
    Nothing,
}

pub struct Notice {
    pub kind: Kind,
    pub title: String,
    pub about: About,
    /// Whether it is also mailed, where mail is set up.
    pub mail: bool,
}

/// Notifies each recipient once, and skips inactive ones. The caller must pick only recipients who
/// may know of the subject.
pub async fn notify(
    services: &Services,
    tx: &mut Tx,
    notice: &Notice,
    recipients: &[UserId],
) -> Result<()> {
    let form = match notice.about {
        About::Form(form) => Some(form),
        About::Nothing => None,
    };
    let inserted = insert(tx, notice.kind, &notice.title, form, recipients, &[]).await?;
    if notice.mail {
        mail::queue_each(services, tx, Topic::Notification, &inserted).await
    } else {
        Ok(())
    }
}

/// Tells each recipient of their own delivery. A delivery has its own mail, so these are not
/// mailed.
pub async fn notify_of_deliveries(
    tx: &mut Tx,
    title: &str,
    deliveries: &[(Uuid, UserId)],
) -> Result<()> {
    let (deliveries, recipients): (Vec<Uuid>, Vec<UserId>) = deliveries.iter().copied().unzip();
    insert(tx, Kind::Delivery, title, None, &recipients, &deliveries).await?;
    Ok(())
}

#[derive(QueryableByName)]
#[diesel(table_name = notifications)]
struct Inserted {
    id: Uuid,
    user_id: UserId,
}

/// Returns the id and the recipient of each notification that it wrote.
async fn insert(
    tx: &mut Tx,
    kind: Kind,
    title: &str,
    form: Option<FormId>,
    recipients: &[UserId],
    deliveries: &[Uuid],
) -> Result<Vec<(Uuid, UserId)>> {
    if recipients.is_empty() {
        return Ok(Vec::new());
    }
    let title: String = title.chars().take(MAX_TITLE_CHARS).collect();
    // This is raw SQL because it is a bulk write through `unnest`, which pads the shorter array
    // with nulls.
    let insert =
        sql("INSERT INTO notifications (tenant_id, user_id, kind, title, form_id, delivery_id)
         SELECT $1, u.id, $2, $3, $4, wanted.delivery
         FROM (SELECT DISTINCT * FROM unnest($5, $6) AS pairs (recipient, delivery)) wanted
         JOIN users u ON u.tenant_id = $1 AND u.id = wanted.recipient AND u.active
         RETURNING id, user_id, pg_notify($7, concat_ws(' ', tenant_id, user_id, id))::text");
    let insert = insert.bind(kind).bind(title).bind(form).bind(recipients).bind(deliveries);
    let inserted: Vec<Inserted> = tx.fetch_all(insert.bind(CHANNEL)).await?;
    Ok(inserted.into_iter().map(|row| (row.id, row.user_id)).collect())
}
