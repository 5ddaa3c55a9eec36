//! The changes to types, resources and their grants, and how the API takes them.

use super::model::*;
use crate::proof::model::*;
use crate::support::{Value, json};

#[derive(Clone, Debug)]
pub enum Edit {
    /// Its list of resources is empty, and means nothing.
    Define(ResourceType),
    DeleteType(Word),
    Put(Word, Vec<Resource>),
    /// A `Put` that changes only the parent of one stored resource, and so has a preview.
    Move(Word, Resource),
    Delete(Word, Vec<Word>),
    Cells {
        group: Id,
        clear: Vec<Cell>,
        set: Vec<ResourceGrant>,
    },
}

impl Edit {
    pub fn call(&self) -> (&'static str, Value) {
        match self {
            Self::Define(ResourceType {
                key, actions, properties: [parent, unit, owner], ..
            }) => {
                let actions: Value = actions.iter().map(|key| json!({ "key": key })).collect();
                let input = json!({
                    "key": key, "name": key.to_uppercase(), "actions": actions,
                    "parentProperty": parent, "businessUnitProperty": unit, "ownerProperty": owner,
                });
                ("defineResourceType", json!({ "input": input }))
            }
            Self::DeleteType(key) => ("deleteResourceType", json!({ "key": key })),
            Self::Put(of, resources) => {
                let input = |Resource { key, name, parent, unit, owner }: &Resource| json!({ "key": key, "name": name, "parentKey": parent, "businessUnitId": unit, "ownerId": owner });
                let resources: Value = resources.iter().map(input).collect();
                ("putResources", json!({ "type": of, "resources": resources }))
            }
            Self::Move(of, resource) => Self::Put(of, vec![resource.clone()]).call(),
            Self::Delete(of, keys) => ("deleteResources", json!({ "type": of, "keys": keys })),
            Self::Cells { group, clear, set } => {
                let cell = |it: &Cell| json!({ "type": it.of, "action": it.action, "key": it.row });
                let grant = |ResourceGrant { cell: at, access }: &ResourceGrant| {
                    let mut input = cell(at);
                    input["scope"] = json!(access.scope.and_then(Given::scope));
                    input["own"] = json!(access.own);
                    input
                };
                let changes = json!({
                    "clearResources": Value::from_iter(clear.iter().map(cell)),
                    "setResources": Value::from_iter(set.iter().map(grant)),
                });
                ("changePermissions", json!({ "groupId": group, "changes": changes }))
            }
        }
    }

    pub fn selection(&self) -> &'static str {
        if matches!(self, Self::Define(_) | Self::Cells { .. }) { "{ id }" } else { "" }
    }

    /// The `AccessChange`, for those that have one.
    pub fn as_preview(&self) -> Option<Value> {
        match self {
            Self::Move(of, Resource { key, parent, .. }) => {
                Some(json!({ "moveResource": { "type": of, "key": key, "parentKey": parent } }))
            }
            Self::Cells { .. } => Some(json!({ "permissions": self.call().1 })),
            _ => None,
        }
    }
}
