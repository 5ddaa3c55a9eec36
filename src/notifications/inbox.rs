//! A user's own notifications.

use chrono::{DateTime, Utc};

use super::{Kind, Notification, NotificationId};
use crate::access::{FormFacts, Privilege};
use crate::auth::Viewer;
use crate::db::{Row, Sql, Tx, sql};
use crate::support::error::Result;
use crate::support::ids::FormId;
use crate::support::paging::{Page, PageRequest};
use crate::support::text::{MAX_LIST_ENTRIES, bounded_list};

const LIST: &str = "notifications";
const KEPT_DAYS: i32 = 180;
const VEILED_FORM: &str = "A form that you can no longer see";
const VEILED_SCHEDULE: &str = "A schedule that you can no longer see";

/// With what decides whether the reader, `$2`, can still see the form.
const SELECT: &str = "SELECT n.id, n.at, n.kind, n.title, n.read, n.delivery_id,
         f.id, f.template_no, f.unit_no, f.author_id, f.status = 'DRAFT',
         EXISTS (SELECT FROM form_approvers a
                 WHERE a.tenant_id = $1 AND a.form_id = f.id AND a.user_id = $2 AND a.reached OFFSET 0)
     FROM notifications n LEFT JOIN forms f ON f.tenant_id = $1 AND f.id = n.form_id
     WHERE n.tenant_id = $1 AND n.user_id = $2";

pub async fn get(viewer: &Viewer, id: NotificationId) -> Result<Option<Notification>> {
    Ok(load(viewer, sql(format!("{SELECT} AND n.id = $3")).bind(viewer.id()).bind(id)).await?.pop())
}

/// Newest first.
pub async fn list(viewer: &Viewer, unread_only: bool, request: &PageRequest) -> Result<Page<Notification>> {
    let mut select = sql(SELECT).bind(viewer.id());
    if unread_only {
        select.push(" AND NOT n.read");
    }
    if let Some((at, id)) = request.after::<(DateTime<Utc>, NotificationId)>(LIST)? {
        let before = format!(" AND (n.at, n.id) < ({}, {})", select.param(at), select.param(id));
        select.push(&before);
    }
    let limit = select.param(request.limit());
    select.push(&format!(" ORDER BY n.at DESC, n.id DESC LIMIT {limit}"));

    let rows = if request.wants_rows { load(viewer, select).await? } else { Vec::new() };
    let total = if request.wants_total { count(viewer, unread_only).await? } else { 0 };
    Ok(request.page(LIST, rows, total, |notification| (notification.at, notification.id)))
}

pub async fn unread_count(viewer: &Viewer) -> Result<i64> {
    count(viewer, true).await
}

/// Gives how many were unread. An id that is not one of the viewer's counts for nothing.
pub async fn mark_read(viewer: &Viewer, ids: &[NotificationId]) -> Result<usize> {
    bounded_list("ids", ids.len(), MAX_LIST_ENTRIES)?;
    let mark = sql("UPDATE notifications SET read = true
                    WHERE tenant_id = $1 AND user_id = $2 AND id = ANY ($3) AND NOT read");
    write(viewer, mark.bind(viewer.id()).bind(ids)).await
}

pub async fn mark_all_read(viewer: &Viewer) -> Result<usize> {
    let mark = sql("UPDATE notifications SET read = true WHERE tenant_id = $1 AND user_id = $2 AND NOT read");
    write(viewer, mark.bind(viewer.id())).await
}

pub async fn purge_expired(tx: &mut Tx) -> Result<()> {
    let delete =
        sql("DELETE FROM notifications WHERE tenant_id = $1 AND at < (SELECT clock_now()) - make_interval(days => $2)");
    tx.execute(delete.bind(KEPT_DAYS)).await?;
    Ok(())
}

async fn count(viewer: &Viewer, unread_only: bool) -> Result<i64> {
    let mut count = sql("SELECT count(*) FROM notifications WHERE tenant_id = $1 AND user_id = $2").bind(viewer.id());
    if unread_only {
        count.push(" AND NOT read");
    }
    let (count,) = viewer.begin().await?.one(count).await?;
    Ok(count)
}

async fn write(viewer: &Viewer, statement: Sql<'_>) -> Result<usize> {
    let mut tx = viewer.begin().await?;
    let written = tx.execute(statement).await?;
    tx.commit().await?;
    Ok(written)
}

async fn load(viewer: &Viewer, select: Sql<'_>) -> Result<Vec<Notification>> {
    viewer.read::<Row>(select).await?.iter().map(|row| as_seen_by(viewer, row)).collect()
}

fn as_seen_by(viewer: &Viewer, row: &Row) -> Result<Notification> {
    let form_id: Option<FormId> = row.get(6)?;
    let hides_form = form_id.is_some()
        && !viewer.access().can_view_form(&FormFacts {
            template_no: row.get(7)?,
            unit_no: row.get(8)?,
            author: row.get(9)?,
            is_draft: row.get(10)?,
            reached: if row.get(11)? { vec![viewer.id()] } else { Vec::new() },
            turn: None,
        });
    let kind = row.get(2)?;
    let hides_schedule = kind == Kind::ReportFailure && !viewer.holds(Privilege::ReportAdministrator);
    let veil = hides_form.then_some(VEILED_FORM).or(hides_schedule.then_some(VEILED_SCHEDULE));
    let is_veiled = veil.is_some();
    Ok(Notification {
        id: row.get(0)?,
        at: row.get(1)?,
        kind,
        title: veil.map_or_else(|| row.get(3), |veil| Ok(veil.to_owned()))?,
        read: row.get(4)?,
        delivery_id: row.get(5)?,
        form_id: form_id.filter(|_| !is_veiled),
        is_veiled,
    })
}
