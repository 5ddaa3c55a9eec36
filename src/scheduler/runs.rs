//! Reading a schedule's runs.

use std::convert::identity;

use chrono::{DateTime, Utc};
use diesel::expression::SqlLiteral;
use diesel::prelude::*;
use diesel::sql_types::Bool;
use foldhash::HashMap;
use strum::{EnumString, IntoStaticStr};

use super::nested_pages::{self, CountedRows};
use super::{RunId, ScheduleId};
use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::schema::report_runs;
use crate::db::{Tx, sql, stored_as_text};
use crate::mail;
use crate::reports::{CsvStyle, FileFormat};
use crate::support::error::Result;
use crate::support::ids::UserId;
use crate::support::paging::{Page, PageRequest};
use crate::support::time_zones::Zone;

/// Holds for a failed run whose window another timed run has taken over. A run that was due after
/// the window's start has a window that is not empty.
const IS_SUPERSEDED: &str = "(status = 'FAILED' AND NOT manual AND window_start IS NOT NULL AND EXISTS (
    SELECT FROM report_runs other
    WHERE other.tenant_id = report_runs.tenant_id AND other.schedule_id = report_runs.schedule_id
      AND other.scheduled_for > report_runs.window_start AND other.window_start = report_runs.window_start
      AND NOT other.manual AND other.status <> 'FAILED'))";

/// The stage that a run has reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum RunStatus {
    /// The run waits for a worker, or for the schedule's earlier run.
    Queued,
    /// The run has started. This includes the wait before another attempt.
    Running,
    /// Every recipient is delivered, skipped or failed.
    Finished,
    /// Files could not be made, and nobody got one.
    Failed,
    /// The row stands for occurrences that passed without a run.
    Missed,
}
stored_as_text!(RunStatus);

/// The number of a run's deliveries in each status.
#[derive(Clone, Copy, Queryable, QueryableByName, Selectable, AsChangeset)]
#[diesel(table_name = report_runs)]
pub struct DeliveryCounts {
    pub delivered: i32,
    pub skipped: i32,
    pub failed: i32,
    pub pending: i32,
}

/// The raw statement in `list` names these columns too, so add a new field there as well.
#[derive(Clone, Queryable, QueryableByName, Selectable)]
#[diesel(table_name = report_runs)]
pub struct Run {
    pub id: RunId,
    /// The column is null once the schedule is deleted, but such runs are never read.
    #[diesel(sql_type = diesel::sql_types::Uuid)]
    #[diesel(select_expression = report_runs::schedule_id.assume_not_null())]
    pub schedule_id: ScheduleId,
    pub scheduled_for: DateTime<Utc>,
    queued_at: DateTime<Utc>,
    pub manual: bool,
    pub status: RunStatus,
    pub reason: Option<String>,
    pub started_at: Option<DateTime<Utc>>,
    pub finished_at: Option<DateTime<Utc>>,
    #[diesel(embed)]
    pub counts: DeliveryCounts,
    pub missed: i32,
    pub missed_until: Option<DateTime<Utc>>,
    time_zone: String,
    pub format: FileFormat,
    pub csv_style: CsvStyle,
    pub window_start: Option<DateTime<Utc>>,
    pub window_end: Option<DateTime<Utc>>,
    /// It is true if the run failed, and another run has its forms.
    #[diesel(sql_type = Bool)]
    #[diesel(select_expression = diesel::dsl::sql::<Bool>(IS_SUPERSEDED), select_expression_type = SqlLiteral<Bool>)]
    pub superseded: bool,
    /// This is the only recipient of a test.
    pub test_for: Option<UserId>,
}

impl Run {
    /// Returns the time zone that the schedule had when the run was queued.
    pub fn zone(&self) -> Zone {
        Zone::named_or_utc(&self.time_zone)
    }

    pub(super) fn is_finished_or_failed(&self) -> bool {
        matches!(self.status, RunStatus::Finished | RunStatus::Failed)
    }

    /// Returns whether the viewer may retry the run, and a retry could find something to do.
    ///
    /// An administrator may not learn whether a mail has failed, so any run that may have sent mail
    /// counts.
    pub fn is_worth_retrying(&self, viewer: &Viewer) -> bool {
        let may_have_mailed = self.counts.delivered > 0 && mail::is_on(viewer.services());
        let may_have_failures = self.counts.failed > 0 || may_have_mailed;
        viewer.holds(Privilege::ReportAdministrator)
            && self.is_finished_or_failed()
            && !self.superseded
            && self.test_for.is_none()
            && may_have_failures
    }
}

/// Reads a run without checking anyone's access.
///
/// Returns `None` for a deleted schedule's run, which is kept only for the sake of its deliveries.
pub(super) async fn load(tx: &mut Tx, id: RunId) -> Result<Option<Run>> {
    let query = report_runs::table
        .find((tx.tenant(), id))
        .filter(report_runs::schedule_id.is_not_null())
        .select(Run::as_select());
    tx.fetch_optional(query).await
}

/// Returns those of the runs that exist, in no order.
pub async fn find_all(viewer: &Viewer, ids: &[RunId]) -> Result<Vec<Run>> {
    viewer.require(Privilege::ReportAdministrator)?;
    let query = report_runs::table
        .filter(report_runs::tenant_id.eq(viewer.tenant_id()))
        .filter(report_runs::id.eq_any(ids))
        .filter(report_runs::schedule_id.is_not_null())
        .select(Run::as_select());
    viewer.fetch_all(query).await
}

pub async fn get(viewer: &Viewer, id: RunId) -> Result<Option<Run>> {
    viewer.require(Privilege::ReportAdministrator)?;
    load(&mut viewer.begin().await?, id).await
}

/// Identifies one page of one schedule's runs, which are listed newest first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PageKey {
    schedule: ScheduleId,
    limit: i64,
    after: Option<(DateTime<Utc>, DateTime<Utc>, RunId)>,
    wants_total: bool,
    with_tests: bool,
}

impl PageKey {
    pub fn new(schedule: ScheduleId, request: &PageRequest) -> Result<Self> {
        let after = request.after("runs")?;
        Ok(Self {
            schedule,
            limit: request.limit(),
            after,
            wants_total: request.wants_total,
            with_tests: true,
        })
    }

    /// Identifies the newest run that is not a test.
    pub fn newest(schedule: ScheduleId) -> Self {
        Self { schedule, limit: 1, after: None, wants_total: false, with_tests: false }
    }
}

pub fn page(request: &PageRequest, found: CountedRows<Run>) -> Page<Run> {
    request.page("runs", found.rows, found.total, |run| (run.scheduled_for, run.queued_at, run.id))
}

/// Reads any number of pages in one statement.
pub async fn list(
    viewer: &Viewer,
    keys: Vec<PageKey>,
) -> Result<HashMap<PageKey, CountedRows<Run>>> {
    viewer.require(Privilege::ReportAdministrator)?;
    // This is raw SQL because it needs LATERAL.
    let query = sql(format!("SELECT page.*, w.key_number, whole.total
         FROM unnest($2, $3, $4, $5, $6, $7, $8) WITH ORDINALITY
             AS w (schedule, size, counted, after_time, after_queued, after_id, with_tests, key_number)
         CROSS JOIN LATERAL (
             SELECT count(*) AS total FROM report_runs WHERE counted AND tenant_id = $1 AND schedule_id = schedule
         ) whole
         LEFT JOIN LATERAL (
             SELECT id, schedule_id, scheduled_for, queued_at, manual, status, reason, started_at, finished_at,
                 delivered, skipped, failed, pending, missed, missed_until, time_zone, format, csv_style,
                 window_start, window_end, {IS_SUPERSEDED} AS superseded, test_for
             FROM report_runs WHERE tenant_id = $1 AND schedule_id = schedule AND (with_tests OR test_for IS NULL)
               AND (scheduled_for, queued_at, id) < (coalesce(after_time, 'infinity'), after_queued, after_id)
             ORDER BY scheduled_for DESC, queued_at DESC, id DESC LIMIT size
         ) page ON true
         ORDER BY w.key_number, page.scheduled_for DESC, page.queued_at DESC, page.id DESC"));
    let (schedules, limits, wants_totals): (Vec<_>, Vec<_>, Vec<_>) =
        keys.iter().map(|key| (key.schedule, key.limit, key.wants_total)).collect();
    let cursor = |key: &PageKey| match key.after {
        Some((scheduled_for, queued_at, id)) => (Some(scheduled_for), Some(queued_at), Some(id)),
        None => (None, None, None),
    };
    let (scheduled_times, queued_times, ids): (Vec<_>, Vec<_>, Vec<_>) =
        keys.iter().map(cursor).collect();
    let query = query.bind(schedules).bind(limits).bind(wants_totals);
    let with_tests: Vec<_> = keys.iter().map(|key| key.with_tests).collect();
    let query = query.bind(scheduled_times).bind(queued_times).bind(ids).bind(with_tests);
    nested_pages::group_by_key(&keys, viewer.fetch_all(query).await?, identity)
}
