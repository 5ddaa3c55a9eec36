//! How a reader sorts and narrows a report.

use super::SortOrder;
use crate::graphql::date::Date;
use crate::graphql::prelude::*;
use crate::reports::View;

/// How one reader looks at a report. It can sort the rows and leave forms out, but never adds any.
#[derive(InputObject, Default)]
pub struct ReportView {
    /// The column to sort by, counted from 0. It replaces the report's own sorting.
    sort_column: Option<i32>,
    /// The direction of `sortColumn`. Without it, ASCENDING.
    sort_order: Option<SortOrder>,
    /// Only forms of this unit and of the units below it.
    business_unit_id: Option<ID>,
    /// Only forms from this day on, by the date that the report's period is about.
    from: Option<Date>,
    /// Only forms up to and including this day.
    to: Option<Date>,
}

impl From<ReportView> for View {
    fn from(view: ReportView) -> Self {
        let order = view.sort_order.unwrap_or(SortOrder::Ascending).into();
        Self {
            sort: view.sort_column.map(|index| (index.try_into().unwrap_or(usize::MAX), order)),
            unit: view.business_unit_id.as_ref().map(ID::id),
            from: view.from.map(|day| day.0),
            to: view.to.map(|day| day.0),
        }
    }
}

/// Whole days, with both ends included.
#[derive(SimpleObject)]
pub struct DateRange {
    /// The first day.
    pub from: Date,
    /// The last day.
    pub to: Date,
}
