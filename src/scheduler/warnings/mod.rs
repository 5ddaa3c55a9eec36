//! What will probably surprise a schedule's owner, a sentence each. A warning never stops a
//! schedule.

mod cron_mistakes;
mod empty_files;
mod gaps;

use chrono::{DateTime, Utc, Weekday};
use foldhash::HashMap;

use self::empty_files::EmptyFileCheck;
use super::audience::Audience;
use super::editing::{self, NewSchedule};
use super::timetable::Timetable;
use super::{ScheduleId, schedules};
use crate::access::Privilege;
use crate::auth::Viewer;
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;
use crate::{mail, reports};

/// This limit is shared among the schedules that one request asks about together.
const MAX_PEOPLE_CHECKED: usize = 1_000_000;

/// The parts of a saved or new schedule that its warnings depend on.
struct ScheduleSettings {
    audience: Audience,
    cron: String,
    zone: String,
}

/// Returns the warnings of any number of saved schedules, in three statements.
pub async fn of_saved(
    viewer: &Viewer,
    ids: Vec<ScheduleId>,
) -> Result<HashMap<ScheduleId, Vec<String>>> {
    viewer.require(Privilege::ReportAdministrator)?;
    let saved = schedules::load_all(&mut viewer.begin().await?, &ids).await?;
    let (ids, schedules): (Vec<_>, Vec<_>) = (saved.into_iter())
        .map(|saved| {
            (
                saved.id,
                ScheduleSettings {
                    audience: saved.audience,
                    cron: saved.cron,
                    zone: saved.time_zone,
                },
            )
        })
        .unzip();
    Ok(ids.into_iter().zip(of_all(viewer, schedules).await?).collect())
}

/// Returns the warnings of a schedule that is not saved yet. It refuses what saving would refuse.
pub async fn of_new(viewer: &Viewer, new: NewSchedule) -> Result<Vec<String>> {
    let (audience, timetable) = editing::check(viewer, &new)?;
    let schedule =
        ScheduleSettings { audience, cron: new.cron, zone: timetable.zone().name().to_owned() };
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
        for ScheduleSettings { audience, cron, zone } in &schedules {
            let definition = definitions.get(&audience.report);
            let period = definition.and_then(|definition| definition.period);
            let cached = by_timing.entry((cron, zone, period));
            let mut warnings = cached
                .or_insert_with(|| of_timing(cron, zone, period, now, first_day_of_week))
                .clone();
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
    cron: &str,
    zone: &str,
    period: Option<reports::Period>,
    now: DateTime<Utc>,
    first_day_of_week: Weekday,
) -> Vec<String> {
    let timetable = match Timetable::parse_with_zone_name(cron, zone) {
        Ok(timetable) => timetable,
        Err(error) => return vec![error.message],
    };
    let mut warnings = cron_mistakes::warnings(timetable.expression());
    let today = now.with_timezone(&timetable.zone()).date_naive();
    warnings.extend(period.and_then(|period| {
        gaps::warning(timetable.expression(), period, today, first_day_of_week)
    }));
    warnings
}
