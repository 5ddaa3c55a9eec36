//! The cases that a run must meet, so that it cannot pass by trying only easy ones.

use super::edit::Edit;
use super::{authzen, checks, filters, previews, refusals, tables};
use crate::proof::change::Change;
use crate::proof::model::ADMINISTRATOR;
use crate::proof::run::Run;

const CASES: &[&str] = &[
    "an action removed from before one that has grants",
    "a type deleted with its resources",
    "a resource stored before its parent",
    "a resource stored unchanged",
    "a resource moved with its grants",
    "a resource deleted with its grants",
    "a resource deleted with its contents",
    "a unit deleted with resources in it",
    "a group copied with its grants",
    "a group deleted with its grants",
    "a membership ended in a group with grants",
];

impl Run {
    pub fn cases_to_come(&self) -> Vec<&'static str> {
        let faults = refusals::FAULTS.map(|(fault, _)| fault);
        let mut cases = [
            CASES,
            &faults,
            checks::CASES,
            filters::CASES,
            tables::CASES,
            previews::CASES,
            authzen::CASES,
        ]
        .concat();
        cases.retain(|case| !self.met.borrow().contains(case));
        cases
    }

    /// The cases that a change would meet. A refusal counts only if it has just one cause.
    pub fn cases_in(&self, actor: &str, change: &Change) -> Vec<&'static str> {
        let world = &self.world;
        let has_grants = |group| !world.group(group).unwrap().resource_grants.is_empty();
        let cases = match (change, world.refusals(actor, change).len()) {
            (Change::Resources(edit), 1) if world.holds(actor, ADMINISTRATOR) => {
                vec![(world.faults_of_edit(edit)[0].0, true)]
            }
            (Change::Resources(edit), 0) => self.cases_in_edit(edit),
            (Change::Delete { id, .. }, 0) => {
                vec![("a unit deleted with resources in it", world.has_resources_in(id))]
            }
            (Change::CopyGroup { group, .. }, 0) => {
                vec![("a group copied with its grants", has_grants(group))]
            }
            (Change::DeleteGroup(group), 0) => {
                vec![("a group deleted with its grants", has_grants(group))]
            }
            _ => vec![],
        };
        cases.into_iter().filter(|(_, occurs)| *occurs).map(|(case, _)| case).collect()
    }

    fn cases_in_edit(&self, edit: &Edit) -> Vec<(&'static str, bool)> {
        let world = &self.world;
        let granted = |of| world.resource_grants().map(|it| it.cell).filter(move |it| it.of == of);
        let stored = |of, key| world.resource_type(of).unwrap().get(key);
        match edit {
            Edit::Define(new) => {
                let old = world.resource_type(new.key).into_iter().flat_map(|old| &old.actions);
                let mut later = old.skip_while(|action| new.actions.contains(action));
                let occurs = later.any(|action| granted(new.key).any(|it| it.action == *action));
                vec![("an action removed from before one that has grants", occurs)]
            }
            Edit::DeleteType(key) => {
                let is_empty = world.resource_type(key).unwrap().resources.is_empty();
                vec![("a type deleted with its resources", !is_empty)]
            }
            Edit::Put(of, all) => {
                let is_early = |index: usize| {
                    let parent = all[index].parent;
                    stored(of, parent).is_none() && all[index..].iter().any(|it| it.key == parent)
                };
                vec![
                    ("a resource stored before its parent", (0..all.len()).any(is_early)),
                    (
                        "a resource stored unchanged",
                        all.iter().any(|it| stored(of, it.key) == Some(it)),
                    ),
                ]
            }
            Edit::Move(of, new) => {
                let occurs =
                    stored(of, new.key) != Some(new) && granted(of).any(|it| it.row == new.key);
                vec![("a resource moved with its grants", occurs)]
            }
            Edit::Delete(of, keys) => vec![
                (
                    "a resource deleted with its grants",
                    granted(of).any(|it| keys.contains(&it.row)),
                ),
                ("a resource deleted with its contents", keys.len() > 1),
            ],
            Edit::Cells { .. } => vec![],
        }
    }
}
