//! A recipient's own say in a schedule: signed in, or by the link in a mail.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::json;
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::schedules::{self, COLUMNS, Key, Schedule};
use super::{ScheduleId, editing};
use crate::access::{ItemKind, ItemTree};
use crate::auth::Services;
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::support::error::{Code, Error, Result};
use crate::support::ids::{Id, ItemId, UserId};
use crate::support::paging::{Page, PageRequest};

/// Any other schedule does not exist for the viewer.
fn concerns(viewer: &Viewer, schedule: &Schedule) -> bool {
    schedule.audience.names(viewer.user()) && viewer.access().can_view_report(schedule.audience.report)
}

pub async fn get(viewer: &Viewer, id: ScheduleId) -> Result<Option<Schedule>> {
    Ok(schedules::load(&mut viewer.begin().await?, id).await?.filter(|schedule| concerns(viewer, schedule)))
}

/// Newest first.
pub async fn list(viewer: &Viewer, request: PageRequest) -> Result<Page<Schedule>> {
    const NAMING: &str = "FROM report_schedules
        WHERE tenant_id = $1 AND ($2 = ANY (user_ids) OR group_ids && $3) AND report_id IN (SELECT unnest($4))";
    let (time, id) = request.after::<Key>("subscriptions")?.unzip();
    let reports = viewer.directory().items(ItemTree::Reports).nodes().iter().map(|item| item.id);
    let reports: Vec<ItemId> = reports.filter(|report| viewer.access().can_view_report(*report)).collect();
    let naming = |text: String| sql(text).bind(viewer.id()).bind(&viewer.user().groups).bind(&reports);
    let page = naming(format!(
        "SELECT {COLUMNS} {NAMING} AND ($5 IS NULL OR (created_at, id) < ($5, $6))
         ORDER BY created_at DESC, id DESC LIMIT $7"
    ));
    let mut tx = viewer.begin().await?;
    let rows = tx.all(page.bind(time).bind(id).bind(request.limit())).await?;
    let (total,) = if request.wants_total { tx.one(naming(format!("SELECT count(*) {NAMING}"))).await? } else { (0,) };
    Ok(request.page("subscriptions", rows, total, Schedule::key))
}

pub async fn set_subscribed(viewer: &Viewer, id: ScheduleId, subscribed: bool) -> Result<Schedule> {
    let mut tx = viewer.begin().await?;
    let schedule = schedules::lock(&mut tx, id).await?;
    if !concerns(viewer, &schedule) {
        return Err(Error::not_found("schedule"));
    }
    save(viewer, tx, schedule, subscribed).await
}

async fn save(viewer: &Viewer, mut tx: Tx, schedule: Schedule, subscribed: bool) -> Result<Schedule> {
    if schedule.audience.is_unsubscribed(viewer.id()) != subscribed {
        return Ok(schedule);
    }
    let save = sql(format!(
        "UPDATE report_schedules
         SET unsubscribed_ids = CASE WHEN $4 THEN array_remove(unsubscribed_ids, $3) ELSE unsubscribed_ids || $3 END
         WHERE tenant_id = $1 AND id = $2 RETURNING {COLUMNS}"
    ));
    let schedule: Schedule = tx.one(save.bind(schedule.id).bind(viewer.id()).bind(subscribed)).await?;
    let action = if subscribed { "schedule.resubscribed" } else { "schedule.unsubscribed" };
    let event = editing::event(viewer.directory(), action, &schedule).after(json!({ "subscribed": subscribed }));
    editing::commit(viewer, tx, event).await?;
    Ok(schedule)
}

/// Lets whoever holds it unsubscribe this viewer from this schedule, and nothing else.
pub(super) fn token(viewer: &Viewer, schedule: &Schedule) -> String {
    let ids = [viewer.tenant_id().uuid(), schedule.id.uuid(), viewer.id().uuid()].map(Uuid::into_bytes);
    URL_SAFE_NO_PAD.encode([ids.as_flattened(), &seal(schedule, viewer.id())].concat())
}

/// The input has a fixed length and the digest is cut short, so one user's seal cannot be extended to another's.
fn seal(schedule: &Schedule, user: UserId) -> Vec<u8> {
    Sha256::new().chain_update(schedule.link_secret).chain_update(user.uuid()).finalize()[..16].to_vec()
}

/// Gives the report's name, if it still shows to the token's owner.
pub async fn unsubscribe(services: &Services, token: &str) -> Result<String> {
    let invalid = || Error::new(Code::NotFound, "This link is not valid, or its schedule was deleted.").at("token");
    let or_invalid =
        |error: Error| if matches!(error.code, Code::NotFound | Code::Unauthenticated) { invalid() } else { error };
    let bytes = URL_SAFE_NO_PAD.decode(token).map_err(|_| invalid())?;
    let (&[tenant, schedule, user, given], &[]) = bytes.as_chunks::<16>() else { return Err(invalid()) };
    let [tenant, schedule, user] = [tenant, schedule, user].map(Uuid::from_bytes);

    let found = schedules::load(&mut services.db.begin(Id::from_uuid(tenant)).await?, Id::from_uuid(schedule)).await?;
    // Digests are compared, so the time taken tells nothing about the seal.
    let is_sealed = |found: &Schedule| Sha256::digest(given) == Sha256::digest(seal(found, Id::from_uuid(user)));
    let schedule = found.filter(is_sealed).ok_or_else(invalid)?;

    let viewer = Viewer::load(services, Id::from_uuid(tenant), Id::from_uuid(user)).await.map_err(or_invalid)?;
    let mut tx = viewer.begin().await?;
    let schedule = schedules::lock(&mut tx, schedule.id).await.map_err(or_invalid)?;
    let report = save(&viewer, tx, schedule, false).await?.audience.report;
    let shown = viewer.item_visibility_without_forms().item(ItemKind::Report, report);
    Ok(shown.map_or_else(|| "this report".to_owned(), |report| report.name.clone()))
}
