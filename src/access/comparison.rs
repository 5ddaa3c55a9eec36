//! What differs, for each user, between two versions of a directory.

use std::ops::Range;
use std::sync::Arc;

use super::{Access, Directory, Item, ItemTree, PermissionTable, Position, Privilege, Scope};
use crate::support::ids::UserId;

pub struct Comparison {
    pub before: Arc<Directory>,
    pub after: Arc<Directory>,
    /// By `ItemTree`. A move shuffles a few long stretches, so users are compared run by run and not row by row.
    stretches: [Vec<Stretch>; 2],
    /// The templates whose list of fillers names a group.
    group_filled: Vec<Arc<Item>>,
}

/// Rows that lie together, in the same order, in both versions of a tree.
struct Stretch {
    before: Range<Position>,
    starts_after: Position,
}

/// One thing that changes for one user.
#[derive(Clone)]
pub struct Difference {
    pub gains: bool,
    pub loses: bool,
    pub subject: Subject,
}

#[derive(Clone)]
pub enum Subject {
    Privilege(Privilege),
    /// Rows, by their positions before the change, whose value or whose reachable units change.
    Rows {
        table: PermissionTable,
        rows: Range<Position>,
        before: Option<Scope>,
        after: Option<Scope>,
    },
    Filling(Arc<Item>),
}

impl Comparison {
    pub fn new(before: &Arc<Directory>, after: &Arc<Directory>) -> Self {
        let stretches = [ItemTree::Templates, ItemTree::Reports].map(|tree| {
            let mut stretches: Vec<Stretch> = Vec::new();
            for (position, item) in (0..).zip(before.items(tree).nodes()) {
                let Some(now) = after.items(tree).position(item.id) else { continue };
                match stretches.last_mut() {
                    Some(last)
                        if last.before.end == position && last.starts_after + last.before.len() as u32 == now =>
                    {
                        last.before.end += 1;
                    }
                    _ => stretches.push(Stretch { before: position..position + 1, starts_after: now }),
                }
            }
            stretches
        });
        let names_a_group =
            |item: &&Arc<Item>| item.template.as_ref().is_some_and(|facts| !facts.filler_groups.is_empty());
        let group_filled = before.items(ItemTree::Templates).nodes().iter().filter(names_a_group).cloned().collect();
        Self { before: before.clone(), after: after.clone(), stretches, group_filled }
    }

    pub fn gains(&self, user: UserId) -> bool {
        self.differences(user).iter().any(|difference| difference.gains)
    }

    /// Privileges, then each table from the top, then forms to fill out.
    pub fn differences(&self, user: UserId) -> Vec<Difference> {
        let (Some(before), Some(after)) = (self.before.access(user), self.after.access(user)) else {
            return Vec::new();
        };
        let flip = |gains: bool, subject| Difference { gains, loses: !gains, subject };
        let (held, holds) = (before.privileges(), after.privileges());
        let privileges = held.symmetric_difference(holds).iter();
        let mut differences: Vec<_> =
            privileges.map(|changed| flip(holds.contains(changed), Subject::Privilege(changed))).collect();

        let reach = Reaches::new(before, after);
        let same_groups = before.groups().map(Arc::as_ptr).eq(after.groups().map(Arc::as_ptr));
        for table in PermissionTable::ALL {
            let same_tree = std::ptr::eq(self.before.items(table.tree()), self.after.items(table.tree()));
            if !(same_groups && same_tree && reach.with_children == (false, false)) {
                self.compare_rows(table, before, after, &reach, &mut differences);
            }
        }

        // Where FORM_CREATE itself comes or goes, that says it all.
        if held.contains(Privilege::FormCreate) && holds.contains(Privilege::FormCreate) && !same_groups {
            let changed = self.group_filled.iter().filter(|item| before.can_fill(item) != after.can_fill(item));
            differences.extend(changed.map(|item| flip(after.can_fill(item), Subject::Filling(Arc::clone(item)))));
        }
        differences
    }

    fn compare_rows(
        &self,
        table: PermissionTable,
        before: Access,
        after: Access,
        reach: &Reaches,
        out: &mut Vec<Difference>,
    ) {
        let edges =
            |access: Access| access.runs(table).flat_map(|(rows, _)| [rows.start, rows.end]).collect::<Vec<_>>();
        let (edges_before, edges_after) = (edges(before), edges(after));
        for Stretch { before: rows, starts_after } in &self.stretches[table.tree() as usize] {
            // Between two cuts, neither version's value changes.
            let moved_back = edges_after.iter().filter_map(|edge| Some(edge.checked_sub(*starts_after)? + rows.start));
            let mut cuts: Vec<_> =
                edges_before.iter().copied().chain(moved_back).filter(|cut| rows.contains(cut)).collect();
            cuts.extend([rows.start, rows.end]);
            cuts.sort_unstable();
            cuts.dedup();
            for pair in cuts.windows(2) {
                let (was, is) =
                    (before.scope_at(table, pair[0]), after.scope_at(table, pair[0] - rows.start + starts_after));
                let (gains_units, loses_units) = if was == is { reach.change(was) } else { (false, false) };
                let (gains, loses) = (is > was || gains_units, is < was || loses_units);
                if gains || loses {
                    let subject = Subject::Rows { table, rows: pair[0]..pair[1], before: was, after: is };
                    out.push(Difference { gains, loses, subject });
                }
            }
        }
    }
}

/// Whether the two narrower scopes gain and lose units.
struct Reaches {
    own_unit: (bool, bool),
    with_children: (bool, bool),
}

impl Reaches {
    fn new(before: Access, after: Access) -> Self {
        let moved = before.user().unit != after.user().unit;
        let same_tree = std::ptr::eq(before.directory().units(), after.directory().units());
        let reaches_more = |wider: Access, narrower: Access| {
            let (units, others) = (wider.directory().units(), narrower.directory().units());
            let mut reached = wider.home().into_iter().flat_map(|home| units.subtree(home));
            reached.any(|unit| {
                others
                    .position(units.at(unit).id)
                    .is_some_and(|same| narrower.scope_needed(same) == Scope::Organization)
            })
        };
        let may_differ = moved || !same_tree;
        let with_children = (may_differ && reaches_more(after, before), may_differ && reaches_more(before, after));
        Self { own_unit: (moved, moved), with_children }
    }

    fn change(&self, scope: Option<Scope>) -> (bool, bool) {
        match scope {
            Some(Scope::BusinessUnit) => self.own_unit,
            Some(Scope::BusinessUnitAndChildren) => self.with_children,
            Some(Scope::Organization) | None => (false, false),
        }
    }
}
