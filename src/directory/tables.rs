//! The permission tables of a group or a user, as they are shown.

use std::sync::Arc;

use sha2::{Digest, Sha256};
use tokio::sync::OnceCell;

use super::browse;
use super::grants::{self, PermissionChanges};
use super::lookup::{find_group, find_user};
use crate::access::{
    Delta, Directory, GrantState, GroupPermissions, Item, PermissionTable, Position, Privilege,
    Scope, Source, Tree,
};
use crate::auth::Viewer;
use crate::support::blocking;
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UserId};
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;

const ID_PREFIX: &str = "permissions:";

pub struct PermissionTables {
    viewer: Viewer,
    /// This is the viewer's directory, or a copy with unsaved changes. The trees are the same in
    /// both.
    directory: Arc<Directory>,
    holder: Holder,
    has_unsaved_changes: bool,
    /// This says whether each row is visible to the viewer. It is indexed by `ItemTree`, then by
    /// position.
    visible: [OnceCell<Arc<[bool]>>; 2],
}

enum Holder {
    Group(GroupId),
    User(UserId),
}

impl PermissionTables {
    pub fn of_group(
        viewer: &Viewer,
        group: GroupId,
        unsaved: Option<PermissionChanges>,
    ) -> Result<Arc<Self>> {
        viewer.require(Privilege::TenantAdministrator)?;
        let mut directory = viewer.directory().clone();
        find_group(&directory, "id", group)?;
        let has_unsaved_changes = unsaved.is_some();
        if let Some(changes) = unsaved {
            let groups = vec![grants::plan(&directory, group, &changes)?];
            let with_changes = || directory.with(Delta { groups, ..Delta::default() });
            directory =
                Arc::new(blocking::in_place(directory.resource_grant_count(), with_changes));
        }
        Ok(Arc::new(Self {
            viewer: viewer.clone(),
            directory,
            holder: Holder::Group(group),
            has_unsaved_changes,
            visible: Default::default(),
        }))
    }

    pub fn of_user(viewer: &Viewer, user: UserId) -> Result<Arc<Self>> {
        viewer.require_self_or_administrator(user)?;
        let directory = viewer.directory().clone();
        let holder = Holder::User(find_user(&directory, "id", user)?.id);
        Ok(Arc::new(Self {
            viewer: viewer.clone(),
            directory,
            holder,
            has_unsaved_changes: false,
            visible: Default::default(),
        }))
    }

    /// Returns the tables that have this `id`, unless they are unknown, hidden from the viewer or unsaved.
    pub fn find(viewer: &Viewer, id: &str) -> Option<Arc<Self>> {
        let holder = id.strip_prefix(ID_PREFIX)?;
        let of_group = || Self::of_group(viewer, GroupId::parse(holder), None);
        Self::of_user(viewer, UserId::parse(holder)).or_else(|_| of_group()).ok()
    }

    /// Unsaved tables have an id of their own, so that a client's cache never takes them for the saved ones.
    pub fn id(&self) -> String {
        let holder = match self.holder {
            Holder::Group(group) => group.uuid(),
            Holder::User(user) => user.uuid(),
        };
        let Some(group) = self.permissions().groups().next().filter(|_| self.has_unsaved_changes)
        else {
            return format!("{ID_PREFIX}{holder}");
        };
        let digest = Sha256::digest(format!(
            "{:?} {:?} {:?}",
            group.privileges, group.grants, group.resource_grants
        ));
        format!("{ID_PREFIX}{holder}:{}", hex::encode(&digest[..16]))
    }

    pub fn viewer(&self) -> &Viewer {
        &self.viewer
    }

    pub fn permissions(&self) -> GroupPermissions<'_> {
        let permissions = match self.holder {
            Holder::Group(group) => self.directory.group_permissions(group),
            Holder::User(user) => self.directory.access(user).map(|access| *access),
        };
        permissions.unwrap_or(GroupPermissions::empty(&self.directory))
    }

    async fn root_row(self: &Arc<Self>, table: PermissionTable) -> Result<TableRow> {
        let load = || async {
            let visibility = browse::item_visibility(&self.viewer, table.tree()).await?;
            Ok::<_, Error>(visibility.all(table.tree()).into())
        };
        let visible =
            Box::pin(self.visible[table.tree() as usize].get_or_try_init(load)).await?.clone();
        Ok(TableRow { tables: self.clone(), table, position: 0, visible })
    }

    pub async fn row(
        self: &Arc<Self>,
        table: PermissionTable,
        item: ItemId,
    ) -> Result<Option<TableRow>> {
        let root = self.root_row(table).await?;
        Ok(root
            .tree()
            .position(item)
            .filter(|row| root.visible[*row as usize])
            .map(|row| root.at(row)))
    }

    /// Lists, depth first, the rows that match and the rows above them.
    pub async fn rows(
        self: &Arc<Self>,
        table: PermissionTable,
        search: Option<&str>,
        explicit_only: bool,
        request: PageRequest,
    ) -> Result<Page<TableRow>> {
        let (search, root) = (Search::new(search)?, self.root_row(table).await?);
        let (tree, permissions) = (root.tree(), self.permissions());
        let mut listed = vec![false; tree.nodes().len()];
        for row in tree.subtree(0).rev().filter(|row| root.visible[*row as usize]) {
            let is_checked = || permissions.state(table, row) == GrantState::Explicit;
            let matches =
                || search.matches(tree.at(row).key.as_str()) && (!explicit_only || is_checked());
            if listed[row as usize] || matches() {
                listed[row as usize] = true;
                listed[tree.parent(row).unwrap_or(0) as usize] = true;
            }
        }
        let rows: Vec<Position> = tree.subtree(0).filter(|row| listed[*row as usize]).collect();
        Ok(browse::page_of_rows(tree, &rows, &request)?.map(|row| root.at(row)))
    }
}

#[derive(Clone)]
pub struct TableRow {
    tables: Arc<PermissionTables>,
    pub table: PermissionTable,
    position: Position,
    visible: Arc<[bool]>,
}

impl TableRow {
    fn tree(&self) -> &Tree<Item> {
        self.tables.directory.items(self.table.tree())
    }

    fn at(&self, position: Position) -> Self {
        Self { position, ..self.clone() }
    }

    pub fn item(&self) -> &Item {
        self.tree().at(self.position)
    }

    pub fn depth(&self) -> usize {
        self.tree().depth(self.position)
    }

    pub fn state(&self) -> GrantState {
        self.tables.permissions().state(self.table, self.position)
    }

    pub fn value(&self) -> Option<Scope> {
        self.tables.permissions().scope_at(self.table, self.position)
    }

    pub fn sources(&self) -> Vec<Source> {
        self.tables.permissions().sources(self.table, self.position)
    }

    /// Returns the grant that must be cleared before this row of a group can be checked.
    pub fn blocking_grant(&self) -> Option<Source> {
        let is_blocked = self.belongs_to_group()
            && self.table != PermissionTable::FormView
            && self.state() == GrantState::Inherited;
        is_blocked.then(|| self.sources().pop()).flatten()
    }

    pub fn is_editable(&self) -> bool {
        self.belongs_to_group() && self.blocking_grant().is_none()
    }

    fn belongs_to_group(&self) -> bool {
        matches!(self.tables.holder, Holder::Group(_))
    }

    pub fn visible_children(&self) -> impl Iterator<Item = Position> {
        self.tree().children(self.position).filter(|child| self.visible[*child as usize])
    }

    pub fn children(&self, request: PageRequest) -> Result<Page<Self>> {
        let children: Vec<_> = self.visible_children().collect();
        Ok(browse::page_of_rows(self.tree(), &children, &request)?.map(|row| self.at(row)))
    }
}
