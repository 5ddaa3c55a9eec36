//! Finds what each user gains and loses between two versions of a directory.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::effect::UnitChanges;
use super::resources::ResolvedRows;
use super::row_comparison::CommonRows;
use super::{
    ChangedRows, Directory, Effect, Item, ItemTree, PermissionTable, Position, Privilege,
    ResourceTable, Scope,
};
use crate::support::ids::UserId;

pub struct Comparison {
    pub before: Arc<Directory>,
    pub after: Arc<Directory>,
    /// This is indexed by `ItemTree`.
    common_rows: [CommonRows; 2],
    /// The filler list of each of these templates names a group.
    templates_filled_by_groups: Vec<Arc<Item>>,
    /// These have a row for every resource, so they are laid out only if their differences are asked for.
    resource_tables: Vec<OnceLock<ComparedTable>>,
}

struct ComparedTable {
    old: ResolvedRows,
    new: ResolvedRows,
    common: CommonRows,
}

/// Cells of one action that change for one user. The positions are those of `table.every_row()`.
pub struct ResourceDifference<'a> {
    pub table: &'a Arc<ResourceTable>,
    pub action: usize,
    pub changed: ChangedRows,
}

/// One thing that changes for one user.
#[derive(Clone)]
pub struct Difference {
    pub gains: bool,
    pub loses: bool,
    pub subject: Subject,
}

/// What a `Difference` is about.
#[derive(Clone)]
pub enum Subject {
    Privilege(Privilege),
    /// The scope on these rows changes, or the units that it includes do. The positions are those
    /// before the change.
    Rows {
        table: PermissionTable,
        rows: Range<Position>,
        before: Option<Scope>,
        after: Option<Scope>,
    },
    /// The user gains or loses the right to fill out this template.
    FillForm(Arc<Item>),
}

impl Difference {
    fn gain_or_loss(gains: bool, subject: Subject) -> Self {
        Self { gains, loses: !gains, subject }
    }
}

impl Comparison {
    pub fn new(before: &Arc<Directory>, after: &Arc<Directory>) -> Self {
        let trees = [ItemTree::Templates, ItemTree::Reports];
        let common_rows = trees.map(|tree| CommonRows::new(before.items(tree), after.items(tree)));
        let names_a_group = |item: &&Arc<Item>| {
            let facts = item.template.as_ref();
            facts.is_some_and(|facts| !facts.filler_groups.is_empty())
        };
        let items = before.items(ItemTree::Templates).nodes();
        let templates_filled_by_groups = items.iter().filter(names_a_group).cloned().collect();
        Self {
            before: before.clone(),
            after: after.clone(),
            common_rows,
            templates_filled_by_groups,
            resource_tables: before.resource_tables().iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// Returns whether the user gains any access.
    pub fn gains(&self, user: UserId) -> bool {
        self.effect(user).gains
    }

    /// Sums up all of the user's differences, without laying out any table of resources.
    pub fn effect(&self, user: UserId) -> Effect {
        let access = self.before.access(user).zip(self.after.access(user));
        let mut effect =
            access.map(|(before, after)| after.resource_effect(&before)).unwrap_or_default();
        for Difference { gains, loses, .. } in self.differences(user) {
            effect |= Effect { gains, loses };
        }
        effect
    }

    /// Returns the differences in privileges, then in each built-in table from its top, then in
    /// templates to fill out.
    pub fn differences(&self, user: UserId) -> Vec<Difference> {
        let (Some(before), Some(after)) = (self.before.access(user), self.after.access(user))
        else {
            return Vec::new();
        };
        let mut differences = Vec::new();
        let (held, holds) = (before.privileges(), after.privileges());
        for privilege in held.symmetric_difference(holds).iter() {
            let subject = Subject::Privilege(privilege);
            differences.push(Difference::gain_or_loss(holds.contains(privilege), subject));
        }

        let units = UnitChanges::new(before, after);
        let same_groups = before.groups().map(Arc::as_ptr).eq(after.groups().map(Arc::as_ptr));
        for table in PermissionTable::ALL {
            let tree = table.tree();
            let same_tree = std::ptr::eq(self.before.items(tree), self.after.items(tree));
            if same_groups && same_tree && !units.exist() {
                continue;
            }
            let (old, new) = (before.grant_runs(table), after.grant_runs(table));
            for changed in self.common_rows[tree as usize].compare(old, new, &units) {
                let ChangedRows { rows, before, after, effect: Effect { gains, loses } } = changed;
                let subject =
                    Subject::Rows { table, rows, before: before.scope, after: after.scope };
                differences.push(Difference { gains, loses, subject });
            }
        }

        // If FORM_CREATE itself is gained or lost, that one difference stands for all the
        // templates.
        let keeps_form_create =
            held.contains(Privilege::FormCreate) && holds.contains(Privilege::FormCreate);
        if keeps_form_create && !same_groups {
            for template in &self.templates_filled_by_groups {
                let can_fill = after.can_fill(template);
                if before.can_fill(template) != can_fill {
                    let subject = Subject::FillForm(template.clone());
                    differences.push(Difference::gain_or_loss(can_fill, subject));
                }
            }
        }
        differences
    }

    /// Returns what changes for the user on resources: for each type by its key, and each of its
    /// actions, the rows from the top. It assumes that the types are the same in both directories.
    pub fn resource_differences(&self, user: UserId) -> Vec<ResourceDifference<'_>> {
        let mut differences = Vec::new();
        let (Some(before), Some(after)) = (self.before.access(user), self.after.access(user))
        else {
            return differences;
        };
        let units = UnitChanges::new(before, after);
        for (table, compared) in self.before.resource_tables().iter().zip(&self.resource_tables) {
            let Some(changed) = self.after.resource_table_with_id(table.definition.id) else {
                continue;
            };
            let holds_any = before.has_grants_in(table) || after.has_grants_in(changed);
            let is_same = !units.exist()
                && table.has_same_rows(changed)
                && after.has_same_grants(changed, &before, table);
            if is_same || !holds_any {
                continue;
            }
            let ComparedTable { old, new, common } =
                compared.get_or_init(|| self.lay_out(table, changed));
            for action in 0..table.definition.actions.len() {
                let (old, new) = (old.runs(action, before.slots), new.runs(action, after.slots));
                let changes = common.compare(old, new, &units).into_iter();
                differences.extend(changes.map(|changed| ResourceDifference {
                    table,
                    action,
                    changed,
                }));
            }
        }
        differences
    }

    fn lay_out(&self, table: &ResourceTable, changed: &ResourceTable) -> ComparedTable {
        let resolve = |table: &ResourceTable, directory: &Directory| {
            ResolvedRows::new(
                &table.definition,
                table.every_row().clone(),
                directory.slotted_groups(),
            )
        };
        let (old, new) = (resolve(table, &self.before), resolve(changed, &self.after));
        ComparedTable { common: CommonRows::new(&old.tree, &new.tree), old, new }
    }
}
