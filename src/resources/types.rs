//! Defining, listing and deleting resource types.

use std::sync::Arc;

use diesel::prelude::*;
use diesel::sql_types::{Integer, Text, Uuid};
use diesel::upsert::excluded;
use serde_json::{Value, json};

use crate::access::Privilege::TenantAdministrator;
use crate::access::{ResourceAction, ResourceTable, ResourceType};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::bulk::{column, unnest};
use crate::db::schema::{resource_actions, resource_types};
use crate::directory::audit::Event;
use crate::directory::lookup::find_resource_table;
use crate::directory::{Change, just_written};
use crate::support::error::{Error, Result};
use crate::support::ids::{ActionId, ResourceTypeId};
use crate::support::text;

const MAX_TYPES: usize = 100;
const MAX_ACTIONS: usize = 32;
const MAX_KEY_BYTES: usize = 100;
/// AuthZEN answers for these types from the built-in tables.
const BUILT_IN_KEYS: [&str; 3] = ["form", "report", "template"];

pub struct TypeInput {
    pub key: String,
    pub name: String,
    pub actions: Vec<ActionInput>,
    pub owner_property: String,
    pub unit_property: String,
    pub parent_property: String,
}

pub struct ActionInput {
    pub key: String,
    pub label: Option<String>,
}

/// Lists the types by name. Every user of the tenant may know them.
pub fn list(viewer: &Viewer) -> Vec<Arc<ResourceTable>> {
    let mut tables = viewer.directory().resource_tables().to_vec();
    tables.sort_by(|a, b| a.definition.name_key.cmp(&b.definition.name_key));
    tables
}

/// Creates the type, or makes the one with its key match. An action keeps its grants while it keeps its key.
pub async fn define(viewer: &Viewer, input: TypeInput) -> Result<Arc<ResourceTable>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let existing = directory.resource_table(&input.key);
    let after = plan(existing.map(|table| &*table.definition), input)?;
    let event = match existing {
        Some(table) if audit_json(&table.definition) == audit_json(&after) => {
            return Ok(table.clone());
        }
        Some(table) => {
            require_no_grants(table, |action| {
                !after.actions.iter().any(|kept| kept.id == action.id)
            })
            .map_err(|error| error.at("actions"))?;
            Event::new("resource_type.updated", after.id, &after.name)
                .before(audit_json(&table.definition))
        }
        None if directory.resource_tables().len() >= MAX_TYPES => {
            return Err(Error::limit(format!("A tenant has at most {MAX_TYPES} resource types.")));
        }
        None => Event::new("resource_type.created", after.id, &after.name),
    };
    store(&mut change.tx, &after).await?;
    change.audit(event.after(audit_json(&after))).await?;
    just_written(change.commit().await?.resource_table(&after.key))
}

/// Deletes a type that has no grants, together with its resources.
pub async fn delete(viewer: &Viewer, key: &str) -> Result<ResourceTypeId> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let table = find_resource_table(&directory, key).map_err(|error| error.at("key"))?;
    require_no_grants(table, |_| true)?;
    let ResourceType { id, name, .. } = &*table.definition;
    change
        .tx
        .execute(diesel::delete(resource_types::table.find((directory.tenant.id, *id))))
        .await?;
    let mut before = audit_json(&table.definition);
    before["resources"] = table.resources.count().into();
    change.audit(Event::new("resource_type.deleted", *id, name).before(before)).await?;
    change.commit().await.map(|_| *id)
}

fn require_no_grants(
    table: &ResourceTable,
    is_removed: impl Fn(&ResourceAction) -> bool,
) -> Result<()> {
    let mut actions = table.definition.actions.iter().enumerate();
    match actions.find(|(index, action)| is_removed(action) && table.has_grants(*index)) {
        Some((_, action)) => Err(Error::conflict(format!(
            "Groups still have grants for the action {} of {}. Clear them first.",
            action.key, table.definition.key
        ))),
        None => Ok(()),
    }
}

fn plan(existing: Option<&ResourceType>, input: TypeInput) -> Result<ResourceType> {
    let key = checked_key("key", input.key)?;
    if BUILT_IN_KEYS.contains(&key.as_str()) {
        return Err(Error::bad_input("key", format!("The key {key} is taken by a built-in type.")));
    }
    text::bounded_list("actions", input.actions.len(), MAX_ACTIONS)?;
    if input.actions.is_empty() {
        return Err(Error::bad_input("actions", "A resource type needs at least one action."));
    }
    let mut actions: Vec<ResourceAction> = Vec::new();
    for ActionInput { key, label } in input.actions {
        let key = checked_key("actions", key)?;
        if actions.iter().any(|action| action.key == key) {
            return Err(Error::bad_input("actions", format!("The action {key} is listed twice.")));
        }
        let label = text::name("label", label.as_ref().unwrap_or(&key))?.text;
        let kept = existing.and_then(|old| old.actions.iter().find(|action| action.key == key));
        actions.push(ResourceAction {
            id: kept.map_or_else(ActionId::random, |action| action.id),
            key,
            label,
        });
    }

    let owner_property = text::name("ownerProperty", &input.owner_property)?.text;
    let unit_property = text::name("businessUnitProperty", &input.unit_property)?.text;
    let parent_property = text::name("parentProperty", &input.parent_property)?.text;
    if owner_property == unit_property
        || [&owner_property, &unit_property].contains(&&parent_property)
    {
        let field =
            if owner_property == unit_property { "businessUnitProperty" } else { "parentProperty" };
        return Err(Error::bad_input(
            field,
            "The owner, unit and parent need properties of different names.",
        ));
    }
    let name = text::name("name", &input.name)?;
    Ok(ResourceType {
        id: existing.map_or_else(ResourceTypeId::random, |old| old.id),
        key,
        name: name.text,
        name_key: name.key.into(),
        actions,
        owner_property,
        unit_property,
        parent_property,
        timestamps: Default::default(),
    })
}

fn checked_key(field: &str, key: String) -> Result<String> {
    if key.len() > MAX_KEY_BYTES {
        return Err(
            Error::limit(format!("A key is longer than {MAX_KEY_BYTES} characters.")).at(field)
        );
    }
    if key.is_empty()
        || !key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.:".contains(&byte))
    {
        let message =
            format!("{key:?} is not a key. Use ASCII letters, digits and the signs _ - . :");
        return Err(Error::bad_input(field, message));
    }
    Ok(key)
}

async fn store(tx: &mut Tx, definition: &ResourceType) -> Result<()> {
    let ResourceType { id, actions, .. } = definition;
    let tenant = tx.tenant();
    let values = (
        resource_types::name.eq(&definition.name),
        resource_types::owner_property.eq(&definition.owner_property),
        resource_types::unit_property.eq(&definition.unit_property),
        resource_types::parent_property.eq(&definition.parent_property),
    );
    let identity = (
        resource_types::tenant_id.eq(tenant),
        resource_types::id.eq(*id),
        resource_types::key.eq(&definition.key),
    );
    let upsert = diesel::insert_into(resource_types::table)
        .values((identity, values))
        .on_conflict((resource_types::tenant_id, resource_types::id))
        .do_update()
        .set((values, resource_types::revision.eq(resource_types::revision + 1)));
    tx.execute(upsert).await?;

    let remove = diesel::delete(resource_actions::table)
        .filter(resource_actions::tenant_id.eq(tenant))
        .filter(resource_actions::type_id.eq(*id))
        .filter(resource_actions::id.ne_all(column(actions, |action| action.id)));
    tx.execute(remove).await?;

    let rows = diesel::select((
        tenant.into_sql::<Uuid>(),
        (*id).into_sql::<Uuid>(),
        unnest::<Uuid, _>(column(actions, |action| action.id)),
        unnest::<Text, _>(column(actions, |action| action.key.as_str())),
        unnest::<Text, _>(column(actions, |action| action.label.as_str())),
        unnest::<Integer, _>(Vec::from_iter(0..actions.len() as i32)),
    ));
    let upsert = diesel::insert_into(resource_actions::table)
        .values(rows)
        .into_columns(resource_actions::all_columns)
        .on_conflict((resource_actions::tenant_id, resource_actions::type_id, resource_actions::id))
        .do_update()
        .set((
            resource_actions::label.eq(excluded(resource_actions::label)),
            resource_actions::position.eq(excluded(resource_actions::position)),
        ));
    tx.execute(upsert).await.map(drop)
}

fn audit_json(definition: &ResourceType) -> Value {
    let actions =
        definition.actions.iter().map(|action| json!({ "key": action.key, "label": action.label }));
    json!({
        "key": definition.key,
        "name": definition.name,
        "actions": Vec::from_iter(actions),
        "ownerProperty": definition.owner_property,
        "businessUnitProperty": definition.unit_property,
        "parentProperty": definition.parent_property,
    })
}
