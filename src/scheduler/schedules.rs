//! Reading schedules, and previewing the times of a cron expression.

use std::convert::identity;
use std::ops::Range;

use chrono::{DateTime, Datelike, NaiveDate, Utc};
use diesel::dsl::Find;
use diesel::prelude::*;
use foldhash::HashMap;
use uuid::Uuid;

use super::ScheduleId;
use super::audience::Audience;
use super::nested_pages::{self, CountedRows};
use super::timetable::Timetable;
use super::weeks::Weeks;
use crate::access::{ItemKind, Privilege};
use crate::auth::Viewer;
use crate::db::schema::report_schedules;
use crate::db::{Tx, sql};
use crate::reports::{CsvStyle, FileFormat};
use crate::support::error::{Error, Result};
use crate::support::ids::{ItemId, TenantId};
use crate::support::order::Heading;
use crate::support::paging::{Page, PageRequest};
use crate::support::time_zones::Zone;
use crate::support::timestamps::Timestamps;

const MAX_UPCOMING: usize = 1_000;
const UPCOMING_YEARS: Range<i32> = 1970..3000;

/// The raw statement in `list` names these columns too, so add a new field there as well.
#[derive(Clone, Queryable, QueryableByName, Selectable)]
#[diesel(table_name = report_schedules)]
pub struct Schedule {
    pub id: ScheduleId,
    #[diesel(embed)]
    pub audience: Audience,
    pub cron: String,
    pub time_zone: String,
    pub every_weeks: i32,
    pub weeks_from: Option<NaiveDate>,
    pub format: FileFormat,
    pub csv_style: CsvStyle,
    /// The next run holds the forms submitted from this time. It is `None` without `sinceLastRun`.
    pub window_start: Option<DateTime<Utc>>,
    pub mail_when_empty: bool,
    pub paused: bool,
    pub paused_reason: Option<String>,
    pub next_run_at: Option<DateTime<Utc>>,
    pub(super) created_at: DateTime<Utc>,
    pub(super) updated_at: Option<DateTime<Utc>>,
    /// This secret signs the schedule's unsubscribe links.
    pub(super) link_secret: Uuid,
}

/// A schedule's position in a list. Lists start with the newest schedule.
pub(super) type Cursor = (DateTime<Utc>, ScheduleId);

impl Schedule {
    pub(super) fn cursor(&self) -> Cursor {
        (self.created_at, self.id)
    }

    pub fn timestamps(&self) -> Timestamps {
        Timestamps::since(self.created_at, self.updated_at)
    }

    pub(super) fn timetable(&self) -> Result<Timetable> {
        Ok(Timetable::parse_with_zone_name(&self.cron, &self.time_zone)?.in_weeks(self.weeks()?))
    }

    pub(super) fn weeks(&self) -> Result<Option<Weeks>> {
        Weeks::checked(self.every_weeks, self.weeks_from)
    }

    pub fn window_start_in_zone(&self) -> Option<DateTime<Zone>> {
        self.window_start.map(|at| at.with_timezone(&Zone::named_or_utc(&self.time_zone)))
    }

    pub fn next_run_in_zone(&self) -> Option<DateTime<Zone>> {
        self.next_run_at.map(|at| at.with_timezone(&Zone::named_or_utc(&self.time_zone)))
    }

    /// Describes when the schedule fires, or returns the cron expression itself if that cannot be
    /// parsed.
    pub fn in_words(&self) -> String {
        self.timetable().map_or_else(|_| self.cron.clone(), |timetable| timetable.in_words())
    }
}

/// Returns one schedule's row, for a statement to read or write.
pub(super) fn row(
    tenant: TenantId,
    id: ScheduleId,
) -> Find<report_schedules::table, (TenantId, ScheduleId)> {
    report_schedules::table.find((tenant, id))
}

/// Reads a schedule without checking anyone's access.
pub(super) async fn load(tx: &mut Tx, id: ScheduleId) -> Result<Option<Schedule>> {
    tx.fetch_optional(row(tx.tenant(), id).select(Schedule::as_select())).await
}

/// Reads schedules without checking anyone's access.
pub(super) async fn load_all(tx: &mut Tx, ids: &[ScheduleId]) -> Result<Vec<Schedule>> {
    let query = report_schedules::table
        .filter(report_schedules::tenant_id.eq(tx.tenant()))
        .filter(report_schedules::id.eq_any(ids))
        .select(Schedule::as_select());
    tx.fetch_all(query).await
}

/// Locks a schedule until the transaction ends, and returns it without checking anyone's access.
pub(super) async fn lock(tx: &mut Tx, id: ScheduleId) -> Result<Schedule> {
    let query = row(tx.tenant(), id).select(Schedule::as_select()).for_no_key_update();
    tx.fetch_optional(query).await?.ok_or_else(|| Error::not_found("schedule"))
}

pub async fn get(viewer: &Viewer, id: ScheduleId) -> Result<Option<Schedule>> {
    viewer.require(Privilege::ReportAdministrator)?;
    load(&mut viewer.begin().await?, id).await
}

/// Returns those of the schedules that exist, in no order.
pub async fn find_all(viewer: &Viewer, ids: &[ScheduleId]) -> Result<Vec<Schedule>> {
    viewer.require(Privilege::ReportAdministrator)?;
    load_all(&mut viewer.begin().await?, ids).await
}

/// Lists schedules in the order that the request names. A schedule goes by its report's name.
pub async fn list_in_order(
    viewer: &Viewer,
    report: Option<ItemId>,
    request: PageRequest,
) -> Result<Page<Schedule>> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut tx = viewer.services().db.snapshot(viewer.tenant_id()).await?;
    let all = report_schedules::table.filter(report_schedules::tenant_id.eq(tx.tenant())).select((
        report_schedules::id,
        report_schedules::report_id,
        report_schedules::created_at,
        report_schedules::updated_at,
    ));
    let heading = |(id, report_id, created_at, updated_at)| {
        let item = viewer.directory().item(ItemKind::Report, report_id)?;
        let timestamps = Timestamps::since(created_at, updated_at);
        let is_wanted = report.is_none_or(|report| report == report_id);
        is_wanted.then(|| Heading { id, key: item.key.clone(), timestamps })
    };
    let headings = Vec::from_iter(tx.fetch_all(all).await?.into_iter().filter_map(heading));
    let page = request.page_of_records("schedules in order", headings.iter())?;
    let schedules = load_all(&mut tx, &page.ids()).await?;
    Ok(page.filled_with(schedules, |schedule| schedule.id.uuid()))
}

/// Identifies one page of one report's schedules, or of all schedules.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PageKey {
    report: Option<ItemId>,
    limit: i64,
    after: Option<Cursor>,
}

impl PageKey {
    pub fn new(report: Option<ItemId>, request: &PageRequest) -> Result<Self> {
        Ok(Self { report, limit: request.limit(), after: request.after("schedules")? })
    }
}

pub fn page(request: &PageRequest, found: CountedRows<Schedule>) -> Page<Schedule> {
    request.page("schedules", found.rows, found.total, Schedule::cursor)
}

/// Reads any number of pages in one statement.
pub async fn list(
    viewer: &Viewer,
    keys: Vec<PageKey>,
) -> Result<HashMap<PageKey, CountedRows<Schedule>>> {
    viewer.require(Privilege::ReportAdministrator)?;
    // Each key becomes a range of report ids, so that one index serves a single report and all of
    // them.
    let report_range = |key: &PageKey| match key.report {
        Some(report) => (report.uuid(), report.uuid()),
        None => (Uuid::nil(), Uuid::max()),
    };
    let (lowest, highest): (Vec<_>, Vec<_>) = keys.iter().map(report_range).unzip();
    let (times, ids): (Vec<_>, Vec<_>) = keys.iter().map(|key| key.after.unzip()).unzip();
    let limits: Vec<_> = keys.iter().map(|key| key.limit).collect();
    // This is raw SQL because it needs LATERAL.
    let query = sql("SELECT page.*, w.key_number, whole.total
         FROM unnest($2, $3, $4, $5, $6) WITH ORDINALITY AS w (lowest, highest, after_time, after_id, size, key_number)
         CROSS JOIN LATERAL (
             SELECT count(*) AS total FROM report_schedules
             WHERE tenant_id = $1 AND report_id BETWEEN lowest AND highest
         ) whole
         LEFT JOIN LATERAL (
             SELECT id, report_id, user_ids, group_ids, unsubscribed_ids, cron, time_zone, every_weeks, weeks_from,
                 format, csv_style, window_start, mail_when_empty, paused, paused_reason, next_run_at, created_at,
                 updated_at, link_secret
             FROM report_schedules WHERE tenant_id = $1 AND report_id BETWEEN lowest AND highest
               AND (after_id IS NULL OR (created_at, id) < (after_time, after_id))
             ORDER BY created_at DESC, id DESC LIMIT size
         ) page ON true
         ORDER BY w.key_number, page.created_at DESC, page.id DESC");
    let query = query.bind(lowest).bind(highest).bind(times).bind(ids).bind(limits);
    nested_pages::group_by_key(&keys, viewer.fetch_all(query).await?, identity)
}

/// Returns the next `count` times of a cron expression after `after`, which defaults to now.
pub async fn upcoming(
    viewer: &Viewer,
    cron: &str,
    zone: &str,
    weeks: Option<Weeks>,
    after: Option<DateTime<Utc>>,
    count: i32,
) -> Result<Vec<DateTime<Zone>>> {
    let count = usize::try_from(count)
        .map_err(|_| Error::bad_input("count", "count cannot be negative."))?;
    if count > MAX_UPCOMING {
        return Err(Error::limit(format!("count is at most {MAX_UPCOMING}.")).at("count"));
    }
    let timetable = Timetable::parse_with_zone_name(cron, zone)?.in_weeks(weeks);
    let after = match after {
        Some(after) if UPCOMING_YEARS.contains(&after.year()) => after,
        Some(_) => {
            return Err(Error::bad_input("after", "after must be in the years 1970 to 2999."));
        }
        None => viewer.begin().await?.now().await?,
    };
    // A pattern that fires once in 28 years takes a long search, which must not block other
    // requests.
    let search = move || {
        timetable.require_spacing(0)?;
        let times = timetable.occurrences_after(after).take(count);
        Ok(times.map(|at| at.with_timezone(&timetable.zone())).collect())
    };
    tokio::task::spawn_blocking(search).await.map_err(Error::internal)?
}

/// Describes a cron expression in words. It refuses an expression that saving a schedule would
/// refuse.
pub fn describe(viewer: &Viewer, cron: &str, weeks: Option<Weeks>) -> Result<String> {
    let timetable = Timetable::parse(cron, viewer.time_zone())?.in_weeks(weeks);
    timetable.require_spacing(viewer.services().settings.min_schedule_seconds.into())?;
    Ok(timetable.in_words())
}
