//! The ways in which a condition can compare.

use serde::{Deserialize, Serialize};

/// How a condition compares. An unanswered field meets only NOT_EQUALS and IS_EMPTY.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, async_graphql::Enum)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Operator {
    /// Is exactly the value; for a multiple choice, has just the listed choices.
    Equals,
    /// Whatever EQUALS leaves out.
    NotEquals,
    /// Is smaller, or earlier.
    LessThan,
    /// Is not greater, or not later.
    AtMost,
    /// Is greater, or later.
    GreaterThan,
    /// Is not smaller, or not earlier.
    AtLeast,
    /// Holds the text, in any case; for a multiple choice, has that choice.
    Contains,
    /// Is one of a list; for a multiple choice, has any of them.
    In,
    /// Is unanswered. Takes no value.
    IsEmpty,
    /// Is answered. Takes no value.
    IsNotEmpty,
}
