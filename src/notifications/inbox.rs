//! Reading a user's own notifications, and marking them read.

use chrono::{DateTime, Utc};
use diesel::dsl::{IntervalDsl, not};
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types;
use uuid::Uuid;

use super::reviews::settled_title;
use super::{Kind, Notification, NotificationId};
use crate::access::{FormFacts, Privilege};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::functions::{clock_now, pair};
use crate::db::schema::{form_approvers, forms, notifications};
use crate::support::error::Result;
use crate::support::ids::{FormId, UserId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text::{MAX_LIST_ENTRIES, bounded_list};

const LIST: &str = "notifications";
const RETENTION_DAYS: i32 = 180;
const HIDDEN_FORM_TITLE: &str = "A form that you can no longer see";
const HIDDEN_SCHEDULE_TITLE: &str = "A schedule that you can no longer see";

pub(super) type Query = notifications::BoxedQuery<'static, Pg>;

#[derive(Queryable, Selectable)]
#[diesel(table_name = notifications)]
struct NotificationRow {
    id: NotificationId,
    at: DateTime<Utc>,
    kind: Kind,
    title: String,
    read: bool,
    delivery_id: Option<Uuid>,
}

/// The facts that decide whether the reader can still see a notification's form.
#[derive(Queryable, Selectable)]
#[diesel(table_name = forms)]
struct FormRow {
    id: FormId,
    template_no: i32,
    unit_no: Option<i32>,
    author_id: UserId,
    status: String,
    submitted_at: Option<DateTime<Utc>>,
}

/// Which of the viewer's notifications to load.
enum Selection {
    One(NotificationId),
    Several(Vec<NotificationId>),
    Page { unread_only: bool, after: Option<(DateTime<Utc>, NotificationId)>, limit: i64 },
}

/// Returns one of the viewer's notifications, or `None` if they have none with this id.
pub async fn get(viewer: &Viewer, id: NotificationId) -> Result<Option<Notification>> {
    Ok(load(viewer, Selection::One(id)).await?.pop())
}

/// Returns those of the notifications that are the viewer's, in no order.
pub async fn find_all(viewer: &Viewer, ids: Vec<NotificationId>) -> Result<Vec<Notification>> {
    load(viewer, Selection::Several(ids)).await
}

/// Returns a page of the viewer's notifications, newest first.
pub async fn list(
    viewer: &Viewer,
    unread_only: bool,
    request: &PageRequest,
) -> Result<Page<Notification>> {
    let page = Selection::Page { unread_only, after: request.after(LIST)?, limit: request.limit() };
    let rows = if request.wants_rows { load(viewer, page).await? } else { Vec::new() };
    let total = if request.wants_total { count(viewer, unread_only).await? } else { 0 };
    Ok(request.page(LIST, rows, total, |notification| (notification.at, notification.id)))
}

pub async fn unread_count(viewer: &Viewer) -> Result<i64> {
    count(viewer, true).await
}

/// Returns how many of them were unread. An id that is not one of the viewer's is ignored.
pub async fn mark_read(viewer: &Viewer, ids: &[NotificationId]) -> Result<usize> {
    bounded_list("ids", ids.len(), MAX_LIST_ENTRIES)?;
    set_read(viewer, Some(ids)).await
}

/// Returns how many were unread.
pub async fn mark_all_read(viewer: &Viewer) -> Result<usize> {
    set_read(viewer, None).await
}

/// Deletes the tenant's notifications that are past the retention period.
pub async fn purge_expired(tx: &mut Tx) -> Result<()> {
    let cutoff = diesel::select(clock_now() - RETENTION_DAYS.days()).single_value();
    let expired = notifications::table
        .filter(notifications::tenant_id.eq(tx.tenant()))
        .filter(notifications::at.nullable().lt(cutoff));
    tx.execute(diesel::delete(expired)).await?;
    Ok(())
}

pub(super) fn received_by(viewer: &Viewer) -> Query {
    notifications::table
        .filter(notifications::tenant_id.eq(viewer.tenant_id()))
        .filter(notifications::user_id.eq(viewer.id()))
        .into_boxed()
}

async fn count(viewer: &Viewer, unread_only: bool) -> Result<i64> {
    let mut query = received_by(viewer);
    if unread_only {
        query = query.filter(not(notifications::read));
    }
    viewer.begin().await?.fetch_one(query.count()).await
}

/// Marks the given notifications read, or all of the viewer's if `ids` is `None`.
async fn set_read(viewer: &Viewer, ids: Option<&[NotificationId]>) -> Result<usize> {
    let mut update = diesel::update(notifications::table)
        .filter(notifications::tenant_id.eq(viewer.tenant_id()))
        .filter(notifications::user_id.eq(viewer.id()))
        .filter(not(notifications::read))
        .set(notifications::read.eq(true))
        .into_boxed::<Pg>();
    if let Some(ids) = ids {
        update = update.filter(notifications::id.eq_any(ids));
    }
    let mut tx = viewer.begin().await?;
    let marked = tx.execute(update).await?;
    tx.commit().await?;
    Ok(marked)
}

async fn load(viewer: &Viewer, selection: Selection) -> Result<Vec<Notification>> {
    let tenant = viewer.tenant_id();
    let own_form = forms::tenant_id.eq(tenant).and(forms::id.nullable().eq(notifications::form_id));
    let has_turn = form_approvers::table
        .filter(form_approvers::tenant_id.eq(tenant))
        .filter(form_approvers::form_id.nullable().eq(notifications::form_id))
        .filter(form_approvers::user_id.eq(viewer.id()))
        .filter(form_approvers::reached)
        .select(form_approvers::has_turn)
        .single_value();
    let mut query = notifications::table
        .left_join(forms::table.on(own_form))
        .filter(notifications::tenant_id.eq(tenant))
        .filter(notifications::user_id.eq(viewer.id()))
        .select((NotificationRow::as_select(), Option::<FormRow>::as_select(), has_turn))
        .into_boxed();
    match selection {
        Selection::One(id) => query = query.filter(notifications::id.eq(id)),
        Selection::Several(ids) => query = query.filter(notifications::id.eq_any(ids)),
        Selection::Page { unread_only, after, limit } => {
            if unread_only {
                query = query.filter(not(notifications::read));
            }
            if let Some((at, id)) = after {
                let cursor = pair::<sql_types::Timestamptz, sql_types::Uuid, _, _>(at, id);
                query = query.filter(pair(notifications::at, notifications::id).lt(cursor));
            }
            query = query.order((notifications::at.desc(), notifications::id.desc())).limit(limit);
        }
    }
    let rows: Vec<(NotificationRow, Option<FormRow>, Option<bool>)> =
        viewer.fetch_all(query).await?;
    let shown = |(row, form, has_turn)| as_seen_by(viewer, row, form, has_turn);
    Ok(rows.into_iter().map(shown).collect())
}

/// Redacts the notification if the viewer can no longer see what it is about.
///
/// `has_turn` is `None` unless the form has come to the viewer for approval.
fn as_seen_by(
    viewer: &Viewer,
    row: NotificationRow,
    form: Option<FormRow>,
    has_turn: Option<bool>,
) -> Notification {
    let can_view = |form: &FormRow| {
        viewer.access().can_view_form(&FormFacts {
            template_no: form.template_no,
            unit_no: form.unit_no,
            author: form.author_id,
            is_draft: form.status == "DRAFT",
            reached: if has_turn.is_some() { vec![viewer.id()] } else { Vec::new() },
            current_approver: None,
        })
    };
    let replacement_title = if form.as_ref().is_some_and(|form| !can_view(form)) {
        Some(HIDDEN_FORM_TITLE)
    } else if row.kind == Kind::ReportFailure && !viewer.holds(Privilege::ReportAdministrator) {
        Some(HIDDEN_SCHEDULE_TITLE)
    } else {
        None
    };
    let is_redacted = replacement_title.is_some();
    // A form that was submitted again has made a request of its own.
    let is_waiting = |form: &FormRow| has_turn == Some(true) && form.submitted_at <= Some(row.at);
    let settled = row.kind == Kind::Review && form.as_ref().is_some_and(|form| !is_waiting(form));
    let title = if settled { settled_title(&row.title) } else { row.title };
    Notification {
        id: row.id,
        at: row.at,
        kind: row.kind,
        title: replacement_title.map_or(title, str::to_owned),
        read: row.read,
        settled,
        delivery_id: row.delivery_id,
        form_id: form.map(|form| form.id).filter(|_| !is_redacted),
        is_redacted,
    }
}
