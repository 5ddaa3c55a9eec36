//! Deleting resources, together with the grants on them.

use diesel::prelude::*;
use foldhash::{HashMap, HashSet};
use serde_json::{Value, json};

use super::events::describe;
use crate::access::Privilege::TenantAdministrator;
use crate::access::{ALL_KEY, Directory, Node, ResourceTable};
use crate::auth::Viewer;
use crate::db::schema::{groups, resources};
use crate::directory::Change;
use crate::directory::audit::{self, Event};
use crate::directory::lookup::find_resource_table;
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ResourceId};
use crate::support::text;

/// Returns how many were deleted. A key that is not stored is no error, so a call can be repeated.
pub async fn delete(viewer: &Viewer, type_key: &str, keys: &[String]) -> Result<usize> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    text::bounded_list("keys", keys.len(), text::MAX_LIST_ENTRIES)?;
    let directory = change.directory();
    let table = find_resource_table(&directory, type_key)?;
    if keys.iter().any(|key| key == ALL_KEY) {
        return Err(Error::bad_input(
            "keys",
            "The key ALL stands for the top row, which cannot be deleted.",
        ));
    }
    let mut ids = HashSet::default();
    let stored = keys.iter().filter_map(|key| table.resources.by_key(key));
    let deleted = Vec::from_iter(stored.filter(|resource| ids.insert(resource.id)));
    for resource in &deleted {
        if let Some(child) =
            table.resources.children(resource.id).find(|child| !ids.contains(&child.id))
        {
            let message =
                format!("{:?} still holds {:?}. Delete or move that too.", resource.key, child.key);
            return Err(Error::conflict(message).at("keys"));
        }
    }
    if deleted.is_empty() {
        return Ok(0);
    }

    let (mut grants, holders) = grants_on(&directory, table, &ids);
    let events = deleted.iter().map(|resource| {
        let mut before = describe(&directory, table, resource);
        if let Some(grants) = grants.remove(&resource.id) {
            before["grants"] = grants.into();
        }
        Event::new("resource.deleted", resource.id, resource.name()).before(before)
    });
    let events = Vec::from_iter(events);
    if !holders.is_empty() {
        let raise_versions = diesel::update(groups::table)
            .filter(groups::tenant_id.eq(directory.tenant.id))
            .filter(groups::id.eq_any(holders))
            .set(groups::version.eq(groups::version + 1));
        change.tx.execute(raise_versions).await?;
    }
    let delete = diesel::delete(resources::table)
        .filter(resources::tenant_id.eq(directory.tenant.id))
        .filter(resources::type_id.eq(table.definition.id))
        .filter(resources::id.eq_any(Vec::from_iter(ids)));
    change.tx.execute(delete).await?;
    audit::record_all(&mut change.tx, viewer.id(), &events).await?;
    change.commit().await.map(|_| events.len())
}

/// Describes the grants on each of these resources, sorted by the group's name, and returns their groups.
fn grants_on(
    directory: &Directory,
    table: &ResourceTable,
    ids: &HashSet<ResourceId>,
) -> (HashMap<ResourceId, Vec<Value>>, Vec<GroupId>) {
    let mut holders = Vec::new();
    let mut described: HashMap<_, Vec<_>> = HashMap::default();
    if !ids.iter().any(|id| table.may_have_grants_on(*id)) {
        return (described, holders);
    }
    let (definition, mut groups) = (&table.definition, Vec::from_iter(directory.groups()));
    groups.sort_unstable_by_key(|group| &group.key);
    for group in groups {
        for (cell, grant) in
            group.grants_in(definition.id).filter(|(cell, _)| ids.contains(&cell.resource))
        {
            let action = definition
                .action_with_id(cell.action)
                .map(|action| &definition.actions[action].key);
            let entry = json!({ "group": group.name, "action": action, "scope": grant.scope, "own": grant.own });
            described.entry(cell.resource).or_default().push(entry);
            holders.push(group.id);
        }
    }
    (described, holders)
}
