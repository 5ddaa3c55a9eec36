//! The queries for schedules, runs, deliveries and subscriptions.

use chrono::{DateTime, Utc};

use super::ADMINISTRATOR;
use super::delivery::Delivery;
use super::mutation::ReportScheduleInput;
use super::run::ReportRun;
use super::schedule::{ReportSchedule, ScheduleRecipient};
use super::subscription::ScheduleSubscription;
use crate::graphql::date::Date;
use crate::graphql::prelude::*;
use crate::scheduler::{deliveries, recipients, runs, schedules, subscriptions, warnings};

#[derive(Default)]
pub struct ScheduleQuery;

#[Object]
impl ScheduleQuery {
    /// One schedule. Takes REPORT_ADMINISTRATOR.
    async fn report_schedule(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The schedule.")] id: ID,
    ) -> Guarded<ReportSchedule> {
        guarded(ctx, ADMINISTRATOR, |viewer| async move {
            let schedule = schedules::get(&viewer, id.id()).await?;
            Ok(schedule.map(ReportSchedule))
        })
        .await
    }

    /// The tenant's schedules, newest first. Takes REPORT_ADMINISTRATOR.
    async fn report_schedules(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only this report's.")] report_id: Option<ID>,
        #[graphql(desc = "NAME is the report's. Without it, the newest first.")] order_by: Option<
            RecordOrder,
        >,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<ReportSchedule>> {
        let report = report_id.as_ref().map(ID::id);
        if order_by.is_none() {
            return ReportSchedule::list(ctx, report, first, after).await;
        }
        guarded(ctx, ADMINISTRATOR, |viewer| async move {
            let request = page_request(ctx, first, after)?.ordered_by(order_by);
            let page = schedules::list_in_order(&viewer, report, request).await?;
            Ok(Connection::of(page, ReportSchedule))
        })
        .await
    }

    /// One run. Takes REPORT_ADMINISTRATOR.
    async fn report_run(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The run.")] id: ID,
    ) -> Guarded<ReportRun> {
        guarded(ctx, ADMINISTRATOR, |viewer| async move {
            let run = runs::get(&viewer, id.id()).await?;
            Ok(run.map(ReportRun))
        })
        .await
    }

    /// When a schedule would run.
    async fn upcoming_runs(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Five fields, or six with seconds first.")] cron: String,
        #[graphql(desc = "An IANA name.")] time_zone: String,
        #[graphql(desc = "Only instants strictly after this one. Without it, now.")] after: Option<
            DateTime<Utc>,
        >,
        #[graphql(default = 5, desc = "How many, at most 1,000.")] count: i32,
        #[graphql(default = 1, desc = "Only in one week of so many, from 1 to 52.")]
        every_weeks: i32,
        #[graphql(desc = "The day on which the first of those weeks begins.")] weeks_from: Option<
            Date,
        >,
    ) -> Guarded<Vec<DateTime<Utc>>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let weeks = super::weeks(every_weeks, weeks_from)?;
            let runs = schedules::upcoming(&viewer, &cron, &time_zone, weeks, after, count).await?;
            Ok(runs.iter().map(DateTime::to_utc).collect::<Vec<_>>())
        })
        .await
    }

    /// `upcomingRuns` on the clocks of the zone, such as 2027-01-12T08:00:00, by the server's time zone rules.
    async fn upcoming_local_times(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Five fields, or six with seconds first.")] cron: String,
        #[graphql(desc = "An IANA name.")] time_zone: String,
        #[graphql(desc = "Only instants strictly after this one. Without it, now.")] after: Option<
            DateTime<Utc>,
        >,
        #[graphql(default = 5, desc = "How many, at most 1,000.")] count: i32,
        #[graphql(default = 1, desc = "Only in one week of so many, from 1 to 52.")]
        every_weeks: i32,
        #[graphql(desc = "The day on which the first of those weeks begins.")] weeks_from: Option<
            Date,
        >,
    ) -> Guarded<Vec<String>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let weeks = super::weeks(every_weeks, weeks_from)?;
            let runs = schedules::upcoming(&viewer, &cron, &time_zone, weeks, after, count).await?;
            Ok(runs.into_iter().map(super::local_time).collect::<Vec<_>>())
        })
        .await
    }

    /// The `warnings` of a schedule that is not saved yet. It refuses what saving would. Takes REPORT_ADMINISTRATOR.
    async fn schedule_warnings(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The schedule.")] input: ReportScheduleInput,
    ) -> Guarded<Vec<String>> {
        guarded(ctx, ADMINISTRATOR, |viewer| async move {
            warnings::of_new(&viewer, input.into()).await
        })
        .await
    }

    /// A cron expression in words, such as "At 08:00, Monday to Friday". It refuses what saving a schedule would.
    async fn describe_schedule(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Five fields, or six with seconds first.")] cron: String,
        #[graphql(default = 1, desc = "Only in one week of so many, from 1 to 52.")]
        every_weeks: i32,
        #[graphql(desc = "The day on which the first of those weeks begins.")] weeks_from: Option<
            Date,
        >,
    ) -> Guarded<String> {
        guarded_now(ctx, Guard::SignedIn, |viewer| {
            schedules::describe(viewer, &cron, super::weeks(every_weeks, weeks_from)?)
        })
    }

    /// Whom a schedule that is not saved yet would reach now, by name. Takes REPORT_ADMINISTRATOR.
    async fn preview_schedule_recipients(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The report to deliver.")] report_id: ID,
        #[graphql(desc = "The users to name.")] user_ids: Option<Vec<ID>>,
        #[graphql(desc = "The groups to name.")] group_ids: Option<Vec<ID>>,
        #[graphql(desc = "The schedule being edited, so that who has unsubscribed counts.")]
        schedule_id: Option<ID>,
        #[graphql(default = false, desc = "Only those who would be skipped.")] skipped_only: bool,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<ScheduleRecipient>> {
        let (users, groups, schedule) =
            (user_ids.ids(), group_ids.ids(), schedule_id.as_ref().map(ID::id));
        guarded(ctx, ADMINISTRATOR, |viewer| async move {
            let audience =
                recipients::proposed_audience(&viewer, report_id.id(), &users, &groups, schedule)
                    .await?;
            ScheduleRecipient::list(
                &viewer,
                &audience,
                skipped_only,
                page_request(ctx, first, after)?,
            )
        })
        .await
    }

    /// One delivery in the caller's inbox; for a Report Administrator, anyone's.
    async fn delivery(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The delivery.")] id: ID,
    ) -> Guarded<Delivery> {
        Delivery::find(ctx, id.id()).await
    }

    /// The caller's DELIVERED deliveries, newest first.
    async fn my_deliveries(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<Delivery>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let page = deliveries::inbox(&viewer, page_request(ctx, first, after)?).await?;
            Ok(Connection::of(page, Delivery))
        })
        .await
    }

    /// The schedules that name the caller, of reports they hold Report View on, newest first.
    async fn my_subscriptions(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<ScheduleSubscription>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let page = subscriptions::list(&viewer, page_request(ctx, first, after)?).await?;
            Ok(Connection::of(page, ScheduleSubscription))
        })
        .await
    }

    /// One of `mySubscriptions`.
    async fn my_subscription(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The schedule.")] schedule_id: ID,
    ) -> Guarded<ScheduleSubscription> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            Ok(subscriptions::get(&viewer, schedule_id.id()).await?.map(ScheduleSubscription))
        })
        .await
    }
}
