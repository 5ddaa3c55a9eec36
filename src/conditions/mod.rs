//! Typed tests on the answers and facts of a form, which alerts and reports share.

mod condition;
mod names;
mod operator;
pub mod sources;
pub mod term;

pub use condition::{Condition, ConditionSpec};
pub use operator::Operator;
