//! The stored resources of one type. A copy shares them, and adding one takes logarithmic time.

use std::ops::Bound;
use std::sync::Arc;

use imbl::OrdMap;
use imbl::ordmap::DiffItem;
use uuid::Uuid;

use super::Resource;
use crate::access::MAX_DEPTH;
use crate::access::persistent_map::PersistentMap;
use crate::support::ids::ResourceId;

#[derive(Clone, Default)]
pub struct ResourceStore {
    by_id: PersistentMap<ResourceId, Arc<Resource>>,
    by_key: PersistentMap<Arc<str>, Arc<Resource>>,
    in_key_order: OrdMap<Arc<str>, Arc<Resource>>,
    by_parent: OrdMap<(ResourceId, Uuid), Arc<Resource>>,
}

impl ResourceStore {
    /// Adds the resource, and returns the one with its id that it replaces.
    pub fn put(&mut self, resource: Arc<Resource>) -> Option<Arc<Resource>> {
        let replaced = self.remove(resource.id);
        self.by_id.insert(resource.id, resource.clone());
        self.by_key.insert(resource.key.clone(), resource.clone());
        self.in_key_order.insert(resource.key.clone(), resource.clone());
        self.by_parent.insert((resource.parent, resource.id.uuid()), resource);
        replaced
    }

    pub(super) fn remove(&mut self, id: ResourceId) -> Option<Arc<Resource>> {
        let resource = self.by_id(id)?.clone();
        self.by_id.remove(&id);
        self.by_key.remove(&resource.key);
        self.in_key_order.remove(&resource.key);
        self.by_parent.remove(&(resource.parent, id.uuid()));
        Some(resource)
    }

    pub fn count(&self) -> usize {
        self.by_id.len()
    }

    #[inline]
    pub fn by_id(&self, id: ResourceId) -> Option<&Arc<Resource>> {
        self.by_id.get(&id)
    }

    #[inline]
    pub fn by_key(&self, key: &str) -> Option<&Arc<Resource>> {
        self.by_key.get(key)
    }

    /// Returns the resources in the order of their keys' bytes, from the first that follows `after`.
    pub fn in_key_order<'a>(
        &'a self,
        after: Option<&str>,
    ) -> impl Iterator<Item = &'a Arc<Resource>> + use<'a> {
        let start: Bound<Arc<str>> =
            after.map_or(Bound::Unbounded, |key| Bound::Excluded(key.into()));
        self.in_key_order.range((start, Bound::Unbounded)).map(|(_, resource)| resource)
    }

    /// Returns the resources directly in this one, or in All, in no particular order.
    pub fn children(&self, parent: ResourceId) -> impl Iterator<Item = &Arc<Resource>> {
        self.by_parent.range((parent, Uuid::nil())..=(parent, Uuid::max())).map(|(_, child)| child)
    }

    /// Returns the resource and then its ancestors, without All. It stops one past the deepest level
    /// that is allowed, so a cycle cannot hold it.
    pub fn upwards(&self, id: ResourceId) -> impl Iterator<Item = &Arc<Resource>> {
        std::iter::successors(self.by_id(id), |below| self.by_id(below.parent)).take(MAX_DEPTH + 1)
    }

    /// Returns each resource that both stores have and that differs, as it was and as it is. What the
    /// two share is skipped unread.
    pub(super) fn changed_since<'a>(
        &'a self,
        before: &'a Self,
    ) -> impl Iterator<Item = (&'a Arc<Resource>, &'a Arc<Resource>)> {
        before.in_key_order.diff(&self.in_key_order).filter_map(|difference| match difference {
            DiffItem::Update { old: (_, old), new: (_, new) } => Some((old, new)),
            DiffItem::Add(..) | DiffItem::Remove(..) => None,
        })
    }
}
