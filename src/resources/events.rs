//! How the audit log describes a resource.

use serde_json::{Value, json};

use crate::access::{Directory, Node, Resource, ResourceTable};
use crate::directory::audit::user_reference;

/// The table must hold the resource's parent.
pub fn describe(directory: &Directory, table: &ResourceTable, resource: &Resource) -> Value {
    json!({
        "type": table.definition.key,
        "key": *resource.key,
        "name": resource.name(),
        "parent": table.row_with_id(resource.parent).map(|parent| &*parent.key),
        "businessUnit": resource.unit.map(|unit| directory.units().path_text(unit)),
        "owner": resource.owner.and_then(|owner| directory.user(owner)).map(|owner| user_reference(owner)),
    })
}
