//! A write to the directory. Writers of one tenant take turns, and each judges its change against the
//! directory as the one before left it, so no rule needs its own care for races.

use std::sync::Arc;

use super::audit::{self, Event};
use crate::access::{Directory, Privilege};
use crate::auth::{Viewer, catch_up};
use crate::db::{Tx, sql};
use crate::support::error::{Error, Result};

pub struct Change {
    pub tx: Tx,
    /// The caller as of the lock, which may be later than their request.
    pub viewer: Viewer,
    caller: Viewer,
}

impl Change {
    pub async fn begin(caller: &Viewer, privilege: Privilege) -> Result<Self> {
        Self::begin_with_any(caller, &[privilege]).await
    }

    pub async fn begin_with_any(caller: &Viewer, privileges: &[Privilege]) -> Result<Self> {
        // Once so that only the entitled take the lock, and again for a revoke that came in between.
        caller.require_any(privileges)?;
        let change = Self::begin_on_own_account(caller).await?;
        change.viewer.require_any(privileges)?;
        Ok(change)
    }

    /// For what takes no privilege, such as changing one's own password.
    pub async fn begin_on_own_account(caller: &Viewer) -> Result<Self> {
        Box::pin(async {
            let mut tx = caller.begin().await?;
            let lock = sql("SELECT version, database_history() FROM tenants WHERE id = $1 FOR NO KEY UPDATE");
            let (version, history): (i64, i64) = tx.optional(lock).await?.ok_or_else(|| Error::not_found("tenant"))?;
            let known =
                caller.services().directories.cached(caller.tenant_id()).unwrap_or_else(|| caller.directory().clone());
            let is_current = known.tenant.version == version && known.history == tx.history(history);
            let directory = if is_current { known } else { read(&mut tx, &known).await? };
            let viewer = Viewer::within(caller.services(), directory, caller.id())?;
            Ok(Self { tx, viewer, caller: caller.clone() })
        })
        .await
    }

    /// As it was before this change.
    pub fn directory(&self) -> Arc<Directory> {
        self.viewer.directory().clone()
    }

    /// With what this change has written so far.
    pub async fn directory_now(&mut self) -> Result<Arc<Directory>> {
        Box::pin(read(&mut self.tx, self.viewer.directory())).await
    }

    pub async fn audit(&mut self, event: Event) -> Result<()> {
        audit::record(&mut self.tx, Some(self.viewer.id()), event).await
    }

    /// Gives the directory with the change in it.
    pub async fn commit(mut self) -> Result<Arc<Directory>> {
        let after = self.directory_now().await?;
        if !after.access(self.viewer.id()).is_some_and(|actor| actor.holds(Privilege::TenantAdministrator)) {
            require_administrator(&after)?;
        }
        self.tx.commit().await?;
        self.caller.services().directories.publish(&after);
        self.caller.note_commit(after.clone());
        Ok(after)
    }
}

async fn read(tx: &mut Tx, known: &Arc<Directory>) -> Result<Arc<Directory>> {
    catch_up(tx, Some(known)).await?.ok_or_else(|| Error::not_found("tenant"))
}

pub(super) fn require_administrator(directory: &Directory) -> Result<()> {
    if directory.has_administrator() {
        return Ok(());
    }
    Err(Error::conflict("That would leave no active Tenant Administrator. Make someone else one first."))
}

/// Takes a record that a change has just written out of the directory that followed.
pub fn written<T: Clone>(record: Option<&T>) -> Result<T> {
    record.cloned().ok_or_else(|| Error::internal("a record that was just written is not in the directory"))
}
