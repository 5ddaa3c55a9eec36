//! All of a tenant's resource tables, and how a change to the directory reaches them.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use uuid::Uuid;

use super::{Resource, ResourceTable, ResourceType};
use crate::access::Group;
use crate::support::ids::{ResourceId, ResourceTypeId};

/// The tables are sorted by their types' keys.
#[derive(Clone, Default)]
pub struct ResourceTables(Arc<Vec<Arc<ResourceTable>>>);

pub struct ResourceDelta<'a> {
    pub types: Vec<ResourceType>,
    /// These are the ids of any kind of deleted record but resources.
    pub deleted: &'a [Uuid],
    pub resources: Vec<Resource>,
    pub deleted_resources: Vec<(ResourceTypeId, Vec<ResourceId>)>,
    /// Some group's grants have changed in these types.
    pub regranted: HashSet<ResourceTypeId>,
}

impl ResourceTables {
    pub fn all(&self) -> &[Arc<ResourceTable>] {
        &self.0
    }

    #[inline]
    pub fn with_key(&self, key: &str) -> Option<&Arc<ResourceTable>> {
        let index = self.0.binary_search_by(|table| table.definition.key.as_str().cmp(key));
        index.ok().map(|index| &self.0[index])
    }

    pub fn with_id(&self, id: ResourceTypeId) -> Option<&Arc<ResourceTable>> {
        self.0.iter().find(|table| table.definition.id == id)
    }

    /// Returns the types in which two versions of a group have different grants.
    pub fn regranted<'a>(
        &'a self,
        before: Option<&'a Group>,
        after: Option<&'a Group>,
    ) -> impl Iterator<Item = ResourceTypeId> {
        let grants =
            |group: Option<&'a Group>, id| group.into_iter().flat_map(move |it| it.grants_in(id));
        let types = self.0.iter().map(|table| table.definition.id);
        types.filter(move |id| !grants(before, *id).eq(grants(after, *id)))
    }

    /// Applies the delta. `groups` are all the groups as they now are, each with its slot.
    pub fn update<'a>(
        &mut self,
        delta: ResourceDelta,
        groups: impl Iterator<Item = (u32, &'a Group)> + Clone,
    ) {
        let ResourceDelta { types, deleted, resources, deleted_resources, regranted } = delta;
        let mut outdated = regranted;
        let tables = Arc::make_mut(&mut self.0);
        tables.retain(|table| !deleted.contains(&table.definition.id.uuid()));
        for definition in types.into_iter().map(Arc::new) {
            outdated.insert(definition.id);
            match tables.iter_mut().find(|table| table.definition.id == definition.id) {
                Some(table) => Arc::make_mut(table).definition = definition,
                None => tables.push(Arc::new(ResourceTable::empty(definition))),
            }
        }
        tables.sort_by(|a, b| a.definition.key.cmp(&b.definition.key));

        let mut changes: HashMap<ResourceTypeId, (Vec<ResourceId>, Vec<Resource>)> =
            HashMap::default();
        for (type_id, ids) in deleted_resources {
            changes.entry(type_id).or_default().0.extend(ids);
        }
        for resource in resources {
            changes.entry(resource.type_id).or_default().1.push(resource);
        }
        for table in tables {
            let id = table.definition.id;
            let is_reshaped = (changes.remove(&id))
                .is_some_and(|(deleted, stored)| Arc::make_mut(table).update(&deleted, stored));
            if is_reshaped || outdated.contains(&id) {
                Arc::make_mut(table).build_outline(groups.clone());
            }
        }
    }
}
