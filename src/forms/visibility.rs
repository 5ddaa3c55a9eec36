//! A user's FORM_VIEW, in a form that SQL can filter by.
//!
//! It is two strings of bytes: the user's scope on each template, and the scope that each unit needs. A form is
//! visible when the first is at least the second. Each ends in a byte that stands for every higher number, so
//! a template or unit made after the user's access was resolved gives nothing away.

use crate::access::{Access, ItemTree, PermissionTable, Scope};
use crate::db::Sql;
use crate::support::ids::ItemId;

const NEEDS_ORGANIZATION: u8 = Scope::Organization as u8;

/// Equal reaches see the same forms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FormViewFilter {
    /// By template number.
    pub(super) scopes: Vec<u8>,
    /// By unit number.
    pub(super) needs: Vec<u8>,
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

    /// Of these templates only.
    pub fn within(access: Access, templates: &[ItemId]) -> Self {
        let tree = access.directory().items(ItemTree::Templates);
        let scope = |row| Some((tree.number_at(row)?, access.scope_at(PermissionTable::FormView, row)?));
        let held: Vec<_> = templates.iter().filter_map(|id| scope(tree.position(*id)?)).collect();
        let mut scopes = vec![0; held.iter().map(|(number, _)| number + 2).max().unwrap_or(1)];
        held.into_iter().for_each(|(number, scope)| scopes[number] = scope as u8);
        Self::new(access, scopes)
    }

    fn new(access: Access, mut scopes: Vec<u8>) -> Self {
        if access.home() == Some(0) {
            let with_children = scopes.iter_mut().filter(|scope| **scope == Scope::BusinessUnitAndChildren as u8);
            // From the root, that is every unit.
            with_children.for_each(|scope| *scope = NEEDS_ORGANIZATION);
        }
        let units = access.directory().units();
        let widest_partial = scopes.iter().copied().filter(|scope| *scope < NEEDS_ORGANIZATION).max().unwrap_or(0);
        let mut needs = vec![NEEDS_ORGANIZATION];
        // Only units that some scope tells apart are marked, so that more users come out equal.
        for unit in access.home().into_iter().filter(|_| widest_partial > 0).flat_map(|home| units.subtree(home)) {
            let need = access.scope_needed(unit) as u8;
            if let Some(number) = units.number_at(unit).filter(|_| need <= widest_partial) {
                needs.resize(needs.len().max(number + 2), NEEDS_ORGANIZATION);
                needs[number] = need;
            }
        }
        Self { scopes, needs }
    }

    /// Makes this include all that `other` does. It can come to include more than either did.
    pub fn widen(&mut self, other: &Self) {
        self.scopes.resize(self.scopes.len().max(other.scopes.len()), 0);
        self.needs.resize(self.needs.len().max(other.needs.len()), NEEDS_ORGANIZATION);
        self.scopes.iter_mut().zip(&other.scopes).for_each(|(own, other)| *own = *other.max(own));
        self.needs.iter_mut().zip(&other.needs).for_each(|(own, other)| *own = *other.min(own));
    }

    /// What `condition` asks of a submitted form.
    pub fn includes(&self, template_no: i32, unit_no: i32) -> bool {
        let scope = self.scopes.get(template_no as usize).unwrap_or(&0);
        scope >= self.needs.get(unit_no as usize).unwrap_or(&NEEDS_ORGANIZATION)
    }

    pub fn is_empty(&self) -> bool {
        self.templates().next().is_none()
    }

    /// The numbers of the templates with any scope, ascending.
    pub fn templates(&self) -> impl Iterator<Item = i32> {
        (0..).zip(&self.scopes).filter(|(_, scope)| **scope > 0).map(|(number, _)| number)
    }

    /// The numbers of the units that one of the two narrower scopes reaches.
    pub(super) fn units_within(&self, scope: Scope) -> impl Iterator<Item = i32> {
        (0..).zip(&self.needs).filter(move |(_, need)| **need <= scope as u8).map(|(number, _)| number)
    }

    /// As `condition`, with the templates and units spelt out too. Planned for its values, it reads the forms of those
    /// templates or of those units, whichever are fewer.
    pub fn indexed_condition(&self, statement: &mut Sql, alias: &str) -> String {
        let (whole, partial): (Vec<_>, Vec<_>) =
            self.templates().partition(|number| self.scopes[*number as usize] == NEEDS_ORGANIZATION);
        let mut any =
            |column: &str, numbers: Vec<i32>| format!("{alias}.{column} = ANY ({})", statement.param(numbers));
        let mut ways = Vec::new();
        if partial.is_empty() || !whole.is_empty() {
            ways.push(any("template_no", whole));
        }
        if !partial.is_empty() {
            let units = self.units_within(Scope::BusinessUnitAndChildren).collect();
            ways.push(format!("{} AND {}", any("template_no", partial), any("unit_no", units)));
        }
        format!("({}) AND {}", ways.join(" OR "), self.condition(statement, alias))
    }

    /// Binds the reach, and gives the condition for a visible row of `forms` under `alias`. The text does not
    /// depend on the reach.
    pub fn condition(&self, statement: &mut Sql, alias: &str) -> String {
        format!("{alias}.status <> 'DRAFT' AND {}", self.scope_condition(statement, alias))
    }

    /// For any row with a `template_no` and a `unit_no`.
    pub(super) fn scope_condition(&self, statement: &mut Sql, alias: &str) -> String {
        let mut byte_at = |bytes: &[u8], column: &str| {
            let (bytes, last) = (statement.param(bytes.to_vec()), statement.param(bytes.len() as i32 - 1));
            format!("get_byte({bytes}, least({alias}.{column}, {last}))")
        };
        let (scope, need) = (byte_at(&self.scopes, "template_no"), byte_at(&self.needs, "unit_no"));
        // Most forms are decided by their template alone.
        format!("CASE {scope} WHEN 0 THEN false WHEN {NEEDS_ORGANIZATION} THEN true ELSE {scope} >= {need} END")
    }
}
