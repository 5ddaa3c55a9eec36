//! Decides whether a user may take an action on a stored resource, or on a record that is described.

use std::sync::Arc;

use super::{Resource, ResourceTable};
use crate::access::{Access, Directory, Grant, Position, Scope};
use crate::support::ids::{UnitId, UserId};

/// What a question says about its subject. If `key` is that of a stored resource, the rest is ignored.
#[derive(Clone, Copy, Default)]
pub struct RecordFacts<'a> {
    pub key: Option<&'a str>,
    pub parent_key: Option<&'a str>,
    pub unit: Option<UnitId>,
    pub owner: Option<UserId>,
}

/// The part of a question that names nothing, which makes the answer a no.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    Type,
    Action,
    Parent,
    Unit,
    Owner,
}

#[derive(Clone, Copy)]
pub struct ResourceQuestion<'a> {
    pub table: &'a ResourceTable,
    pub action: usize,
    /// This is the stored resource, or else the row that the record sits directly in.
    pub row: &'a Arc<Resource>,
    pub is_stored: bool,
    pub(super) unit: Option<Position>,
    pub(super) owner: Option<UserId>,
    outline_position: Position,
}

impl<'a> ResourceQuestion<'a> {
    #[inline]
    pub fn new(
        directory: &'a Directory,
        type_key: &str,
        action: &str,
        facts: RecordFacts,
    ) -> Result<Self, Unknown> {
        let table = directory.resource_table(type_key).ok_or(Unknown::Type)?;
        let action = table.definition.action(action).ok_or(Unknown::Action)?;
        let stored = facts.key.and_then(|key| table.resources.by_key(key));
        let (row, unit, owner) = match stored {
            Some(resource) => (resource, resource.unit, resource.owner),
            None if facts.owner.is_some_and(|owner| directory.user(owner).is_none()) => {
                return Err(Unknown::Owner);
            }
            None => {
                let parent = facts.parent_key.map_or(Some(table.all()), |key| table.row(key));
                (parent.ok_or(Unknown::Parent)?, facts.unit, facts.owner)
            }
        };
        let unit =
            unit.map(|unit| directory.units().position(unit).ok_or(Unknown::Unit)).transpose()?;
        let outline_position = table.outline_position(row).ok_or(Unknown::Parent)?;
        Ok(Self { table, action, row, is_stored: stored.is_some(), unit, owner, outline_position })
    }
}

impl Access<'_> {
    #[inline]
    pub fn allows_resource(&self, question: &ResourceQuestion) -> bool {
        self.grant_reaches(self.cell_for(question), question.unit, question.owner)
    }

    /// Returns the user's value in the cell that decides the question.
    #[inline]
    pub fn cell_for(&self, question: &ResourceQuestion) -> Grant {
        self.cell_at(question.table, question.action, question.outline_position)
    }

    /// Gives the answer of `allows_resource` for a stored resource.
    pub fn allows_stored(&self, table: &ResourceTable, action: usize, resource: &Resource) -> bool {
        self.grant_reaches_stored(self.cell(table, action, resource), resource)
    }

    pub(super) fn grant_reaches_stored(&self, grant: Grant, resource: &Resource) -> bool {
        let unit = || resource.unit.and_then(|unit| self.directory().units().position(unit));
        !grant.is_empty() && self.grant_reaches(grant, unit(), resource.owner)
    }

    #[inline]
    fn grant_reaches(&self, grant: Grant, unit: Option<Position>, owner: Option<UserId>) -> bool {
        grant.scope.is_some_and(|scope| scope >= self.scope_needed_for(unit))
            || (grant.own && owner == Some(self.user().id))
    }

    /// Only `Organization` reaches a record that has no unit.
    #[inline]
    pub(super) fn scope_needed_for(&self, unit: Option<Position>) -> Scope {
        unit.map_or(Scope::Organization, |unit| self.scope_needed(unit))
    }
}
