//! Schedules, their runs and deliveries, and the background work that processes them.
//!
//! Whatever writes a schedule's runs locks the schedule's row first. That one order rules out
//! deadlocks, and lets `queue` keep a schedule to one run at a time.

pub mod audience;
mod audit_events;
mod cron_fields;
pub mod deliveries;
pub mod editing;
pub mod email;
mod engine;
mod expression;
mod housekeeping;
pub mod impact;
pub mod mail_state;
pub mod nested_pages;
mod next_run;
mod plain_words;
pub mod queue;
pub mod recipients;
mod required_access;
mod retention;
pub mod runs;
#[cfg(test)]
mod sample_crons;
pub mod schedules;
pub mod subscriptions;
mod timetable;
pub mod warnings;
pub mod weeks;
mod windows;

pub use engine::{finish_run, work};

use crate::support::ids::id_types;

id_types!(ScheduleId: ScheduleTag, RunId: RunTag, DeliveryId: DeliveryTag);
