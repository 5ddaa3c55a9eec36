//! Schedules, their runs and deliveries, and a recipient's subscriptions.

mod delivery;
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
pub use schedule::ReportSchedule;

use super::prelude::*;
use crate::access::Privilege;
use crate::support::time_zones::Zone;

const ADMINISTRATOR: Guard = Guard::Holds(Privilege::ReportAdministrator);

/// What the zone's clocks show, by the server's rules. A client's own may be older.
fn local_time(at: DateTime<Zone>) -> String {
    at.format("%Y-%m-%dT%H:%M:%S").to_string()
}
