//! Finds what each user gains and loses between two versions of a directory.

use std::ops::Range;
use std::sync::Arc;

use super::{Access, Directory, Item, ItemTree, PermissionTable, Position, Privilege, Scope, Tree};
use crate::support::ids::UserId;

pub struct Comparison {
    pub before: Arc<Directory>,
    pub after: Arc<Directory>,
    /// This is indexed by `ItemTree`. A move reorders only a few long segments, so users are
    /// compared run by run and not row by row.
    segments: [Vec<Segment>; 2],
    /// The filler list of each of these templates names a group.
    templates_filled_by_groups: Vec<Arc<Item>>,
}

/// Rows that are adjacent, and in the same order, in both versions of a tree.
struct Segment {
    before: Range<Position>,
    start_after: Position,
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
        let segments = trees.map(|tree| common_segments(before.items(tree), after.items(tree)));
        let names_a_group = |item: &&Arc<Item>| {
            let facts = item.template.as_ref();
            facts.is_some_and(|facts| !facts.filler_groups.is_empty())
        };
        let items = before.items(ItemTree::Templates).nodes();
        let templates_filled_by_groups = items.iter().filter(names_a_group).cloned().collect();
        Self { before: before.clone(), after: after.clone(), segments, templates_filled_by_groups }
    }

    /// Returns whether the user gains any access.
    pub fn gains(&self, user: UserId) -> bool {
        self.differences(user).iter().any(|difference| difference.gains)
    }

    /// Returns the differences in privileges, then in each table from its top, then in templates to
    /// fill out.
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
        let same_units = units.with_children == UnitChange::default();
        let same_groups = before.groups().map(Arc::as_ptr).eq(after.groups().map(Arc::as_ptr));
        for table in PermissionTable::ALL {
            let tree = table.tree();
            let same_tree = std::ptr::eq(self.before.items(tree), self.after.items(tree));
            if !(same_groups && same_tree && same_units) {
                self.compare_rows(table, before, after, &units, &mut differences);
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

    fn compare_rows(
        &self,
        table: PermissionTable,
        before: Access,
        after: Access,
        units: &UnitChanges,
        differences: &mut Vec<Difference>,
    ) {
        let run_edges = |access: Access| -> Vec<Position> {
            access.runs(table).flat_map(|(rows, _)| [rows.start, rows.end]).collect()
        };
        let (edges_before, edges_after) = (run_edges(before), run_edges(after));
        for Segment { before: rows, start_after } in &self.segments[table.tree() as usize] {
            let to_old_position =
                |edge: &Position| Some(edge.checked_sub(*start_after)? + rows.start);
            let moved_edges = edges_after.iter().filter_map(to_old_position);
            let edges = edges_before.iter().copied().chain(moved_edges);
            // Between two cuts, the scope is constant in both versions.
            let mut cuts: Vec<_> = edges.filter(|edge| rows.contains(edge)).collect();
            cuts.extend([rows.start, rows.end]);
            cuts.sort_unstable();
            cuts.dedup();
            for pair in cuts.windows(2) {
                let old = before.scope_at(table, pair[0]);
                let new = after.scope_at(table, pair[0] - rows.start + start_after);
                let change = if old == new { units.within(old) } else { UnitChange::default() };
                let (gains, loses) = (new > old || change.gains, new < old || change.loses);
                if gains || loses {
                    let rows = pair[0]..pair[1];
                    let subject = Subject::Rows { table, rows, before: old, after: new };
                    differences.push(Difference { gains, loses, subject });
                }
            }
        }
    }
}

/// Splits the items that both trees have into segments.
fn common_segments(before: &Tree<Item>, after: &Tree<Item>) -> Vec<Segment> {
    let mut segments: Vec<Segment> = Vec::new();
    for (old, item) in (0..).zip(before.nodes()) {
        let Some(new) = after.position(item.id) else { continue };
        match segments.last_mut() {
            Some(last) if last.before.end == old && last.end_after() == new => last.before.end += 1,
            _ => segments.push(Segment { before: old..old + 1, start_after: new }),
        }
    }
    segments
}

impl Segment {
    fn end_after(&self) -> Position {
        self.start_after + self.before.len() as Position
    }
}

/// Whether a scope comes to include units that it did not, and whether it stops including some.
#[derive(Clone, Copy, Default, PartialEq)]
struct UnitChange {
    gains: bool,
    loses: bool,
}

/// How the two narrower scopes change for one user, because the user or a unit has moved.
struct UnitChanges {
    own_unit: UnitChange,
    with_children: UnitChange,
}

impl UnitChanges {
    fn new(before: Access, after: Access) -> Self {
        let moved = before.user().unit != after.user().unit;
        let same_tree = std::ptr::eq(before.directory().units(), after.directory().units());
        let may_differ = moved || !same_tree;
        let with_children = UnitChange {
            gains: may_differ && has_extra_unit(after, before),
            loses: may_differ && has_extra_unit(before, after),
        };
        Self { own_unit: UnitChange { gains: moved, loses: moved }, with_children }
    }

    fn within(&self, scope: Option<Scope>) -> UnitChange {
        match scope {
            Some(Scope::BusinessUnit) => self.own_unit,
            Some(Scope::BusinessUnitAndChildren) => self.with_children,
            Some(Scope::Organization) | None => UnitChange::default(),
        }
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
