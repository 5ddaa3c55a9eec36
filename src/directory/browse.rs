//! Finding and listing the items whose names show to the viewer.

use std::sync::Arc;

use crate::access::{Item, ItemKind, ItemTree, ItemVisibility, Position, Tree};
use crate::auth::Viewer;
use crate::support::error::Result;
use crate::support::ids::ItemId;
use crate::support::paging::{Page, PageRequest};
use crate::support::text::Search;

/// Forms open only templates and categories to view, so the report tree needs no query.
pub async fn item_visibility(viewer: &Viewer, tree: ItemTree) -> Result<ItemVisibility<'_>> {
    if tree == ItemTree::Reports { Ok(viewer.item_visibility_without_forms()) } else { viewer.item_visibility().await }
}

pub async fn find(viewer: &Viewer, kind: ItemKind, id: ItemId) -> Result<Option<Arc<Item>>> {
    Ok(item_visibility(viewer, kind.tree()).await?.item(kind, id).cloned())
}

pub async fn by_name(
    viewer: &Viewer,
    kind: ItemKind,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<Arc<Item>>> {
    let (search, visibility) = (Search::new(search)?, item_visibility(viewer, kind.tree()).await?);
    let shown = viewer.directory().items(kind.tree()).nodes().iter().zip(visibility.all(kind.tree()));
    let items = shown.filter(|(item, shows)| **shows && item.kind == kind && search.matches(&item.key));
    request.by_name(kind.as_str(), items.map(|(item, _)| item))
}

pub struct Browse {
    pub tree: ItemTree,
    /// Only the items directly in this one.
    pub parent: Option<ItemId>,
    pub search: Option<String>,
    pub kinds: Option<Vec<ItemKind>>,
}

/// Depth first, without All. Each comes with the number of its children that show.
pub async fn in_tree_order(viewer: &Viewer, browse: Browse, request: PageRequest) -> Result<Page<(Arc<Item>, usize)>> {
    let (search, visibility) = (Search::new(browse.search.as_deref())?, item_visibility(viewer, browse.tree).await?);
    let (tree, shown) = (viewer.directory().items(browse.tree), visibility.all(browse.tree));
    let is_wanted = |item: &Item| {
        browse.parent.is_none_or(|parent| item.parent == Some(parent))
            && browse.kinds.as_ref().is_none_or(|kinds| kinds.contains(&item.kind))
            && search.matches(&item.key)
    };
    let rows: Vec<_> = tree.subtree(0).skip(1).filter(|row| shown[*row as usize] && is_wanted(tree.at(*row))).collect();
    let child_count = |row| tree.children(row).filter(|child| shown[*child as usize]).count();
    Ok(page_of_rows(tree, &rows, &request)?.map(|row| (tree.at(row).clone(), child_count(row))))
}

/// Pages ascending positions. The cursor is a row's path of names, which still orders once the row is gone.
pub(super) fn page_of_rows(tree: &Tree<Item>, rows: &[Position], request: &PageRequest) -> Result<Page<Position>> {
    let path = |row: &Position| -> Vec<(bool, String)> {
        tree.path(*row).iter().skip(1).map(|item| (item.kind.is_leaf(), item.key.clone())).collect()
    };
    let after: Option<Vec<(bool, String)>> = request.after("rows")?;
    let passed = after.map_or(0, |after| rows.partition_point(|row| path(row) <= after));
    let following = rows[passed..].iter().copied().take(request.first + 1).collect();
    Ok(request.page("rows", following, rows.len() as i64, path))
}

/// Lets lists of these records be paged by name.
macro_rules! named {
    ($($record:ident),*) => {$(
        impl crate::support::paging::Named for Arc<crate::access::$record> {
            fn sort_key(&self) -> (&str, uuid::Uuid) {
                (&self.key, self.id.uuid())
            }
        }
    )*};
}
named!(Unit, User, Group, Item);
