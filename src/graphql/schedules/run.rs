//! One run of a schedule.

use chrono::{DateTime, Utc};

use super::delivery::Delivery;
use super::enums::{DeliveryStatus, RunStatus};
use crate::graphql::batch::batched;
use crate::graphql::prelude::*;
use crate::graphql::reports::{CsvStyle, FileFormat};
use crate::scheduler::deliveries;
use crate::scheduler::runs::Run;

/// Construct it only for a Report Administrator, because its fields do not check again.
pub struct ReportRun(pub Run);

/// One occurrence of a schedule, or a stretch of occurrences that were missed.
#[Object]
impl ReportRun {
    /// The run's id.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// When it was due. The report's period counts from here.
    async fn scheduled_for(&self) -> DateTime<Utc> {
        self.0.scheduled_for
    }

    /// Whether someone asked for it with `runReportSchedule` or `testReportSchedule`.
    async fn manual(&self) -> bool {
        self.0.manual
    }

    /// Whether it is a test, which goes only to whoever asked for it.
    async fn test(&self) -> bool {
        self.0.test_for.is_some()
    }

    /// The kind of file.
    async fn format(&self) -> FileFormat {
        self.0.format.into()
    }

    /// How a CSV file separates cells and decimals.
    async fn csv_style(&self) -> CsvStyle {
        self.0.csv_style.into()
    }

    /// With `sinceLastRun`: it holds the forms submitted from this time on.
    async fn window_start(&self) -> Option<DateTime<Utc>> {
        self.0.window_start
    }

    /// With `sinceLastRun`: it holds the forms submitted before this time.
    async fn window_end(&self) -> Option<DateTime<Utc>> {
        self.0.window_end
    }

    /// Whether it FAILED and another run has taken over its forms, so that it cannot be retried.
    async fn superseded(&self) -> bool {
        self.0.superseded
    }

    /// How far it has come.
    async fn status(&self) -> RunStatus {
        self.0.status.into()
    }

    /// Why it was missed, why deliveries failed, or what it is waiting for.
    async fn reason(&self) -> Option<&str> {
        self.0.reason.as_deref()
    }

    /// When a worker first took it.
    async fn started_at(&self) -> Option<DateTime<Utc>> {
        self.0.started_at
    }

    /// When it ended; for MISSED, when that was recorded.
    async fn finished_at(&self) -> Option<DateTime<Utc>> {
        self.0.finished_at
    }

    /// How many recipients have it in their inbox.
    async fn delivered_count(&self) -> i32 {
        self.0.counts.delivered
    }

    /// How many recipients were left out.
    async fn skipped_count(&self) -> i32 {
        self.0.counts.skipped
    }

    /// For how many recipients no file could be made.
    async fn failed_count(&self) -> i32 {
        self.0.counts.failed
    }

    /// How many listed recipients still wait. They are listed when a worker first saves its work.
    async fn pending_count(&self) -> i32 {
        self.0.counts.pending
    }

    /// For MISSED: how many occurrences it stands for, counted up to 1,000.
    async fn missed_count(&self) -> i32 {
        self.0.missed
    }

    /// For MISSED: the last of those occurrences.
    async fn missed_until(&self) -> Option<DateTime<Utc>> {
        self.0.missed_until
    }

    /// Its times on the clocks of its zone.
    async fn local_times(&self) -> RunLocalTimes {
        let (run, zone) = (&self.0, self.0.zone());
        let local = |at: DateTime<Utc>| super::local_time(at.with_timezone(&zone));
        RunLocalTimes {
            time_zone: zone.name(),
            scheduled_for: local(run.scheduled_for),
            started_at: run.started_at.map(local),
            finished_at: run.finished_at.map(local),
            missed_until: run.missed_until.map(local),
            window_start: run.window_start.map(local),
            window_end: run.window_end.map(local),
        }
    }

    /// One for each recipient, by name.
    async fn deliveries(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those with this status.")] status: Option<DeliveryStatus>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<Delivery>> {
        let request = page_request(ctx, first, after)?;
        let fetch = |viewer, keys| async move { deliveries::list(&viewer, keys).await };
        let key = deliveries::PageKey::new(self.0.id, status.map(Into::into), &request)?;
        let found = Box::pin(batched(ctx, key, fetch)).await?;
        Ok(Connection::of(deliveries::page(&request, found.unwrap_or_default()), Delivery))
    }

    /// Whether the caller may use `retryReportRun`, and it could find a failed delivery or mail.
    async fn viewer_can_retry(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(self.0.is_worth_retrying(&ctx.viewer()?))
    }
}

/// A run's times, such as 2027-01-12T08:00:00, by the server's time zone rules.
#[derive(SimpleObject)]
struct RunLocalTimes {
    /// The IANA zone that its schedule had then.
    time_zone: &'static str,
    /// When it was due.
    scheduled_for: String,
    /// When a worker first took it.
    started_at: Option<String>,
    /// When it ended.
    finished_at: Option<String>,
    /// For MISSED: the last occurrence.
    missed_until: Option<String>,
    /// With `sinceLastRun`: the start of its window.
    window_start: Option<String>,
    /// With `sinceLastRun`: the end of its window.
    window_end: Option<String>,
}
