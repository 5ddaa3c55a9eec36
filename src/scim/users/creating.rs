//! Creates a user, or brings back one who was deleted.

use diesel::prelude::*;
use serde_json::Value;

use super::lookup::{Key, require_free_user_name};
use super::reading::present;
use super::{mapping, placing, store};
use crate::access::Privilege::TenantAdministrator;
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::schema::{api_keys, credentials};
use crate::directory::audit::Event;
use crate::directory::statistics::{self, Rows};
use crate::directory::users::{self, UserUpdate};
use crate::directory::{Change, just_written};
use crate::scim::protocol::schema::USER;
use crate::scim::protocol::{Object, Outcome, Query, ScimType, patch};
use crate::sign_in::provisioned_addresses;
use crate::support::error::Result;
use crate::support::ids::UserId;
use crate::support::text;

/// Returns the new user's id, and the user.
pub async fn create(viewer: &Viewer, body: &Value, query: &Query) -> Outcome<(UserId, Value)> {
    viewer.require(TenantAdministrator)?;
    let mut attributes = patch::apply(&USER, Object::new(), &patch::of_whole(&USER, body)?)?;
    let active = attributes.shift_remove("active").is_none_or(|active| active == true);
    let user_name = mapping::require_user_name(&attributes, ScimType::InvalidValue)?;
    let address = mapping::address(&attributes);
    let address = address.ok_or_else(|| mapping::no_address(ScimType::InvalidValue))?;
    let email = text::email("value in emails", address)?;
    let address_key = email.key.clone();
    let name = text::name("name", &mapping::name(&attributes).unwrap_or_default())?;
    let external_id = mapping::external_id(&attributes);

    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    require_free_user_name(&mut change.tx, user_name, None).await?;
    let returning = deleted_holder(&mut change.tx, address, external_id).await?;
    let old_id = returning.and_then(|id| change.directory().user(id)?.external_id.clone());
    // The address may have been given to someone new, who must not become the author of the old holder's forms.
    if old_id.as_deref().zip(external_id).is_some_and(|(old, new)| old != new) {
        return Err(ScimType::Uniqueness.because(
            "A deleted user with another externalId has that e-mail address. \
             A Tenant Administrator can change either on that user's page.",
        ));
    }
    let unit = placing::unit_of_new_user(&mut change, &attributes).await?;
    let blank = users::with_defaults(name, email, unit);
    let id = returning.unwrap_or(blank.id);
    let rest = UserUpdate {
        external_id: Some(external_id.map(Into::into)),
        supervisor: Some(placing::supervisor(&change.directory(), id, &attributes)),
        active: Some(active),
        ..Default::default()
    };
    if returning.is_some() {
        change.audit(Event::new("user.scim_restored", id, &blank.name)).await?;
        let (name, email, groups) = (Some(blank.name), Some(blank.email), Some(Vec::new()));
        let anew = UserUpdate { name, email, unit: Some(unit), groups, ..rest };
        users::update_within(&mut change, id, anew).await?;
        forget_credentials(&mut change.tx, id).await?;
    } else {
        users::create_within(&mut change, &blank, rest, None).await?;
    }
    provisioned_addresses::record(&mut change.tx, id, &address_key).await?;
    let row = store::save(&mut change.tx, id, &attributes, None).await?;
    let directory = change.commit().await?;
    statistics::note_added(viewer, Rows::Users, 1);
    let user = just_written(directory.user(id))?;
    Ok((id, present(viewer, &directory, &user, Some(&row), query)))
}

/// Returns the deleted user who has this address or external id. It fails if anyone else has one.
async fn deleted_holder(
    tx: &mut Tx,
    address: &str,
    external_id: Option<&str>,
) -> Outcome<Option<UserId>> {
    let address = ("e-mail address", Key::Address(address.into()));
    let external_id = external_id.map(|id| ("externalId", Key::ExternalId(id.into())));
    let mut found = None;
    for (what, key) in [address].into_iter().chain(external_id) {
        let Some(holder) = key.users(tx).await?.pop() else { continue };
        if !store::load(tx, holder).await?.is_some_and(|row| row.deleted) {
            return Err(ScimType::Uniqueness.because(format!("A user has that {what} already.")));
        }
        if found.replace(holder).is_some_and(|other| other != holder) {
            return Err(ScimType::Uniqueness.because(
                "One deleted user has that e-mail address, and another has that externalId.",
            ));
        }
    }
    Ok(found)
}

/// The address may have passed to someone else, so the old ways of signing in must not come back.
async fn forget_credentials(tx: &mut Tx, user: UserId) -> Result<()> {
    let tenant = tx.tenant();
    tx.execute(diesel::delete(credentials::table.find((tenant, user)))).await?;
    let keys = api_keys::table.filter(api_keys::tenant_id.eq(tenant));
    tx.execute(diesel::delete(keys.filter(api_keys::user_id.eq(user)))).await.map(drop)
}
