//! Makes up edits and questions. The types share their few keys, so that mixing two up shows.

use super::edit::Edit;
use super::model::*;
use crate::proof::change::Change::{self, *};
use crate::proof::invent::{Imagination, Inventor};
use crate::proof::model::Kind::Unit;
use crate::proof::model::*;
use crate::support::MADE_UP_ID;

/// The third gets no grant, so it can always be deleted.
pub const TYPES: [Word; 3] = ["project", "invoice", "crm:lead"];
/// The last gets no grant, so it can always be removed.
pub const ACTIONS: [Word; 4] = ["view", "approve", "pay.out", "edit"];
pub const PROPERTIES: [[Word; 3]; 2] =
    [["parent", "businessUnit", "owner"], ["folder", "owner", "createdBy"]];
const KEYS: [Word; 14] = [
    "2027", "Larch", "all", "ash", "birch", "cedar", "elm", "fir", "maple", "oak", "oak 2", "pine",
    "teak's", "yew",
];

/// What is listed more than once matters more.
pub const INVENTORS: &[Inventor] = &[
    |it| it.define(it.dice.pick(&TYPES)),
    |it| it.define(it.dice.pick(&[TYPES[0], TYPES[1], "report", "form"])),
    |it| it.define(it.dice.pick(&TYPES[..2])),
    |it| it.define(TYPES[2]),
    |it| Resources(Edit::DeleteType(it.dice.pick(&TYPES))),
    |it| it.put(it.type_key()),
    |it| it.put(it.type_key()),
    |it| it.put(it.type_key()),
    |it| it.put(it.type_key()),
    |it| it.move_resource(),
    |it| it.move_resource(),
    |it| it.move_resource(),
    |it| it.delete_resources(),
    |it| it.delete_resources(),
    |it| it.cells(),
    |it| it.cells(),
    |it| it.cells(),
    |it| it.cells(),
    |it| it.cells(),
    |it| it.create(Unit),
    |it| it.move_one(Unit),
    |it| it.move_one(Unit),
    |it| it.delete(Unit),
    |it| MoveUser { user: it.user(), unit: it.node(Unit) },
    |it| MoveUser { user: it.user(), unit: it.node(Unit) },
    |it| SetGroups { user: it.user(), groups: vec![it.group(), it.group()] },
    |it| SetActive(it.user(), false),
    |it| SetActive(it.inactive_user(), true),
    |it| CopyGroup { group: it.group(), name: it.name() },
    |it| DeleteGroup(it.group()),
    |it| Members { group: it.group(), add: it.users(4), remove: it.users(1), until: None },
    |it| Members { group: it.group(), add: it.users(4), remove: vec![], until: it.end() },
];

impl Imagination<'_> {
    /// Now and then one that does not exist, as with everything below.
    pub fn type_key(&self) -> Word {
        if self.dice.percent(88) {
            self.dice.pick(&TYPES[..2])
        } else {
            self.dice.pick(&[TYPES[2], TYPES[2], "Invoice"])
        }
    }

    pub fn action(&self, of: Word) -> Word {
        let of = self.world.resource_type(of).filter(|_| self.dice.percent(95));
        self.dice.pick(of.map_or(&ACTIONS[..], |of| &of.actions))
    }

    /// Rows that hold others come up more often, since they are what is inherited from.
    fn resource_row(&self, of: Word) -> Word {
        let Some(of) = self.world.resource_type(of).filter(|_| self.dice.percent(94)) else {
            return self.dice.pick(&KEYS);
        };
        let row = self.dice.pick(&of.rows());
        if self.dice.percent(35) { self.dice.pick(&of.upwards(row)) } else { row }
    }

    pub fn anyone(&self) -> Id {
        if self.dice.percent(96) { self.dice.pick(&self.world.users).id } else { MADE_UP_ID.into() }
    }

    fn define(&self, key: Word) -> Change {
        let actions = self.dice.shuffled(ACTIONS.to_vec()).split_off(self.dice.below(3));
        let properties = self.dice.pick(&PROPERTIES);
        Resources(Edit::Define(ResourceType { key, actions, properties, resources: vec![] }))
    }

    /// New, changed and unchanged resources, some of which come before their parents.
    pub fn put(&self, of: Word) -> Change {
        let mut keys = self.dice.shuffled(KEYS.to_vec())[..1 + self.dice.below(5)].to_vec();
        if self.dice.percent(10) {
            keys.push(self.dice.pick(&[ALL, keys[0]]));
        }
        let resource = |&key: &Word| {
            let word = self.dice.pick(&[None, Some("About"), Some("Zone")]);
            let parent =
                if self.dice.percent(20) { self.dice.pick(&keys) } else { self.resource_row(of) };
            let fresh = Resource {
                key,
                name: word.map(|word| format!("{word} {key}")),
                parent,
                unit: self.dice.percent(75).then(|| self.node(Unit)),
                owner: self.dice.percent(70).then(|| self.anyone()),
            };
            let stored = self.world.resource_type(of).and_then(|of| of.get(key)).cloned();
            match (stored, self.dice.below(5)) {
                (Some(stored), 0) => stored,
                (Some(stored), 1) => Resource { unit: fresh.unit, ..stored },
                (Some(stored), 2) => Resource { owner: fresh.owner, ..stored },
                _ => fresh,
            }
        };
        Resources(Edit::Put(of, keys.iter().map(resource).collect()))
    }

    fn move_resource(&self) -> Change {
        let of = self.type_key();
        match self.world.resource_type(of).and_then(|it| it.get(self.resource_row(of))) {
            Some(stored) => Resources(Edit::Move(
                of,
                Resource { parent: self.resource_row(of), ..stored.clone() },
            )),
            None => self.put(of),
        }
    }

    fn delete_resources(&self) -> Change {
        let (of, top) = (self.type_key(), self.dice.pick(&KEYS));
        let mut keys = vec![top];
        if let Some(of) = self.world.resource_type(of).filter(|_| self.dice.percent(50)) {
            keys.extend(
                of.rows().into_iter().filter(|row| of.upwards(row)[1..].contains(&top)).take(3),
            );
        }
        Resources(Edit::Delete(of, self.dice.shuffled(keys)))
    }

    pub fn cell(&self) -> Cell {
        let of = self.type_key();
        Cell { of, action: self.action(of), row: self.resource_row(of) }
    }

    pub fn cells(&self) -> Change {
        let group = self.group();
        let held = self.world.group(&group).cloned().unwrap_or_default().resource_grants;
        let mut clear: Vec<_> = self.dice.some(1, held).iter().map(|old| old.cell).collect();
        clear.extend(self.dice.percent(20).then(|| self.cell()));
        let mut set: Vec<ResourceGrant> = Vec::new();
        for _ in 0..self.dice.below(6) {
            // Several in one column, so that they override each other.
            let cell = match set.last().filter(|_| self.dice.percent(50)) {
                Some(last) => Cell { row: self.resource_row(last.cell.of), ..last.cell },
                None => self.cell(),
            };
            let scope = self.dice.percent(75).then(|| self.dice.pick(&Given::SCOPES));
            let own = self.dice.percent(if scope.is_some() { 30 } else { 85 });
            set.retain(|earlier| earlier.cell != cell);
            set.push(ResourceGrant { cell, access: Access { scope, own } });
        }
        set.retain(|new| new.cell.of != TYPES[2] && new.cell.action != ACTIONS[3]);
        Resources(Edit::Cells { group, clear, set })
    }

    /// Its facts are often those that matter to `user`.
    pub fn resource_question(&self, user: &str) -> Question {
        let Cell { of, action, row } = self.cell();
        if self.dice.percent(10) {
            return Question::on_stored(of, action, self.dice.pick(&KEYS));
        }
        let home = self.world.users.iter().find(|it| it.id == user).map(|it| it.unit.clone());
        let unit = home.filter(|_| self.dice.percent(25)).unwrap_or_else(|| self.node(Unit));
        let owner = if self.dice.percent(40) { user.to_owned() } else { self.anyone() };
        Question {
            of,
            action,
            key: self.dice.pick(&[Some(row), Some(row), Some("no. 4711"), None]),
            parent: self.dice.percent(80).then(|| self.resource_row(of)),
            unit: self.dice.percent(80).then_some(unit),
            owner: self.dice.percent(80).then_some(owner),
        }
    }
}
