//! One tenant's units, users, groups, grants and items at one version. It never changes: applying a
//! `Delta` makes another, which shares all that the delta left alone.

use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use uuid::Uuid;

use super::coverage::Coverage;
use super::{Group, Item, ItemKind, ItemTree, Node, PermissionTable, Tenant, Tree, Unit, User};
use crate::support::ids::{GroupId, HistoryId, Id, ItemId, UnitId, UserId};

/// A change to one user copies one shard.
const USER_SHARDS: usize = 32;

#[derive(Clone)]
pub struct Directory {
    pub tenant: Tenant,
    /// The history that `tenant.version` belongs to.
    pub history: HistoryId,
    units: Arc<Tree<Unit>>,
    templates: Arc<Tree<Item>>,
    reports: Arc<Tree<Item>>,
    /// Users refer to groups by their place here. A deleted group leaves its place empty.
    pub(super) slots: Arc<Vec<Slot>>,
    pub(super) slot_of: Arc<HashMap<GroupId, u32>>,
    users: [Arc<HashMap<UserId, Member>>; USER_SHARDS],
    /// Listed for all groups when one is first asked for.
    members: OnceLock<Arc<HashMap<GroupId, Vec<UserId>>>>,
}

#[derive(Clone, Default)]
pub(super) struct Slot {
    pub group: Option<Arc<Group>>,
    /// By `PermissionTable`.
    pub coverage: [Coverage; 3],
}

/// A user, with what a check needs kept beside the id.
#[derive(Clone)]
pub(super) struct Member {
    pub user: Arc<User>,
    pub unit_no: i32,
    /// Empty while the user is inactive.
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
    pub deleted: Vec<Uuid>,
}

impl Directory {
    pub fn empty(tenant: Tenant, history: HistoryId) -> Self {
        let only_all = || Arc::new(Tree::new([Arc::new(Item::all())].into_iter()));
        let no_users = Arc::<HashMap<_, _>>::default();
        Self {
            tenant,
            history,
            units: Arc::new(Tree::new(std::iter::empty())),
            templates: only_all(),
            reports: only_all(),
            slots: Arc::default(),
            slot_of: Arc::default(),
            users: std::array::from_fn(|_| no_users.clone()),
            members: OnceLock::new(),
        }
    }

    pub fn with(&self, delta: Delta) -> Self {
        let mut next = Self { members: OnceLock::new(), ..self.clone() };
        if let Some(tenant) = delta.tenant {
            next.tenant = tenant;
        }
        let (templates, reports) = delta.items.into_iter().partition(|item| item.kind.tree() == ItemTree::Templates);
        update_tree(&mut next.units, delta.units, &delta.deleted);
        let templates_changed = update_tree(&mut next.templates, templates, &delta.deleted);
        let reports_changed = update_tree(&mut next.reports, reports, &delta.deleted);

        for id in delta.deleted {
            next.remove_group(Id::from_uuid(id));
            next.remove_user(Id::from_uuid(id));
        }
        for table in PermissionTable::ALL {
            if if table.tree() == ItemTree::Templates { templates_changed } else { reports_changed } {
                next.cover_again(table);
            }
        }
        delta.groups.into_iter().for_each(|group| next.put_group(group));
        delta.users.into_iter().for_each(|user| next.put_user(user));
        next
    }

    fn cover_again(&mut self, table: PermissionTable) {
        let tree = if table.tree() == ItemTree::Templates { &self.templates } else { &self.reports };
        for slot in Arc::make_mut(&mut self.slots) {
            if let Some(group) = &slot.group {
                slot.coverage[table as usize] = Coverage::new(group, table, tree);
            }
        }
    }

    fn put_group(&mut self, group: Group) {
        let coverage = PermissionTable::ALL.map(|table| Coverage::new(&group, table, self.items(table.tree())));
        let id = group.id;
        let slot = Slot { group: Some(Arc::new(group)), coverage };
        let slots = Arc::make_mut(&mut self.slots);
        if let Some(place) = self.slot_of.get(&id) {
            slots[*place as usize] = slot;
        } else {
            Arc::make_mut(&mut self.slot_of).insert(id, slots.len() as u32);
            slots.push(slot);
        }
    }

    fn remove_group(&mut self, id: GroupId) {
        if let Some(place) = self.slot_of.get(&id).copied() {
            Arc::make_mut(&mut self.slots)[place as usize] = Slot::default();
            Arc::make_mut(&mut self.slot_of).remove(&id);
        }
    }

    fn put_user(&mut self, user: User) {
        let groups = user.groups.iter().filter(|_| user.active);
        let slots = groups.filter_map(|group| self.slot_of.get(group).copied()).collect();
        let unit_no = self.units.get(user.unit).map_or(0, |unit| unit.number);
        Arc::make_mut(&mut self.users[shard(user.id)]).insert(user.id, Member { user: Arc::new(user), unit_no, slots });
    }

    fn remove_user(&mut self, id: UserId) {
        if self.user(id).is_some() {
            Arc::make_mut(&mut self.users[shard(id)]).remove(&id);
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

    /// Whoever asks: `ItemVisibility` says whether they may know of it.
    pub fn item(&self, kind: ItemKind, id: ItemId) -> Option<&Arc<Item>> {
        self.items(kind.tree()).get(id).filter(|item| item.kind == kind)
    }

    pub fn template_numbered(&self, number: i32) -> Option<&Arc<Item>> {
        self.templates.numbered(number)
    }

    pub fn user(&self, id: UserId) -> Option<&Arc<User>> {
        self.user_entry(id).map(|member| &member.user)
    }

    #[inline]
    pub(super) fn user_entry(&self, id: UserId) -> Option<&Member> {
        self.users[shard(id)].get(&id)
    }

    pub(super) fn user_entries(&self) -> impl Iterator<Item = &Member> {
        self.users.iter().flat_map(|shard| shard.values())
    }

    /// In no order.
    pub fn users(&self) -> impl Iterator<Item = &Arc<User>> {
        self.user_entries().map(|member| &member.user)
    }

    pub fn user_count(&self) -> usize {
        self.users.iter().map(|shard| shard.len()).sum()
    }

    pub fn group(&self, id: GroupId) -> Option<&Arc<Group>> {
        self.slots[*self.slot_of.get(&id)? as usize].group.as_ref()
    }

    /// In no order.
    pub fn groups(&self) -> impl Iterator<Item = &Arc<Group>> {
        self.slots.iter().filter_map(|slot| slot.group.as_ref())
    }

    /// Inactive ones too, in no order.
    pub fn members(&self, group: GroupId) -> &[UserId] {
        let by_group = self.members.get_or_init(|| {
            let mut by_group: HashMap<GroupId, Vec<UserId>> = HashMap::default();
            for user in self.users() {
                user.groups.iter().for_each(|group| by_group.entry(*group).or_default().push(user.id));
            }
            Arc::new(by_group)
        });
        by_group.get(&group).map_or(&[], Vec::as_slice)
    }

    /// An estimate, for the cache's bound.
    pub fn bytes(&self) -> usize {
        let nodes = self.units.nodes().len() + self.templates.nodes().len() + self.reports.nodes().len();
        let groups: usize = self.groups().map(|group| 400 + 50 * group.grants.len()).sum();
        4_000 + 450 * self.user_count() + 300 * nodes + groups
    }
}

#[inline]
fn shard(user: UserId) -> usize {
    user.uuid().as_bytes()[15] as usize % USER_SHARDS
}

/// Says whether anything in it changed.
fn update_tree<Tag, N: Node<Id = Id<Tag>>>(tree: &mut Arc<Tree<N>>, changed: Vec<N>, deleted: &[Uuid]) -> bool {
    let deleted = deleted.iter().map(|id| Id::from_uuid(*id)).filter(|id| tree.position(*id).is_some());
    let replaced: HashSet<Id<Tag>> = changed.iter().map(N::id).chain(deleted).collect();
    if replaced.is_empty() {
        return false;
    }
    let kept = tree.nodes().iter().filter(|node| !replaced.contains(&node.id())).cloned();
    *tree = Arc::new(Tree::new(kept.chain(changed.into_iter().map(Arc::new))));
    true
}
