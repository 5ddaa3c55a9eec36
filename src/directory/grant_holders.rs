//! The groups that hold a grant on one item.

use crate::access::Privilege::TenantAdministrator;
use crate::access::{Group, PermissionTable, Source};
use crate::auth::Viewer;
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;

pub struct HolderFilter {
    pub table: PermissionTable,
    pub item: ItemId,
    /// If this is set, the groups that only inherit a grant from above the item are left out.
    pub explicit_only: bool,
    pub search: Option<String>,
}

/// Lists each group's deciding grant for the item, in the order of the groups. An unknown item has none.
pub fn list(viewer: &Viewer, filter: HolderFilter, request: PageRequest) -> Result<Page<Source>> {
    viewer.require(TenantAdministrator)?;
    let HolderFilter { table, item, explicit_only, search } = filter;
    let (directory, search) = (viewer.directory(), Search::new(search.as_deref())?);
    let row = directory.items(table.tree()).position(item);
    let scope = |group: &Group| directory.group_permissions(group.id)?.scope_at(table, row?);
    let widest = directory.groups().filter_map(|group| scope(group)).max();
    let holders = directory.groups().filter(|group| {
        scope(group).is_some()
            && (!explicit_only || group.grants.contains_key(&(table, item)))
            && search.matches(group.key.as_str())
    });
    request.page_of_records("grant holders", holders)?.try_map(|group| {
        let source = || directory.group_permissions(group.id)?.sources(table, row?).pop();
        let source = source().ok_or_else(|| Error::internal("a scope has no grant behind it"))?;
        Ok(Source { wins: Some(source.scope) == widest, ..source })
    })
}
