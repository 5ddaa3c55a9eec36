//! Ids are UUIDs, with a type for each kind of thing.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use uuid::Uuid;

/// Declares id types: `id_types!(UserId: UserTag)`.
macro_rules! id_types {
    ($($id:ident: $tag:ident),* $(,)?) => {$(
        pub enum $tag {}
        pub type $id = $crate::support::ids::Id<$tag>;
    )*};
}
pub(crate) use id_types;

id_types!(TenantId: TenantTag, UnitId: UnitTag, UserId: UserTag, GroupId: GroupTag, ItemId: ItemTag, FormId: FormTag);
id_types!(FileId: FileTag, DataSourceId: DataSourceTag);
id_types!(ResourceTypeId: ResourceTypeTag, ActionId: ActionTag, ResourceId: ResourceTag);
// A history is an unbroken line of commits. A failover or a restore begins another, in which the
// same version numbers can stand for other data, so whatever is cached names the history that it
// was read in.
id_types!(HistoryId: HistoryTag);

pub struct Id<Tag>(Uuid, PhantomData<fn() -> Tag>);

impl<Tag> Id<Tag> {
    /// No record has this id. A malformed id parses to it, and is then simply not found.
    pub const UNKNOWN: Self = Self::from_uuid(Uuid::max());

    pub fn random() -> Self {
        Self::from_uuid(Uuid::new_v4())
    }

    pub const fn from_uuid(uuid: Uuid) -> Self {
        Self(uuid, PhantomData)
    }

    pub const fn uuid(self) -> Uuid {
        self.0
    }

    /// Returns the same UUID as the id of another kind of thing.
    pub const fn cast<Other>(self) -> Id<Other> {
        Id::from_uuid(self.0)
    }

    pub fn parse(text: &str) -> Self {
        match Uuid::try_parse(text) {
            Ok(uuid) if !uuid.is_nil() => Self::from_uuid(uuid),
            _ if text == "ALL" => Self::from_uuid(Uuid::nil()),
            _ => Self::UNKNOWN,
        }
    }
}

/// Marks the ids of the rows of permission tables.
pub trait RowTag {}
impl RowTag for ItemTag {}
impl RowTag for ResourceTag {}

impl<Tag: RowTag> Id<Tag> {
    /// The top row of a permission table.
    pub const ALL: Self = Self::from_uuid(Uuid::nil());

    /// Returns the id as it is stored. The database has no row for All, so that is `None`.
    pub fn unless_all(self) -> Option<Self> {
        (self != Self::ALL).then_some(self)
    }
}

impl<Tag> fmt::Display for Id<Tag> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_nil() { f.write_str("ALL") } else { fmt::Display::fmt(&self.0, f) }
    }
}

impl<Tag> fmt::Debug for Id<Tag> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

// These traits are implemented by hand, because deriving them would require them of `Tag` too.
impl<Tag> Copy for Id<Tag> {}

impl<Tag> Clone for Id<Tag> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Tag> Eq for Id<Tag> {}

impl<Tag> PartialEq for Id<Tag> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<Tag> Ord for Id<Tag> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl<Tag> PartialOrd for Id<Tag> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<Tag> Hash for Id<Tag> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u128(self.0.to_u128_le());
    }
}

impl<Tag> Serialize for Id<Tag> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de, Tag> Deserialize<'de> for Id<Tag> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(|text| Self::parse(&text))
    }
}
