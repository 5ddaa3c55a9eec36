//! Finding and listing resources, and the groups that hold grants on them.

use std::sync::Arc;

use super::background;
use crate::access::Privilege::TenantAdministrator;
use crate::access::{CellSource, Grant, Group, Resource};
use crate::auth::Viewer;
use crate::directory::lookup::{find_resource_action, find_resource_table};
use crate::support::error::{Error, Result};
use crate::support::ids::{ResourceId, UserId};
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;
use crate::support::text::fold;

/// Returns `None` if the resource is not stored, or is hidden from the viewer.
pub fn find(viewer: &Viewer, type_key: &str, key: &str) -> Result<Option<Arc<Resource>>> {
    let table = find_resource_table(viewer.directory(), type_key)?;
    Ok(table
        .resources
        .by_key(key)
        .filter(|resource| viewer.sees_resource(table, resource))
        .cloned())
}

/// Returns those of the resources that are visible to the viewer, of any type.
pub fn find_all(viewer: &Viewer, ids: &[ResourceId]) -> Vec<Arc<Resource>> {
    let mut found = Vec::new();
    for table in viewer.directory().resource_tables() {
        let stored = ids.iter().filter_map(|id| table.resources.by_id(*id));
        found.extend(stored.filter(|resource| viewer.sees_resource(table, resource)).cloned());
    }
    found
}

/// Lists the resources that are visible to the viewer. With a parent, only those directly in it.
pub async fn visible(
    viewer: &Viewer,
    type_key: &str,
    parent_key: Option<String>,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<Arc<Resource>>> {
    let (table, search) =
        (find_resource_table(viewer.directory(), type_key)?, Search::new(search)?);
    background::read(viewer, table, move |viewer, table| {
        let mut listed = match parent_key {
            Some(key) => Vec::from_iter(
                table.row(&key).into_iter().flat_map(|row| table.resources.children(row.id)),
            ),
            None => Vec::from_iter(table.resources.in_key_order(None)),
        };
        listed.retain(|resource| {
            is_found(&search, resource) && viewer.sees_resource(table, resource)
        });
        request.page_of_records("resources", listed.into_iter())
    })
    .await
}

/// A search looks in a resource's name and in its key.
pub(super) fn is_found(search: &Search, resource: &Resource) -> bool {
    search.words().is_empty()
        || search.matches_across(&[resource.name_key.as_str(), &fold(&resource.key)])
}

/// Lists the stored resources on which a check would say yes. They are in the order of their keys, so
/// a page reads only from its cursor to its end, unless the count is wanted.
pub async fn permitted(
    viewer: &Viewer,
    type_key: &str,
    action: &str,
    user: Option<UserId>,
    request: PageRequest,
) -> Result<Page<Arc<Resource>>> {
    const LIST: &str = "permitted resources";
    let user = user.unwrap_or(viewer.id());
    viewer.require_self_or_administrator(user)?;
    let (table, action) = find_resource_action(viewer.directory(), type_key, action)?;
    let after: Option<String> = request.after(LIST)?;
    background::read(viewer, table, move |viewer, table| {
        let access =
            viewer.directory().access(user).filter(|access| access.has_grants_for(table, action));
        let allowed_after = |key: Option<&str>| {
            let stored =
                table.resources.in_key_order(key).map_while(|resource| Some((access?, resource)));
            stored.filter(|(access, resource)| access.allows_stored(table, action, resource))
        };
        let total = if request.wants_total { allowed_after(None).count() } else { 0 };
        let following = allowed_after(after.as_deref()).take(request.first + 1);
        let following = following.map(|(_, resource)| resource.clone()).collect();
        Ok(request.page(LIST, following, total as i64, |resource| resource.key.to_string()))
    })
    .await
}

/// Lists each group's deciding grant for a cell, in the order of the groups. An unknown key has none.
pub fn grant_holders(
    viewer: &Viewer,
    type_key: &str,
    action: &str,
    key: &str,
    explicit_only: bool,
    request: PageRequest,
) -> Result<Page<CellSource>> {
    viewer.require(TenantAdministrator)?;
    let directory = viewer.directory();
    let (table, action) = find_resource_action(directory, type_key, action)?;
    let row = table.row(key);
    let value =
        |group: &Arc<Group>| Some(directory.group_permissions(group.id)?.cell(table, action, row?));
    let total = directory.groups().filter_map(value).fold(Grant::default(), Grant::union);
    let source = |group: &Arc<Group>| CellSource::of(group, table, action, row?, total);
    let is_listed = |source: CellSource| !explicit_only || *source.row.key == *key;
    let holders = directory.groups().filter(|group| source(group).is_some_and(is_listed));
    let page = request.page_of_records("grant holders", holders)?;
    page.try_map(|group| {
        source(&group).ok_or_else(|| Error::internal("a listed group has no grant"))
    })
}
