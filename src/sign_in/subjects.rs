//! The account at the tenant's identity provider that each user first signed in with.

use std::sync::Arc;

use diesel::QueryDsl;
use foldhash::HashMap;
use serde_json::json;

use crate::access::Privilege::TenantAdministrator;
use crate::access::User;
use crate::auth::Viewer;
use crate::db::schema::provider_subjects;
use crate::db::{Tx, sql};
use crate::directory::audit::Event;
use crate::directory::{Change, users};
use crate::support::error::Result;
use crate::support::ids::UserId;

#[derive(Clone)]
pub struct Subject(pub String);

/// For those of the users who have one.
pub async fn of_users(viewer: &Viewer, ids: &[UserId]) -> Result<HashMap<UserId, Subject>> {
    ids.iter().try_for_each(|user| viewer.require_self_or_administrator(*user))?;
    stored(&mut viewer.begin().await?, ids).await
}

/// The provider's next token for the user's address decides anew.
pub async fn reset(viewer: &Viewer, id: UserId) -> Result<Arc<User>> {
    viewer.require(TenantAdministrator)?;
    super::refuse_api_key(viewer)?;
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let user = users::find(&change.directory(), "userId", id)?.clone();
    let Some(Subject(subject)) = stored(&mut change.tx, &[id]).await?.remove(&id) else { return Ok(user) };
    change.tx.execute(diesel::delete(provider_subjects::table.find((viewer.tenant_id().uuid(), id.uuid())))).await?;
    let event = Event::new("user.provider_subject_reset", id, &user.name);
    change.audit(event.before(json!({ "subject": subject }))).await?;
    change.commit().await?;
    Ok(user)
}

async fn stored(tx: &mut Tx, ids: &[UserId]) -> Result<HashMap<UserId, Subject>> {
    let find = sql("SELECT user_id, subject FROM provider_subjects WHERE tenant_id = $1 AND user_id = ANY ($2)");
    Ok(tx.all(find.bind(ids)).await?.into_iter().map(|(user, subject)| (user, Subject(subject))).collect())
}
