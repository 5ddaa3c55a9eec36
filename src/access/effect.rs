//! Whether a change gives a user anything, and whether it takes anything away.

use std::ops::BitOrAssign;

use super::{Access, Grant, Scope};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effect {
    pub gains: bool,
    pub loses: bool,
}

impl Effect {
    pub fn is_none(self) -> bool {
        self == Self::default()
    }

    pub(super) fn between(before: Grant, after: Grant) -> Self {
        Self { gains: after.exceeds(before), loses: before.exceeds(after) }
    }
}

impl BitOrAssign for Effect {
    fn bitor_assign(&mut self, other: Self) {
        self.gains |= other.gains;
        self.loses |= other.loses;
    }
}

/// How the units in the two narrower scopes change for one user, because the user or a unit has moved.
pub(super) struct UnitChanges {
    own_unit: Effect,
    with_children: Effect,
}

impl UnitChanges {
    pub fn new(before: Access, after: Access) -> Self {
        let moved = before.user().unit != after.user().unit;
        let same_tree = std::ptr::eq(before.directory().units(), after.directory().units());
        let may_differ = moved || !same_tree;
        let with_children = Effect {
            gains: may_differ && has_extra_unit(after, before),
            loses: may_differ && has_extra_unit(before, after),
        };
        Self { own_unit: Effect { gains: moved, loses: moved }, with_children }
    }

    pub fn exist(&self) -> bool {
        !self.own_unit.is_none() || !self.with_children.is_none()
    }

    /// Returns the effect on a cell that has these values before and after.
    pub fn effect(&self, before: Grant, after: Grant) -> Effect {
        let mut effect = Effect::between(before, after);
        match before.scope.filter(|_| before.scope == after.scope) {
            Some(Scope::BusinessUnit) => effect |= self.own_unit,
            Some(Scope::BusinessUnitAndChildren) => effect |= self.with_children,
            Some(Scope::Organization) | None => {}
        }
        effect
    }
}

/// Returns whether a unit that both directories have is within the user's subtree in `one` but not
/// in `other`.
fn has_extra_unit(one: Access, other: Access) -> bool {
    let (units, other_units) = (one.directory().units(), other.directory().units());
    let mut subtree = one.own_unit().into_iter().flat_map(|own_unit| units.subtree(own_unit));
    subtree.any(|unit| {
        let same_unit = other_units.position(units.at(unit).id);
        same_unit.is_some_and(|unit| other.scope_needed(unit) == Scope::Organization)
    })
}
