//! The `orderBy` arguments of lists.

use async_graphql::{Enum, InputObject};

use super::reports::SortOrder;
use crate::support::order;

/// What a list of named records can be sorted by.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "order::OrderField")]
enum OrderField {
    /// As in a dictionary, whatever the case: Dora, Édith, Zeno.
    Name,
    /// `createdAt`. Null counts as the earliest time, and equal times go by name.
    CreatedAt,
    /// `updatedAt`. Null counts as the earliest time, and equal times go by name.
    UpdatedAt,
}

/// The order of a list of named records. A cursor works only with the order that it came from. Sorting by a guarded time takes the privilege to read it in every record.
#[derive(InputObject)]
pub struct RecordOrder {
    /// What to sort by.
    #[graphql(default_with = "OrderField::Name")]
    field: OrderField,
    /// Which way.
    #[graphql(default_with = "SortOrder::Ascending")]
    direction: SortOrder,
}

impl From<RecordOrder> for order::RecordOrder {
    fn from(RecordOrder { field, direction }: RecordOrder) -> Self {
        Self { field: field.into(), descending: direction == SortOrder::Descending }
    }
}

/// The order of a list that goes by one time. A cursor works only with the order that it came from.
#[derive(InputObject)]
pub struct TimeOrder {
    /// ASCENDING puts the oldest first.
    direction: SortOrder,
}

impl TimeOrder {
    pub fn or_newest_first(given: Option<Self>) -> order::TimeOrder {
        given.map_or(order::TimeOrder::NewestFirst, Self::into_order)
    }

    pub fn or_oldest_first(given: Option<Self>) -> order::TimeOrder {
        given.map_or(order::TimeOrder::OldestFirst, Self::into_order)
    }

    fn into_order(self) -> order::TimeOrder {
        match self.direction {
            SortOrder::Ascending => order::TimeOrder::OldestFirst,
            SortOrder::Descending => order::TimeOrder::NewestFirst,
        }
    }
}
