//! The permission tables of a group or a user, as they are shown.

use std::sync::Arc;

use tokio::sync::OnceCell;

use super::grants::{self, PermissionChanges};
use super::{browse, groups, users};
use crate::access::{
    Delta, Directory, GrantState, GroupPermissions, Item, PermissionTable, Position, Privilege, Scope, Source, Tree,
};
use crate::auth::Viewer;
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UserId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text::Search;

pub struct Tables {
    viewer: Viewer,
    /// The viewer's own, or a copy with unsaved changes. The trees are the same in both.
    directory: Arc<Directory>,
    holder: Holder,
    /// By `ItemTree`, then position: whether the row shows to the viewer.
    shown: [OnceCell<Arc<[bool]>>; 2],
}

enum Holder {
    Group(GroupId),
    User(UserId),
}

impl Tables {
    pub fn of_group(viewer: &Viewer, group: GroupId, unsaved: Option<PermissionChanges>) -> Result<Arc<Self>> {
        viewer.require(Privilege::TenantAdministrator)?;
        let mut directory = viewer.directory().clone();
        groups::find(&directory, "id", group)?;
        if let Some(changes) = unsaved {
            let groups = vec![grants::plan(&directory, group, &changes)?];
            directory = Arc::new(directory.with(Delta { groups, ..Delta::default() }));
        }
        Ok(Arc::new(Self {
            viewer: viewer.clone(),
            directory,
            holder: Holder::Group(group),
            shown: Default::default(),
        }))
    }

    pub fn of_user(viewer: &Viewer, user: UserId) -> Result<Arc<Self>> {
        viewer.require_self_or_administrator(user)?;
        let (directory, holder) =
            (viewer.directory().clone(), Holder::User(users::find(viewer.directory(), "id", user)?.id));
        Ok(Arc::new(Self { viewer: viewer.clone(), directory, holder, shown: Default::default() }))
    }

    pub fn holdings(&self) -> GroupPermissions<'_> {
        let holdings = match self.holder {
            Holder::Group(group) => self.directory.group_holdings(group),
            Holder::User(user) => self.directory.access(user).map(|access| *access),
        };
        holdings.unwrap_or(GroupPermissions::of_nobody(&self.directory))
    }

    async fn all_row(self: &Arc<Self>, table: PermissionTable) -> Result<TableRow> {
        let work_out = || async {
            Ok::<_, Error>(browse::item_visibility(&self.viewer, table.tree()).await?.all(table.tree()).into())
        };
        let shown = Box::pin(self.shown[table.tree() as usize].get_or_try_init(work_out)).await?.clone();
        Ok(TableRow { tables: self.clone(), table, position: 0, shown })
    }

    pub async fn row(self: &Arc<Self>, table: PermissionTable, item: ItemId) -> Result<Option<TableRow>> {
        let all = self.all_row(table).await?;
        Ok(all.tree().position(item).filter(|row| all.shown[*row as usize]).map(|row| all.at(row)))
    }

    /// Depth first: the rows that match, and the rows above them.
    pub async fn rows(
        self: &Arc<Self>,
        table: PermissionTable,
        search: Option<&str>,
        explicit_only: bool,
        request: PageRequest,
    ) -> Result<Page<TableRow>> {
        let (search, all) = (Search::new(search)?, self.all_row(table).await?);
        let (tree, holdings) = (all.tree(), self.holdings());
        let mut listed = vec![false; tree.nodes().len()];
        for row in tree.subtree(0).rev().filter(|row| all.shown[*row as usize]) {
            let is_checked = || holdings.state(table, row) == GrantState::Explicit;
            if listed[row as usize] || (search.matches(&tree.at(row).key) && (!explicit_only || is_checked())) {
                listed[row as usize] = true;
                listed[tree.parent(row).unwrap_or(0) as usize] = true;
            }
        }
        let rows: Vec<Position> = tree.subtree(0).filter(|row| listed[*row as usize]).collect();
        Ok(browse::page_of_rows(tree, &rows, &request)?.map(|row| all.at(row)))
    }
}

#[derive(Clone)]
pub struct TableRow {
    tables: Arc<Tables>,
    pub table: PermissionTable,
    position: Position,
    shown: Arc<[bool]>,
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
        self.tables.holdings().state(self.table, self.position)
    }

    pub fn value(&self) -> Option<Scope> {
        self.tables.holdings().scope_at(self.table, self.position)
    }

    pub fn sources(&self) -> Vec<Source> {
        self.tables.holdings().sources(self.table, self.position)
    }

    /// The grant to clear before this row of a group can be checked.
    pub fn blocker(&self) -> Option<Source> {
        let is_blocked =
            self.is_of_a_group() && self.table != PermissionTable::FormView && self.state() == GrantState::Inherited;
        is_blocked.then(|| self.sources().pop()).flatten()
    }

    pub fn is_editable(&self) -> bool {
        self.is_of_a_group() && self.blocker().is_none()
    }

    fn is_of_a_group(&self) -> bool {
        matches!(self.tables.holder, Holder::Group(_))
    }

    pub fn shown_children(&self) -> impl Iterator<Item = Position> {
        self.tree().children(self.position).filter(|child| self.shown[*child as usize])
    }

    pub fn children(&self, request: PageRequest) -> Result<Page<Self>> {
        Ok(browse::page_of_rows(self.tree(), &Vec::from_iter(self.shown_children()), &request)?.map(|row| self.at(row)))
    }
}
