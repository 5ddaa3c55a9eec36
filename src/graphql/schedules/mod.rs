//! Schedules, their runs and deliveries, and a recipient's subscriptions.

mod delivery;
mod enums;
mod impact;
mod mutation;
mod query;
mod run;
mod schedule;
mod subscription;

use chrono::DateTime;
pub use delivery::Delivery;
pub use impact::ScheduleImpact;
pub use mutation::ScheduleMutation;
pub use query::ScheduleQuery;
pub use run::ReportRun;
pub use schedule::ReportSchedule;
pub use subscription::ScheduleSubscription;

use super::date::Date;
use super::prelude::*;
use crate::access::Privilege;
use crate::scheduler::weeks::Weeks;
use crate::support::time_zones::Zone;

const ADMINISTRATOR: Guard = Guard::Holds(Privilege::ReportAdministrator);

fn weeks(every_weeks: i32, weeks_from: Option<Date>) -> Result<Option<Weeks>> {
    Weeks::checked(every_weeks, weeks_from.map(|day| day.0))
}

/// Formats the local time by the server's time zone rules, because a client's own rules may be
/// older.
fn local_time(at: DateTime<Zone>) -> String {
    at.format("%Y-%m-%dT%H:%M:%S").to_string()
}
