//! Finding and listing the items that are visible to the viewer.

use std::sync::Arc;

use uuid::Uuid;

use crate::access::{
    Group, Item, ItemKind, ItemTree, ItemVisibility, PermissionTable, Position, Resource, Tree,
    Unit, User,
};
use crate::auth::Viewer;
use crate::support::error::Result;
use crate::support::ids::ItemId;
use crate::support::name_key::NameKey;
use crate::support::order::Record;
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;
use crate::support::timestamps::Timestamps;

/// Returns which items of a tree are visible. Forms reveal only templates and categories, so the
/// report tree needs no query.
pub async fn item_visibility(viewer: &Viewer, tree: ItemTree) -> Result<ItemVisibility<'_>> {
    if tree == ItemTree::Reports {
        Ok(viewer.item_visibility_without_forms())
    } else {
        viewer.item_visibility().await
    }
}

pub async fn find(viewer: &Viewer, kind: ItemKind, id: ItemId) -> Result<Option<Arc<Item>>> {
    Ok(item_visibility(viewer, kind.tree()).await?.item(kind, id).cloned())
}

pub async fn list(
    viewer: &Viewer,
    kind: ItemKind,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<Arc<Item>>> {
    let search = Search::new(search)?;
    let visibility = item_visibility(viewer, kind.tree()).await?;
    let all = viewer.directory().items(kind.tree()).nodes();
    let visible =
        all.iter().zip(visibility.all(kind.tree())).filter(|(_, is_visible)| **is_visible);
    let is_wanted = |item: &&Arc<Item>| item.kind == kind && search.matches(item.key.as_str());
    request.page_of_records(kind.as_str(), visible.map(|(item, _)| item).filter(is_wanted))
}

pub struct ItemFilter {
    pub tree: ItemTree,
    /// If this is set, only the items directly in that item are listed.
    pub parent: Option<ItemId>,
    pub search: Option<String>,
    pub kinds: Option<Vec<ItemKind>>,
    /// If this is set, only the items on which the viewer holds that permission are listed.
    pub granted: Option<PermissionTable>,
}

/// Lists items depth first, without All. Each comes with the number of its visible children.
pub async fn in_tree_order(
    viewer: &Viewer,
    filter: ItemFilter,
    request: PageRequest,
) -> Result<Page<(Arc<Item>, usize)>> {
    let search = Search::new(filter.search.as_deref())?;
    let visibility = item_visibility(viewer, filter.tree).await?;
    let (tree, visible) = (viewer.directory().items(filter.tree), visibility.all(filter.tree));
    let is_wanted = |item: &Item| {
        filter.parent.is_none_or(|parent| item.parent == Some(parent))
            && filter.kinds.as_ref().is_none_or(|kinds| kinds.contains(&item.kind))
            && filter.granted.is_none_or(|table| viewer.access().has(table, item.id))
            && search.matches(item.key.as_str())
    };
    let visible_rows = tree.subtree(0).skip(1).filter(|row| visible[*row as usize]);
    let rows: Vec<_> = visible_rows.filter(|row| is_wanted(tree.at(*row))).collect();
    let child_count = |row| tree.children(row).filter(|child| visible[*child as usize]).count();
    Ok(page_of_rows(tree, &rows, &request)?.map(|row| (tree.at(row).clone(), child_count(row))))
}

/// Returns a page of `rows`, which must ascend. The cursor is a row's path of names, so it still
/// works once the row is gone.
pub(super) fn page_of_rows(
    tree: &Tree<Item>,
    rows: &[Position],
    request: &PageRequest,
) -> Result<Page<Position>> {
    let path = |row: &Position| -> Vec<(bool, NameKey)> {
        tree.path(*row).iter().skip(1).map(|item| (item.kind.is_leaf(), item.key.clone())).collect()
    };
    let after: Option<Vec<(bool, NameKey)>> = request.after("rows")?;
    let start = after.map_or(0, |after| rows.partition_point(|row| path(row) <= after));
    let following = rows[start..].iter().copied().take(request.first + 1).collect();
    Ok(request.page("rows", following, rows.len() as i64, path))
}

/// A resource's place in its tree, as the name and key of each row from the top. It sorts as the rows do.
pub type ResourcePath = Vec<(NameKey, String)>;

pub fn resource_path(tree: &Tree<Resource>, row: Position) -> ResourcePath {
    tree.path(row).iter().skip(1).map(|row| (row.name_key.clone(), row.key.to_string())).collect()
}

/// Lets lists of these records be paged in any order.
macro_rules! listed {
    ($($record:ident.$name_key:ident),*) => {$(
        impl Record for Arc<$record> {
            fn uuid(&self) -> Uuid {
                self.id.uuid()
            }

            fn name_key(&self) -> &NameKey {
                &self.$name_key
            }

            fn timestamps(&self) -> Timestamps {
                self.timestamps
            }
        }
    )*};
}
listed!(Unit.key, User.key, Group.key, Item.key, Resource.name_key);
