//! Converts GraphQL's input values to the features' own types.

use async_graphql::{ID, MaybeUndefined};

use crate::support::error::{Error, Result};
use crate::support::ids::Id;

pub trait ParseId {
    fn id<Tag>(&self) -> Id<Tag>;
}

impl ParseId for ID {
    fn id<Tag>(&self) -> Id<Tag> {
        Id::parse(self)
    }
}

pub trait ParseIds {
    fn ids<Tag>(&self) -> Vec<Id<Tag>>;
}

impl ParseIds for Vec<ID> {
    fn ids<Tag>(&self) -> Vec<Id<Tag>> {
        self.iter().map(ID::id).collect()
    }
}

/// An absent list is an empty one.
impl ParseIds for Option<Vec<ID>> {
    fn ids<Tag>(&self) -> Vec<Id<Tag>> {
        self.iter().flatten().map(ID::id).collect()
    }
}

/// A field of an update: absent leaves it alone, and null clears it.
pub trait Patch<T> {
    /// Returns `None` if the field is absent, and `Some(None)` if it is null.
    fn clearable(self) -> Option<Option<T>>;
    /// Returns `None` if the field is absent, and an error that names `field` if it is null.
    fn not_clearable(self, field: &str) -> Result<Option<T>>;
}

impl<T> Patch<T> for MaybeUndefined<T> {
    fn clearable(self) -> Option<Option<T>> {
        self.into()
    }

    fn not_clearable(self, field: &str) -> Result<Option<T>> {
        if self.is_null() {
            Err(Error::bad_input(field, format!("{field} cannot be cleared.")))
        } else {
            Ok(self.take())
        }
    }
}
