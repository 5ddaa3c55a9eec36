//! Makes the next version of a directory, which shares everything that the change left alone.

use std::sync::{Arc, OnceLock};

use foldhash::HashSet;
use uuid::Uuid;

use super::directory::{GroupSlot, UserEntry, shard, slotted};
use super::grant_runs::GrantRuns;
use super::resources::ResourceDelta;
use super::{
    Directory, Grant, Group, Item, ItemTree, Node, PermissionTable, Resource, ResourceType, Tenant,
    Tree, Unit, User,
};
use crate::support::ids::{GroupId, Id, ResourceId, ResourceTypeId, UserId};

/// New and changed records, and the ids of deleted ones.
#[derive(Clone, Default)]
pub struct Delta {
    pub tenant: Option<Tenant>,
    pub units: Vec<Unit>,
    pub users: Vec<User>,
    pub groups: Vec<Group>,
    pub items: Vec<Item>,
    pub resource_types: Vec<ResourceType>,
    pub resources: Vec<Resource>,
    pub deleted: Vec<Uuid>,
    pub deleted_resources: Vec<(ResourceTypeId, Vec<ResourceId>)>,
}

impl Directory {
    /// Returns the directory that results from applying `delta` to this one.
    pub fn with(&self, delta: Delta) -> Self {
        let mut next = self.clone();
        if !delta.users.is_empty() || !delta.deleted.is_empty() {
            next.members = OnceLock::new();
        }
        let regranted = self.regranted_types(&delta);
        if let Some(tenant) = delta.tenant {
            next.tenant = tenant;
        }
        let is_in_templates = |item: &Item| item.kind.tree() == ItemTree::Templates;
        let (templates, reports) = delta.items.into_iter().partition(is_in_templates);
        if update_tree(&mut next.units, delta.units, &delta.deleted) {
            next.units_by_external_id = OnceLock::new();
        }
        let templates_changed = update_tree(&mut next.templates, templates, &delta.deleted);
        let reports_changed = update_tree(&mut next.reports, reports, &delta.deleted);

        for id in delta.deleted.iter().copied() {
            next.remove_group(Id::from_uuid(id));
            next.remove_user(Id::from_uuid(id));
        }
        for table in PermissionTable::ALL {
            let positions_changed = match table.tree() {
                ItemTree::Templates => templates_changed,
                ItemTree::Reports => reports_changed,
            };
            if positions_changed {
                next.rebuild_runs(table);
            }
        }
        delta.groups.into_iter().for_each(|group| next.put_group(group));
        delta.users.into_iter().for_each(|user| next.put_user(user));

        let resource_delta = ResourceDelta {
            types: delta.resource_types,
            deleted: &delta.deleted,
            resources: delta.resources,
            deleted_resources: delta.deleted_resources,
            regranted,
        };
        next.resource_tables.update(resource_delta, slotted(&next.slots));
        next
    }

    /// Returns the resource types in which the delta changes some group's grants.
    fn regranted_types(&self, delta: &Delta) -> HashSet<ResourceTypeId> {
        let changed = delta.groups.iter().map(|group| (group.id, Some(group)));
        let deleted = delta.deleted.iter().map(|id| (Id::from_uuid(*id), None));
        let regranted =
            |(id, after)| self.resource_tables.regranted(self.group(id).map(Arc::as_ref), after);
        changed.chain(deleted).flat_map(regranted).collect()
    }

    fn rebuild_runs(&mut self, table: PermissionTable) {
        let tree =
            if table.tree() == ItemTree::Templates { &self.templates } else { &self.reports };
        for slot in Arc::make_mut(&mut self.slots) {
            if let Some(group) = &slot.group {
                slot.runs[table as usize] = runs_in(group, table, tree);
            }
        }
    }

    fn put_group(&mut self, group: Group) {
        let runs =
            PermissionTable::ALL.map(|table| runs_in(&group, table, self.items(table.tree())));
        let id = group.id;
        let slot = GroupSlot { group: Some(Arc::new(group)), runs };
        let slots = Arc::make_mut(&mut self.slots);
        if let Some(index) = self.slot_of.get(&id) {
            slots[*index as usize] = slot;
        } else {
            Arc::make_mut(&mut self.slot_of).insert(id, slots.len() as u32);
            slots.push(slot);
        }
    }

    fn remove_group(&mut self, id: GroupId) {
        if let Some(index) = self.slot_of.get(&id).copied() {
            Arc::make_mut(&mut self.slots)[index as usize] = GroupSlot::default();
            Arc::make_mut(&mut self.slot_of).remove(&id);
        }
    }

    fn put_user(&mut self, user: User) {
        let groups = user.groups.iter().filter(|_| user.active);
        let slots = groups.filter_map(|group| self.slot_of.get(group).copied()).collect();
        let unit_no = self.units.get(user.unit).map_or(0, |unit| unit.number);
        let users = Arc::make_mut(&mut self.users[shard(user.id)]);
        if let Some(names) = self.user_names.get_mut() {
            users.get(&user.id).into_iter().for_each(|old| names.remove(&old.user));
            names.add(&user);
        }
        users.insert(user.id, UserEntry { user: Arc::new(user), unit_no, slots });
    }

    fn remove_user(&mut self, id: UserId) {
        if self.user(id).is_some() {
            Arc::make_mut(&mut self.users[shard(id)]).remove(&id);
            self.user_names = OnceLock::new();
        }
    }
}

fn runs_in(group: &Group, table: PermissionTable, tree: &Tree<Item>) -> GrantRuns {
    let grants = group.grants.iter().filter(|((granted, _), _)| *granted == table);
    GrantRuns::new(tree, grants.map(|((_, item), scope)| (*item, Grant::from(*scope))))
}

/// Rebuilds the tree if any of its nodes changed or was deleted, and returns whether it did.
fn update_tree<Tag, N: Node<Id = Id<Tag>>>(
    tree: &mut Arc<Tree<N>>,
    changed: Vec<N>,
    deleted: &[Uuid],
) -> bool {
    let deleted =
        deleted.iter().map(|id| Id::from_uuid(*id)).filter(|id| tree.position(*id).is_some());
    let replaced: HashSet<Id<Tag>> = changed.iter().map(N::id).chain(deleted).collect();
    if replaced.is_empty() {
        return false;
    }
    let kept = tree.nodes().iter().filter(|node| !replaced.contains(&node.id())).cloned();
    *tree = Arc::new(Tree::new(kept.chain(changed.into_iter().map(Arc::new))));
    true
}
