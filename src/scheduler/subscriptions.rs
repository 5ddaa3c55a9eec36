//! Subscribing to a schedule and unsubscribing from it, while signed in or by the link in a mail.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types;
use serde_json::json;
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::schedules::{self, Cursor, Schedule};
use super::{ScheduleId, audit_events};
use crate::access::{ItemKind, ItemTree};
use crate::auth::{Services, Viewer};
use crate::db::Tx;
use crate::db::bulk::unnest;
use crate::db::functions::pair;
use crate::db::schema::report_schedules;
use crate::support::error::{Code, Error, Result};
use crate::support::ids::{Id, ItemId, TenantId, UserId, id_types};
use crate::support::paging::{Page, PageRequest};

id_types!(SubscriptionId: SubscriptionTag);

/// Returns whether the schedule names the viewer and they hold Report View on its report.
fn is_visible(viewer: &Viewer, schedule: &Schedule) -> bool {
    schedule.audience.includes(viewer.user())
        && viewer.access().can_view_report(schedule.audience.report)
}

/// Selects the schedules that `is_visible` accepts, given the reports that the viewer holds Report
/// View on.
fn visible_schedules<'a>(
    viewer: &'a Viewer,
    reports: &'a [ItemId],
) -> report_schedules::BoxedQuery<'a, Pg> {
    let names_user = report_schedules::user_ids.contains(vec![viewer.id()]);
    let names_group = report_schedules::group_ids.overlaps_with(&viewer.user().groups);
    report_schedules::table
        .filter(report_schedules::tenant_id.eq(viewer.tenant_id()))
        .filter(names_user.or(names_group))
        // PostgreSQL can hash a subquery, whereas it would search a bound array anew for each row.
        .filter(
            report_schedules::report_id
                .eq_any(diesel::select(unnest::<sql_types::Uuid, _>(reports))),
        )
        .into_boxed()
}

pub async fn get(viewer: &Viewer, id: ScheduleId) -> Result<Option<Schedule>> {
    let schedule = schedules::load(&mut viewer.begin().await?, id).await?;
    Ok(schedule.filter(|schedule| is_visible(viewer, schedule)))
}

/// Returns the id of the viewer's subscription to a schedule, which must differ from the schedule's own.
///
/// It mixes the two ids, so nothing is stored, and mixing it again gives the schedule's id back.
pub fn id(viewer: &Viewer, schedule: ScheduleId) -> SubscriptionId {
    mixed_with(viewer, schedule)
}

fn mixed_with<From, To>(viewer: &Viewer, id: Id<From>) -> Id<To> {
    Id::from_uuid(uuid::Uuid::from_u128(id.uuid().as_u128() ^ viewer.id().uuid().as_u128()))
}

/// Returns the schedules of those subscriptions that are the viewer's, in no order.
pub async fn find_all(viewer: &Viewer, ids: &[SubscriptionId]) -> Result<Vec<Schedule>> {
    let ids = Vec::from_iter(ids.iter().map(|id| mixed_with(viewer, *id)));
    let mut found = schedules::load_all(&mut viewer.begin().await?, &ids).await?;
    found.retain(|schedule| is_visible(viewer, schedule));
    Ok(found)
}

/// Returns a page of the schedules that name the viewer, newest first.
pub async fn list(viewer: &Viewer, request: PageRequest) -> Result<Page<Schedule>> {
    let cursor = request.after::<Cursor>("subscriptions")?;
    let items = viewer.directory().items(ItemTree::Reports).nodes().iter().map(|item| item.id);
    let reports: Vec<ItemId> =
        items.filter(|item| viewer.access().can_view_report(*item)).collect();
    let mut page = visible_schedules(viewer, &reports)
        .select(Schedule::as_select())
        .order((report_schedules::created_at.desc(), report_schedules::id.desc()))
        .limit(request.limit());
    if let Some((created_at, id)) = cursor {
        let cursor = pair::<sql_types::Timestamptz, sql_types::Uuid, _, _>(created_at, id);
        page = page.filter(pair(report_schedules::created_at, report_schedules::id).lt(cursor));
    }
    let mut tx = viewer.begin().await?;
    let rows = tx.fetch_all(page).await?;
    let count = visible_schedules(viewer, &reports).count();
    let total = if request.wants_total { tx.fetch_one(count).await? } else { 0 };
    Ok(request.page("subscriptions", rows, total, Schedule::cursor))
}

pub async fn set_subscribed(viewer: &Viewer, id: ScheduleId, subscribed: bool) -> Result<Schedule> {
    let mut tx = viewer.begin().await?;
    let schedule = schedules::lock(&mut tx, id).await?;
    if !is_visible(viewer, &schedule) {
        return Err(Error::not_found("schedule"));
    }
    save(viewer, tx, schedule, subscribed).await
}

/// Saves the viewer's choice and commits. The caller must have read `schedule` under its lock.
async fn save(
    viewer: &Viewer,
    mut tx: Tx,
    schedule: Schedule,
    subscribed: bool,
) -> Result<Schedule> {
    let was_subscribed = !schedule.audience.is_unsubscribed(viewer.id());
    if was_subscribed == subscribed {
        return Ok(schedule);
    }
    let mut unsubscribed = schedule.audience.unsubscribed;
    if subscribed {
        unsubscribed.retain(|user| *user != viewer.id());
    } else {
        unsubscribed.push(viewer.id());
    }
    let update = diesel::update(schedules::row(tx.tenant(), schedule.id))
        .set(report_schedules::unsubscribed_ids.eq(unsubscribed))
        .returning(Schedule::as_returning());
    let schedule = tx.fetch_one(update).await?;
    let action = if subscribed { "schedule.resubscribed" } else { "schedule.unsubscribed" };
    let event = audit_events::event(viewer.directory(), action, &schedule);
    audit_events::record_and_commit(viewer, tx, event.after(json!({ "subscribed": subscribed })))
        .await?;
    Ok(schedule)
}

/// Returns a token that lets its holder unsubscribe this viewer from this schedule, and do nothing
/// else.
pub(super) fn unsubscribe_token(viewer: &Viewer, schedule: &Schedule) -> String {
    let ids =
        [viewer.tenant_id().uuid(), schedule.id.uuid(), viewer.id().uuid()].map(Uuid::into_bytes);
    URL_SAFE_NO_PAD.encode([ids.as_flattened(), &signature(schedule, viewer.id())].concat())
}

/// The input has a fixed length and the digest is truncated, so one user's signature cannot be
/// extended to another's.
fn signature(schedule: &Schedule, user: UserId) -> Vec<u8> {
    let digest =
        Sha256::new().chain_update(schedule.link_secret).chain_update(user.uuid()).finalize();
    digest[..16].to_vec()
}

/// Unsubscribes the token's owner. Returns the report's name, or "this report" if they can no
/// longer see it.
pub async fn unsubscribe(services: &Services, token: &str) -> Result<String> {
    let invalid = || {
        Error::new(Code::NotFound, "This link is not valid, or its schedule was deleted.")
            .at("token")
    };
    let or_invalid = |error: Error| match error.code {
        Code::NotFound | Code::Unauthenticated => invalid(),
        _ => error,
    };
    let bytes = URL_SAFE_NO_PAD.decode(token).map_err(|_| invalid())?;
    let (&[tenant, schedule, user, given_signature], &[]) = bytes.as_chunks::<16>() else {
        return Err(invalid());
    };
    let tenant = TenantId::from_uuid(Uuid::from_bytes(tenant));
    let schedule = ScheduleId::from_uuid(Uuid::from_bytes(schedule));
    let user = UserId::from_uuid(Uuid::from_bytes(user));

    let found = schedules::load(&mut services.db.begin(tenant).await?, schedule).await?;
    // Digests are compared, so the time taken reveals nothing about the signature.
    let is_signed = |found: &Schedule| {
        Sha256::digest(given_signature) == Sha256::digest(signature(found, user))
    };
    let schedule = found.filter(is_signed).ok_or_else(invalid)?;

    let viewer = Viewer::load(services, tenant, user).await.map_err(or_invalid)?;
    let mut tx = viewer.begin().await?;
    let schedule = schedules::lock(&mut tx, schedule.id).await.map_err(or_invalid)?;
    let report = save(&viewer, tx, schedule, false).await?.audience.report;
    let visible = viewer.item_visibility_without_forms().item(ItemKind::Report, report);
    Ok(visible.map_or_else(|| "this report".to_owned(), |report| report.name.clone()))
}
