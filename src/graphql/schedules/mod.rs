//! Schedules, their runs and deliveries, and a recipient's subscriptions.

mod delivery;
mod impact;
mod mutation;
mod query;
mod run;
mod schedule;
mod subscription;

pub use delivery::Delivery;
pub use impact::ScheduleImpact;
pub use mutation::ScheduleMutation;
pub use query::ScheduleQuery;
pub use schedule::ReportSchedule;

use super::prelude::*;
use crate::access::Privilege;

const ADMINISTRATOR: Guard = Guard::Holds(Privilege::ReportAdministrator);
