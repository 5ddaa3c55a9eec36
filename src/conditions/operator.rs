//! The ways in which a condition can compare.

use serde::{Deserialize, Serialize};

/// How a condition compares. An unanswered field meets only `NotEquals` and `IsEmpty`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Operator {
    /// A multiple choice equals a list if it has just those choices.
    Equals,
    NotEquals,
    LessThan,
    AtMost,
    GreaterThan,
    AtLeast,
    /// A text contains a part in any case, and a multiple choice contains each of its choices.
    Contains,
    /// A multiple choice is in a list if any of its choices is.
    In,
    IsEmpty,
    IsNotEmpty,
}
