//! Changing a group's privileges, and the grants in its permission tables.

use std::sync::Arc;

use diesel::prelude::*;
use diesel::sql_types::{Nullable, Text, Uuid};
use serde_json::{Value, json};

use super::audit::Event;
use super::lookup::{find_group, require_group_version};
use super::resource_grants::{self, NamedCell};
use super::{Change, just_written};
use crate::access::Privilege::TenantAdministrator;
use crate::access::{Cell, Directory, Grant, Group, PermissionTable, Position, Privileges, Scope};
use crate::auth::Viewer;
use crate::db::bulk::{column, unnest};
use crate::db::schema::{grants, groups};
use crate::db::{Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId};
use crate::support::text;

const MAX_GRANTS_PER_GROUP: usize = 50_000;

/// Identifies one row of a permission table.
pub type GrantKey = (PermissionTable, ItemId);

type ItemGrant = (GrantKey, Scope);

/// Changes to one group. They are applied in the order of the fields.
#[derive(Default)]
pub struct PermissionChanges {
    pub revoke: Privileges,
    pub grant: Privileges,
    pub clear: Vec<GrantKey>,
    pub set: Vec<(GrantKey, Option<Scope>)>,
    pub clear_resources: Vec<NamedCell>,
    pub set_resources: Vec<(NamedCell, Grant)>,
}

/// Returns the group as the changes would leave it.
pub(super) fn plan(
    directory: &Directory,
    id: GroupId,
    changes: &PermissionChanges,
) -> Result<Group> {
    text::bounded_list("clear", changes.clear.len(), text::MAX_LIST_ENTRIES)?;
    text::bounded_list("set", changes.set.len(), text::MAX_LIST_ENTRIES)?;
    let mut group = Group::clone(find_group(directory, "groupId", id)?);
    group.privileges = group.privileges.without(changes.revoke).union(changes.grant);
    for row in &changes.clear {
        position(directory, *row)?;
        group.grants.remove(row);
    }
    let mut set = Vec::new();
    for &(row, scope) in &changes.set {
        set.push((row, scope_to_store(directory, &group, row, scope)?));
    }
    group.grants.extend(set);
    text::bounded_list("set", group.grants.len(), MAX_GRANTS_PER_GROUP).map_err(|_| {
        Error::limit(format!("A group has at most {MAX_GRANTS_PER_GROUP} checked rows.")).at("set")
    })?;
    resource_grants::plan(directory, &mut group, &changes.clear_resources, &changes.set_resources)?;
    Ok(group)
}

fn position(directory: &Directory, (table, item): GrantKey) -> Result<Position> {
    let row = directory.items(table.tree()).position(item);
    row.ok_or_else(|| Error::not_found(&format!("row in {}", table.as_str())).at("itemId"))
}

/// Checks that the group may be given this grant. A table that has no scopes stores `Organization`.
fn scope_to_store(
    directory: &Directory,
    group: &Group,
    row: GrantKey,
    scope: Option<Scope>,
) -> Result<Scope> {
    let (table, _) = row;
    let (tree, position) = (directory.items(table.tree()), position(directory, row)?);
    match (table, scope) {
        (PermissionTable::FormView, Some(scope)) => Ok(scope),
        (PermissionTable::FormView, None) => {
            Err(Error::bad_input("scope", "A FORM_VIEW grant needs a scope."))
        }
        (_, Some(_)) => {
            Err(Error::bad_input("scope", format!("A {} grant has no scope.", table.as_str())))
        }
        (_, None) => {
            let has_grant =
                |above: &Position| group.grants.contains_key(&(table, tree.at(*above).id));
            match tree.upwards(position).find(has_grant).filter(|nearest| *nearest != position) {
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
    let before = find_group(&directory, "groupId", id)?;
    require_group_version(before, expected_version)?;
    let after = plan(&directory, id, &changes)?;
    let (removed, added) = (grants_only_in(before, &after), grants_only_in(&after, before));
    let removed_cells = resource_grants::only_in(before, &after);
    let added_cells = resource_grants::only_in(&after, before);
    let has_same_grants =
        before.grants == after.grants && before.resource_grants == after.resource_grants;
    if before.privileges == after.privileges && has_same_grants {
        return Ok(before.clone());
    }

    let update = diesel::update(groups::table.find((directory.tenant.id, id))).set((
        groups::privileges.eq(after.privileges.names()),
        groups::version.eq(groups::version + 1),
    ));
    change.tx.execute(update).await?;
    write(&mut change.tx, id, &removed, &added).await?;
    resource_grants::write(&mut change.tx, id, &removed_cells, &added_cells).await?;

    let describe = |privileges: Privileges, grants: &[ItemGrant], cells: Vec<(Cell, Grant)>| {
        let grants = grants.iter().map(|(row, scope)| audit_json(&directory, *row, *scope));
        let mut json =
            json!({ "privileges": privileges.names(), "grants": Vec::from_iter(grants) });
        resource_grants::add_to_audit_json(&mut json, &directory, cells);
        json
    };
    let event = Event::new("group.permissions_changed", id, &before.name)
        .before(describe(before.privileges, &removed, removed_cells))
        .after(describe(after.privileges, &added, added_cells));
    change.audit(event).await?;
    just_written(change.commit().await?.group(id))
}

fn grants_only_in(group: &Group, other: &Group) -> Vec<ItemGrant> {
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
    removed: &[ItemGrant],
    added: &[ItemGrant],
) -> Result<()> {
    let tables = |grants: &[ItemGrant]| column(grants, |((table, _), _)| table.as_str());
    if !removed.is_empty() {
        // The query builder cannot compare pairs of columns.
        let delete = sql("DELETE FROM grants WHERE tenant_id = $1 AND group_id = $2
                          AND (permission_table, coalesce(item_id, $3)) IN (SELECT * FROM unnest($4, $5))");
        let items = column(removed, |((_, item), _)| *item);
        tx.execute(delete.bind(group).bind(ItemId::ALL).bind(tables(removed)).bind(items)).await?;
    }
    if !added.is_empty() {
        let stored_scope =
            |((table, _), scope): &ItemGrant| table.shown_scope(*scope).map(Scope::as_str);
        let rows = diesel::select((
            tx.tenant().into_sql::<Uuid>(),
            group.into_sql::<Uuid>(),
            unnest::<Text, _>(tables(added)),
            unnest::<Nullable<Uuid>, _>(column(added, |((_, item), _)| item.unless_all())),
            unnest::<Nullable<Text>, _>(column(added, stored_scope)),
        ));
        let columns = (
            grants::tenant_id,
            grants::group_id,
            grants::permission_table,
            grants::item_id,
            grants::scope,
        );
        tx.execute(diesel::insert_into(grants::table).values(rows).into_columns(columns)).await?;
    }
    Ok(())
}

pub(super) fn audit_json(directory: &Directory, (table, item): GrantKey, scope: Scope) -> Value {
    let path = directory.items(table.tree()).path_text(item);
    json!({ "table": table, "itemId": item, "item": path, "scope": table.shown_scope(scope) })
}

/// Describes every group's grants on one item for the audit log, sorted by the group's name.
pub(super) fn audit_json_of_item(directory: &Directory, item: ItemId) -> Vec<Value> {
    let mut grants = Vec::new();
    for group in directory.groups() {
        let held = |table| Some((&group.name, table, *group.grants.get(&(table, item))?));
        grants.extend(PermissionTable::ALL.into_iter().filter_map(held));
    }
    grants.sort_unstable();
    let describe = |(group, table, scope): (_, PermissionTable, _)| {
        let scope = table.shown_scope(scope);
        json!({ "group": group, "table": table, "scope": scope })
    };
    grants.into_iter().map(describe).collect()
}
