//! One resource type with its resources and every group's grants on them.
//!
//! Laying a tree out takes time in proportion to its size. So checks use the *outline*, a tree of only
//! All, the resources that have a grant, and their ancestors. Any other resource has the values of its
//! nearest ancestor in the outline, and storing one leaves the outline as it is.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::{ALL_KEY, ResolvedRows, Resource, ResourceStore, ResourceType};
use crate::access::{Group, MAX_DEPTH, Node, Position, Tree};
use crate::support::ids::ResourceId;

#[derive(Clone)]
pub struct ResourceTable {
    pub definition: Arc<ResourceType>,
    pub resources: ResourceStore,
    /// Only the ids and parents in its tree are kept up to date.
    pub(super) outline: Arc<ResolvedRows>,
    every_row: Arc<OnceLock<Arc<Tree<Resource>>>>,
}

impl ResourceTable {
    pub(super) fn empty(definition: Arc<ResourceType>) -> Self {
        let only_all = Tree::new([Arc::new(Resource::all(definition.id))].into_iter());
        let outline = ResolvedRows::new(&definition, Arc::new(only_all), std::iter::empty());
        let (resources, every_row) = Default::default();
        Self { definition, resources, outline: Arc::new(outline), every_row }
    }

    /// Deletes and stores resources, and returns whether the outline must be built again.
    pub(super) fn update(&mut self, deleted: &[ResourceId], stored: Vec<Resource>) -> bool {
        if !deleted.is_empty() || !stored.is_empty() {
            self.every_row = Arc::default();
        }
        let mut is_outdated = false;
        for id in deleted {
            self.resources.remove(*id);
            is_outdated |= self.outline.tree.position(*id).is_some();
        }
        for resource in stored {
            let outlined = self.outline.tree.get(resource.id);
            is_outdated |= outlined.is_some_and(|old| old.parent != resource.parent);
            self.resources.put(Arc::new(resource));
        }
        is_outdated
    }

    pub(super) fn build_outline<'a>(
        &mut self,
        groups: impl Iterator<Item = (u32, &'a Group)> + Clone,
    ) {
        let mut rows = HashMap::from_iter([(ResourceId::ALL, self.all().clone())]);
        for (cell, _) in groups.clone().flat_map(|(_, group)| group.grants_in(self.definition.id)) {
            for resource in self.resources.upwards(cell.resource) {
                if rows.insert(resource.id, resource.clone()).is_some() {
                    break;
                }
            }
        }
        let tree = Arc::new(Tree::new(rows.into_values()));
        self.outline = Arc::new(ResolvedRows::new(&self.definition, tree, groups));
    }

    #[inline]
    pub fn all(&self) -> &Arc<Resource> {
        self.outline.tree.at(0)
    }

    /// Returns a stored resource, or All.
    #[inline]
    pub fn row(&self, key: &str) -> Option<&Arc<Resource>> {
        if key == ALL_KEY { Some(self.all()) } else { self.resources.by_key(key) }
    }

    pub fn row_with_id(&self, id: ResourceId) -> Option<&Arc<Resource>> {
        if id == ResourceId::ALL { Some(self.all()) } else { self.resources.by_id(id) }
    }

    /// Returns the row and then its ancestors, which end with All.
    pub fn upwards(&self, id: ResourceId) -> impl Iterator<Item = &Arc<Resource>> {
        self.resources.upwards(id).chain([self.all()])
    }

    /// Returns a path such as "All > Payroll > March".
    pub fn path_text(&self, id: ResourceId) -> String {
        let mut names = Vec::from_iter(self.upwards(id).map(|row| row.name()));
        names.reverse();
        names.join(" > ")
    }

    /// Returns whether any group has a grant for the action.
    pub fn has_grants(&self, action: usize) -> bool {
        self.outline.has_grants(action)
    }

    /// Returns false only if no group has a grant on the row itself.
    pub fn may_have_grants_on(&self, row: ResourceId) -> bool {
        self.outline.tree.position(row).is_some()
    }

    /// Returns the position in the outline whose values the row has. That is `None` only if the row does
    /// not descend from All, which the server's own writes never bring about.
    #[inline]
    pub(super) fn outline_position(&self, row: &Resource) -> Option<Position> {
        let tree = &self.outline.tree;
        if let Some(position) = tree.position(row.id) {
            return Some(position);
        }
        let mut above = row.parent;
        for _ in 0..MAX_DEPTH {
            if let Some(position) = tree.position(above) {
                return Some(position);
            }
            above = self.resources.by_id(above)?.parent;
        }
        None
    }

    /// Returns false if any resource was stored or deleted between two versions of the table.
    pub(in crate::access) fn has_same_rows(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.every_row, &other.every_row)
    }

    /// Returns the tree of all rows, for showing the table and for previews. It is laid out when first
    /// asked for, which can take a while, and kept until a resource changes.
    pub fn every_row(&self) -> &Arc<Tree<Resource>> {
        self.every_row.get_or_init(|| {
            Arc::new(Tree::new(self.resources.in_key_order(None).chain([self.all()]).cloned()))
        })
    }
}
