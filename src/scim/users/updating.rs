//! Replaces, patches and deletes a user.

use serde_json::{Value, json};

use super::lookup::{Key, require_free_user_name};
use super::reading::{present, shown};
use super::store::{self, Row};
use super::{mapping, placing, view};
use crate::access::Privilege::TenantAdministrator;
use crate::access::User;
use crate::auth::Viewer;
use crate::db::Tx;
use crate::directory::audit::Event;
use crate::directory::statistics::{self, Rows};
use crate::directory::users::{self, UserUpdate};
use crate::directory::{Change, just_written};
use crate::scim::protocol::schema::{COMMON, USER};
use crate::scim::protocol::{Object, Outcome, Query, ScimType, patch};
use crate::sign_in::provisioned_addresses;
use crate::support::error::Result;
use crate::support::text::{self, fold};

/// A PUT that leaves out `active` or `externalId` keeps them, as other systems rely on both.
pub async fn replace(viewer: &Viewer, id: &str, body: &Value, query: &Query) -> Outcome<Value> {
    viewer.require(TenantAdministrator)?;
    let operations = patch::of_whole(&USER, body)?;
    update(viewer, id, query, ScimType::InvalidValue, |mut before| {
        before.retain(|name, _| name == "active" || name == "externalId");
        patch::apply(&USER, before, &operations)
    })
    .await
}

pub async fn patch(viewer: &Viewer, id: &str, body: &Value, query: &Query) -> Outcome<Value> {
    viewer.require(TenantAdministrator)?;
    let operations = patch::of_patch(&USER, body)?;
    let edit = |before| patch::apply(&USER, before, &operations);
    update(viewer, id, query, ScimType::Mutability, edit).await
}

/// Deactivates the user, and hides them from SCIM. Their history stays.
pub async fn delete(viewer: &Viewer, id: &str) -> Outcome<()> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let (user, _) = shown(&mut change.tx, change.viewer.directory(), id).await?;
    let deactivation = UserUpdate { active: Some(false), ..Default::default() };
    users::update_within(&mut change, user.id, deactivation).await?;
    store::hide(&mut change.tx, user.id).await?;
    change.audit(Event::new("user.scim_deleted", user.id, &user.name)).await?;
    change.commit().await?;
    Ok(())
}

/// `edit` runs under the directory's lock, on the user as they are then. `if_missing` is the kind
/// of error for leaving out an attribute that is required.
async fn update(
    viewer: &Viewer,
    id: &str,
    query: &Query,
    if_missing: ScimType,
    edit: impl FnOnce(Object) -> Outcome<Object>,
) -> Outcome<Value> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let (user, mut row) = shown(&mut change.tx, &directory, id).await?;
    let had_row = row.is_some();
    let edit = Edit::new(&user, row.as_ref(), edit)?;

    let user_name = mapping::require_user_name(&edit.after, if_missing)?;
    // A directory often takes a leaver's mailbox away in the request that deactivates them.
    let is_leaving = user.active && !edit.active;
    let loses_address =
        mapping::address(&edit.after).is_none() && mapping::own_email(&edit.before).is_some();
    if loses_address && !is_leaving {
        return Err(mapping::no_address(if_missing));
    }
    if mapping::user_name(&edit.before).map(fold) != Some(fold(user_name)) {
        require_free_user_name(&mut change.tx, user_name, Some(user.id)).await?;
    }

    let unit = placing::unit_after(&mut change, &user, &edit.before, &edit.after).await?;
    let supervisor = placing::supervisor_after(&directory, &user, &edit.before, &edit.after);
    let mut email = edit.changed(|all| mapping::address(all).map(String::from)).flatten();
    if is_leaving
        && let Some(new) = &email
        && is_left_over(new, &edit.before)
        && !is_usable(&mut change.tx, new, &user).await?
    {
        email = None;
    }
    if let Some(new) = email.as_ref().filter(|new| !new.trim().eq_ignore_ascii_case(&user.email)) {
        provisioned_addresses::record(&mut change.tx, user.id, &text::email("email", new)?.key)
            .await?;
    }
    let update = UserUpdate {
        name: edit.changed(mapping::name).flatten(),
        email,
        external_id: edit.changed(|all| mapping::external_id(all).map(String::from)),
        unit: Some(unit),
        supervisor: Some(supervisor),
        active: Some(edit.active),
        groups: None,
    };
    users::update_within(&mut change, user.id, update).await?;

    let was_unassigned = row.as_ref().and_then(|row| row.active_when_unassigned);
    let is_still_so = edit.active_when_unassigned == was_unassigned;
    let changed = edit.changed_names();
    if !changed.is_empty() || !is_still_so {
        row = Some(
            store::save(&mut change.tx, user.id, &edit.kept, edit.active_when_unassigned).await?,
        );
    }
    if !changed.is_empty() {
        // The values are personal data, which stays in the one row that anonymizing clears.
        let event = Event::new("user.scim_updated", user.id, &user.name);
        change.audit(event.after(json!({ "changedAttributes": changed }))).await?;
    }
    let is_same_user = (edit.active, unit, supervisor) == (user.active, user.unit, user.supervisor);
    // A sync sends much that is known already, and rolling that back spares every cache a reload.
    if is_same_user && edit.before == edit.after && is_still_so {
        return Ok(present(viewer, &directory, &user, row.as_ref(), query));
    }
    let directory = change.commit().await?;
    statistics::note_added(viewer, Rows::Users, usize::from(row.is_some() && !had_row));
    let user = just_written(directory.user(user.id))?;
    Ok(present(viewer, &directory, &user, row.as_ref(), query))
}

/// Returns whether the address comes from what was stored, and so is no mistake of this request: it is another of the
/// user's addresses, or one with the prefix that Entra ID gives a deleted user's.
fn is_left_over(address: &str, before: &Object) -> bool {
    let emails = mapping::emails(before).iter().filter_map(|entry| entry["value"].as_str());
    emails.chain(mapping::user_name(before)).any(|old| old.contains('@') && address.ends_with(old))
}

async fn is_usable(tx: &mut Tx, address: &str, user: &User) -> Result<bool> {
    if text::email("email", address).is_err() {
        return Ok(false);
    }
    Ok(Key::Address(address.into()).users(tx).await?.iter().all(|holder| *holder == user.id))
}

/// A user's attributes on both sides of a request. None of the four has `active`.
struct Edit {
    /// The client saw `before`, and made `after` of it.
    before: Object,
    after: Object,
    /// The row has `stored`, and is to have `kept`. Neither has what was changed in Bailiwick.
    stored: Object,
    kept: Object,
    active: bool,
    active_when_unassigned: Option<bool>,
}

impl Edit {
    fn new(
        user: &User,
        row: Option<&Row>,
        edit: impl FnOnce(Object) -> Outcome<Object>,
    ) -> Outcome<Self> {
        let (stored, mut before) = (view::stored(user, row), view::writable(user, row));
        let mut after = edit(before.clone())?;
        let active = after.shift_remove("active").and_then(|active| active.as_bool());
        before.shift_remove("active");
        let kept = names().filter_map(|name| {
            let source = if before.get(name) == after.get(name) { &stored } else { &after };
            Some((name.to_owned(), source.get(name)?.clone()))
        });
        Ok(Self {
            kept: kept.collect(),
            active: active.unwrap_or(user.active),
            active_when_unassigned: active.is_none().then_some(user.active),
            before,
            after,
            stored,
        })
    }

    /// Returns the value for one of the user's own fields, if the request changes it.
    ///
    /// A client that sends its old value again undoes a change made in Bailiwick, unless it is
    /// deactivating the user. That must not fail because the old address is now someone else's.
    fn changed<T: PartialEq>(&self, value_in: impl Fn(&Object) -> T) -> Option<T> {
        let value = value_in(&self.kept);
        let is_sent_again = self.active && value_in(&self.after) != value_in(&self.before);
        (value != value_in(&self.stored) || is_sent_again).then_some(value)
    }

    fn changed_names(&self) -> Vec<&'static str> {
        names().filter(|name| self.kept.get(*name) != self.stored.get(*name)).collect()
    }
}

fn names() -> impl Iterator<Item = &'static str> {
    USER.attributes.iter().chain(COMMON).map(|attribute| attribute.name)
}
