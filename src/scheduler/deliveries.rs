//! Reading deliveries. What depends on the rows in a file is loaded for its recipient alone.

use chrono::{DateTime, Utc};
use foldhash::HashMap;
use strum::{EnumString, IntoStaticStr};

use super::mail_state::MailState;
use super::recipients::SkipReason;
use super::{DeliveryId, RunId, ScheduleId, required_access};
use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::{Row, sql, stored_as_text};
use crate::files::{self, Download};
use crate::reports::FileFormat;
use crate::support::error::{Error, Result};
use crate::support::ids::{FileId, ItemId, UserId};
use crate::support::paging::{Page, PageRequest};

const COLUMNS: &str = "d.id, d.recipient_id, d.status, d.skip_reason, d.failure_reason, d.delivered_at,
    r.schedule_id, r.report_id, r.report_name, r.scheduled_for, r.format, r.mail_when_empty,
    m.status AS mail_status, m.reason, m.reply_code, own.file_id, f.name, f.size, own.row_count, own.cut, own.footprint,
    length(own.unsettled_forms) > 0 AS has_unsettled_forms";
const COLUMN_COUNT: usize = 22;
/// To follow deliveries `d`. `$2` is the viewer.
const JOINS: &str = "JOIN report_runs r ON r.tenant_id = $1 AND r.id = d.run_id
    LEFT JOIN mails m ON m.tenant_id = $1 AND m.topic = 'DELIVERY' AND m.about_id = d.id
    LEFT JOIN delivery_files own ON own.tenant_id = $1 AND own.file_id = d.file_id AND d.recipient_id = $2
    LEFT JOIN files f ON f.tenant_id = $1 AND f.id = own.file_id";

/// What became of one recipient's part in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, async_graphql::Enum, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum DeliveryStatus {
    /// The file is not made yet.
    Pending,
    /// The file is in the recipient's inbox, whatever becomes of the mail.
    Delivered,
    /// The recipient was left out; see `skipReason`.
    Skipped,
    /// The file could not be made; see `failureReason`.
    Failed,
}
stored_as_text!(DeliveryStatus);

/// As one viewer may know it.
#[derive(Clone)]
pub struct Delivery {
    pub id: DeliveryId,
    pub recipient: UserId,
    pub status: DeliveryStatus,
    pub skip_reason: Option<SkipReason>,
    pub failure_reason: Option<String>,
    pub delivered_at: Option<DateTime<Utc>>,
    pub schedule: Option<ScheduleId>,
    pub report_name: String,
    pub scheduled_for: DateTime<Utc>,
    pub format: FileFormat,
    pub mail: MailState,
    /// Or why the viewer may not know of it.
    pub file: Result<Option<DeliveredFile>>,
}

#[derive(Clone)]
pub struct DeliveredFile {
    pub(super) id: FileId,
    pub name: String,
    pub size: i64,
    pub row_count: i64,
    pub cut: Option<String>,
    has_unsettled_forms: bool,
}

impl Delivery {
    fn read(viewer: &Viewer, row: &Row) -> Result<Self> {
        let (recipient, report): (UserId, ItemId) = (row.get(1)?, row.get(7)?);
        let is_own = recipient == viewer.id();
        let file = match row.get::<Option<FileId>>(15)? {
            _ if !is_own => Err(Error::forbidden("Only its recipient may see a delivery's file.")),
            _ if !viewer.access().can_view_report(report) => {
                Err(Error::forbidden("This takes Report View (REPORT_VIEW) on the report."))
            }
            Some(_) if !required_access::is_within(&row.get::<Vec<u8>>(20)?, viewer.access()) => {
                Err(Error::forbidden("This takes Form View (FORM_VIEW) on every form in the file."))
            }
            Some(id) => {
                let (name, size, row_count, cut) = (row.get(16)?, row.get(17)?, row.get(18)?, row.get(19)?);
                Ok(Some(DeliveredFile { id, name, size, row_count, cut, has_unsettled_forms: row.get(21)? }))
            }
            None => Ok(None),
        };
        Ok(Self {
            id: row.get(0)?,
            recipient,
            status: row.get(2)?,
            skip_reason: row.get(3)?,
            failure_reason: row.get(4)?,
            delivered_at: row.get(5)?,
            schedule: row.get(6)?,
            report_name: row.get(8)?,
            scheduled_for: row.get(9)?,
            format: row.get(10)?,
            mail: MailState::shown(is_own, row.get(11)?, row.get(12)?, row.get(13)?, row.get(14)?),
            file,
        })
    }
}

/// Takes a statement only if one of the viewer's own files has a form that its author could have taken back.
async fn close_withdrawn<'a>(viewer: &Viewer, deliveries: Vec<&'a mut Delivery>) -> Result<()> {
    let in_doubt = |delivery: &'a mut Delivery| {
        let file = delivery.file.as_ref().ok()?.as_ref().filter(|file| file.has_unsettled_forms)?;
        Some((file.id, delivery))
    };
    let (files, deliveries): (Vec<_>, Vec<_>) = deliveries.into_iter().filter_map(in_doubt).unzip();
    if files.is_empty() {
        return Ok(());
    }
    let closed = required_access::with_withdrawn_forms(viewer, &files).await?;
    for (_, delivery) in files.iter().zip(deliveries).filter(|(file, _)| closed.contains(file)) {
        delivery.file = Err(Error::forbidden("A form in the file has been taken back by its author."));
    }
    Ok(())
}

/// Those that are in the viewer's inbox; for a Report Administrator, any.
pub async fn get_many(viewer: &Viewer, ids: Vec<DeliveryId>) -> Result<HashMap<DeliveryId, Delivery>> {
    let statement = sql(format!(
        "SELECT {COLUMNS} FROM deliveries d {JOINS}
         WHERE d.tenant_id = $1 AND d.id = ANY ($3) AND ($4 OR d.recipient_id = $2 AND d.status = 'DELIVERED')"
    ));
    let statement = statement.bind(viewer.id()).bind(ids).bind(viewer.holds(Privilege::ReportAdministrator));
    let rows: Vec<Row> = viewer.read(statement).await?;
    let mut found = rows.iter().map(|row| Delivery::read(viewer, row)).collect::<Result<Vec<_>>>()?;
    close_withdrawn(viewer, found.iter_mut().collect()).await?;
    Ok(found.into_iter().map(|delivery| (delivery.id, delivery)).collect())
}

pub async fn get(viewer: &Viewer, id: DeliveryId) -> Result<Option<Delivery>> {
    Ok(get_many(viewer, vec![id]).await?.remove(&id))
}

pub async fn download(viewer: &Viewer, id: DeliveryId) -> Result<Download> {
    let unknown = || Error::not_found("delivery");
    let file = get(viewer, id).await?.ok_or_else(unknown)?.file?.ok_or_else(unknown)?;
    files::open(&mut viewer.begin().await?, file.id).await?.ok_or_else(unknown)
}

/// Newest first.
pub async fn inbox(viewer: &Viewer, request: PageRequest) -> Result<Page<Delivery>> {
    const OWN: &str = "FROM deliveries WHERE tenant_id = $1 AND recipient_id = $2 AND delivered_at IS NOT NULL";
    let (time, id) = request.after::<(DateTime<Utc>, DeliveryId)>("inbox")?.unzip();
    let page = sql(format!(
        "SELECT {COLUMNS} FROM (
             SELECT * {OWN} AND (delivered_at, id) < (coalesce($3, 'infinity'), $4)
             ORDER BY delivered_at DESC, id DESC LIMIT $5
         ) d {JOINS} ORDER BY d.delivered_at DESC, d.id DESC"
    ));
    let mut tx = viewer.services().db.snapshot(viewer.tenant_id()).await?;
    let rows: Vec<Row> = tx.all(page.bind(viewer.id()).bind(time).bind(id).bind(request.limit())).await?;
    let count = sql(format!("SELECT count(*) {OWN}")).bind(viewer.id());
    let (total,) = if request.wants_total { tx.one(count).await? } else { (0,) };
    drop(tx);
    let mut rows = rows.iter().map(|row| Delivery::read(viewer, row)).collect::<Result<Vec<_>>>()?;
    close_withdrawn(viewer, rows.iter_mut().collect()).await?;
    Ok(request.page("inbox", rows, total, |delivery| (delivery.delivered_at, delivery.id)))
}

/// One page of one run's deliveries, by the recipient's name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Window {
    run: RunId,
    status: Option<DeliveryStatus>,
    limit: i64,
    after: Option<UserId>,
}

/// The rows of a window, and the length of its whole list.
pub type Listed = (Vec<Delivery>, i64);

impl Window {
    pub fn new(run: RunId, status: Option<DeliveryStatus>, request: &PageRequest) -> Result<Self> {
        Ok(Self { run, status, limit: request.limit(), after: request.after("deliveries")? })
    }
}

pub fn page(request: &PageRequest, (rows, total): Listed) -> Page<Delivery> {
    request.page("deliveries", rows, total, |delivery| delivery.recipient)
}

/// Any number of windows in one statement.
pub async fn list(viewer: &Viewer, windows: Vec<Window>) -> Result<HashMap<Window, Listed>> {
    const MATCHING: &str = "d.tenant_id = $1 AND d.run_id = w.run AND (w.wanted IS NULL OR d.status = w.wanted)";
    viewer.require(Privilege::ReportAdministrator)?;
    let statement = sql(format!(
        "SELECT page.*, w.number, whole.total
         FROM unnest($3, $4, $5, $6) WITH ORDINALITY AS w (run, wanted, size, after_user, number)
         CROSS JOIN LATERAL (SELECT count(*) AS total FROM deliveries d WHERE {MATCHING}) whole
         LEFT JOIN LATERAL (
             SELECT {COLUMNS}, d.sort_name FROM (
                 SELECT d.*, lower(u.name) AS sort_name
                 FROM deliveries d JOIN users u ON u.tenant_id = $1 AND u.id = d.recipient_id
                 WHERE {MATCHING} AND (after_user IS NULL OR (lower(u.name), u.id)
                     > (SELECT lower(name), id FROM users WHERE tenant_id = $1 AND id = after_user))
                 ORDER BY sort_name, u.id LIMIT w.size
             ) d {JOINS}
         ) page ON true
         ORDER BY w.number, page.sort_name, page.recipient_id"
    ));
    let (runs, statuses, limits, after): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) =
        windows.iter().map(|window| (window.run, window.status, window.limit, window.after)).collect();
    let rows = viewer.read(statement.bind(viewer.id()).bind(runs).bind(statuses).bind(limits).bind(after)).await?;
    let mut listed = super::windows::gather(&windows, rows, COLUMN_COUNT + 1, |row| Delivery::read(viewer, row))?;
    close_withdrawn(viewer, listed.values_mut().flat_map(|(rows, _)| rows).collect()).await?;
    Ok(listed)
}
