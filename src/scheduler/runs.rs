//! Reading a schedule's history.

use chrono::{DateTime, Utc};
use foldhash::HashMap;
use strum::{EnumString, IntoStaticStr};

use super::{RunId, ScheduleId};
use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::{FromRow, Row, Tx, sql, stored_as_text};
use crate::support::error::Result;
use crate::support::paging::{Page, PageRequest};
use crate::support::time_zones::Zone;

const COLUMNS: &str = "id, schedule_id, scheduled_for, queued_at, manual, status, reason, started_at, finished_at,
    delivered, skipped, failed, pending, missed, missed_until, time_zone";
const COLUMN_COUNT: usize = 16;

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, async_graphql::Enum, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum RunStatus {
    /// It waits for a worker, or for the schedule's earlier run.
    Queued,
    /// It has started. This includes the wait before another attempt.
    Running,
    /// Every recipient is delivered, skipped or failed.
    Finished,
    /// Files could not be made, and nobody got one.
    Failed,
    /// It stands for occurrences that passed without a run.
    Missed,
}
stored_as_text!(RunStatus);

/// A run's deliveries, by status.
#[derive(Clone, Copy)]
pub struct Tally {
    pub delivered: i32,
    pub skipped: i32,
    pub failed: i32,
    pub pending: i32,
}

impl Tally {
    pub(super) fn read(row: &Row, first: usize) -> Result<Self> {
        let count = |offset| row.get::<i32>(first + offset);
        Ok(Self { delivered: count(0)?, skipped: count(1)?, failed: count(2)?, pending: count(3)? })
    }
}

#[derive(Clone)]
pub struct Run {
    pub id: RunId,
    pub schedule: ScheduleId,
    pub scheduled_for: DateTime<Utc>,
    queued_at: DateTime<Utc>,
    pub manual: bool,
    pub status: RunStatus,
    pub reason: Option<String>,
    pub started_at: Option<DateTime<Utc>>,
    pub finished_at: Option<DateTime<Utc>>,
    pub tally: Tally,
    pub missed: i32,
    pub missed_until: Option<DateTime<Utc>>,
    pub zone: Zone,
}

impl Run {
    fn read(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get(0)?,
            schedule: row.get(1)?,
            scheduled_for: row.get(2)?,
            queued_at: row.get(3)?,
            manual: row.get(4)?,
            status: row.get(5)?,
            reason: row.get(6)?,
            started_at: row.get(7)?,
            finished_at: row.get(8)?,
            tally: Tally::read(row, 9)?,
            missed: row.get(13)?,
            missed_until: row.get(14)?,
            zone: Zone::named_or_utc(&row.get::<String>(15)?),
        })
    }

    pub(super) fn has_run(&self) -> bool {
        matches!(self.status, RunStatus::Finished | RunStatus::Failed)
    }

    /// Whether a mail has failed is not for an administrator to know, so any run that may have mailed counts.
    pub fn is_worth_retrying(&self, viewer: &Viewer) -> bool {
        let may_have_mailed = self.tally.delivered > 0 && crate::mail::is_on(viewer.services());
        viewer.holds(Privilege::ReportAdministrator) && self.has_run() && (self.tally.failed > 0 || may_have_mailed)
    }
}

impl FromRow for Run {
    fn from_row(row: Row) -> Result<Self> {
        Self::read(&row)
    }
}

/// Whoever asks. A deleted schedule's runs are kept only for the sake of their deliveries, and are not found.
pub(super) async fn load(tx: &mut Tx, id: RunId) -> Result<Option<Run>> {
    let find =
        format!("SELECT {COLUMNS} FROM report_runs WHERE tenant_id = $1 AND id = $2 AND schedule_id IS NOT NULL");
    tx.optional(sql(find).bind(id)).await
}

pub async fn get(viewer: &Viewer, id: RunId) -> Result<Option<Run>> {
    viewer.require(Privilege::ReportAdministrator)?;
    load(&mut viewer.begin().await?, id).await
}

/// One page of one schedule's runs, newest first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Window {
    schedule: ScheduleId,
    limit: i64,
    after: Option<(DateTime<Utc>, DateTime<Utc>, RunId)>,
    counted: bool,
}

/// The rows of a window, and the length of its whole list.
pub type Listed = (Vec<Run>, i64);

impl Window {
    pub fn new(schedule: ScheduleId, request: &PageRequest) -> Result<Self> {
        Ok(Self { schedule, limit: request.limit(), after: request.after("runs")?, counted: request.wants_total })
    }

    pub fn newest(schedule: ScheduleId) -> Self {
        Self { schedule, limit: 1, after: None, counted: false }
    }
}

pub fn page(request: &PageRequest, (rows, total): Listed) -> Page<Run> {
    request.page("runs", rows, total, |run| (run.scheduled_for, run.queued_at, run.id))
}

/// Any number of windows in one statement.
pub async fn list(viewer: &Viewer, windows: Vec<Window>) -> Result<HashMap<Window, Listed>> {
    viewer.require(Privilege::ReportAdministrator)?;
    let statement = sql(format!(
        "SELECT page.*, w.number, whole.total
         FROM unnest($2, $3, $4, $5, $6, $7) WITH ORDINALITY
             AS w (schedule, size, counted, after_time, after_queued, after_id, number)
         CROSS JOIN LATERAL (
             SELECT count(*) AS total FROM report_runs WHERE counted AND tenant_id = $1 AND schedule_id = schedule
         ) whole
         LEFT JOIN LATERAL (
             SELECT {COLUMNS} FROM report_runs WHERE tenant_id = $1 AND schedule_id = schedule
               AND (scheduled_for, queued_at, id) < (coalesce(after_time, 'infinity'), after_queued, after_id)
             ORDER BY scheduled_for DESC, queued_at DESC, id DESC LIMIT size
         ) page ON true
         ORDER BY w.number, page.scheduled_for DESC, page.queued_at DESC, page.id DESC"
    ));
    let (schedules, limits, counted): (Vec<_>, Vec<_>, Vec<_>) =
        windows.iter().map(|window| (window.schedule, window.limit, window.counted)).collect();
    let after =
        |window: &Window| window.after.map_or((None, None, None), |key| (Some(key.0), Some(key.1), Some(key.2)));
    let (times, queued, ids): (Vec<_>, Vec<_>, Vec<_>) = windows.iter().map(after).collect();
    let statement = statement.bind(schedules).bind(limits).bind(counted).bind(times).bind(queued).bind(ids);
    super::windows::gather(&windows, viewer.read(statement).await?, COLUMN_COUNT, Run::read)
}
