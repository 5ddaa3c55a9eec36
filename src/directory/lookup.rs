//! Finding the users, groups and resources that a request names. `field` is the input that an error points to.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::access::{Directory, Group, Resource, ResourceTable, User};
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, UserId};
use crate::support::text;

pub fn find_user<'a>(directory: &'a Directory, field: &str, id: UserId) -> Result<&'a Arc<User>> {
    directory.user(id).ok_or_else(|| Error::not_found("user").at(field))
}

/// Returns the users sorted by id, each once.
pub fn find_users<'a>(
    directory: &'a Directory,
    field: &str,
    ids: &[UserId],
) -> Result<Vec<&'a Arc<User>>> {
    text::bounded_list(field, ids.len(), text::MAX_LIST_ENTRIES)?;
    BTreeSet::from_iter(ids).into_iter().map(|id| find_user(directory, field, *id)).collect()
}

pub fn find_group<'a>(
    directory: &'a Directory,
    field: &str,
    id: GroupId,
) -> Result<&'a Arc<Group>> {
    directory.group(id).ok_or_else(|| Error::not_found("group").at(field))
}

/// Returns the groups sorted by id, each once.
pub fn find_groups<'a>(
    directory: &'a Directory,
    field: &str,
    ids: &[GroupId],
) -> Result<Vec<&'a Arc<Group>>> {
    text::bounded_list(field, ids.len(), text::MAX_LIST_ENTRIES)?;
    BTreeSet::from_iter(ids).into_iter().map(|id| find_group(directory, field, *id)).collect()
}

/// Fails with a conflict if the caller expects another version of the group.
pub fn require_group_version(group: &Group, expected: Option<i32>) -> Result<()> {
    let Group { name, version, .. } = group;
    if expected.is_some_and(|expected| expected != *version) {
        let message =
            format!("\"{name}\" has changed since it was read; it is at version {version}.");
        return Err(Error::conflict(message).at("expectedVersion"));
    }
    Ok(())
}

pub fn find_resource_table<'a>(
    directory: &'a Directory,
    key: &str,
) -> Result<&'a Arc<ResourceTable>> {
    directory.resource_table(key).ok_or_else(|| Error::not_found("resource type").at("type"))
}

/// Returns a type's table, and the index of one of its actions.
pub fn find_resource_action<'a>(
    directory: &'a Directory,
    type_key: &str,
    action: &str,
) -> Result<(&'a Arc<ResourceTable>, usize)> {
    let table = find_resource_table(directory, type_key)?;
    let unknown = || Error::not_found(&format!("action of {type_key}")).at("action");
    Ok((table, table.definition.action(action).ok_or_else(unknown)?))
}

/// Returns a stored resource, or All. The error repeats the key, so that it shows which of many is meant.
pub fn find_resource_row<'a>(
    table: &'a ResourceTable,
    field: &str,
    key: &str,
) -> Result<&'a Arc<Resource>> {
    table.row(key).ok_or_else(|| {
        let shown: String = key.chars().take(text::MAX_NAME_CHARS).collect();
        Error::not_found(&format!("resource: {shown:?}")).at(field)
    })
}
