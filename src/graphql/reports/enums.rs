//! The enums of reports and conditions, with their descriptions.

use async_graphql::Enum;

/// What a column makes of the forms of each group. Unanswered fields are left out.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::reports::Aggregate")]
pub enum Aggregate {
    /// How many forms answer the source. On $id, how many forms there are.
    Count,
    /// The exact total of a number.
    Sum,
    /// The mean of a number, to 6 decimal places, or to 2 more than its answers have.
    Average,
    /// The smallest number, or the earliest date or time.
    Min,
    /// The greatest number, or the latest date or time.
    Max,
}

/// Turns a date or a time into the first day of the span that it falls in.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::reports::DateBucket")]
pub enum DateBucket {
    /// Its day.
    Day,
    /// The first day of its week, which is the tenant's `firstDayOfWeek`.
    Week,
    /// The first of its month.
    Month,
    /// The first of January, April, July or October.
    Quarter,
    /// The first of January.
    Year,
}

/// The direction in which a list or a report's column sorts. In a report, empty cells come last either way.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::reports::SortOrder")]
pub enum SortOrder {
    /// Smallest, earliest or A first.
    Ascending,
    /// Greatest, latest or Z first.
    Descending,
}

/// The days that a report is about. It counts from a run's scheduled time in the schedule's zone, and on screen
/// from now in the tenant's zone.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::reports::Period")]
pub enum Period {
    /// The current day.
    Today,
    /// The day before the current one.
    Yesterday,
    /// The current day and the 6 before it.
    #[graphql(name = "LAST_7_DAYS")]
    Last7Days,
    /// The current day and the 29 before it.
    #[graphql(name = "LAST_30_DAYS")]
    Last30Days,
    /// The week before the current one. A week begins on the tenant's `firstDayOfWeek`.
    LastWeek,
    /// The current calendar month.
    ThisMonth,
    /// The calendar month before the current one.
    LastMonth,
    /// The current calendar year.
    ThisYear,
    /// The seven whole days before the current one.
    #[graphql(name = "PREVIOUS_7_DAYS")]
    Previous7Days,
    /// The 30 whole days before the current one.
    #[graphql(name = "PREVIOUS_30_DAYS")]
    Previous30Days,
}

/// The kind of file that a report is written to.
#[derive(Enum, Clone, Copy, Default, PartialEq, Eq)]
#[graphql(remote = "crate::reports::FileFormat")]
pub enum FileFormat {
    /// Comma-separated UTF-8 text, up to 2,000,000 rows.
    #[default]
    Csv,
    /// An Excel workbook, up to 1,000,000 rows.
    Xlsx,
    /// A paged table for reading and printing, up to 5,000 rows.
    Pdf,
}

/// How a CSV file separates its cells and writes its numbers.
#[derive(Enum, Clone, Copy, Default, PartialEq, Eq)]
#[graphql(remote = "crate::reports::CsvStyle")]
pub enum CsvStyle {
    /// Commas between cells, and decimal points.
    #[default]
    Comma,
    /// Semicolons between cells, and decimal commas.
    Semicolon,
}

/// How a condition compares. An unanswered field meets only NOT_EQUALS and IS_EMPTY.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::conditions::Operator")]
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
