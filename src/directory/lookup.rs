//! Finding the users and groups that a request names. `field` is the input that an error points to.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::access::{Directory, Group, User};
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
