//! The mutations of schedules, runs and subscriptions.

use super::ADMINISTRATOR;
use super::run::ReportRun;
use super::schedule::ReportSchedule;
use super::subscription::ScheduleSubscription;
use crate::graphql::date::Date;
use crate::graphql::prelude::*;
use crate::graphql::reports::{CsvStyle, FileFormat};
use crate::scheduler::editing::{self, NewSchedule, ScheduleUpdate};
use crate::scheduler::{queue, subscriptions};

/// A new schedule.
#[derive(InputObject)]
pub(super) struct ReportScheduleInput {
    /// The report to deliver.
    report_id: ID,
    /// Five fields, or six with seconds first. It takes L, L-2, W and #; a day of the month and a weekday join with OR.
    cron: String,
    /// An IANA name. Without it, the tenant's.
    time_zone: Option<String>,
    /// The kind of file.
    #[graphql(default)]
    format: FileFormat,
    /// Users to deliver to, at most 1,000.
    user_ids: Option<Vec<ID>>,
    /// Groups to deliver to, at most 1,000. They are expanded at each run.
    group_ids: Option<Vec<ID>>,
    /// When false, a result with no rows goes to the inbox without a mail.
    #[graphql(default = true)]
    mail_when_empty: bool,
    /// In place of the report's period: the forms submitted since the run before.
    #[graphql(default = false)]
    since_last_run: bool,
    /// It fires only in one week of so many, from 1 to 52. More than 1 needs `weeksFrom`.
    #[graphql(default = 1)]
    every_weeks: i32,
    /// The day on which the first of those weeks begins. Nothing fires before it.
    weeks_from: Option<Date>,
    /// How a CSV file separates cells and decimals.
    #[graphql(default)]
    csv_style: CsvStyle,
}

impl From<ReportScheduleInput> for NewSchedule {
    fn from(input: ReportScheduleInput) -> Self {
        Self {
            report: input.report_id.id(),
            cron: input.cron,
            time_zone: input.time_zone,
            every_weeks: input.every_weeks,
            weeks_from: input.weeks_from.map(|day| day.0),
            since_last_run: input.since_last_run,
            format: input.format.into(),
            csv_style: input.csv_style.into(),
            users: input.user_ids.ids(),
            groups: input.group_ids.ids(),
            mail_when_empty: input.mail_when_empty,
        }
    }
}

/// Changes to a schedule. An absent field is left alone.
#[derive(InputObject)]
struct UpdateReportScheduleInput {
    /// When it fires.
    cron: MaybeUndefined<String>,
    /// An IANA name; null for the tenant's.
    time_zone: MaybeUndefined<String>,
    /// The kind of file.
    format: MaybeUndefined<FileFormat>,
    /// Replaces the users it names; null for none.
    user_ids: MaybeUndefined<Vec<ID>>,
    /// Replaces the groups it names; null for none.
    group_ids: MaybeUndefined<Vec<ID>>,
    /// When false, a result with no rows goes to the inbox without a mail.
    mail_when_empty: MaybeUndefined<bool>,
    /// In place of the report's period: the forms submitted since the run before.
    since_last_run: MaybeUndefined<bool>,
    /// It fires only in one week of so many, from 1 to 52. More than 1 needs `weeksFrom`, and 1 clears that.
    every_weeks: MaybeUndefined<i32>,
    /// The day on which the first of those weeks begins. Nothing fires before it.
    weeks_from: MaybeUndefined<Date>,
    /// How a CSV file separates cells and decimals.
    csv_style: MaybeUndefined<CsvStyle>,
}

#[derive(Default)]
pub struct ScheduleMutation;

#[Object]
impl ScheduleMutation {
    /// Adds a schedule. Takes REPORT_ADMINISTRATOR.
    async fn create_report_schedule(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The schedule.")] input: ReportScheduleInput,
    ) -> Guarded<ReportSchedule> {
        let new = input.into();
        mutation(ctx, ADMINISTRATOR, |viewer| async move {
            editing::create(&viewer, new).await.map(ReportSchedule)
        })
        .await
    }

    /// Changes a schedule. A new time or zone counts from now. Takes REPORT_ADMINISTRATOR.
    async fn update_report_schedule(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The schedule.")] id: ID,
        #[graphql(desc = "What to change.")] input: UpdateReportScheduleInput,
    ) -> Guarded<ReportSchedule> {
        mutation(ctx, ADMINISTRATOR, |viewer| async move {
            let update = ScheduleUpdate {
                cron: input.cron.not_clearable("cron")?,
                time_zone: input.time_zone.clearable(),
                format: input.format.not_clearable("format")?.map(Into::into),
                every_weeks: input.every_weeks.not_clearable("everyWeeks")?,
                weeks_from: input.weeks_from.map_value(|day| day.0).clearable(),
                since_last_run: input.since_last_run.not_clearable("sinceLastRun")?,
                csv_style: input.csv_style.not_clearable("csvStyle")?.map(Into::into),
                users: input.user_ids.clearable().map(|ids| ids.ids()),
                groups: input.group_ids.clearable().map(|ids| ids.ids()),
                mail_when_empty: input.mail_when_empty.not_clearable("mailWhenEmpty")?,
            };
            editing::update(&viewer, id.id(), update).await.map(ReportSchedule)
        })
        .await
    }

    /// Pauses or resumes a schedule. The time spent paused is not caught up. Takes REPORT_ADMINISTRATOR.
    async fn set_report_schedule_paused(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The schedule.")] id: ID,
        #[graphql(desc = "False to resume.")] paused: bool,
    ) -> Guarded<ReportSchedule> {
        mutation(ctx, ADMINISTRATOR, |viewer| async move {
            editing::set_paused(&viewer, id.id(), paused).await.map(ReportSchedule)
        })
        .await
    }

    /// Deletes a schedule and gives its id. What it delivered stays in the inboxes. Takes REPORT_ADMINISTRATOR.
    async fn delete_report_schedule(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The schedule.")] id: ID,
    ) -> Guarded<ID> {
        mutation(ctx, ADMINISTRATOR, |viewer| async move {
            editing::delete(&viewer, id.id()).await.map(|()| id)
        })
        .await
    }

    /// Queues a run now, under the same rules as a timed one, even while paused. Takes REPORT_ADMINISTRATOR.
    async fn run_report_schedule(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The schedule.")] id: ID,
    ) -> Guarded<ReportRun> {
        mutation(ctx, ADMINISTRATOR, |viewer| async move {
            queue::run_now(&viewer, id.id()).await.map(ReportRun)
        })
        .await
    }

    /// Queues a run for the caller alone, with their own rows. At most 20 an hour. Takes REPORT_ADMINISTRATOR and REPORT_VIEW.
    async fn test_report_schedule(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The schedule.")] id: ID,
    ) -> Guarded<ReportRun> {
        mutation(ctx, ADMINISTRATOR, |viewer| async move {
            queue::send_test(&viewer, id.id()).await.map(ReportRun)
        })
        .await
    }

    /// Queues an ended run's failed deliveries and failed mails again. Takes REPORT_ADMINISTRATOR.
    async fn retry_report_run(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The run.")] id: ID,
    ) -> Guarded<ReportRun> {
        mutation(ctx, ADMINISTRATOR, |viewer| async move {
            queue::retry(&viewer, id.id()).await.map(ReportRun)
        })
        .await
    }

    /// Stops or resumes the caller's own deliveries from one of `mySubscriptions`.
    async fn set_schedule_subscribed(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The schedule.")] schedule_id: ID,
        #[graphql(desc = "False to stop.")] subscribed: bool,
    ) -> Guarded<ScheduleSubscription> {
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            subscriptions::set_subscribed(&viewer, schedule_id.id(), subscribed)
                .await
                .map(ScheduleSubscription)
        })
        .await
    }

    /// Unsubscribes a mail's recipient from its schedule, and gives the report's name. It needs no bearer token.
    async fn unsubscribe(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the link in the mail.")] token: String,
    ) -> Guarded<String> {
        Some(Box::pin(async { subscriptions::unsubscribe(ctx.services()?, &token).await }).await)
    }
}
