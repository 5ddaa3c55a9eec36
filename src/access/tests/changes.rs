//! What the resolver reports about a change, compared with the naive model before and after it.

use std::collections::BTreeSet;
use std::sync::Arc;

use proptest::prelude::*;

use super::world::*;
use crate::access::*;

prop_compose! {
    /// Generates a world before and after one change: a unit, an item or a user moves, or a group
    /// or a user's memberships change.
    fn any_change()(before in any_world(), other in any_world(), what in 0..5, pick in 0..156_usize) -> (World, World) {
        let mut after = before.clone();
        let [unit, item, user, group] = [UNITS, ITEMS, USERS, GROUPS].map(|all| pick % all.len());
        match what {
            0 => after.unit_parents[unit] = other.unit_parents[unit],
            1 => after.items[item].parent = other.items[item].parent,
            2 => after.users[user].unit = other.users[user].unit,
            3 => after.users[user].groups.clone_from(&other.users[user].groups),
            _ => after.groups[group] = other.groups[group].clone(),
        }
        (before, after)
    }
}

fn directories(before: &World, after: &World) -> (Arc<Directory>, Arc<Directory>) {
    let old = before.directory();
    let new = old.with(after.delta_from(before));
    (Arc::new(old), Arc::new(new))
}

/// Returns whether the user has more on a row in `one` than in `other`: a wider scope, or more
/// units in the same one.
fn has_more(one: &World, other: &World, user: usize, table: PermissionTable, item: usize) -> bool {
    let (scope, other_scope) = (one.scope(user, table, item), other.scope(user, table, item));
    let is_extra = |unit| one.sees_forms(user, item, unit) && !other.sees_forms(user, item, unit);
    let has_extra_unit = table == PermissionTable::FormView && UNITS.into_iter().any(is_extra);
    scope > other_scope || (scope == other_scope && has_extra_unit)
}

fn privileges(world: &World, user: usize) -> BTreeSet<Privilege> {
    world.groups_of(user).flat_map(|group| group.privileges.clone()).collect()
}

proptest! {
    #[test]
    fn a_comparison_reports_exactly_the_rows_that_change((before, after) in any_change()) {
        let (old, new) = directories(&before, &after);
        let comparison = Comparison::new(&old, &new);
        for user in USERS {
            let differences = comparison.differences(id(user));
            for table in PermissionTable::ALL {
                for item in rows(table) {
                    let position = old.items(table.tree()).position(id(item)).unwrap();
                    let found = differences.iter().find(|difference| match &difference.subject {
                        Subject::Rows { table: found, rows, .. } => *found == table && rows.contains(&position),
                        _ => false,
                    });
                    let found = found.map_or((false, false), |found| (found.gains, found.loses));
                    let gains = has_more(&after, &before, user, table, item);
                    let loses = has_more(&before, &after, user, table, item);
                    prop_assert_eq!(found, (gains, loses));
                }
            }
        }
    }

    #[test]
    fn a_comparison_reports_the_privileges_and_templates_that_change((before, after) in any_change()) {
        let (old, new) = directories(&before, &after);
        for user in USERS {
            let (mut found_privileges, mut found_templates) = (Vec::new(), Vec::new());
            for difference in Comparison::new(&old, &new).differences(id(user)) {
                match difference.subject {
                    Subject::Privilege(privilege) => found_privileges.push((privilege, difference.gains)),
                    Subject::FillForm(template) => found_templates.push((template.id, difference.gains)),
                    Subject::Rows { .. } => {}
                }
            }
            let (held, holds) = (privileges(&before, user), privileges(&after, user));
            let changed = held.symmetric_difference(&holds).map(|one| (*one, holds.contains(one)));
            prop_assert_eq!(found_privileges, changed.collect::<Vec<_>>());

            let keeps_form_create = (&held & &holds).contains(&Privilege::FormCreate);
            let fills_differently = |one: &usize| before.fills(user, *one) != after.fills(user, *one);
            let changed = TEMPLATES.filter(|_| keeps_form_create).filter(fills_differently);
            let expected: Vec<_> = changed.map(|one| (id(one), after.fills(user, one))).collect();
            found_templates.sort();
            prop_assert_eq!(found_templates, expected);
        }
    }

    #[test]
    fn access_is_the_same_only_if_nothing_changes_for_the_user((before, after) in any_change()) {
        let (old, new) = directories(&before, &after);
        for user in USERS {
            let row_changes = |table, item| {
                has_more(&before, &after, user, table, item) || has_more(&after, &before, user, table, item)
            };
            let table_changes = |table| rows(table).into_iter().any(|item| row_changes(table, item));
            let expected = before.users[user] == after.users[user]
                && privileges(&before, user) == privileges(&after, user)
                && !PermissionTable::ALL.into_iter().any(table_changes);
            let is_same = new.access(id(user)).unwrap().is_same_as(&old.access(id(user)).unwrap());
            // A unit's move counts if any one group has the scope that it affects, even where
            // another group's wider scope hides it.
            if before.unit_parents == after.unit_parents {
                prop_assert_eq!(is_same, expected);
            } else {
                prop_assert!(expected || !is_same);
            }
        }
    }
}
