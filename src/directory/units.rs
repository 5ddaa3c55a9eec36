//! The tree of business units.

use std::sync::Arc;

use diesel::{ExpressionMethods, QueryDsl};
use serde_json::json;

use super::audit::Event;
use super::trees::TreeRules;
use super::{Change, written};
use crate::access::Privilege::TenantAdministrator;
use crate::access::{Access, Comparison, Directory, ItemTree, PermissionTable, Position, Unit};
use crate::auth::Viewer;
use crate::db::schema::units;
use crate::db::{Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::{TenantId, UnitId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text::{self, Name, Search};

pub const MAX_UNITS: usize = 20_000;

fn rules(directory: &Directory) -> TreeRules<'_, Unit> {
    TreeRules { tree: directory.units(), root_counts: true, max_nodes: MAX_UNITS - 1 }
}

pub fn position(directory: &Directory, field: &str, id: UnitId) -> Result<Position> {
    directory.units().position(id).ok_or_else(|| Error::not_found("business unit").at(field))
}

pub fn list(viewer: &Viewer, search: Option<&str>, request: PageRequest) -> Result<Page<Arc<Unit>>> {
    let search = Search::new(search)?;
    request.by_name("units", viewer.directory().units().nodes().iter().filter(|unit| search.matches(&unit.key)))
}

pub fn children(viewer: &Viewer, id: UnitId, request: PageRequest) -> Result<Page<Arc<Unit>>> {
    let tree = viewer.directory().units();
    let children = tree.position(id).into_iter().flat_map(|unit| tree.children(unit));
    request.by_name("units", children.map(|child| tree.at(child)))
}

pub async fn create(viewer: &Viewer, name: &str, parent: UnitId) -> Result<Arc<Unit>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let (directory, name) = (change.directory(), text::name("name", name)?);
    rules(&directory).check_new(position(&directory, "parentId", parent)?, (false, &name.key))?;
    let id = insert(&mut change.tx, directory.tenant.id, Some(parent), &name).await?;
    let after = json!({ "name": name.text, "parent": directory.units().path_text(parent) });
    change.audit(Event::new("unit.created", id, &name.text).after(after)).await?;
    written(change.commit().await?.unit(id))
}

pub(super) async fn insert(tx: &mut Tx, tenant: TenantId, parent: Option<UnitId>, name: &Name) -> Result<UnitId> {
    let id = UnitId::random();
    tx.execute(diesel::insert_into(units::table).values((
        units::tenant_id.eq(tenant.uuid()),
        units::id.eq(id.uuid()),
        units::parent_id.eq(parent.map(UnitId::uuid)),
        units::name.eq(&name.text),
        units::name_key.eq(&name.key),
    )))
    .await?;
    Ok(id)
}

pub async fn rename(viewer: &Viewer, id: UnitId, name: &str) -> Result<Arc<Unit>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let (directory, name) = (change.directory(), text::name("name", name)?);
    let unit = position(&directory, "id", id)?;
    rules(&directory).check_rename(unit, &name.key)?;
    let row = units::table.find((directory.tenant.id.uuid(), id.uuid()));
    change.tx.execute(diesel::update(row).set((units::name.eq(&name.text), units::name_key.eq(&name.key)))).await?;
    let event = Event::new("unit.renamed", id, &name.text).before(json!({ "name": directory.units().at(unit).name }));
    change.audit(event.after(json!({ "name": name.text }))).await?;
    written(change.commit().await?.unit(id))
}

/// The unit as the move would leave it.
pub(super) fn plan_move(directory: &Directory, id: UnitId, parent: UnitId) -> Result<Unit> {
    let unit = position(directory, "id", id)?;
    rules(directory).check_move(unit, position(directory, "parentId", parent)?)?;
    Ok(Unit { parent: Some(parent), ..Unit::clone(directory.units().at(unit)) })
}

pub async fn move_to(viewer: &Viewer, id: UnitId, parent: UnitId) -> Result<Arc<Unit>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let before = change.directory();
    let unit = plan_move(&before, id, parent)?;
    let row = units::table.find((before.tenant.id.uuid(), id.uuid()));
    change.tx.execute(diesel::update(row).set(units::parent_id.eq(parent.uuid()))).await?;

    let after = change.directory_now().await?;
    let path = |directory: &Directory| json!({ "path": directory.units().path_text(id) });
    let event = Event::new("unit.moved", id, &unit.name).before(path(&before)).after(path(&after));
    change.audit(event.widening_own_access(Comparison::new(&before, &after).gains(viewer.id()))).await?;
    written(change.commit().await?.unit(id))
}

pub async fn delete(viewer: &Viewer, id: UnitId, heir: Option<UnitId>) -> Result<()> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let (tree, at) = (directory.units(), position(&directory, "id", id)?);
    let unit = tree.at(at);
    let heir = heir.map(|heir| position(&directory, "moveContentsTo", heir)).transpose()?;
    if unit.parent.is_none() {
        return Err(Error::conflict("The root unit cannot be deleted."));
    }
    let mut event = Event::new("unit.deleted", id, &unit.name).before(json!({ "path": tree.path_text(id) }));
    if let Some(heir) = heir {
        rules(&directory).check_handover(at, heir)?;
        let had_forms = hand_over(&mut change.tx, unit, tree.at(heir)).await?;
        let after = change.directory_now().await?;
        event.after = Some(json!({ "contentsMovedTo": tree.path_text(tree.at(heir).id) }));
        event.widened_own_access = Comparison::new(&directory, &after).gains(viewer.id())
            || (had_forms && reaches_only_heir(change.viewer.access(), at, heir));
    }

    let row = units::table.find((directory.tenant.id.uuid(), id.uuid()));
    change.tx.execute(diesel::delete(row)).await.map_err(|error| match error.constraint {
        Some(_) => {
            Error::conflict(format!("\"{}\" still has units, users or forms. Name a unit to move them to.", unit.name))
        }
        None => error,
    })?;
    change.audit(event).await?;
    change.commit().await.map(drop)
}

/// Whether, on some row, the user's scope takes in the heir and not the unit whose forms it gets.
fn reaches_only_heir(access: Access, unit: Position, heir: Position) -> bool {
    let between = access.scope_needed(heir)..access.scope_needed(unit);
    let mut rows = access.directory().items(ItemTree::Templates).subtree(0);
    rows.any(|row| access.scope_at(PermissionTable::FormView, row).is_some_and(|scope| between.contains(&scope)))
}

/// Says whether the unit had forms.
async fn hand_over(tx: &mut Tx, unit: &Unit, heir: &Unit) -> Result<bool> {
    // Waits for forms that are being submitted into the unit, and keeps new ones out.
    tx.execute(sql("SELECT FROM units WHERE tenant_id = $1 AND id = $2 FOR UPDATE").bind(unit.id)).await?;
    for text in [
        "UPDATE units SET parent_id = $3 WHERE tenant_id = $1 AND parent_id = $2",
        "UPDATE users SET unit_id = $3 WHERE tenant_id = $1 AND unit_id = $2",
    ] {
        tx.execute(sql(text).bind(unit.id).bind(heir.id)).await?;
    }
    let forms = sql("UPDATE forms SET unit_no = $3 WHERE tenant_id = $1 AND unit_no = $2");
    tx.execute(forms.bind(unit.number).bind(heir.number)).await.map(|moved| moved > 0)
}
