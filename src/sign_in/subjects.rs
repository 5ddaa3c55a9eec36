//! The account at the tenant's identity provider that each user first signed in with.

use std::sync::Arc;

use diesel::prelude::*;
use foldhash::HashMap;
use serde_json::json;

use super::api_key_guard::refuse_api_key;
use crate::access::Privilege::TenantAdministrator;
use crate::access::User;
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::schema::provider_subjects;
use crate::directory::audit::Event;
use crate::directory::{Change, lookup};
use crate::support::error::Result;
use crate::support::ids::UserId;

#[derive(Clone)]
pub struct Subject(pub String);

/// Returns the subjects of those users who have one.
pub async fn of_users(viewer: &Viewer, ids: &[UserId]) -> Result<HashMap<UserId, Subject>> {
    ids.iter().try_for_each(|user| viewer.require_self_or_administrator(*user))?;
    stored(&mut viewer.begin().await?, ids).await
}

/// Forgets a user's subject, so that the provider's next token for their address sets it anew.
pub async fn reset(viewer: &Viewer, id: UserId) -> Result<Arc<User>> {
    viewer.require(TenantAdministrator)?;
    refuse_api_key(viewer)?;
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let user = lookup::find_user(&change.directory(), "userId", id)?.clone();
    let Some(Subject(subject)) = stored(&mut change.tx, &[id]).await?.remove(&id) else {
        return Ok(user);
    };
    let row = provider_subjects::table.find((viewer.tenant_id(), id));
    change.tx.execute(diesel::delete(row)).await?;
    let event = Event::new("user.provider_subject_reset", id, &user.name);
    change.audit(event.before(json!({ "subject": subject }))).await?;
    change.commit().await?;
    Ok(user)
}

async fn stored(tx: &mut Tx, ids: &[UserId]) -> Result<HashMap<UserId, Subject>> {
    let query = provider_subjects::table
        .filter(provider_subjects::tenant_id.eq(tx.tenant()))
        .filter(provider_subjects::user_id.eq_any(ids))
        .select((provider_subjects::user_id, provider_subjects::subject));
    let rows: Vec<(UserId, String)> = tx.fetch_all(query).await?;
    Ok(rows.into_iter().map(|(user, subject)| (user, Subject(subject))).collect())
}
