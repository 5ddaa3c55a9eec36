//! One tenant's units, users, groups, grants, items and resources at one version.
//!
//! A directory is immutable. Applying a `Delta` makes another.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use smallvec::SmallVec;

use super::grant_runs::GrantRuns;
use super::resources::ResourceTables;
use super::user_names::UserNames;
use super::{
    Group, Item, ItemKind, ItemTree, PermissionTable, ResourceTable, Tenant, Tree, Unit, User,
    Validity,
};
use crate::support::ids::{GroupId, HistoryId, ItemId, ResourceTypeId, UnitId, UserId};

/// Users are split over this many maps, so that a change to one user copies only one of them.
const USER_SHARDS: usize = 32;

#[derive(Clone)]
pub struct Directory {
    pub tenant: Tenant,
    /// `tenant.version` can be compared only with versions from this history of the database.
    pub history: HistoryId,
    pub validity: Validity,
    pub(super) units: Arc<Tree<Unit>>,
    pub(super) templates: Arc<Tree<Item>>,
    pub(super) reports: Arc<Tree<Item>>,
    pub(super) resource_tables: ResourceTables,
    /// Users refer to groups by their index here. A deleted group leaves its slot empty.
    pub(super) slots: Arc<Vec<GroupSlot>>,
    pub(super) slot_of: Arc<HashMap<GroupId, u32>>,
    pub(super) users: [Arc<HashMap<UserId, UserEntry>>; USER_SHARDS],
    /// The members of all groups are listed when those of any group are first asked for.
    pub(super) members: OnceLock<Arc<HashMap<GroupId, Vec<UserId>>>>,
    /// This is built when it is first needed, and kept up to date from then on.
    pub(super) user_names: OnceLock<UserNames>,
    pub(super) units_by_external_id: OnceLock<Arc<HashMap<String, UnitId>>>,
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

pub(super) fn slotted(slots: &[GroupSlot]) -> impl Iterator<Item = (u32, &Group)> + Clone {
    (0..).zip(slots).filter_map(|(index, slot)| Some((index, slot.group.as_deref()?)))
}

#[inline]
pub(super) fn shard(user: UserId) -> usize {
    user.uuid().as_bytes()[15] as usize % USER_SHARDS
}
