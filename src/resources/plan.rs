//! Checks a list of resources against those that are stored, and works out which of them change.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::access::{ALL_KEY, Directory, MAX_DEPTH, Resource, ResourceStore, ResourceTable};
use crate::directory::lookup::{find_resource_row, find_user};
use crate::directory::units;
use crate::support::error::{Error, Result};
use crate::support::ids::{ResourceId, UnitId, UserId};
use crate::support::text;

const MAX_RESOURCES: usize = 250_000;
const MAX_KEY_CHARS: usize = 200;

#[derive(Clone, Default)]
pub struct ResourceInput {
    pub key: String,
    pub name: Option<String>,
    pub parent_key: Option<String>,
    pub unit: Option<UnitId>,
    pub owner: Option<UserId>,
}

/// Returns the resources that are new or differ, as they would be stored.
pub fn plan(
    directory: &Directory,
    table: &ResourceTable,
    inputs: &[ResourceInput],
) -> Result<Vec<Arc<Resource>>> {
    text::bounded_list("resources", inputs.len(), text::MAX_LIST_ENTRIES)?;
    let in_entry = |index: usize| {
        move |error: Error| match inputs.len() {
            1 => error,
            _ => Error { message: format!("resources[{index}]: {}", error.message), ..error },
        }
    };
    // A parent may come later in the list than what it holds, so all the ids are settled first.
    let mut ids: HashMap<&str, ResourceId> = HashMap::default();
    for (index, ResourceInput { key, .. }) in inputs.iter().enumerate() {
        check_key(key).map_err(in_entry(index))?;
        let id = table.resources.by_key(key).map_or_else(ResourceId::random, |stored| stored.id);
        if ids.insert(key, id).is_some() {
            return Err(in_entry(index)(Error::bad_input(
                "key",
                format!("The key {key:?} is listed twice."),
            )));
        }
    }
    let mut changed = Vec::new();
    for (index, input) in inputs.iter().enumerate() {
        let resource = resolve(directory, table, &ids, input).map_err(in_entry(index))?;
        if table.resources.by_id(resource.id).is_none_or(|stored| **stored != resource) {
            changed.push(Arc::new(resource));
        }
    }

    let mut after = table.resources.clone();
    let (mut added, mut moved) = (Vec::new(), Vec::new());
    for resource in &changed {
        match after.put(resource.clone()) {
            None => added.push(resource),
            Some(old) if old.parent != resource.parent => moved.push(resource),
            Some(_) => {}
        }
    }
    if !added.is_empty() && directory.resource_count() + added.len() > MAX_RESOURCES {
        return Err(Error::limit(format!("A tenant has at most {MAX_RESOURCES} resources."))
            .at("resources"));
    }
    check_places(&after, moved.into_iter().chain(added))?;
    Ok(changed)
}

fn check_key(key: &str) -> Result<()> {
    text::no_nul("key", key)?;
    if key.chars().nth(MAX_KEY_CHARS).is_some() {
        return Err(
            Error::limit(format!("The key is longer than {MAX_KEY_CHARS} characters.")).at("key")
        );
    }
    match key {
        "" => Err(Error::bad_input("key", "The key is empty.")),
        ALL_KEY => Err(Error::bad_input("key", "The key ALL stands for the top row.")),
        _ => Ok(()),
    }
}

fn resolve(
    directory: &Directory,
    table: &ResourceTable,
    ids: &HashMap<&str, ResourceId>,
    input: &ResourceInput,
) -> Result<Resource> {
    let ResourceInput { key, unit, owner, .. } = input;
    let id_of = |field, key: &str| match ids.get(key) {
        Some(id) => Ok(*id),
        None => find_resource_row(table, field, key).map(|row| row.id),
    };
    let name = input.name.as_deref().map(|name| text::name("name", name)).transpose()?;
    unit.map(|unit| units::position(directory, "businessUnitId", unit)).transpose()?;
    owner.map(|owner| find_user(directory, "ownerId", owner)).transpose()?;
    Ok(Resource {
        id: id_of("key", key)?,
        type_id: table.definition.id,
        key: key.as_str().into(),
        name_key: name.as_ref().map_or_else(|| text::fold(key), |name| name.key.clone()).into(),
        name: name.map(|name| name.text.into()),
        parent: id_of("parentKey", input.parent_key.as_deref().unwrap_or(ALL_KEY))?,
        unit: *unit,
        owner: *owner,
        timestamps: Default::default(),
    })
}

/// Checks that each placed resource descends from All, and that nothing in it lies too deep.
fn check_places<'a>(
    store: &ResourceStore,
    placed: impl Iterator<Item = &'a Arc<Resource>>,
) -> Result<()> {
    let mut checked = HashSet::default();
    for resource in placed {
        let (key, path) =
            (&resource.key, Vec::from_iter(store.upwards(resource.id).map(|row| row.id)));
        if path.last().is_some_and(|top| path.iter().filter(|id| *id == top).count() > 1) {
            let message = format!("The parents of {key:?} would form a circle.");
            return Err(Error::conflict(message).at("parentKey"));
        }
        let mut waiting = vec![(resource.id, path.len())];
        while let Some((id, depth)) = waiting.pop() {
            if depth > MAX_DEPTH {
                let message = format!("{key:?} would nest more than {MAX_DEPTH} levels deep.");
                return Err(Error::limit(message).at("parentKey"));
            }
            if checked.insert(id) {
                waiting.extend(store.children(id).map(|child| (child.id, depth + 1)));
            }
        }
    }
    Ok(())
}
