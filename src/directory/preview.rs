//! What a change would give and take away. The mutations' own planning functions make a changed
//! copy of the directory, so a preview meets the same refusals and cannot disagree with the real
//! change.

use std::sync::Arc;

use foldhash::HashMap;
use tokio::sync::OnceCell;

use super::change::require_administrator;
use super::grants::{self, PermissionChanges};
use super::lookup::{find_group, find_user};
use super::memberships::{self, MembersChange};
use super::resource_differences::{self, CellPlace, ChangedCell};
use super::users::{self, UserUpdate};
use super::{items, units};
use crate::access::{
    Comparison, Delta, Effect, Item, ItemKind, ItemTree, PermissionTable, Privilege, Scope,
    Subject, User,
};
use crate::auth::Viewer;
use crate::support::blocking;
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UnitId, UserId};
use crate::support::name_key::NameKey;
use crate::support::paging::{Page, PageRequest};

/// In a list of differences, the cells of resource tables come last.
const RESOURCE_SECTION: u8 = 5;

pub enum AccessChange {
    Permissions(GroupId, PermissionChanges),
    Members(MembersChange),
    DeleteGroup(GroupId),
    MoveItem(ItemId, ItemId),
    MoveUser(UserId, UnitId),
    MoveUnit(UnitId, UnitId),
}

/// Moving an item requires the one of these that goes with its kind.
pub const PRIVILEGES_TO_MOVE_ITEMS: &[Privilege] = &[
    Privilege::TemplateCategoryAdministrator,
    Privilege::TemplateEdit,
    Privilege::ReportAdministrator,
];

pub struct Impact {
    pub viewer: Viewer,
    pub comparison: Comparison,
    affected: HashMap<UserId, Effect>,
    /// This says whether each row is visible to the viewer. It is indexed by `ItemTree`, then by
    /// position.
    visible: OnceCell<[Vec<bool>; 2]>,
}

/// One thing that changes for a user.
pub struct UserDifference {
    pub effect: Effect,
    pub changed: Changed,
}

pub enum Changed {
    Privilege(Privilege),
    /// If `before` and `after` are the same, the scope stays and the units that it covers change.
    Row {
        table: PermissionTable,
        item: Arc<Item>,
        before: Option<Scope>,
        after: Option<Scope>,
    },
    Filling(Arc<Item>),
    Cell(ChangedCell),
}

pub async fn preview(viewer: &Viewer, change: AccessChange) -> Result<Arc<Impact>> {
    match change {
        AccessChange::MoveItem(..) => viewer.require_any(PRIVILEGES_TO_MOVE_ITEMS)?,
        _ => viewer.require(Privilege::TenantAdministrator)?,
    }
    impact_of(viewer, plan(viewer, change).await?).await
}

/// Works out what a planned change would do. The caller must have checked that the viewer may make it.
pub async fn impact_of(viewer: &Viewer, delta: Delta) -> Result<Arc<Impact>> {
    let viewer = viewer.clone();
    // Every user is compared, which is too long a job for an async worker.
    let compare = move || {
        let after = Arc::new(viewer.directory().with(delta));
        require_administrator(&after)?;
        let comparison = Comparison::new(viewer.directory(), &after);
        let effect = |user: &Arc<User>| {
            let effect = comparison.effect(user.id);
            (!effect.is_none()).then_some((user.id, effect))
        };
        let affected = after.users().filter_map(effect).collect();
        Ok(Arc::new(Impact { viewer, comparison, affected, visible: OnceCell::new() }))
    };
    tokio::task::spawn_blocking(compare).await.map_err(Error::internal)?
}

async fn plan(viewer: &Viewer, change: AccessChange) -> Result<Delta> {
    let (directory, mut delta) = (viewer.directory(), Delta::default());
    match change {
        AccessChange::Permissions(group, changes) => {
            delta.groups.push(grants::plan(directory, group, &changes)?)
        }
        AccessChange::Members(change) => {
            delta.users = memberships::plan(&mut viewer.begin().await?, directory, &change).await?
        }
        AccessChange::DeleteGroup(group) => {
            delta.deleted.push(find_group(directory, "deleteGroup", group)?.id.uuid())
        }
        AccessChange::MoveUnit(unit, parent) => {
            delta.units.push(units::plan_move(directory, unit, parent)?)
        }
        AccessChange::MoveUser(user, unit) => {
            let update = UserUpdate { unit: Some(unit), ..UserUpdate::default() };
            delta.users.push(users::plan(directory, find_user(directory, "id", user)?, update)?);
        }
        AccessChange::MoveItem(item, parent) => {
            let visibility = viewer.item_visibility().await?;
            let kinds =
                [ItemKind::Category, ItemKind::Template, ItemKind::Folder, ItemKind::Report];
            let kind = kinds.into_iter().find(|kind| visibility.item(*kind, item).is_some());
            let kind = kind.ok_or_else(|| Error::not_found("item").at("id"))?;
            viewer.require(items::managing_privilege(kind))?;
            delta.items.push(items::plan_move(directory, kind, item, parent)?);
        }
    }
    Ok(delta)
}

impl Impact {
    /// Lists by name the affected users whose effect is `wanted`.
    pub fn users(
        &self,
        wanted: fn(Effect) -> bool,
        request: PageRequest,
    ) -> Result<Page<(Arc<User>, Effect)>> {
        let ids = self.affected.iter().filter(|(_, effect)| wanted(**effect)).map(|(id, _)| *id);
        let page = request
            .page_of_records("users", ids.filter_map(|id| self.comparison.before.user(id)))?;
        Ok(page
            .map(|user| (user.clone(), self.affected.get(&user.id).copied().unwrap_or_default())))
    }

    /// Lists what changes for a user: privileges, then each table from the top, then forms to fill
    /// out, then resources. Items hidden from the viewer are left out.
    pub async fn differences(
        &self,
        user: UserId,
        request: PageRequest,
    ) -> Result<Page<UserDifference>> {
        let load = || async {
            let visibility = self.viewer.item_visibility().await?;
            Ok::<_, Error>(
                [ItemTree::Templates, ItemTree::Reports].map(|tree| visibility.all(tree).to_vec()),
            )
        };
        let visible = Box::pin(self.visible.get_or_try_init(load)).await?;
        let mut differences = Vec::new();
        for difference in self.comparison.differences(user) {
            let effect = Effect { gains: difference.gains, loses: difference.loses };
            let entry = |changed| UserDifference { effect, changed };
            match difference.subject {
                Subject::Privilege(privilege) => {
                    differences.push(entry(Changed::Privilege(privilege)))
                }
                // Only a change of groups does this, and whoever previews one sees every item.
                Subject::FillForm(item) => differences.push(entry(Changed::Filling(item))),
                Subject::Rows { table, rows, before, after } => {
                    let items = rows.filter(|row| visible[table.tree() as usize][*row as usize]);
                    let items =
                        items.map(|row| self.comparison.before.items(table.tree()).at(row).clone());
                    differences.extend(
                        items.map(|item| entry(Changed::Row { table, item, before, after })),
                    );
                }
            }
        }

        let after = request.after::<(u8, String)>("differences")?;
        let after_cell = after.as_ref().filter(|(section, _)| *section >= RESOURCE_SECTION);
        let after_cell =
            after_cell.map(|(_, place)| serde_json::from_str::<CellPlace>(place)).transpose();
        let after_cell = after_cell
            .map_err(|_| Error::bad_input("after", "after is not a cursor of this list."))?;
        // An item's move changes no cell, so only a Tenant Administrator is shown any.
        let list = || {
            resource_differences::list(
                &self.comparison,
                user,
                after_cell.as_ref(),
                request.first + 1,
            )
        };
        let (cell_count, cells) = blocking::in_place(self.comparison.before.resource_count(), list);
        let cells = cells
            .into_iter()
            .map(|(effect, cell)| UserDifference { effect, changed: Changed::Cell(cell) });

        let total = (differences.len() + cell_count) as i64;
        let start = after.map(steps).map_or(0, |after| {
            differences.partition_point(|entry| steps(self.sort_key(entry)) <= after)
        });
        let following =
            differences.into_iter().skip(start).chain(cells).take(request.first + 1).collect();
        Ok(request.page("differences", following, total, |entry| self.sort_key(entry)))
    }

    /// Returns a section and a path, whose `steps` ascend as the differences do.
    fn sort_key(&self, entry: &UserDifference) -> (u8, String) {
        let path = |item: &Item| {
            let tree = self.comparison.before.items(item.kind.tree());
            let path = tree.position(item.id).map(|row| tree.path(row)).unwrap_or_default();
            path.iter()
                .skip(1)
                .map(|item| format!("{}{}\u{1}", u8::from(item.kind.is_leaf()), item.key.as_str()))
                .collect()
        };
        match &entry.changed {
            Changed::Privilege(privilege) => (0, format!("{:02}", *privilege as u8)),
            Changed::Row { table, item, .. } => (1 + *table as u8, path(item)),
            Changed::Filling(item) => (4, path(item)),
            Changed::Cell(cell) => (RESOURCE_SECTION, serde_json::json!(cell.place()).to_string()),
        }
    }
}

/// Splits a path so that its names compare as they do in the tree. Each step starts with a digit for its kind.
fn steps((section, path): (u8, String)) -> (u8, Vec<(Option<char>, NameKey)>) {
    let step = |step: &str| {
        let mut letters = step.chars();
        (letters.next(), letters.as_str().to_owned().into())
    };
    (section, path.split_terminator('\u{1}').map(step).collect())
}
