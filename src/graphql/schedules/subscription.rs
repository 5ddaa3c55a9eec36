//! A schedule as one of its recipients sees it.

use chrono::{DateTime, Utc};

use super::schedule::report_of;
use crate::graphql::prelude::*;
use crate::graphql::reports::{FileFormat, Report};
use crate::scheduler::schedules::Schedule;
use crate::scheduler::subscriptions;

pub struct ScheduleSubscription(pub Schedule);

/// A schedule that names the caller, as they may know it: without its other recipients.
#[Object]
impl ScheduleSubscription {
    /// The id of the caller's subscription, which is not the schedule's.
    pub async fn id(&self, ctx: &Context<'_>) -> Result<ID> {
        Ok(subscriptions::id(&ctx.viewer()?, self.0.id).into())
    }

    /// The schedule's id.
    async fn schedule_id(&self) -> ID {
        self.0.id.into()
    }

    /// What it delivers.
    async fn report(&self, ctx: &Context<'_>) -> Result<Report> {
        report_of(ctx, &self.0).await
    }

    /// When, such as "At 08:00, Monday to Friday".
    async fn description(&self) -> String {
        self.0.in_words()
    }

    /// The IANA zone of those times.
    async fn time_zone(&self) -> &str {
        &self.0.time_zone
    }

    /// The kind of file.
    async fn format(&self) -> FileFormat {
        self.0.format.into()
    }

    /// Null while the schedule is paused.
    async fn next_run_at(&self) -> Option<DateTime<Utc>> {
        self.0.next_run_at
    }

    /// `nextRunAt` on the clocks of its zone, such as 2027-01-12T08:00:00, by the server's time zone rules.
    async fn next_run_local_time(&self) -> Option<String> {
        self.0.next_run_in_zone().map(super::local_time)
    }

    /// False once the caller has unsubscribed.
    async fn subscribed(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(!self.0.audience.is_unsubscribed(ctx.viewer()?.id()))
    }
}
