//! Reports, and the conditions that alerts share with them.

mod definition;
mod enums;
mod mutation;
mod query;
mod report;
mod result;
mod view;

pub use definition::{Condition, ConditionInput, condition_specs};
pub use enums::{Aggregate, CsvStyle, DateBucket, FileFormat, Operator, Period, SortOrder};
pub use mutation::ReportMutation;
pub use query::{ReportQuery, ReportSource};
pub use report::Report;
