//! A group's grants in the tables of resource types: planning, storing and describing them.

use std::sync::Arc;

use diesel::prelude::*;
use diesel::sql_types::{Bool, Nullable, Text, Uuid};
use serde_json::{Value, json};

use super::lookup::{find_resource_action, find_resource_row};
use crate::access::{
    Cell, Directory, Grant, Group, Resource, ResourceAction, ResourceTable, Scope,
};
use crate::db::bulk::{column, unnest};
use crate::db::schema::resource_grants;
use crate::db::{Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ResourceId};
use crate::support::text;

const MAX_RESOURCE_GRANTS: usize = 200_000;

/// A cell as a request names it, by keys.
pub struct NamedCell {
    pub type_key: String,
    pub action: String,
    pub key: String,
}

impl NamedCell {
    fn find(&self, directory: &Directory) -> Result<Cell> {
        let (table, action) = find_resource_action(directory, &self.type_key, &self.action)?;
        Ok(table.definition.cell(action, find_resource_row(table, "key", &self.key)?.id))
    }
}

/// Clears and then sets cells of `group`, which is a copy of one of the directory's.
pub(super) fn plan(
    directory: &Directory,
    group: &mut Group,
    clear: &[NamedCell],
    set: &[(NamedCell, Grant)],
) -> Result<()> {
    text::bounded_list("clearResources", clear.len(), text::MAX_LIST_ENTRIES)?;
    text::bounded_list("setResources", set.len(), text::MAX_LIST_ENTRIES)?;
    let held = group.resource_grants.len();
    for cell in clear {
        group.resource_grants.remove(&cell.find(directory)?);
    }
    for (cell, grant) in set {
        if grant.is_empty() {
            return Err(Error::bad_input(
                "scope",
                "A grant on a resource needs a scope, own, or both.",
            ));
        }
        group.resource_grants.insert(cell.find(directory)?, *grant);
    }
    require_room(directory, group.resource_grants.len().saturating_sub(held))
        .map_err(|error| error.at("setResources"))
}

pub(super) fn require_room(directory: &Directory, added: usize) -> Result<()> {
    if added > 0 && directory.resource_grant_count() + added > MAX_RESOURCE_GRANTS {
        return Err(Error::limit(format!(
            "A tenant has at most {MAX_RESOURCE_GRANTS} grants on resources."
        )));
    }
    Ok(())
}

pub(super) fn only_in(group: &Group, other: &Group) -> Vec<(Cell, Grant)> {
    let grants = group.resource_grants.iter().map(|(cell, grant)| (*cell, *grant));
    grants.filter(|(cell, grant)| other.resource_grants.get(cell) != Some(grant)).collect()
}

pub(super) async fn write(
    tx: &mut Tx,
    group: GroupId,
    removed: &[(Cell, Grant)],
    added: &[(Cell, Grant)],
) -> Result<()> {
    let actions = |grants: &[(Cell, Grant)]| column(grants, |(cell, _)| cell.action);
    if !removed.is_empty() {
        // The query builder cannot compare pairs of columns. `IS TRUE` keeps the list from becoming a
        // join, which stale statistics would plan as a loop within a loop.
        let delete = sql("DELETE FROM resource_grants WHERE tenant_id = $1 AND group_id = $2
                          AND ((action_id, coalesce(resource_id, $3)) IN (SELECT * FROM unnest($4, $5))) IS TRUE");
        let resources = column(removed, |(cell, _)| cell.resource);
        tx.execute(delete.bind(group).bind(ResourceId::ALL).bind(actions(removed)).bind(resources))
            .await?;
    }
    if !added.is_empty() {
        let rows = diesel::select((
            tx.tenant().into_sql::<Uuid>(),
            group.into_sql::<Uuid>(),
            unnest::<Uuid, _>(column(added, |(cell, _)| cell.type_id)),
            unnest::<Uuid, _>(actions(added)),
            unnest::<Nullable<Uuid>, _>(column(added, |(cell, _)| cell.resource.unless_all())),
            unnest::<Nullable<Text>, _>(column(added, |(_, grant)| grant.scope.map(Scope::as_str))),
            unnest::<Bool, _>(column(added, |(_, grant)| grant.own)),
        ));
        let insert = diesel::insert_into(resource_grants::table).values(rows).into_columns((
            resource_grants::tenant_id,
            resource_grants::group_id,
            resource_grants::type_id,
            resource_grants::action_id,
            resource_grants::resource_id,
            resource_grants::scope,
            resource_grants::own,
        ));
        tx.execute(insert).await?;
    }
    Ok(())
}

/// A grant with the records that its cell refers to.
pub struct DescribedGrant<'a> {
    pub table: &'a ResourceTable,
    pub action: &'a ResourceAction,
    pub row: &'a Arc<Resource>,
    pub path: String,
    pub grant: Grant,
}

/// Describes grants, sorted by type, then in the order of its actions, then by path.
pub fn describe(
    directory: &Directory,
    grants: impl IntoIterator<Item = (Cell, Grant)>,
) -> Vec<DescribedGrant<'_>> {
    let describe = |(cell, grant): (Cell, Grant)| {
        let table = directory.resource_table_with_id(cell.type_id)?;
        let action = &table.definition.actions[table.definition.action_with_id(cell.action)?];
        let row = table.row_with_id(cell.resource)?;
        Some(DescribedGrant { table, action, row, path: table.path_text(row.id), grant })
    };
    let mut described = Vec::from_iter(grants.into_iter().filter_map(describe));
    described.sort_by_cached_key(|it| {
        let definition = &it.table.definition;
        (&definition.key, definition.action_with_id(it.action.id), it.path.clone(), &it.row.key)
    });
    described
}

/// Adds the grants, if there are any, to the description of a group in an audit event.
pub(super) fn add_to_audit_json(
    json: &mut Value,
    directory: &Directory,
    grants: impl IntoIterator<Item = (Cell, Grant)>,
) {
    let entry = |DescribedGrant { table, action, row, path, grant }| {
        json!({
            "type": table.definition.key,
            "action": action.key,
            "key": *row.key,
            "item": path,
            "scope": grant.scope,
            "own": grant.own,
        })
    };
    let entries = Vec::from_iter(describe(directory, grants).into_iter().map(entry));
    if !entries.is_empty() {
        json["resourceGrants"] = entries.into();
    }
}
