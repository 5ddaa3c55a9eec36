//! What a change would give and take away. The mutations' own planning functions make a changed copy of the
//! directory, so a preview meets the same refusals and cannot disagree with the real change.

use std::sync::Arc;

use tokio::sync::OnceCell;

use super::change::require_administrator;
use super::grants::{self, PermissionChanges};
use super::memberships::{self, MembersChange};
use super::users::{self, UserUpdate};
use super::{groups, items, units};
use crate::access::{Comparison, Delta, Item, ItemKind, ItemTree, PermissionTable, Privilege, Scope, Subject, User};
use crate::auth::Viewer;
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UnitId, UserId};
use crate::support::paging::{Page, PageRequest};

pub enum AccessChange {
    Permissions(GroupId, PermissionChanges),
    Members(MembersChange),
    DeleteGroup(GroupId),
    MoveItem(ItemId, ItemId),
    MoveUser(UserId, UnitId),
    MoveUnit(UnitId, UnitId),
}

impl AccessChange {
    /// It takes one of these; for an item, the one that goes with its kind.
    pub fn privileges(&self) -> &'static [Privilege] {
        match self {
            Self::MoveItem(..) => {
                &[Privilege::TemplateCategoryAdministrator, Privilege::TemplateEdit, Privilege::ReportAdministrator]
            }
            _ => &[Privilege::TenantAdministrator],
        }
    }
}

pub struct Impact {
    pub viewer: Viewer,
    pub comparison: Comparison,
    affected: foldhash::HashMap<UserId, Effect>,
    /// By `ItemTree`, then position: whether the row shows to the viewer.
    shown: OnceCell<[Vec<bool>; 2]>,
}

#[derive(Clone, Copy, Default)]
pub struct Effect {
    pub gains: bool,
    pub loses: bool,
}

/// One line of what changes for a user.
pub struct Line {
    pub effect: Effect,
    pub what: What,
}

pub enum What {
    Privilege(Privilege),
    /// With the same value before and after, it is the reachable units that change.
    Row {
        table: PermissionTable,
        item: Arc<Item>,
        before: Option<Scope>,
        after: Option<Scope>,
    },
    Filling(Arc<Item>),
}

pub async fn preview(viewer: &Viewer, change: AccessChange) -> Result<Arc<Impact>> {
    viewer.require_any(change.privileges())?;
    let delta = plan(viewer, change).await?;
    let viewer = viewer.clone();
    // Every user is compared, which is too long a job for an async worker.
    let compare = move || {
        let after = Arc::new(viewer.directory().with(delta));
        require_administrator(&after)?;
        let comparison = Comparison::new(viewer.directory(), &after);
        let effect = |user: &Arc<User>| {
            let effects =
                comparison.differences(user.id).into_iter().map(|one| Effect { gains: one.gains, loses: one.loses });
            Some((user.id, effects.reduce(|a, b| Effect { gains: a.gains || b.gains, loses: a.loses || b.loses })?))
        };
        let affected = after.users().filter_map(effect).collect();
        Ok(Arc::new(Impact { viewer, comparison, affected, shown: OnceCell::new() }))
    };
    tokio::task::spawn_blocking(compare).await.map_err(Error::internal)?
}

async fn plan(viewer: &Viewer, change: AccessChange) -> Result<Delta> {
    let (directory, mut delta) = (viewer.directory(), Delta::default());
    match change {
        AccessChange::Permissions(group, changes) => delta.groups.push(grants::plan(directory, group, &changes)?),
        AccessChange::Members(change) => delta.users = memberships::plan(directory, &change)?,
        AccessChange::DeleteGroup(group) => {
            delta.deleted.push(groups::find(directory, "deleteGroup", group)?.id.uuid())
        }
        AccessChange::MoveUnit(unit, parent) => delta.units.push(units::plan_move(directory, unit, parent)?),
        AccessChange::MoveUser(user, unit) => {
            let update = UserUpdate { unit: Some(unit), ..UserUpdate::default() };
            delta.users.push(users::plan(directory, users::find(directory, "id", user)?, update)?);
        }
        AccessChange::MoveItem(item, parent) => {
            let visibility = viewer.item_visibility().await?;
            let kinds = [ItemKind::Category, ItemKind::Template, ItemKind::Folder, ItemKind::Report];
            let kind = kinds.into_iter().find(|kind| visibility.item(*kind, item).is_some());
            let kind = kind.ok_or_else(|| Error::not_found("item").at("id"))?;
            viewer.require(items::managing_privilege(kind))?;
            delta.items.push(items::plan_move(directory, kind, item, parent)?);
        }
    }
    Ok(delta)
}

impl Impact {
    /// The affected users whose effect is `wanted`, by name.
    pub fn users(&self, wanted: fn(Effect) -> bool, request: PageRequest) -> Result<Page<(Arc<User>, Effect)>> {
        let ids = self.affected.iter().filter(|(_, effect)| wanted(**effect)).map(|(id, _)| *id);
        let page = request.by_name("users", ids.filter_map(|id| self.comparison.before.user(id)))?;
        Ok(page.map(|user| (user.clone(), self.affected.get(&user.id).copied().unwrap_or_default())))
    }

    /// Privileges, each table from the top, then forms to fill out. Items hidden from the viewer are left out.
    pub async fn lines(&self, user: UserId, request: PageRequest) -> Result<Page<Line>> {
        let work_out = || async {
            let visibility = self.viewer.item_visibility().await?;
            Ok::<_, Error>([ItemTree::Templates, ItemTree::Reports].map(|tree| visibility.all(tree).to_vec()))
        };
        let shown = Box::pin(self.shown.get_or_try_init(work_out)).await?;
        let mut lines = Vec::new();
        for difference in self.comparison.differences(user) {
            let line = |what| Line { effect: Effect { gains: difference.gains, loses: difference.loses }, what };
            match difference.subject {
                Subject::Privilege(privilege) => lines.push(line(What::Privilege(privilege))),
                // Only a change of groups does this, and whoever previews one sees every item.
                Subject::Filling(item) => lines.push(line(What::Filling(item))),
                Subject::Rows { table, rows, before, after } => {
                    let items = rows.filter(|row| shown[table.tree() as usize][*row as usize]);
                    let items = items.map(|row| self.comparison.before.items(table.tree()).at(row).clone());
                    lines.extend(items.map(|item| line(What::Row { table, item, before, after })));
                }
            }
        }

        let (after, total) = (request.after::<(u8, String)>("differences")?, lines.len() as i64);
        let passed = after.map_or(0, |after| lines.partition_point(|line| self.key(line) <= after));
        let following = lines.into_iter().skip(passed).take(request.first + 1).collect();
        Ok(request.page("differences", following, total, |line| self.key(line)))
    }

    /// Ascends as the lines do: a section, then a path that sorts depth first.
    fn key(&self, line: &Line) -> (u8, String) {
        let path = |item: &Item| {
            let tree = self.comparison.before.items(item.kind.tree());
            let path = tree.position(item.id).map(|row| tree.path(row)).unwrap_or_default();
            path.iter().skip(1).map(|item| format!("{}{}\u{1}", u8::from(item.kind.is_leaf()), item.key)).collect()
        };
        match &line.what {
            What::Privilege(privilege) => (0, format!("{:02}", *privilege as u8)),
            What::Row { table, item, .. } => (1 + *table as u8, path(item)),
            What::Filling(item) => (4, path(item)),
        }
    }
}
