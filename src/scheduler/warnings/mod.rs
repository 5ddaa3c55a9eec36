//! What will probably surprise a schedule's owner, a sentence each. A warning never stops a
//! schedule.

mod cron_mistakes;
mod empty_files;
mod gaps;
mod windows;

use chrono::{DateTime, Utc, Weekday};
use foldhash::HashMap;

use self::empty_files::EmptyFileCheck;
use super::ScheduleId;
use super::audience::Audience;
use super::editing::{self, NewSchedule};
use super::schedules::{self, Schedule};
use super::timetable::Timetable;
use super::weeks::Weeks;
use crate::access::Privilege;
use crate::auth::Viewer;
use crate::mail;
use crate::reports::{self, Period, PeriodSource};
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;
use crate::support::time_zones::Zone;

/// This limit is shared among the schedules that one request asks about together.
const MAX_PEOPLE_CHECKED: usize = 1_000_000;

/// The parts of a saved or new schedule that its warnings depend on.
struct ScheduleSettings {
    audience: Audience,
    timing: Timing,
    window_start: Option<DateTime<Utc>>,
}

#[derive(PartialEq, Eq, Hash)]
struct Timing {
    cron: String,
    zone: String,
    weeks: Option<Weeks>,
}

/// Returns the warnings of any number of saved schedules, in three statements.
pub async fn of_saved(
    viewer: &Viewer,
    ids: Vec<ScheduleId>,
) -> Result<HashMap<ScheduleId, Vec<String>>> {
    viewer.require(Privilege::ReportAdministrator)?;
    let saved = schedules::load_all(&mut viewer.begin().await?, &ids).await?;
    let ids: Vec<_> = saved.iter().map(|saved| saved.id).collect();
    let settings = |saved: Schedule| {
        let timing = Timing { weeks: saved.weeks()?, cron: saved.cron, zone: saved.time_zone };
        Ok(ScheduleSettings { audience: saved.audience, timing, window_start: saved.window_start })
    };
    let schedules = saved.into_iter().map(settings).collect::<Result<_>>()?;
    Ok(ids.into_iter().zip(of_all(viewer, schedules).await?).collect())
}

/// Returns the warnings of a schedule that is not saved yet. It refuses what saving would refuse.
pub async fn of_new(viewer: &Viewer, new: NewSchedule) -> Result<Vec<String>> {
    let (audience, timetable) = editing::check(viewer, &new)?;
    let (zone, weeks) = (timetable.zone().name().to_owned(), timetable.weeks());
    // Any time that has passed gives the same warnings.
    let window_start = new.since_last_run.then_some(DateTime::UNIX_EPOCH);
    let schedule =
        ScheduleSettings { audience, timing: Timing { cron: new.cron, zone, weeks }, window_start };
    Ok(of_all(viewer, vec![schedule]).await?.concat())
}

async fn of_all(viewer: &Viewer, schedules: Vec<ScheduleSettings>) -> Result<Vec<Vec<String>>> {
    let now = viewer.begin().await?.now().await?;
    let reports: Vec<ItemId> = schedules.iter().map(|schedule| schedule.audience.report).collect();
    let definitions = reports::definitions(viewer, reports).await?;
    let viewer = viewer.clone();
    let work = move || {
        let people_each = MAX_PEOPLE_CHECKED / schedules.len().max(1);
        let mut empty_files = EmptyFileCheck::new(viewer.directory(), people_each);
        let first_day_of_week = viewer.directory().tenant.first_day_of_week;
        let mut by_timing = HashMap::default();
        let mut all = Vec::new();
        for ScheduleSettings { audience, timing, window_start } in &schedules {
            let definition = definitions.get(&audience.report);
            let period = definition
                .filter(|_| window_start.is_none())
                .and_then(|definition| Some((definition.period?, &definition.period_source)));
            let cached = by_timing.entry((timing, period));
            let mut warnings =
                cached.or_insert_with(|| of_timing(timing, period, now, first_day_of_week)).clone();
            if let Some(start) = window_start {
                let start = start.with_timezone(&Zone::named_or_utc(&timing.zone));
                warnings.extend(windows::clock_set_back(start, now));
                warnings.extend(
                    definition
                        .and_then(|definition| windows::late_decisions(&definition.conditions)),
                );
            }
            if let Some(definition) = definition {
                warnings.extend(empty_files.warning(audience, &definition.templates));
            }
            if !mail::is_on(viewer.services()) {
                warnings.push(
                    "No mail server is set up, so nothing is mailed: files only reach the inbox."
                        .to_owned(),
                );
            }
            all.push(warnings);
        }
        all
    };
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)
}

fn of_timing(
    Timing { cron, zone, weeks }: &Timing,
    period: Option<(Period, &PeriodSource)>,
    now: DateTime<Utc>,
    first_day_of_week: Weekday,
) -> Vec<String> {
    let timetable = match Timetable::parse_with_zone_name(cron, zone) {
        Ok(timetable) => timetable.in_weeks(*weeks),
        Err(error) => return vec![error.message],
    };
    let mut warnings = cron_mistakes::warnings(timetable.expression());
    warnings
        .extend(weeks.and_then(|_| cron_mistakes::monthly_in_some_weeks(timetable.expression())));
    let today = now.with_timezone(&timetable.zone()).date_naive();
    warnings.extend(period.and_then(|(period, source)| {
        gaps::warning(&timetable, period, source, today, first_day_of_week)
    }));
    warnings
}
