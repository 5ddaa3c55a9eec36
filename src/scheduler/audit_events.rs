//! The audit log's events about schedules.

use serde_json::{Value, json};

use super::schedules::Schedule;
use crate::access::{Directory, ItemKind};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::directory::audit::{self, Event};
use crate::support::error::Result;

/// Starts an event about a schedule. A schedule has no name of its own, so the event carries its
/// report's.
pub fn event(directory: &Directory, action: &str, schedule: &Schedule) -> Event {
    let report = directory.item(ItemKind::Report, schedule.audience.report);
    Event::new(action, schedule.id, report.map_or("", |report| &report.name))
}

pub async fn record_and_commit(viewer: &Viewer, mut tx: Tx, event: Event) -> Result<()> {
    audit::record(&mut tx, Some(viewer.id()), event).await?;
    tx.commit().await
}

/// Returns the settings that an event shows as the state before or after a change.
pub fn settings(schedule: &Schedule) -> Value {
    json!({
        "reportId": schedule.audience.report,
        "cron": schedule.cron,
        "timeZone": schedule.time_zone,
        "everyWeeks": schedule.every_weeks,
        "weeksFrom": schedule.weeks_from,
        "sinceLastRun": schedule.window_start.is_some(),
        "format": schedule.format.as_str(),
        "csvStyle": schedule.csv_style.as_str(),
        "userIds": schedule.audience.users,
        "groupIds": schedule.audience.groups,
        "mailWhenEmpty": schedule.mail_when_empty,
    })
}
