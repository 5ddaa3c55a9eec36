//! The orders that a list can be asked for.

use chrono::{DateTime, Utc};
use uuid::Uuid;

use crate::support::name_key::NameKey;
use crate::support::timestamps::Timestamps;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OrderField {
    #[default]
    Name,
    CreatedAt,
    UpdatedAt,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RecordOrder {
    pub field: OrderField,
    pub descending: bool,
}

/// The order of a list whose entries each have one time, such as forms or audit events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeOrder {
    OldestFirst,
    NewestFirst,
}

impl TimeOrder {
    /// Returns the name that cursors hold, for a list that is in the `usual` order unless asked otherwise.
    pub fn list_name(self, list: &str, usual: Self) -> String {
        if self == usual { list.to_owned() } else { format!("{list} reversed") }
    }

    /// Returns SQL's word for the direction, and its operator for the rows that follow a cursor.
    pub fn in_sql(self) -> (&'static str, char) {
        match self {
            Self::OldestFirst => ("ASC", '>'),
            Self::NewestFirst => ("DESC", '<'),
        }
    }
}

/// A record that can be listed in any `RecordOrder`.
pub trait Record {
    fn uuid(&self) -> Uuid;
    fn name_key(&self) -> &NameKey;
    fn timestamps(&self) -> Timestamps;
}

/// Sorts records in ascending order. An unknown time is before every other, and names break ties between times.
pub type Place<'a> = (Option<DateTime<Utc>>, &'a NameKey, Uuid);

impl RecordOrder {
    pub fn place(self, record: &impl Record) -> Place<'_> {
        let time = match self.field {
            OrderField::Name => None,
            OrderField::CreatedAt => record.timestamps().created_at,
            OrderField::UpdatedAt => record.timestamps().updated_at,
        };
        (time, record.name_key(), record.uuid())
    }

    pub fn compare(self, first: Place<'_>, second: Place<'_>) -> std::cmp::Ordering {
        if self.descending { second.cmp(&first) } else { first.cmp(&second) }
    }
}

/// Stands for a record that stays in the database, so that its list can be searched and sorted like the directory's.
#[derive(Clone)]
pub struct Heading {
    pub id: Uuid,
    pub key: NameKey,
    pub timestamps: Timestamps,
}

/// The columns of a `Heading`: the id, the folded name, `created_at` and `updated_at`.
pub type HeadingRow = (Uuid, String, Option<DateTime<Utc>>, Option<DateTime<Utc>>);

impl From<HeadingRow> for Heading {
    fn from((id, key, created_at, updated_at): HeadingRow) -> Self {
        Self { id, key: key.into(), timestamps: Timestamps { created_at, updated_at } }
    }
}

impl Record for Heading {
    fn uuid(&self) -> Uuid {
        self.id
    }

    fn name_key(&self) -> &NameKey {
        &self.key
    }

    fn timestamps(&self) -> Timestamps {
        self.timestamps
    }
}
