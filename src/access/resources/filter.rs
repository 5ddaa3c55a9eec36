//! Turns a user's grants for one action into conditions on a record's parent, unit and owner.

use std::ops::Range;
use std::sync::Arc;

use super::ResourceTable;
use crate::access::{Access, Grant, Position, Scope};
use crate::support::ids::UserId;

/// A record meets a condition if it meets every part.
pub struct Condition {
    pub parents: Parents,
    /// These are positions in the tree of units.
    pub units: Option<Range<Position>>,
    pub owner: Option<UserId>,
}

/// The rows that a record may sit directly in, as sorted keys.
pub enum Parents {
    Any,
    Only(Vec<Arc<str>>),
    Except(Vec<Arc<str>>),
}

impl Access<'_> {
    /// Returns at most four conditions: one for each scope, and one for own records. A record is
    /// allowed if it meets any of them.
    pub fn resource_filter(
        &self,
        table: &ResourceTable,
        action: usize,
        with_exceptions: bool,
    ) -> Vec<Condition> {
        let Some(own_unit) = self.own_unit() else { return Vec::new() };
        let outline = table.outline.tree.subtree(0);
        let values = Vec::from_iter(outline.map(|position| self.cell_at(table, action, position)));
        // A row whose value reaches further than a condition may pass it, but need not.
        let parents = |must_pass: &dyn Fn(Grant) -> bool, may_pass: &dyn Fn(Grant) -> bool| {
            if !values.iter().any(|value| must_pass(*value)) {
                None
            } else if values.iter().all(|value| may_pass(*value)) {
                Some(Parents::Any)
            } else if with_exceptions && may_pass(values[0]) {
                Some(Parents::Except(keys_where(table, &values, |value| !may_pass(value))))
            } else {
                Some(Parents::Only(keys_where(table, &values, must_pass)))
            }
        };

        let scopes = [
            (Scope::Organization, None),
            (Scope::BusinessUnitAndChildren, Some(self.directory().units().subtree(own_unit))),
            (Scope::BusinessUnit, Some(own_unit..own_unit + 1)),
        ];
        let by_scope = scopes.into_iter().filter_map(|(scope, units)| {
            let scope = Some(scope);
            let parents = parents(&|value| value.scope == scope, &|value| value.scope >= scope)?;
            Some(Condition { parents, units, owner: None })
        });
        let needs_own = |value: Grant| value.own && value.scope != Some(Scope::Organization);
        let by_owner = parents(&needs_own, &Grant::reaches_own).map(|parents| Condition {
            parents,
            units: None,
            owner: Some(self.user().id),
        });
        by_scope.chain(by_owner).collect()
    }
}

/// Returns the keys of all rows whose value is wanted. `values` has one for each row of the outline.
fn keys_where(
    table: &ResourceTable,
    values: &[Grant],
    is_wanted: impl Fn(Grant) -> bool,
) -> Vec<Arc<str>> {
    let outline = &table.outline.tree;
    let wanted = outline.nodes().iter().zip(values).filter(|(_, value)| is_wanted(**value));
    let mut waiting = Vec::from_iter(wanted.map(|(row, _)| row));
    let mut keys = Vec::new();
    while let Some(row) = waiting.pop() {
        keys.push(row.key.clone());
        let children = table.resources.children(row.id);
        waiting.extend(children.filter(|child| outline.position(child.id).is_none()));
    }
    keys.sort_unstable();
    keys
}
