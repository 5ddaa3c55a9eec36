//! A request for a review is settled once its form no longer waits for the reader.

use diesel::dsl::not;
use diesel::pg::Pg;
use diesel::prelude::*;

use super::Kind;
use crate::db::Tx;
use crate::db::schema::notifications;
use crate::support::error::Result;
use crate::support::ids::{FormId, UserId};

/// The title of a request for a review ends in these words.
pub const WAITING_FOR_REVIEW: &str = "is waiting for your review";

pub(super) fn settled_title(title: &str) -> String {
    let subject = title.strip_suffix(WAITING_FOR_REVIEW);
    subject.map_or(title.to_owned(), |subject| format!("{subject}no longer needs your review"))
}

/// Marks the requests to review these forms read, for one approver or for all.
pub async fn settle_reviews(tx: &mut Tx, forms: &[FormId], approver: Option<UserId>) -> Result<()> {
    let mut update = diesel::update(notifications::table)
        .filter(notifications::tenant_id.eq(tx.tenant()))
        .filter(notifications::form_id.eq_any(forms))
        .filter(notifications::kind.eq(Kind::Review))
        .filter(not(notifications::read))
        .set(notifications::read.eq(true))
        .into_boxed::<Pg>();
    if let Some(approver) = approver {
        update = update.filter(notifications::user_id.eq(approver));
    }
    tx.execute(update).await.map(drop)
}
