//! Creating, replacing and moving resources.

use std::sync::Arc;

use diesel::prelude::*;
use diesel::sql_types::{Nullable, Text, Uuid};
use diesel::upsert::excluded;

use super::events::describe;
pub use super::plan::ResourceInput;
use super::plan::plan;
use crate::access::Privilege::TenantAdministrator;
use crate::access::{Delta, Node, Resource};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::bulk::{column, unnest};
use crate::db::schema::resources;
use crate::directory::Change;
use crate::directory::audit::{self, Event};
use crate::directory::lookup::{find_resource_row, find_resource_table};
use crate::directory::preview::{self, Impact};
use crate::directory::statistics::{self, Rows};
use crate::support::blocking;
use crate::support::error::Result;

/// Creates or replaces resources, and returns how many changed.
pub async fn put(viewer: &Viewer, type_key: &str, inputs: Vec<ResourceInput>) -> Result<usize> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let before = change.directory();
    let old_table = find_resource_table(&before, type_key)?;
    let changed = blocking::in_place(inputs.len(), || plan(&before, old_table, &inputs))?;
    if changed.is_empty() {
        return Ok(0);
    }
    store(&mut change.tx, &changed).await?;

    let after = change.directory_now().await?;
    let table = find_resource_table(&after, type_key)?;
    let (was, is) = (change.viewer.clone(), change.viewer.moved_to(after.clone()));
    let event = |resource: &Arc<Resource>| {
        let event = match old_table.resources.by_id(resource.id) {
            Some(old) => Event::new("resource.updated", resource.id, resource.name())
                .before(describe(&before, old_table, old))
                .widening_own_access(
                    is.access().effect_on(table, resource, &was.access(), old).gains,
                ),
            None => Event::new("resource.created", resource.id, resource.name()),
        };
        event.after(describe(&after, table, resource))
    };
    let events = blocking::in_place(changed.len(), || Vec::from_iter(changed.iter().map(event)));
    audit::record_all(&mut change.tx, viewer.id(), &events).await?;
    change.commit().await?;
    statistics::note_added(
        viewer,
        Rows::Resources,
        table.resources.count() - old_table.resources.count(),
    );
    Ok(changed.len())
}

/// Shows what it would do to put a resource in another parent.
pub async fn preview_move(
    viewer: &Viewer,
    type_key: &str,
    key: String,
    parent_key: Option<String>,
) -> Result<Arc<Impact>> {
    viewer.require(TenantAdministrator)?;
    let table = find_resource_table(viewer.directory(), type_key)?;
    let Resource { name, unit, owner, .. } = &**find_resource_row(table, "key", &key)?;
    let name = name.as_deref().map(str::to_owned);
    let input = ResourceInput { key, name, parent_key, unit: *unit, owner: *owner };
    let moved = plan(viewer.directory(), table, &[input])?;
    let resources = moved.into_iter().map(Arc::unwrap_or_clone).collect();
    preview::impact_of(viewer, Delta { resources, ..Delta::default() }).await
}

async fn store(tx: &mut Tx, changed: &[Arc<Resource>]) -> Result<()> {
    let rows = diesel::select((
        tx.tenant().into_sql::<Uuid>(),
        unnest::<Uuid, _>(column(changed, |resource| resource.type_id)),
        unnest::<Uuid, _>(column(changed, |resource| resource.id)),
        unnest::<Text, _>(column(changed, |resource| &*resource.key)),
        unnest::<Nullable<Text>, _>(column(changed, |resource| resource.name.as_deref())),
        unnest::<Nullable<Uuid>, _>(column(changed, |resource| resource.parent.unless_all())),
        unnest::<Nullable<Uuid>, _>(column(changed, |resource| resource.unit)),
        unnest::<Nullable<Uuid>, _>(column(changed, |resource| resource.owner)),
    ));
    let columns = (
        resources::tenant_id,
        resources::type_id,
        resources::id,
        resources::key,
        resources::name,
        resources::parent_id,
        resources::unit_id,
        resources::owner_id,
    );
    let upsert = diesel::insert_into(resources::table)
        .values(rows)
        .into_columns(columns)
        .on_conflict((resources::tenant_id, resources::type_id, resources::id))
        .do_update()
        .set((
            resources::name.eq(excluded(resources::name)),
            resources::parent_id.eq(excluded(resources::parent_id)),
            resources::unit_id.eq(excluded(resources::unit_id)),
            resources::owner_id.eq(excluded(resources::owner_id)),
        ));
    tx.execute(upsert).await.map(drop)
}
