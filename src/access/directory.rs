//! One tenant's units, users, groups, grants, items and resources at one version.
//!
//! A directory is immutable. Applying a `Delta` makes another, which shares everything that the
//! delta left alone.

use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use uuid::Uuid;

use super::grant_runs::GrantRuns;
use super::resources::{ResourceDelta, ResourceTables};
use super::user_names::UserNames;
use super::{
    Grant, Group, Item, ItemKind, ItemTree, Node, PermissionTable, Resource, ResourceTable,
    ResourceType, Tenant, Tree, Unit, User, Validity,
};
use crate::support::ids::{
    GroupId, HistoryId, Id, ItemId, ResourceId, ResourceTypeId, UnitId, UserId,
};

/// Users are split over this many maps, so that a change to one user copies only one of them.
const USER_SHARDS: usize = 32;

#[derive(Clone)]
pub struct Directory {
    pub tenant: Tenant,
    /// `tenant.version` can be compared only with versions from this history of the database.
    pub history: HistoryId,
    pub validity: Validity,
    units: Arc<Tree<Unit>>,
    templates: Arc<Tree<Item>>,
    reports: Arc<Tree<Item>>,
    resource_tables: ResourceTables,
    /// Users refer to groups by their index here. A deleted group leaves its slot empty.
    pub(super) slots: Arc<Vec<GroupSlot>>,
    pub(super) slot_of: Arc<HashMap<GroupId, u32>>,
    users: [Arc<HashMap<UserId, UserEntry>>; USER_SHARDS],
    /// The members of all groups are listed when those of any group are first asked for.
    members: OnceLock<Arc<HashMap<GroupId, Vec<UserId>>>>,
    /// This is built when it is first needed, and kept up to date from then on.
    user_names: OnceLock<UserNames>,
    units_by_external_id: OnceLock<Arc<HashMap<String, UnitId>>>,
}

#[derive(Clone, Default)]
pub(super) struct GroupSlot {
    pub group: Option<Arc<Group>>,
    /// This is indexed by `PermissionTable`.
    pub runs: [GrantRuns; 3],
}

/// A user, with what a check needs kept beside the id.
#[derive(Clone)]
pub(super) struct UserEntry {
    pub user: Arc<User>,
    pub unit_no: i32,
    /// These are the indexes of the user's groups in `Directory::slots`. An inactive user has none.
    pub slots: SmallVec<[u32; 6]>,
}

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
    pub fn empty(tenant: Tenant, history: HistoryId) -> Self {
        let only_all = || Arc::new(Tree::new([Arc::new(Item::all())].into_iter()));
        let no_users = Arc::<HashMap<_, _>>::default();
        Self {
            tenant,
            history,
            validity: Validity::default(),
            units: Arc::new(Tree::new(std::iter::empty())),
            templates: only_all(),
            reports: only_all(),
            resource_tables: ResourceTables::default(),
            slots: Arc::default(),
            slot_of: Arc::default(),
            users: std::array::from_fn(|_| no_users.clone()),
            members: OnceLock::new(),
            user_names: OnceLock::new(),
            units_by_external_id: OnceLock::new(),
        }
    }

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

    #[inline]
    pub fn units(&self) -> &Tree<Unit> {
        &self.units
    }

    #[inline]
    pub fn items(&self, tree: ItemTree) -> &Tree<Item> {
        if tree == ItemTree::Templates { &self.templates } else { &self.reports }
    }

    pub fn unit(&self, id: UnitId) -> Option<&Arc<Unit>> {
        self.units.get(id)
    }

    pub fn unit_by_external_id(&self, external_id: &str) -> Option<&Arc<Unit>> {
        let index = self.units_by_external_id.get_or_init(|| {
            let units = self.units.nodes().iter();
            Arc::new(units.filter_map(|unit| Some((unit.external_id.clone()?, unit.id))).collect())
        });
        self.unit(*index.get(external_id)?)
    }

    /// Returns the table of each resource type, sorted by the types' keys.
    pub fn resource_tables(&self) -> &[Arc<ResourceTable>] {
        self.resource_tables.all()
    }

    #[inline]
    pub fn resource_table(&self, type_key: &str) -> Option<&Arc<ResourceTable>> {
        self.resource_tables.with_key(type_key)
    }

    pub fn resource_table_with_id(&self, id: ResourceTypeId) -> Option<&Arc<ResourceTable>> {
        self.resource_tables.with_id(id)
    }

    pub fn resource_count(&self) -> usize {
        self.resource_tables().iter().map(|table| table.resources.count()).sum()
    }

    pub fn resource_grant_count(&self) -> usize {
        self.groups().map(|group| group.resource_grants.len()).sum()
    }

    /// Returns the item without any check. Ask `ItemVisibility` whether a user may know of it.
    pub fn item(&self, kind: ItemKind, id: ItemId) -> Option<&Arc<Item>> {
        self.items(kind.tree()).get(id).filter(|item| item.kind == kind)
    }

    pub fn template_numbered(&self, number: i32) -> Option<&Arc<Item>> {
        self.templates.numbered(number)
    }

    pub fn user(&self, id: UserId) -> Option<&Arc<User>> {
        self.user_entry(id).map(|entry| &entry.user)
    }

    pub fn user_by_external_id(&self, external_id: &str) -> Option<&Arc<User>> {
        self.user(*self.user_names().by_external_id.get(external_id)?)
    }

    /// Finds a user by their folded address.
    pub fn user_by_email_key(&self, email_key: &str) -> Option<&Arc<User>> {
        self.user(*self.user_names().by_email_key.get(email_key)?)
    }

    fn user_names(&self) -> &UserNames {
        self.user_names.get_or_init(|| {
            let mut names = UserNames::default();
            self.users().for_each(|user| names.add(user));
            names
        })
    }

    #[inline]
    pub(super) fn user_entry(&self, id: UserId) -> Option<&UserEntry> {
        self.users[shard(id)].get(&id)
    }

    pub(super) fn user_entries(&self) -> impl Iterator<Item = &UserEntry> {
        self.users.iter().flat_map(|shard| shard.values())
    }

    /// Returns all users, in no particular order.
    pub fn users(&self) -> impl Iterator<Item = &Arc<User>> {
        self.user_entries().map(|entry| &entry.user)
    }

    pub fn user_count(&self) -> usize {
        self.users.iter().map(|shard| shard.len()).sum()
    }

    pub fn group(&self, id: GroupId) -> Option<&Arc<Group>> {
        self.slots[*self.slot_of.get(&id)? as usize].group.as_ref()
    }

    #[inline]
    pub(super) fn grant_runs(&self, slot: u32, table: PermissionTable) -> &GrantRuns {
        &self.slots[slot as usize].runs[table as usize]
    }

    /// Returns all groups, in no particular order.
    pub fn groups(&self) -> impl Iterator<Item = &Arc<Group>> {
        self.slots.iter().filter_map(|slot| slot.group.as_ref())
    }

    pub(super) fn slotted_groups(&self) -> impl Iterator<Item = (u32, &Group)> {
        slotted(&self.slots)
    }

    /// Returns a group's members, inactive ones included, in no particular order.
    pub fn members(&self, group: GroupId) -> &[UserId] {
        let by_group = self.members.get_or_init(|| {
            let mut by_group: HashMap<GroupId, Vec<UserId>> = HashMap::default();
            for user in self.users() {
                for group in &user.groups {
                    by_group.entry(*group).or_default().push(user.id);
                }
            }
            Arc::new(by_group)
        });
        by_group.get(&group).map_or(&[], Vec::as_slice)
    }

    /// Estimates the directory's size in memory, which the cache needs to stay within its limit.
    pub fn bytes(&self) -> usize {
        let nodes =
            self.units.nodes().len() + self.templates.nodes().len() + self.reports.nodes().len();
        let group =
            |group: &Arc<Group>| 500 + 50 * group.grants.len() + 150 * group.resource_grants.len();
        let groups: usize = self.groups().map(group).sum();
        let resources = 6_000 * self.resource_tables().len() + 1_000 * self.resource_count();
        4_000 + 650 * self.user_count() + 400 * nodes + groups + resources
    }
}

fn runs_in(group: &Group, table: PermissionTable, tree: &Tree<Item>) -> GrantRuns {
    let grants = group.grants.iter().filter(|((granted, _), _)| *granted == table);
    GrantRuns::new(tree, grants.map(|((_, item), scope)| (*item, Grant::from(*scope))))
}

fn slotted(slots: &[GroupSlot]) -> impl Iterator<Item = (u32, &Group)> + Clone {
    (0..).zip(slots).filter_map(|(index, slot)| Some((index, slot.group.as_deref()?)))
}

#[inline]
fn shard(user: UserId) -> usize {
    user.uuid().as_bytes()[15] as usize % USER_SHARDS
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
