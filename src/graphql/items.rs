//! The two item trees in the API, listed across all kinds of item.

use std::convert::identity;
use std::sync::Arc;

use super::enums::{ItemKind, ItemTree, PermissionTable};
use super::prelude::*;
use crate::access;
use crate::directory::browse::{self, ItemFilter};
use crate::directory::items::managing_privilege;
use crate::support::ids::ItemId;

// Relay selects every `id` of its own accord, deprecated or not, so the replacement had to be another type.
/// A `TreeEntry` with an `id`.
#[derive(SimpleObject)]
struct Item {
    /// The item's id.
    #[graphql(
        deprecation = "It repeats another type's id, which corrupts Relay's store. Use `treeEntries` and `itemId`."
    )]
    id: ID,
    #[graphql(flatten)]
    entry: TreeEntry,
}

struct TreeEntry {
    item: Arc<access::Item>,
    child_count: usize,
}

/// A category, template, folder or report, as an entry of its tree.
#[Object]
impl TreeEntry {
    /// The id of the category, template, folder or report, which `node` finds.
    async fn item_id(&self) -> ID {
        self.item.id.into()
    }

    /// What it is.
    async fn kind(&self) -> ItemKind {
        self.item.kind.into()
    }

    /// Its name.
    async fn name(&self) -> &str {
        &self.item.name
    }

    /// What holds it; "ALL" at the top level.
    async fn parent_id(&self) -> ID {
        self.item.parent.unwrap_or(ItemId::ALL).into()
    }

    /// The names from the top down, such as "All > Safety > Toolbox Talk".
    async fn path(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(ctx.directory()?.items(self.item.kind.tree()).path_text(self.item.id))
    }

    /// How many items directly in it show to the caller.
    async fn child_count(&self) -> usize {
        self.child_count
    }

    /// Whether the caller may move it.
    async fn viewer_can_move(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(ctx.viewer()?.holds(managing_privilege(self.item.kind)))
    }
}

#[derive(Default)]
pub struct ItemQuery;

#[Object]
impl ItemQuery {
    /// The items of a tree whose names show to the caller, depth first.
    async fn tree_entries(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The tree.")] tree: ItemTree,
        #[graphql(desc = "Only what is directly in this item, or in \"ALL\".")] parent_id: Option<
            ID,
        >,
        #[graphql(
            desc = "Only names that hold each of these words, whatever the case and accents."
        )]
        search: Option<String>,
        #[graphql(desc = "Only these kinds.")] kinds: Option<Vec<ItemKind>>,
        #[graphql(desc = "Only those on which the caller holds this permission.")] granted: Option<
            PermissionTable,
        >,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<TreeEntry>> {
        let filter = filter(tree, parent_id, search, kinds, granted);
        entries(ctx, filter, first, after, identity).await
    }

    /// The items of a tree whose names show to the caller, depth first.
    #[graphql(deprecation = "Use `treeEntries`, which normalized caches can hold.")]
    async fn items(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The tree.")] tree: ItemTree,
        #[graphql(desc = "Only what is directly in this item, or in \"ALL\".")] parent_id: Option<
            ID,
        >,
        #[graphql(
            desc = "Only names that hold each of these words, whatever the case and accents."
        )]
        search: Option<String>,
        #[graphql(desc = "Only these kinds.")] kinds: Option<Vec<ItemKind>>,
        #[graphql(desc = "Only those on which the caller holds this permission.")] granted: Option<
            PermissionTable,
        >,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<Item>> {
        let filter = filter(tree, parent_id, search, kinds, granted);
        entries(ctx, filter, first, after, |entry| Item { id: entry.item.id.into(), entry }).await
    }
}

fn filter(
    tree: ItemTree,
    parent: Option<ID>,
    search: Option<String>,
    kinds: Option<Vec<ItemKind>>,
    granted: Option<PermissionTable>,
) -> ItemFilter {
    ItemFilter {
        tree: tree.into(),
        parent: parent.as_ref().map(ID::id),
        search,
        kinds: kinds.map(|kinds| kinds.into_iter().map(Into::into).collect()),
        granted: granted.map(Into::into),
    }
}

async fn entries<T>(
    ctx: &Context<'_>,
    filter: ItemFilter,
    first: i32,
    after: Option<String>,
    node: fn(TreeEntry) -> T,
) -> Guarded<Connection<T>> {
    guarded(ctx, Guard::SignedIn, |viewer| async move {
        let page = browse::in_tree_order(&viewer, filter, page_request(ctx, first, after)?).await?;
        Ok(Connection::of(page, |(item, child_count)| node(TreeEntry { item, child_count })))
    })
    .await
}
