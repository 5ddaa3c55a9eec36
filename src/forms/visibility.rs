//! A user's FORM_VIEW, in a shape that SQL can filter by.
//!
//! It is two strings of bytes: the user's scope on each template, and the scope that each unit
//! needs. A form is visible when the first is at least the second. Each ends in a byte that stands
//! for every higher number, so a template or unit made after the user's access was resolved gives
//! nothing away.

use std::ops::RangeInclusive;

use super::FormSet;
use crate::access::{Access, ItemTree, PermissionTable, Scope};
use crate::db::Sql;
use crate::support::ids::ItemId;

const NEEDS_ORGANIZATION: u8 = Scope::Organization as u8;

/// Users with equal filters see the same forms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FormViewFilter {
    /// This gives the user's scope on each template, by template number. It is 0 where they have
    /// none.
    pub(super) held_scopes: Vec<u8>,
    /// This gives the narrowest scope that covers each unit, by unit number.
    pub(super) needed_scopes: Vec<u8>,
}

impl FormViewFilter {
    pub fn of(access: Access) -> Self {
        let tree = access.directory().items(ItemTree::Templates);
        let mut scopes = vec![0; tree.number_bound() + 1];
        for (rows, scope) in access.runs(PermissionTable::FormView) {
            for number in rows.filter_map(|row| tree.number_at(row)) {
                scopes[number] = scopes[number].max(scope as u8);
            }
        }
        Self::new(access, scopes)
    }

    /// Returns the user's filter, narrowed to these templates.
    pub fn within(access: Access, templates: &[ItemId]) -> Self {
        let tree = access.directory().items(ItemTree::Templates);
        let scope =
            |row| Some((tree.number_at(row)?, access.scope_at(PermissionTable::FormView, row)?));
        let held: Vec<_> = templates.iter().filter_map(|id| scope(tree.position(*id)?)).collect();
        let mut scopes = vec![0; held.iter().map(|(number, _)| number + 2).max().unwrap_or(1)];
        held.into_iter().for_each(|(number, scope)| scopes[number] = scope as u8);
        Self::new(access, scopes)
    }

    fn new(access: Access, mut scopes: Vec<u8>) -> Self {
        if access.own_unit() == Some(0) {
            let with_children =
                scopes.iter_mut().filter(|scope| **scope == Scope::BusinessUnitAndChildren as u8);
            // For a user in the root unit, this scope covers every unit.
            with_children.for_each(|scope| *scope = NEEDS_ORGANIZATION);
        }
        let units = access.directory().units();
        // This fold has no branch, so it handles many templates at a time.
        let partial = |scope: &u8| if *scope < NEEDS_ORGANIZATION { *scope } else { 0 };
        let widest_partial = scopes.iter().map(partial).fold(0, u8::max);
        let mut needs = vec![NEEDS_ORGANIZATION];
        // Only units that some scope tells apart are marked, so that more users come out equal.
        let home = access.own_unit().filter(|_| widest_partial > 0);
        for unit in home.into_iter().flat_map(|home| units.subtree(home)) {
            let need = access.scope_needed(unit) as u8;
            if let Some(number) = units.number_at(unit).filter(|_| need <= widest_partial) {
                needs.resize(needs.len().max(number + 2), NEEDS_ORGANIZATION);
                needs[number] = need;
            }
        }
        Self { held_scopes: scopes, needed_scopes: needs }
    }

    #[cfg(test)]
    pub fn of_scopes(held_scopes: Vec<u8>, needed_scopes: Vec<u8>) -> Self {
        Self { held_scopes, needed_scopes }
    }

    /// Makes this include all that `other` does. It can come to include more than either did.
    pub fn widen(&mut self, other: &Self) {
        let Self { held_scopes: held, needed_scopes: needed } = self;
        held.resize(held.len().max(other.held_scopes.len()), 0);
        needed.resize(needed.len().max(other.needed_scopes.len()), NEEDS_ORGANIZATION);
        held.iter_mut().zip(&other.held_scopes).for_each(|(own, other)| *own = *other.max(own));
        needed.iter_mut().zip(&other.needed_scopes).for_each(|(own, other)| *own = *other.min(own));
    }

    /// Returns whether a submitted form is visible. It makes the same test in memory as `condition`
    /// does in SQL.
    #[inline]
    pub fn includes(&self, template_no: i32, unit_no: i32) -> bool {
        let scope = self.held_scopes.get(template_no as usize).unwrap_or(&0);
        scope >= self.needed_scopes.get(unit_no as usize).unwrap_or(&NEEDS_ORGANIZATION)
    }

    /// Returns whether some form of the template, in a unit with one of these numbers, is visible.
    #[inline]
    pub fn includes_any(&self, template_no: i32, units: RangeInclusive<i32>) -> bool {
        match *self.held_scopes.get(template_no as usize).unwrap_or(&0) {
            0 => false,
            NEEDS_ORGANIZATION => true,
            scope => {
                let end = (*units.end() as usize + 1).min(self.needed_scopes.len());
                let needs = self.needed_scopes.get(*units.start() as usize..end);
                needs.and_then(|needs| needs.iter().min()).is_some_and(|need| *need <= scope)
            }
        }
    }

    /// Returns a bit for each of 64 units from this number on, which is set if the template's forms in
    /// that unit are visible.
    pub fn unit_bits(&self, template_no: i32, first_unit_no: i32) -> u64 {
        match *self.held_scopes.get(template_no as usize).unwrap_or(&0) {
            0 => 0,
            NEEDS_ORGANIZATION => u64::MAX,
            scope => {
                let needs = self.needed_scopes.iter().skip(first_unit_no as usize);
                (0..64)
                    .zip(needs)
                    .fold(0, |bits, (bit, need)| bits | u64::from(*need <= scope) << bit)
            }
        }
    }

    /// Returns true only if this includes every form that `other` does.
    pub fn covers(&self, other: &Self) -> bool {
        let held = |number: usize| self.held_scopes.get(number).unwrap_or(&0);
        let needed = |number: usize| self.needed_scopes.get(number).unwrap_or(&NEEDS_ORGANIZATION);
        other.held_scopes.iter().enumerate().all(|(number, scope)| held(number) >= scope)
            && other.needed_scopes.iter().enumerate().all(|(number, need)| needed(number) <= need)
    }

    pub fn is_empty(&self) -> bool {
        self.templates().next().is_none()
    }

    /// Returns the numbers of the templates on which the user has any scope, in ascending order.
    pub fn templates(&self) -> impl Iterator<Item = i32> {
        (0..).zip(&self.held_scopes).filter(|(_, scope)| **scope > 0).map(|(number, _)| number)
    }

    /// Returns the numbers of the units that `scope` covers. It must be one of the two narrower
    /// scopes.
    pub(super) fn units_within(&self, scope: Scope) -> impl Iterator<Item = i32> {
        let units = (0..).zip(&self.needed_scopes);
        units.filter(move |(_, need)| **need <= scope as u8).map(|(number, _)| number)
    }

    /// Does the same as `condition`, and also lists the templates and units. A statement that is
    /// planned for its values can then read the forms of those templates or of those units,
    /// whichever are fewer.
    pub fn indexed_condition(&self, statement: &mut Sql, forms: FormSet) -> String {
        let (everywhere, partial): (Vec<_>, Vec<_>) = self
            .templates()
            .partition(|number| self.held_scopes[*number as usize] == NEEDS_ORGANIZATION);
        let mut any = |column: &str, numbers: Vec<i32>| {
            format!("f.{column} = ANY ({})", statement.param(numbers))
        };
        let mut alternatives = Vec::new();
        if partial.is_empty() || !everywhere.is_empty() {
            alternatives.push(any("template_no", everywhere));
        }
        if !partial.is_empty() {
            let units = self.units_within(Scope::BusinessUnitAndChildren).collect();
            alternatives.push(format!(
                "{} AND {}",
                any("template_no", partial),
                any("unit_no", units)
            ));
        }
        format!("({}) AND {}", alternatives.join(" OR "), self.condition(statement, forms))
    }

    /// Binds the filter, and returns the condition for a visible row of `forms f`. The text is
    /// the same for every filter.
    pub fn condition(&self, statement: &mut Sql, forms: FormSet) -> String {
        format!("{} AND {}", forms.condition(), self.scope_condition(statement, "f"))
    }

    /// Does the same as `condition` but lets every status through, so it fits any row with a
    /// `template_no` and a `unit_no`.
    pub(super) fn scope_condition(&self, statement: &mut Sql, alias: &str) -> String {
        let mut byte_at = |bytes: &[u8], column: &str| {
            let (last, bytes) = (bytes.len() as i32 - 1, statement.param(bytes.to_vec()));
            let last = statement.param(last);
            format!("get_byte({bytes}, least({alias}.{column}, {last}))")
        };
        let scope = byte_at(&self.held_scopes, "template_no");
        let need = byte_at(&self.needed_scopes, "unit_no");
        // Most forms are decided by their template alone.
        format!(
            "CASE {scope} WHEN 0 THEN false WHEN {NEEDS_ORGANIZATION} THEN true ELSE {scope} >= {need} END"
        )
    }
}
