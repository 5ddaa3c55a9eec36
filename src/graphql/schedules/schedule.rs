//! A schedule as a Report Administrator sees it, and its recipients.

use chrono::{DateTime, Utc};

use super::ADMINISTRATOR;
use super::enums::SkipReason;
use super::run::ReportRun;
use crate::access::{ItemKind, Privilege};
use crate::auth::Viewer;
use crate::graphql::batch::batched;
use crate::graphql::date::Date;
use crate::graphql::groups::Group;
use crate::graphql::prelude::*;
use crate::graphql::reports::{CsvStyle, FileFormat, Report};
use crate::graphql::users::User;
use crate::scheduler::audience::Audience;
use crate::scheduler::nested_pages::CountedRows;
use crate::scheduler::runs::{self, Run};
use crate::scheduler::schedules::{self, Schedule};
use crate::scheduler::{recipients, warnings};
use crate::support::ids::ItemId;
use crate::support::paging::PageRequest;

/// Construct it only for a Report Administrator, because its fields do not check again.
pub struct ReportSchedule(pub Schedule);

impl ReportSchedule {
    /// Lists one report's schedules, or all schedules if `report` is `None`.
    pub async fn list(
        ctx: &Context<'_>,
        report: Option<ItemId>,
        first: i32,
        after: Option<String>,
    ) -> Guarded<Connection<Self>> {
        guarded(ctx, ADMINISTRATOR, |_| async move {
            let request = page_request(ctx, first, after)?;
            let fetch = |viewer, keys| async move { schedules::list(&viewer, keys).await };
            let found = batched(ctx, schedules::PageKey::new(report, &request)?, fetch).await?;
            Ok(Connection::of(schedules::page(&request, found.unwrap_or_default()), Self))
        })
        .await
    }
}

/// Finds a schedule's report. It reloads the directory if necessary, because both can be newer than
/// the request.
pub(super) async fn report_of(ctx: &Context<'_>, schedule: &Schedule) -> Result<Report> {
    let find = |viewer: &Viewer| {
        viewer.directory().item(ItemKind::Report, schedule.audience.report).cloned()
    };
    let viewer = ctx.viewer()?;
    let report = match find(&viewer) {
        None => find(&Box::pin(viewer.reload()).await?),
        known => known,
    };
    report.map(Report).ok_or_else(|| Error::not_found("report"))
}

async fn load_runs(ctx: &Context<'_>, key: runs::PageKey) -> Result<CountedRows<Run>> {
    let fetch = |viewer, keys| async move { runs::list(&viewer, keys).await };
    Ok(batched(ctx, key, fetch).await?.unwrap_or_default())
}

fn is_report_administrator(ctx: &Context<'_>) -> Result<bool> {
    Ok(ctx.viewer()?.holds(Privilege::ReportAdministrator))
}

/// Delivers a report at set times, to each recipient with their own rows. It never uses its creator's access.
#[Object]
impl ReportSchedule {
    /// The schedule's id.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// When it was made.
    async fn created_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps().created_at
    }

    /// When its settings or its pause last changed. Null if that was before such times were recorded.
    async fn updated_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps().updated_at
    }

    /// What it delivers.
    async fn report(&self, ctx: &Context<'_>) -> Result<Report> {
        report_of(ctx, &self.0).await
    }

    /// When it fires, as a cron expression.
    async fn cron(&self) -> &str {
        &self.0.cron
    }

    /// It fires only in one week of so many.
    async fn every_weeks(&self) -> i32 {
        self.0.every_weeks
    }

    /// The day on which the first of those weeks begins. Null if `everyWeeks` is 1.
    async fn weeks_from(&self) -> Option<Date> {
        self.0.weeks_from.map(Date)
    }

    /// When it fires in words, such as "At 08:00, Monday to Friday".
    async fn description(&self) -> String {
        self.0.in_words()
    }

    /// The IANA zone of its times, of its report's period, and of the times in its files.
    async fn time_zone(&self) -> &str {
        &self.0.time_zone
    }

    /// The kind of file it delivers.
    async fn format(&self) -> FileFormat {
        self.0.format.into()
    }

    /// How a CSV file separates cells and decimals.
    async fn csv_style(&self) -> CsvStyle {
        self.0.csv_style.into()
    }

    /// Whether each run holds the forms submitted since the run before, in place of the report's period.
    async fn since_last_run(&self) -> bool {
        self.0.window_start.is_some()
    }

    /// With `sinceLastRun`: the next run holds the forms submitted from this time on.
    async fn window_start(&self) -> Option<DateTime<Utc>> {
        self.0.window_start
    }

    /// `windowStart` on the clocks of its zone, such as 2027-01-12T08:00:00, by the server's time zone rules.
    async fn window_start_local_time(&self) -> Option<String> {
        self.0.window_start_in_zone().map(super::local_time)
    }

    /// When false, a result with no rows goes to the inbox without a mail.
    async fn mail_when_empty(&self) -> bool {
        self.0.mail_when_empty
    }

    /// The users it names one by one, by name.
    async fn users(&self, ctx: &Context<'_>) -> Result<Vec<User>> {
        let directory = ctx.directory()?;
        let mut users: Vec<_> =
            self.0.audience.users.iter().filter_map(|id| directory.user(*id)).collect();
        users.sort_by_key(|user| (&user.key, user.id));
        Ok(users.into_iter().cloned().map(User).collect())
    }

    /// The groups it names, by name. They are expanded at each run.
    async fn groups(&self, ctx: &Context<'_>) -> Result<Vec<Group>> {
        let directory = ctx.directory()?;
        let mut groups: Vec<_> =
            self.0.audience.groups.iter().filter_map(|id| directory.group(*id)).collect();
        groups.sort_by(|a, b| a.key.cmp(&b.key));
        Ok(groups.into_iter().cloned().map(Group).collect())
    }

    /// Everyone it names, by name, and whether a run would reach them now.
    async fn recipients(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = false, desc = "Only those who would be skipped.")] skipped_only: bool,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<ScheduleRecipient>> {
        ScheduleRecipient::list(
            &ctx.viewer()?,
            &self.0.audience,
            skipped_only,
            page_request(ctx, first, after)?,
        )
    }

    /// A paused schedule runs only on request.
    async fn paused(&self) -> bool {
        self.0.paused
    }

    /// Why, when it was the server that paused it.
    async fn paused_reason(&self) -> Option<&str> {
        self.0.paused_reason.as_deref()
    }

    /// Null while paused. In the past while it waits for a worker or for its previous run.
    async fn next_run_at(&self) -> Option<DateTime<Utc>> {
        self.0.next_run_at
    }

    /// `nextRunAt` on the clocks of its zone, such as 2027-01-12T08:00:00, by the server's time zone rules.
    async fn next_run_local_time(&self) -> Option<String> {
        self.0.next_run_in_zone().map(super::local_time)
    }

    /// What will probably surprise its owner, a sentence each. It runs all the same.
    async fn warnings(&self, ctx: &Context<'_>) -> Result<Vec<String>> {
        let fetch = |viewer, ids| async move { warnings::of_saved(&viewer, ids).await };
        Ok(Box::pin(batched(ctx, self.0.id, fetch)).await?.unwrap_or_default())
    }

    /// The newest run that is not a test.
    async fn last_run(&self, ctx: &Context<'_>) -> Guarded<ReportRun> {
        guarded(ctx, ADMINISTRATOR, |_| async {
            Ok(load_runs(ctx, runs::PageKey::newest(self.0.id)).await?.rows.pop().map(ReportRun))
        })
        .await
    }

    /// Newest first, within the retention period.
    async fn runs(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<ReportRun>> {
        let request = page_request(ctx, first, after)?;
        let found = Box::pin(load_runs(ctx, runs::PageKey::new(self.0.id, &request)?)).await?;
        Ok(Connection::of(runs::page(&request, found), ReportRun))
    }

    /// Whether the caller may change, pause and resume it.
    async fn viewer_can_edit(&self, ctx: &Context<'_>) -> Result<bool> {
        is_report_administrator(ctx)
    }

    /// Whether the caller may run it now.
    async fn viewer_can_run(&self, ctx: &Context<'_>) -> Result<bool> {
        is_report_administrator(ctx)
    }

    /// Whether the caller may delete it.
    async fn viewer_can_delete(&self, ctx: &Context<'_>) -> Result<bool> {
        is_report_administrator(ctx)
    }
}

/// Someone whom a schedule names, directly or through a group.
#[derive(SimpleObject)]
pub struct ScheduleRecipient {
    /// The person.
    user: User,
    /// Why a run would skip them now; null if it would deliver.
    skip_reason: Option<SkipReason>,
}

impl ScheduleRecipient {
    pub fn list(
        viewer: &Viewer,
        audience: &Audience,
        skipped_only: bool,
        request: PageRequest,
    ) -> Result<Connection<Self>> {
        let page = recipients::preview(viewer, audience, skipped_only, request)?;
        Ok(Connection::of(page, |recipient| Self {
            user: User(recipient.user),
            skip_reason: recipient.skip_reason.map(Into::into),
        }))
    }
}
