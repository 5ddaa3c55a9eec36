//! The tree of business units.

use std::sync::Arc;

use diesel::prelude::*;
use serde_json::json;

use super::audit::Event;
use super::trees::TreeRules;
use super::{Change, just_written};
use crate::access::Privilege::TenantAdministrator;
use crate::access::{Access, Comparison, Directory, ItemTree, PermissionTable, Position, Unit};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::schema::{forms, resources, units, users};
use crate::support::error::{Error, Result};
use crate::support::ids::UnitId;
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;
use crate::support::text::{self, Name};

pub const MAX_UNITS: usize = 20_000;

fn rules(directory: &Directory) -> TreeRules<'_, Unit> {
    TreeRules { tree: directory.units(), root_is_a_level: true, max_nodes: MAX_UNITS - 1 }
}

pub fn position(directory: &Directory, field: &str, id: UnitId) -> Result<Position> {
    directory.units().position(id).ok_or_else(|| Error::not_found("business unit").at(field))
}

pub fn list(
    viewer: &Viewer,
    search: Option<&str>,
    external_id: Option<&str>,
    request: PageRequest,
) -> Result<Page<Arc<Unit>>> {
    let search = Search::new(search)?;
    let units = viewer.directory().units().nodes().iter();
    let units =
        units.filter(|unit| external_id.is_none() || unit.external_id.as_deref() == external_id);
    request.page_of_records("units", units.filter(|unit| search.matches(unit.key.as_str())))
}

pub fn children(
    viewer: &Viewer,
    id: UnitId,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<Arc<Unit>>> {
    let (tree, search) = (viewer.directory().units(), Search::new(search)?);
    let children = tree.position(id).into_iter().flat_map(|unit| tree.children(unit));
    let children = children.map(|child| tree.at(child));
    request.page_of_records("units", children.filter(|unit| search.matches(unit.key.as_str())))
}

pub async fn create(
    viewer: &Viewer,
    name: &str,
    parent: UnitId,
    external_id: Option<&str>,
) -> Result<Arc<Unit>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let (directory, name) = (change.directory(), text::name("name", name)?);
    rules(&directory).check_new(position(&directory, "parentId", parent)?, (false, &name.key))?;
    let id = insert(&mut change.tx, Some(parent), &name).await?;
    let mut after = json!({ "name": name.text, "parent": directory.units().path_text(parent) });
    if external_id.is_some() {
        store_external_id(&mut change.tx, id, external_id).await?;
        after["externalId"] = json!(external_id);
    }
    change.audit(Event::new("unit.created", id, &name.text).after(after)).await?;
    just_written(change.commit().await?.unit(id))
}

pub(super) async fn insert(tx: &mut Tx, parent: Option<UnitId>, name: &Name) -> Result<UnitId> {
    let id = UnitId::random();
    let row = (
        units::tenant_id.eq(tx.tenant()),
        units::id.eq(id),
        units::parent_id.eq(parent),
        units::name.eq(&name.text),
        units::name_key.eq(&name.key),
    );
    tx.execute(diesel::insert_into(units::table).values(row)).await?;
    Ok(id)
}

pub async fn rename(viewer: &Viewer, id: UnitId, name: &str) -> Result<Arc<Unit>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;

    let directory = change.directory();
    let name = text::name("name", name)?;
    let unit = position(&directory, "id", id)?;
    rules(&directory).check_rename(unit, &name.key)?;

    let row = units::table.find((directory.tenant.id, id));
    let values = (units::name.eq(&name.text), units::name_key.eq(&name.key));
    change.tx.execute(diesel::update(row).set(values)).await?;

    let event = Event::new("unit.renamed", id, &name.text)
        .before(json!({ "name": directory.units().at(unit).name }))
        .after(json!({ "name": name.text }));
    change.audit(event).await?;
    just_written(change.commit().await?.unit(id))
}

pub async fn set_external_id(
    viewer: &Viewer,
    id: UnitId,
    external_id: Option<&str>,
) -> Result<Arc<Unit>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let unit = directory.units().at(position(&directory, "id", id)?);
    store_external_id(&mut change.tx, id, external_id).await?;
    let event = Event::new("unit.external_id_set", id, &unit.name)
        .before(json!({ "externalId": unit.external_id }))
        .after(json!({ "externalId": external_id }));
    change.audit(event).await?;
    just_written(change.commit().await?.unit(id))
}

async fn store_external_id(tx: &mut Tx, id: UnitId, external_id: Option<&str>) -> Result<()> {
    let external_id = external_id.map(|id| text::external_id("externalId", id)).transpose()?;
    let update = diesel::update(units::table.find((tx.tenant(), id)));
    let taken =
        || Error::conflict("A business unit has that external id already.").at("externalId");
    let stored = tx.execute(update.set(units::external_id.eq(external_id))).await;
    stored.map(drop).map_err(|error| error.on_violation("units_external_id", taken))
}

/// Returns the unit as the move would leave it.
pub(super) fn plan_move(directory: &Directory, id: UnitId, parent: UnitId) -> Result<Unit> {
    let unit = position(directory, "id", id)?;
    rules(directory).check_move(unit, position(directory, "parentId", parent)?)?;
    Ok(Unit { parent: Some(parent), ..Unit::clone(directory.units().at(unit)) })
}

pub async fn move_to(viewer: &Viewer, id: UnitId, parent: UnitId) -> Result<Arc<Unit>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let before = change.directory();
    let unit = plan_move(&before, id, parent)?;
    let row = units::table.find((before.tenant.id, id));
    change.tx.execute(diesel::update(row).set(units::parent_id.eq(parent))).await?;

    let after = change.directory_now().await?;
    let path = |directory: &Directory| json!({ "path": directory.units().path_text(id) });
    let event = Event::new("unit.moved", id, &unit.name).before(path(&before)).after(path(&after));
    let widened = Comparison::new(&before, &after).gains(viewer.id());
    change.audit(event.widening_own_access(widened)).await?;
    just_written(change.commit().await?.unit(id))
}

pub async fn delete(viewer: &Viewer, id: UnitId, destination: Option<UnitId>) -> Result<()> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let (tree, at) = (directory.units(), position(&directory, "id", id)?);
    let unit = tree.at(at);
    let destination = destination
        .map(|destination| position(&directory, "moveContentsTo", destination))
        .transpose()?;
    if unit.parent.is_none() {
        return Err(Error::conflict("The root unit cannot be deleted."));
    }
    let mut event =
        Event::new("unit.deleted", id, &unit.name).before(json!({ "path": tree.path_text(id) }));
    if let Some(destination) = destination {
        rules(&directory).check_move_contents(at, destination)?;
        let had_forms = move_contents(&mut change.tx, unit, tree.at(destination)).await?;
        let after = change.directory_now().await?;
        event.after = Some(json!({ "contentsMovedTo": tree.path_text(tree.at(destination).id) }));
        event.widened_own_access = Comparison::new(&directory, &after).gains(viewer.id())
            || (had_forms && covers_only_destination(change.viewer.access(), at, destination));
    }

    let row = units::table.find((directory.tenant.id, id));
    change.tx.execute(diesel::delete(row)).await.map_err(|error| match error.constraint {
        Some(_) => Error::conflict(format!(
            "\"{}\" still has units, users, forms or resources. Name a unit to move them to.",
            unit.name
        )),
        None => error,
    })?;
    change.audit(event).await?;
    change.commit().await.map(drop)
}

/// Returns whether, on some row, the user's scope covers the destination but not the unit whose
/// forms move there.
fn covers_only_destination(access: Access, unit: Position, destination: Position) -> bool {
    let between = access.scope_needed(destination)..access.scope_needed(unit);
    let mut rows = access.directory().items(ItemTree::Templates).subtree(0);
    let scope_at = |row| access.scope_at(PermissionTable::FormView, row);
    rows.any(|row| scope_at(row).is_some_and(|scope| between.contains(&scope)))
}

/// Moves a unit's children, users, resources and forms to another unit. Returns whether there were any forms.
async fn move_contents(tx: &mut Tx, unit: &Unit, destination: &Unit) -> Result<bool> {
    let tenant = tx.tenant();
    // The lock waits for forms that are being submitted into the unit, and keeps new ones out.
    tx.execute(units::table.find((tenant, unit.id)).select(units::id).for_update()).await?;

    let move_children = diesel::update(units::table)
        .filter(units::tenant_id.eq(tenant))
        .filter(units::parent_id.eq(unit.id))
        .set(units::parent_id.eq(destination.id));
    tx.execute(move_children).await?;

    let move_users = diesel::update(users::table)
        .filter(users::tenant_id.eq(tenant))
        .filter(users::unit_id.eq(unit.id))
        .set(users::unit_id.eq(destination.id));
    tx.execute(move_users).await?;

    let move_resources = diesel::update(resources::table)
        .filter(resources::tenant_id.eq(tenant))
        .filter(resources::unit_id.eq(unit.id))
        .set(resources::unit_id.eq(destination.id));
    tx.execute(move_resources).await?;

    let move_forms = diesel::update(forms::table)
        .filter(forms::tenant_id.eq(tenant))
        .filter(forms::unit_no.eq(unit.number))
        .set(forms::unit_no.eq(destination.number));
    Ok(tx.execute(move_forms).await? > 0)
}
