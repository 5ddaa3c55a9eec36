//! Reading schedules.

use std::sync::Arc;

use chrono::{DateTime, Datelike, Utc};
use foldhash::HashMap;
use uuid::Uuid;

use super::ScheduleId;
use super::recipients::Audience;
use super::timetable::Timetable;
use crate::access::{Directory, Item, ItemKind, Privilege};
use crate::auth::Viewer;
use crate::db::{FromRow, Row, Tx, sql};
use crate::reports::FileFormat;
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;
use crate::support::paging::{Page, PageRequest};
use crate::support::time_zones::Zone;

const MAX_UPCOMING: usize = 1_000;
const UPCOMING_YEARS: std::ops::Range<i32> = 1970..3000;

pub(super) const COLUMNS: &str = "id, report_id, user_ids, group_ids, unsubscribed_ids, cron, time_zone, format,
    mail_when_empty, paused, paused_reason, next_run_at, created_at, link_secret";
const COLUMN_COUNT: usize = 14;

#[derive(Clone)]
pub struct Schedule {
    pub id: ScheduleId,
    pub audience: Audience,
    pub cron: String,
    pub time_zone: String,
    pub format: FileFormat,
    pub mail_when_empty: bool,
    pub paused: bool,
    pub paused_reason: Option<String>,
    pub next_run_at: Option<DateTime<Utc>>,
    created_at: DateTime<Utc>,
    pub(super) link_secret: Uuid,
}

/// A schedule's place in a list, which runs from the newest.
pub(super) type Key = (DateTime<Utc>, ScheduleId);

impl Schedule {
    fn read(row: &Row) -> Result<Self> {
        let mut audience =
            Audience { report: row.get(1)?, users: row.get(2)?, groups: row.get(3)?, unsubscribed: row.get(4)? };
        audience.unsubscribed.sort_unstable();
        Ok(Self {
            id: row.get(0)?,
            audience,
            cron: row.get(5)?,
            time_zone: row.get(6)?,
            format: row.get(7)?,
            mail_when_empty: row.get(8)?,
            paused: row.get(9)?,
            paused_reason: row.get(10)?,
            next_run_at: row.get(11)?,
            created_at: row.get(12)?,
            link_secret: row.get(13)?,
        })
    }

    pub(super) fn key(&self) -> Key {
        (self.created_at, self.id)
    }

    pub(super) fn timetable(&self) -> Result<Timetable> {
        Timetable::read(&self.cron, &self.time_zone)
    }

    pub fn next_run_in_zone(&self) -> Option<DateTime<Zone>> {
        self.next_run_at.map(|at| at.with_timezone(&Zone::named_or_utc(&self.time_zone)))
    }

    pub fn in_words(&self) -> String {
        self.timetable().map_or_else(|_| self.cron.clone(), |timetable| timetable.in_words())
    }
}

impl FromRow for Schedule {
    fn from_row(row: Row) -> Result<Self> {
        Self::read(&row)
    }
}

pub(super) fn find_report(directory: &Directory, id: ItemId) -> Result<&Arc<Item>> {
    directory.item(ItemKind::Report, id).ok_or_else(|| Error::not_found("report").at("reportId"))
}

/// Whoever asks.
pub(super) async fn load(tx: &mut Tx, id: ScheduleId) -> Result<Option<Schedule>> {
    tx.optional(sql(format!("SELECT {COLUMNS} FROM report_schedules WHERE tenant_id = $1 AND id = $2")).bind(id)).await
}

pub(super) async fn load_all(tx: &mut Tx, ids: &[ScheduleId]) -> Result<Vec<Schedule>> {
    tx.all(sql(format!("SELECT {COLUMNS} FROM report_schedules WHERE tenant_id = $1 AND id = ANY ($2)")).bind(ids))
        .await
}

pub(super) async fn lock(tx: &mut Tx, id: ScheduleId) -> Result<Schedule> {
    let lock = format!("SELECT {COLUMNS} FROM report_schedules WHERE tenant_id = $1 AND id = $2 FOR NO KEY UPDATE");
    tx.optional(sql(lock).bind(id)).await?.ok_or_else(|| Error::not_found("schedule"))
}

pub async fn get(viewer: &Viewer, id: ScheduleId) -> Result<Option<Schedule>> {
    viewer.require(Privilege::ReportAdministrator)?;
    load(&mut viewer.begin().await?, id).await
}

/// One page of one report's schedules, or of all.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Window {
    report: Option<ItemId>,
    limit: i64,
    after: Option<Key>,
}

/// The rows of a window, and the length of its whole list.
pub type Listed = (Vec<Schedule>, i64);

impl Window {
    pub fn new(report: Option<ItemId>, request: &PageRequest) -> Result<Self> {
        Ok(Self { report, limit: request.limit(), after: request.after("schedules")? })
    }
}

pub fn page(request: &PageRequest, (rows, total): Listed) -> Page<Schedule> {
    request.page("schedules", rows, total, Schedule::key)
}

/// Any number of windows in one statement.
pub async fn list(viewer: &Viewer, windows: Vec<Window>) -> Result<HashMap<Window, Listed>> {
    viewer.require(Privilege::ReportAdministrator)?;
    // A range of report ids, so that one index serves a single report and all of them.
    let bounds = |window: &Window| window.report.map_or((Uuid::nil(), Uuid::max()), |id| (id.uuid(), id.uuid()));
    let (lowest, highest): (Vec<_>, Vec<_>) = windows.iter().map(bounds).unzip();
    let (times, ids): (Vec<_>, Vec<_>) = windows.iter().map(|window| window.after.unzip()).unzip();
    let limits: Vec<_> = windows.iter().map(|window| window.limit).collect();
    let statement = sql(format!(
        "SELECT page.*, w.number, whole.total
         FROM unnest($2, $3, $4, $5, $6) WITH ORDINALITY AS w (lowest, highest, after_time, after_id, size, number)
         CROSS JOIN LATERAL (
             SELECT count(*) AS total FROM report_schedules WHERE tenant_id = $1 AND report_id BETWEEN lowest AND highest
         ) whole
         LEFT JOIN LATERAL (
             SELECT {COLUMNS} FROM report_schedules WHERE tenant_id = $1 AND report_id BETWEEN lowest AND highest
               AND (after_id IS NULL OR (created_at, id) < (after_time, after_id))
             ORDER BY created_at DESC, id DESC LIMIT size
         ) page ON true
         ORDER BY w.number, page.created_at DESC, page.id DESC"
    ));
    let rows: Vec<Row> = viewer.read(statement.bind(lowest).bind(highest).bind(times).bind(ids).bind(limits)).await?;
    super::windows::gather(&windows, rows, COLUMN_COUNT, Schedule::read)
}

pub async fn upcoming(
    viewer: &Viewer,
    cron: &str,
    zone: &str,
    after: Option<DateTime<Utc>>,
    count: i32,
) -> Result<Vec<DateTime<Zone>>> {
    let count = usize::try_from(count).map_err(|_| Error::bad_input("count", "count cannot be negative."))?;
    if count > MAX_UPCOMING {
        return Err(Error::limit(format!("count is at most {MAX_UPCOMING}.")).at("count"));
    }
    let timetable = Timetable::read(cron, zone)?;
    let after = match after {
        Some(after) if UPCOMING_YEARS.contains(&after.year()) => after,
        Some(_) => return Err(Error::bad_input("after", "after must be in the years 1970 to 2999.")),
        None => super::now(&mut viewer.begin().await?).await?,
    };
    // A pattern that fires once in 28 years takes a long walk through the calendar.
    let walk = move || {
        timetable.require_spacing(0)?;
        Ok(timetable.after(after).take(count).map(|at| at.with_timezone(&timetable.zone())).collect())
    };
    tokio::task::spawn_blocking(walk).await.map_err(Error::internal)?
}

/// Refuses what saving would refuse.
pub fn describe(viewer: &Viewer, cron: &str) -> Result<String> {
    let timetable = Timetable::parse(cron, viewer.time_zone())?;
    timetable.require_spacing(viewer.services().settings.min_schedule_seconds.into())?;
    Ok(timetable.in_words())
}
