//! A write to the directory. Writers of one tenant take turns, and each judges its change against
//! the directory as the one before left it, so no rule needs its own care for races.

use std::sync::Arc;

use diesel::prelude::*;

use super::audit::{self, Event};
use super::ended_memberships;
use crate::access::{Directory, Privilege};
use crate::auth::{Viewer, catch_up};
use crate::db::Tx;
use crate::db::functions::database_history;
use crate::db::schema::tenants;
use crate::support::error::{Error, Result};

/// A transaction that holds the lock on its tenant's directory.
pub struct Change {
    pub tx: Tx,
    /// This is the caller as of the lock, which may be later than their request.
    pub viewer: Viewer,
    caller: Viewer,
    /// This is the directory as this change last read it, so that it reads each of its writes once.
    latest: Arc<Directory>,
}

impl Change {
    pub async fn begin(caller: &Viewer, privilege: Privilege) -> Result<Self> {
        Self::begin_with_any(caller, &[privilege]).await
    }

    pub async fn begin_with_any(caller: &Viewer, privileges: &[Privilege]) -> Result<Self> {
        // The privilege is checked first so that only the entitled take the lock, and again in case
        // it was revoked in between.
        caller.require_any(privileges)?;
        let change = Self::begin_on_own_account(caller).await?;
        change.viewer.require_any(privileges)?;
        Ok(change)
    }

    /// Begins a change that requires no privilege, such as changing one's own password.
    pub async fn begin_on_own_account(caller: &Viewer) -> Result<Self> {
        Box::pin(async {
            let mut tx = caller.begin().await?;
            let tenant = caller.tenant_id();
            let lock = tenants::table
                .find(tenant)
                .select((tenants::version, database_history()))
                .for_no_key_update();
            let locked: Option<(i64, i64)> = tx.fetch_optional(lock).await?;
            let (version, history) = locked.ok_or_else(|| Error::not_found("tenant"))?;
            let cached = caller.services().directories.cached(tenant);
            let known = cached.unwrap_or_else(|| caller.directory().clone());
            // A membership may have ended during the wait for the lock.
            let is_current = known.tenant.version == version
                && known.history == tx.history(history)
                && known.validity.is_always();
            let mut directory = if is_current { known } else { reload(&mut tx, &known).await? };
            // An end is audited before whatever follows it, such as joining the group again.
            if directory.validity.from.is_some() {
                ended_memberships::clear(&mut tx, &directory).await?;
                directory = reload(&mut tx, &directory).await?;
            }
            let viewer = Viewer::within(caller.services(), directory.clone(), caller.id())?;
            Ok(Self { tx, viewer, caller: caller.clone(), latest: directory })
        })
        .await
    }

    /// Returns the directory as it was before this change.
    pub fn directory(&self) -> Arc<Directory> {
        self.viewer.directory().clone()
    }

    /// Returns the directory with what this change has written so far.
    pub async fn directory_now(&mut self) -> Result<Arc<Directory>> {
        self.latest = Box::pin(reload(&mut self.tx, &self.latest)).await?;
        Ok(self.latest.clone())
    }

    pub async fn audit(&mut self, event: Event) -> Result<()> {
        audit::record(&mut self.tx, Some(self.viewer.id()), event).await
    }

    /// Commits, and returns the directory with the change in it. It fails if no administrator would
    /// be left.
    pub async fn commit(mut self) -> Result<Arc<Directory>> {
        let after = self.directory_now().await?;
        let actor = after.access(self.viewer.id());
        if !actor.is_some_and(|actor| actor.is_lasting_administrator()) {
            require_administrator(&after)?;
        }
        self.tx.commit().await?;
        self.caller.services().directories.publish(&after);
        self.caller.note_commit(after.clone());
        Ok(after)
    }
}

async fn reload(tx: &mut Tx, known: &Arc<Directory>) -> Result<Arc<Directory>> {
    catch_up(tx, Some(known)).await?.ok_or_else(|| Error::not_found("tenant"))
}

pub(super) fn require_administrator(directory: &Directory) -> Result<()> {
    if directory.has_lasting_administrator() {
        return Ok(());
    }
    let has_one_for_now =
        directory.everyone().any(|user| user.holds(Privilege::TenantAdministrator));
    Err(Error::conflict(if has_one_for_now {
        "That would leave no active Tenant Administrator whose membership has no end. Make someone else one first."
    } else {
        "That would leave no active Tenant Administrator. Make someone else one first."
    }))
}

/// Returns a record that a change has just written, given its lookup in the directory that
/// followed.
pub fn just_written<T: Clone>(record: Option<&T>) -> Result<T> {
    record
        .cloned()
        .ok_or_else(|| Error::internal("a record that was just written is not in the directory"))
}
