//! Every group's runs for each action, over one tree of a type's resources.

use std::sync::Arc;

use foldhash::HashMap;

use super::{Resource, ResourceType};
use crate::access::grant_runs::GrantRuns;
use crate::access::{Group, Tree};

pub struct ResolvedRows {
    pub tree: Arc<Tree<Resource>>,
    /// This is indexed by action. Its keys are the slots of the groups that have a grant for it.
    columns: Vec<HashMap<u32, GrantRuns>>,
}

impl ResolvedRows {
    /// The tree must hold every resource that has a grant. Each group comes with its slot.
    pub(in crate::access) fn new<'a>(
        definition: &ResourceType,
        tree: Arc<Tree<Resource>>,
        groups: impl Iterator<Item = (u32, &'a Group)>,
    ) -> Self {
        let mut columns = vec![HashMap::default(); definition.actions.len()];
        for (slot, group) in groups {
            let grants = Vec::from_iter(group.grants_in(definition.id));
            for column in grants.chunk_by(|(one, _), (next, _)| one.action == next.action) {
                let Some(action) = definition.action_with_id(column[0].0.action) else { continue };
                let grants = column.iter().map(|(cell, grant)| (cell.resource, **grant));
                columns[action].insert(slot, GrantRuns::new(&tree, grants));
            }
        }
        Self { tree, columns }
    }

    /// Returns the runs of those of the groups that have a grant for the action.
    #[inline]
    pub(in crate::access) fn runs<'a>(
        &'a self,
        action: usize,
        slots: &'a [u32],
    ) -> impl Iterator<Item = &'a GrantRuns> + Clone {
        let column = &self.columns[action];
        slots.iter().filter_map(move |slot| column.get(slot))
    }

    pub fn has_grants(&self, action: usize) -> bool {
        !self.columns[action].is_empty()
    }
}
