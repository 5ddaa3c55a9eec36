//! Typed tests on the answers and facts of a form, which alerts, reports and filters of forms share.

mod condition;
mod enum_names;
pub mod expressions;
mod names;
mod operator;
pub mod sources;
mod value_kind;

pub use condition::{Condition, ConditionSpec};
pub use enum_names::{enum_name, enum_name_list};
pub use operator::Operator;
pub use value_kind::ValueKind;
