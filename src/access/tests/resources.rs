//! A resource type's table, brought from one random state to another by a delta, against naive rules.

use std::collections::BTreeMap;
use std::ops::Range;

use proptest::collection::{btree_map, vec};
use proptest::option;
use proptest::prelude::*;

use super::world::{GROUPS, UNITS, USERS, World, any_parents, any_world, id};
use crate::access::*;

/// Row 0 is All.
const ROWS: Range<usize> = 0..8;

#[derive(Clone, Debug)]
struct Table {
    parents: Vec<usize>,
    /// Each row has perhaps a unit, and perhaps an owner.
    facts: Vec<(Option<usize>, Option<usize>)>,
    /// The keys are a group and a row.
    grants: BTreeMap<(usize, usize), Grant>,
}

fn any_table() -> impl Strategy<Value = Table> {
    let facts = vec((option::of(UNITS), option::of(USERS)), ROWS.len());
    let grant = (1..8_u32).prop_map(Grant::from_level);
    (any_parents(ROWS.len()), facts, btree_map((GROUPS, ROWS), grant, 0..5))
        .prop_map(|(parents, facts, grants)| Table { parents, facts, grants })
}

/// Generates a table, and the same with one row moved, one row's facts changed, or other grants.
fn any_change() -> impl Strategy<Value = (Table, Table)> {
    (any_table(), any_table(), 1..ROWS.end, 0..3).prop_map(|(before, other, row, what)| {
        let mut after = before.clone();
        match what {
            0 => after.parents[row] = other.parents[row],
            1 => after.facts[row] = other.facts[row],
            _ => after.grants = other.grants,
        }
        (before, after)
    })
}

fn definition() -> ResourceType {
    let (name, timestamps) = ("thing".to_owned(), Default::default());
    let action = ResourceAction { id: id(100), key: "view".to_owned(), label: "View".to_owned() };
    let [key, owner_property, unit_property, parent_property] = [(); 4].map(|()| name.clone());
    let (name_key, actions) = (name.clone().into(), vec![action]);
    ResourceType {
        id: id(101),
        key,
        name,
        name_key,
        actions,
        owner_property,
        unit_property,
        parent_property,
        timestamps,
    }
}

impl Table {
    fn resource(&self, row: usize) -> Resource {
        let (unit, owner) = self.facts[row];
        let (key, parent) = (row.to_string().into(), id(self.parents[row]));
        Resource {
            id: id(row),
            key,
            parent,
            unit: unit.map(id),
            owner: owner.map(id),
            ..Resource::all(id(101))
        }
    }

    /// Applies only what differs from `before`, or everything if there is none.
    fn applied_to(&self, directory: &Directory, before: Option<&Self>) -> Directory {
        let is_changed =
            |row: &usize| before.is_none_or(|old| old.resource(*row) != self.resource(*row));
        let group = |group: usize| {
            let grants = self.grants.iter().filter(|((holder, _), _)| *holder == group);
            let resource_grants =
                grants.map(|((_, row), grant)| (definition().cell(0, id(*row)), *grant)).collect();
            Group { resource_grants, ..Group::clone(directory.group(id(group)).unwrap()) }
        };
        directory.with(Delta {
            resource_types: Vec::from_iter(before.is_none().then(definition)),
            resources: ROWS.skip(1).filter(is_changed).map(|row| self.resource(row)).collect(),
            groups: GROUPS.map(group).collect(),
            ..Delta::default()
        })
    }

    fn value(&self, world: &World, user: usize, row: usize) -> Grant {
        let nearest = |group: &usize| {
            let mut upwards =
                std::iter::successors(Some(row), |row| (*row != 0).then(|| self.parents[*row]));
            upwards.find_map(|row| self.grants.get(&(*group, row)).copied())
        };
        let groups = world.users[user].groups.iter().filter(|_| world.users[user].active);
        let grants = Vec::from_iter(groups.filter_map(nearest));
        Grant {
            scope: grants.iter().filter_map(|it| it.scope).max(),
            own: grants.iter().any(|it| it.own),
        }
    }

    fn allows(&self, world: &World, user: usize, row: usize) -> bool {
        let (Grant { scope, own }, (unit, owner)) = (self.value(world, user, row), self.facts[row]);
        let mut upwards =
            std::iter::successors(unit, |unit| (*unit != 0).then(|| world.unit_parents[*unit]));
        let home = world.users[user].unit;
        (own && owner == Some(user))
            || match scope {
                Some(Scope::Organization) => true,
                Some(Scope::BusinessUnitAndChildren) => upwards.any(|unit| unit == home),
                Some(Scope::BusinessUnit) => unit == Some(home),
                None => false,
            }
    }
}

proptest! {
    #[test]
    fn a_table_decides_by_the_rules_before_and_after_a_delta(world in any_world(), (before, after) in any_change()) {
        let old = before.applied_to(&world.directory(), None);
        let new = after.applied_to(&old, Some(&before));
        for (table, directory) in [(&before, &old), (&after, &new)] {
            for (user, row) in USERS.flat_map(|user| ROWS.skip(1).map(move |row| (user, row))) {
                let key = row.to_string();
                let facts = RecordFacts { key: Some(&key), ..RecordFacts::default() };
                let question = ResourceQuestion::new(directory, "thing", "view", facts).unwrap();
                let access = directory.access(id(user)).unwrap();
                prop_assert_eq!(access.cell_for(&question), table.value(&world, user, row));
                prop_assert_eq!(access.allows_resource(&question), table.allows(&world, user, row));
            }
        }
    }

    #[test]
    fn comparing_a_few_rows_finds_the_effect_on_all(world in any_world(), (before, after) in any_change()) {
        let old = before.applied_to(&world.directory(), None);
        let new = after.applied_to(&old, Some(&before));
        for user in USERS {
            let has_more = |one: &Table, other: &Table| ROWS.into_iter().any(|row| {
                one.value(&world, user, row).exceeds(other.value(&world, user, row))
                    || (row != 0 && one.allows(&world, user, row) && !other.allows(&world, user, row))
            });
            let expected = Effect { gains: has_more(&after, &before), loses: has_more(&before, &after) };
            let (was, is) = (old.access(id(user)).unwrap(), new.access(id(user)).unwrap());
            prop_assert_eq!(is.resource_effect(&was), expected);
        }
    }
}
