//! Resource types, their actions and their resources.

use std::sync::Arc;

use crate::access::Node;
use crate::support::ids::{ActionId, ResourceId, ResourceTypeId, UnitId, UserId};
use crate::support::name_key::NameKey;
use crate::support::timestamps::Timestamps;

/// The key of the top row, which no stored resource may have.
pub const ALL_KEY: &str = "ALL";

#[derive(Clone, Debug)]
pub struct ResourceType {
    pub id: ResourceTypeId,
    pub key: String,
    pub name: String,
    pub name_key: NameKey,
    /// These are the table's columns. Elsewhere, an `action: usize` is an index into this list.
    pub actions: Vec<ResourceAction>,
    /// These three name the properties that describe a record in an AuthZEN request.
    pub owner_property: String,
    pub unit_property: String,
    pub parent_property: String,
    pub timestamps: Timestamps,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ResourceAction {
    pub id: ActionId,
    pub key: String,
    pub label: String,
}

impl ResourceType {
    #[inline]
    pub fn action(&self, key: &str) -> Option<usize> {
        self.actions.iter().position(|action| action.key == key)
    }

    pub fn action_with_id(&self, id: ActionId) -> Option<usize> {
        self.actions.iter().position(|action| action.id == id)
    }

    pub fn cell(&self, action: usize, resource: ResourceId) -> Cell {
        Cell { type_id: self.id, action: self.actions[action].id, resource }
    }
}

#[derive(Clone, Debug)]
pub struct Resource {
    pub id: ResourceId,
    pub type_id: ResourceTypeId,
    pub key: Arc<str>,
    /// If this is `None`, the key is shown instead.
    pub name: Option<Box<str>>,
    pub name_key: NameKey,
    /// This is `ResourceId::ALL` at the top level.
    pub parent: ResourceId,
    pub unit: Option<UnitId>,
    pub owner: Option<UserId>,
    pub timestamps: Timestamps,
}

impl Resource {
    /// Returns All, the top row of a type's table.
    pub fn all(type_id: ResourceTypeId) -> Self {
        Self {
            id: ResourceId::ALL,
            type_id,
            key: ALL_KEY.into(),
            name: Some("All".into()),
            name_key: "all".to_owned().into(),
            parent: ResourceId::ALL,
            unit: None,
            owner: None,
            timestamps: Timestamps::default(),
        }
    }

    pub fn is_all(&self) -> bool {
        self.id == ResourceId::ALL
    }
}

/// The times are left out, so that storing a resource as it is counts as no change.
impl PartialEq for Resource {
    fn eq(&self, other: &Self) -> bool {
        (self.id, self.parent, self.unit, self.owner, &self.name)
            == (other.id, other.parent, other.unit, other.owner, &other.name)
    }
}

impl Node for Resource {
    type Id = ResourceId;

    fn id(&self) -> ResourceId {
        self.id
    }

    fn parent(&self) -> Option<ResourceId> {
        (!self.is_all()).then_some(self.parent)
    }

    fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.key)
    }

    fn order(&self) -> (bool, &NameKey) {
        (false, &self.name_key)
    }

    fn tie_break(&self) -> &str {
        &self.key
    }

    fn number(&self) -> Option<i32> {
        None
    }
}

/// A place for a grant: one action on one resource, or on All.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub type_id: ResourceTypeId,
    pub action: ActionId,
    pub resource: ResourceId,
}
