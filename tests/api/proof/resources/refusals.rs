//! Which edits are refused, and with what.

use super::edit::Edit::{self, *};
use super::model::*;
use crate::proof::model::*;

/// What is wrong, and the code that it gets.
pub type Fault = (&'static str, Word);

const UNKNOWN_TYPE: Fault = ("an unknown type", "NOT_FOUND");
const RESERVED_TYPE: Fault = ("the key of a built-in type", "BAD_USER_INPUT");
const ACTION_IN_USE: Fault = ("removing an action that has grants", "CONFLICT");
const TYPE_IN_USE: Fault = ("deleting a type that has grants", "CONFLICT");
const BAD_KEY: Fault = ("the key ALL, or one key twice", "BAD_USER_INPUT");
const UNKNOWN_PARENT: Fault = ("storing in an unknown parent", "NOT_FOUND");
const UNKNOWN_FACT: Fault = ("storing an unknown unit or owner", "NOT_FOUND");
const CYCLE: Fault = ("a cycle", "CONFLICT");
const ORPHAN: Fault = ("deleting a resource without its contents", "CONFLICT");
const UNKNOWN_CELL: Fault = ("an unknown group or cell", "NOT_FOUND");
const EMPTY_GRANT: Fault = ("a grant of nothing", "BAD_USER_INPUT");

pub const FAULTS: [Fault; 11] = [
    UNKNOWN_TYPE,
    RESERVED_TYPE,
    ACTION_IN_USE,
    TYPE_IN_USE,
    BAD_KEY,
    UNKNOWN_PARENT,
    UNKNOWN_FACT,
    CYCLE,
    ORPHAN,
    UNKNOWN_CELL,
    EMPTY_GRANT,
];

impl World {
    pub fn faults_of_edit(&self, edit: &Edit) -> Vec<Fault> {
        let cases = self.cases_of(edit).unwrap_or(vec![(true, UNKNOWN_TYPE)]);
        cases.into_iter().filter(|(applies, _)| *applies).map(|(_, fault)| fault).collect()
    }

    /// None if the edit is in a type that does not exist.
    fn cases_of(&self, edit: &Edit) -> Option<Vec<(bool, Fault)>> {
        let mut granted = self.resource_grants().map(|grant| grant.cell);
        Some(match edit {
            Define(new) => vec![
                (["report", "template", "form"].contains(&new.key), RESERVED_TYPE),
                (
                    granted.any(|cell| cell.of == new.key && !new.actions.contains(&cell.action)),
                    ACTION_IN_USE,
                ),
            ],
            DeleteType(key) => {
                self.resource_type(key)?;
                vec![(granted.any(|cell| cell.of == *key), TYPE_IN_USE)]
            }
            Put(of, resources) => {
                let mut after = self.resource_type(of)?.clone();
                after.put(resources);
                let any = |is_so: &dyn Fn(&Resource) -> bool| resources.iter().any(is_so);
                let times = |key| resources.iter().filter(|other| other.key == key).count();
                vec![
                    (any(&|it| it.key == ALL || times(it.key) > 1), BAD_KEY),
                    (any(&|it| !after.is_row(it.parent)), UNKNOWN_PARENT),
                    (any(&|it| !self.knows(&it.unit, &it.owner)), UNKNOWN_FACT),
                    (any(&|it| it.key != ALL && after.upwards(it.parent).contains(&it.key)), CYCLE),
                ]
            }
            Move(of, resource) => self.cases_of(&Put(of, vec![resource.clone()]))?,
            Delete(of, keys) => {
                let is_left = |it: &Resource| keys.contains(&it.parent) && !keys.contains(&it.key);
                vec![(self.resource_type(of)?.resources.iter().any(is_left), ORPHAN)]
            }
            Cells { group, clear, set } => {
                let exists = |cell: &Cell| {
                    self.is_column(cell.of, cell.action)
                        && self.resource_type(cell.of).unwrap().is_row(cell.row)
                };
                let mut cells = clear.iter().chain(set.iter().map(|grant| &grant.cell));
                vec![
                    (self.group(group).is_none() || !cells.all(exists), UNKNOWN_CELL),
                    (set.iter().any(|grant| grant.access.is_empty()), EMPTY_GRANT),
                ]
            }
        })
    }
}
