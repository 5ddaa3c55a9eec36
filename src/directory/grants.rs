//! Checking and clearing the boxes of a group's permission tables.

use std::sync::Arc;

use serde_json::{Value, json};

use super::audit::Event;
use super::{Change, groups, written};
use crate::access::Privilege::TenantAdministrator;
use crate::access::{Directory, Group, PermissionTable, Position, Privileges, Scope};
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId};
use crate::support::text;

const MAX_GRANTS_OF_A_GROUP: usize = 50_000;

pub type TableRow = (PermissionTable, ItemId);

/// Applied in this order.
#[derive(Default)]
pub struct PermissionChanges {
    pub revoke: Privileges,
    pub grant: Privileges,
    pub clear: Vec<TableRow>,
    pub set: Vec<(TableRow, Option<Scope>)>,
}

/// The group as the changes would leave it.
pub(super) fn plan(directory: &Directory, id: GroupId, changes: &PermissionChanges) -> Result<Group> {
    text::bounded_list("clear", changes.clear.len(), text::MAX_LIST_ENTRIES)?;
    text::bounded_list("set", changes.set.len(), text::MAX_LIST_ENTRIES)?;
    let mut group = Group::clone(groups::find(directory, "groupId", id)?);
    group.privileges = group.privileges.without(changes.revoke).union(changes.grant);
    for row in &changes.clear {
        position(directory, *row)?;
        group.grants.remove(row);
    }
    let set = changes.set.iter().map(|(row, scope)| Ok((*row, checked_value(directory, &group, *row, *scope)?)));
    let set: Vec<_> = set.collect::<Result<_>>()?;
    group.grants.extend(set);
    text::bounded_list("set", group.grants.len(), MAX_GRANTS_OF_A_GROUP)
        .map_err(|_| Error::limit(format!("A group has at most {MAX_GRANTS_OF_A_GROUP} checked rows.")).at("set"))?;
    Ok(group)
}

fn position(directory: &Directory, (table, item): TableRow) -> Result<Position> {
    let row = directory.items(table.tree()).position(item);
    row.ok_or_else(|| Error::not_found(&format!("row in {}", table.as_str())).at("itemId"))
}

fn checked_value(directory: &Directory, group: &Group, row: TableRow, scope: Option<Scope>) -> Result<Scope> {
    let (table, tree, position) = (row.0, directory.items(row.0.tree()), position(directory, row)?);
    match (table, scope) {
        (PermissionTable::FormView, Some(scope)) => Ok(scope),
        (PermissionTable::FormView, None) => Err(Error::bad_input("scope", "A FORM_VIEW grant needs a scope.")),
        (_, Some(_)) => Err(Error::bad_input("scope", format!("A {} grant has no scope.", table.as_str()))),
        (_, None) => {
            let checked = tree.upwards(position).find(|above| group.grants.contains_key(&(table, tree.at(*above).id)));
            match checked.filter(|checked| *checked != position) {
                None => Ok(Scope::Organization),
                Some(above) => Err(Error::conflict(format!(
                    "\"{}\" inherits {} from \"{}\". Clear that row first.",
                    tree.at(position).name,
                    table.label(Scope::Organization),
                    tree.at(above).name,
                ))),
            }
        }
    }
}

pub async fn change(
    viewer: &Viewer,
    id: GroupId,
    changes: PermissionChanges,
    expected_version: Option<i32>,
) -> Result<Arc<Group>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let before = groups::find(&directory, "groupId", id)?;
    groups::require_version(before, expected_version)?;
    let after = plan(&directory, id, &changes)?;
    let (removed, added) = (only_in(before, &after), only_in(&after, before));
    if before.privileges == after.privileges && removed.is_empty() && added.is_empty() {
        return Ok(before.clone());
    }

    let update = sql("UPDATE groups SET privileges = $3, version = version + 1 WHERE tenant_id = $1 AND id = $2");
    change.tx.execute(update.bind(id).bind(after.privileges.names())).await?;
    write(&mut change.tx, id, &removed, &added).await?;

    let side = |privileges: Privileges, grants: &[(TableRow, Scope)]| {
        let grants: Vec<_> = grants.iter().map(|(row, scope)| described(&directory, *row, *scope)).collect();
        json!({ "privileges": privileges.names(), "grants": grants })
    };
    let event = Event::new("group.permissions_changed", id, &before.name).before(side(before.privileges, &removed));
    change.audit(event.after(side(after.privileges, &added))).await?;
    written(change.commit().await?.group(id))
}

fn only_in(group: &Group, other: &Group) -> Vec<(TableRow, Scope)> {
    group
        .grants
        .iter()
        .filter(|(row, scope)| other.grants.get(row) != Some(scope))
        .map(|(row, scope)| (*row, *scope))
        .collect()
}

pub(super) async fn write(
    tx: &mut Tx,
    group: GroupId,
    removed: &[(TableRow, Scope)],
    added: &[(TableRow, Scope)],
) -> Result<()> {
    let tables = |grants: &[(TableRow, Scope)]| grants.iter().map(|((table, _), _)| table.as_str()).collect::<Vec<_>>();
    let items = |grants: &[(TableRow, Scope)]| grants.iter().map(|((_, item), _)| *item).collect::<Vec<_>>();
    if !removed.is_empty() {
        let delete = sql("DELETE FROM grants WHERE tenant_id = $1 AND group_id = $2
                          AND (permission_table, coalesce(item_id, $3)) IN (SELECT * FROM unnest($4, $5))");
        tx.execute(delete.bind(group).bind(ItemId::ALL).bind(tables(removed)).bind(items(removed))).await?;
    }
    if !added.is_empty() {
        let scopes: Vec<_> =
            added.iter().map(|((table, _), scope)| table.shown_scope(*scope).map(Scope::as_str)).collect();
        let insert = sql("INSERT INTO grants SELECT $1, $2, permission_table, nullif(item, $3), scope
                          FROM unnest($4, $5, $6) AS added (permission_table, item, scope)");
        tx.execute(insert.bind(group).bind(ItemId::ALL).bind(tables(added)).bind(items(added)).bind(scopes)).await?;
    }
    Ok(())
}

pub(super) fn described(directory: &Directory, (table, item): TableRow, scope: Scope) -> Value {
    let path = directory.items(table.tree()).path_text(item);
    json!({ "table": table, "itemId": item, "item": path, "scope": table.shown_scope(scope) })
}

/// Every group's grants on one row, by the group's name, for the audit log.
pub(super) fn on_item(directory: &Directory, item: ItemId) -> Vec<Value> {
    let mut grants = Vec::new();
    for group in directory.groups() {
        let held = |table| Some((&group.name, table, *group.grants.get(&(table, item))?));
        grants.extend(PermissionTable::ALL.into_iter().filter_map(held));
    }
    grants.sort_unstable();
    let described = |(group, table, scope): (_, PermissionTable, _)| json!({ "group": group, "table": table, "scope": table.shown_scope(scope) });
    grants.into_iter().map(described).collect()
}
