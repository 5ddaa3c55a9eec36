//! Reading deliveries. What depends on the rows in a file is loaded for its recipient alone.
//!
//! The nested list needs LATERAL and the inbox needs its plan, so both are raw SQL. `get_many`
//! shares their `JOINS`, so that one place decides whose file is loaded.

use chrono::{DateTime, Utc};
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Binary, Bool, Integer, Nullable, Text, Timestamptz, Uuid};
use foldhash::HashMap;
use strum::{EnumString, IntoStaticStr};

use super::audience::SkipReason;
use super::mail_state::{MailState, MailStatus};
use super::nested_pages::{self, CountedRows};
use super::{DeliveryId, RunId, ScheduleId, required_access};
use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::schema::deliveries;
use crate::db::{sql, stored_as_text};
use crate::files::{self, Download};
use crate::reports::FileFormat;
use crate::support::error::{Error, Result};
use crate::support::ids::{FileId, ItemId, UserId};
use crate::support::paging::{Page, PageRequest};

/// These are the columns of `DeliveryRow`.
const COLUMNS: &str = "d.id, d.recipient_id, d.status, d.skip_reason, d.failure_reason, d.delivered_at,
    r.schedule_id, r.report_id, r.report_name, r.scheduled_for, r.format, r.mail_when_empty,
    r.test_for IS NOT NULL AS is_test,
    m.status AS mail_status, m.reason AS mail_reason, m.reply_code AS mail_reply_code,
    own.file_id, f.name AS file_name, f.size AS file_size, own.row_count, own.cut AS truncation_note,
    own.footprint AS required_access, length(own.unsettled_forms) > 0 AS has_unsettled_forms";
/// These joins follow `deliveries d`. `$2` must be the viewer, and only their own files are joined.
const JOINS: &str = "JOIN report_runs r ON r.tenant_id = $1 AND r.id = d.run_id
    LEFT JOIN mails m ON m.tenant_id = $1 AND m.topic = 'DELIVERY' AND m.about_id = d.id
    LEFT JOIN delivery_files own ON own.tenant_id = $1 AND own.file_id = d.file_id AND d.recipient_id = $2
    LEFT JOIN files f ON f.tenant_id = $1 AND f.id = own.file_id";

/// The outcome of a run for one recipient.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum DeliveryStatus {
    Pending,
    /// The file is in the recipient's inbox, whatever becomes of the mail.
    Delivered,
    Skipped,
    Failed,
}
stored_as_text!(DeliveryStatus);

/// A delivery, reduced to what one viewer may know of it.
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
    pub is_test: bool,
    pub mail: MailState,
    /// An error says why the viewer may not see the file.
    pub file: Result<Option<DeliveredFile>>,
}

#[derive(Clone, QueryableByName)]
pub struct DeliveredFile {
    #[diesel(sql_type = Uuid, column_name = file_id)]
    pub(super) id: FileId,
    #[diesel(sql_type = Text, column_name = file_name)]
    pub name: String,
    #[diesel(sql_type = BigInt, column_name = file_size)]
    pub size: i64,
    #[diesel(sql_type = BigInt)]
    pub row_count: i64,
    /// This sentence says where the rows were cut off, if they were.
    #[diesel(sql_type = Nullable<Text>)]
    pub truncation_note: Option<String>,
    /// It is true if the file holds a form that its author could still withdraw.
    #[diesel(sql_type = Bool)]
    has_unsettled_forms: bool,
}

#[derive(QueryableByName)]
#[diesel(table_name = deliveries)]
struct DeliveryRow {
    id: DeliveryId,
    recipient_id: UserId,
    status: DeliveryStatus,
    skip_reason: Option<SkipReason>,
    failure_reason: Option<String>,
    delivered_at: Option<DateTime<Utc>>,
    #[diesel(sql_type = Nullable<Uuid>)]
    schedule_id: Option<ScheduleId>,
    #[diesel(sql_type = Uuid)]
    report_id: ItemId,
    #[diesel(sql_type = Text)]
    report_name: String,
    #[diesel(sql_type = Timestamptz)]
    scheduled_for: DateTime<Utc>,
    #[diesel(sql_type = Text)]
    format: FileFormat,
    #[diesel(sql_type = Bool)]
    mail_when_empty: bool,
    #[diesel(sql_type = Bool)]
    is_test: bool,
    #[diesel(sql_type = Nullable<Text>)]
    mail_status: Option<MailStatus>,
    #[diesel(sql_type = Nullable<Text>)]
    mail_reason: Option<String>,
    #[diesel(sql_type = Nullable<Integer>)]
    mail_reply_code: Option<i32>,
    #[diesel(embed)]
    file: Option<FileRow>,
}

#[derive(QueryableByName)]
struct FileRow {
    #[diesel(embed)]
    file: DeliveredFile,
    #[diesel(sql_type = Binary)]
    required_access: Vec<u8>,
}

impl Delivery {
    fn as_seen_by(viewer: &Viewer, row: DeliveryRow) -> Self {
        let is_own = row.recipient_id == viewer.id();
        let file = match row.file {
            _ if !is_own => Err(Error::forbidden("Only its recipient may see a delivery's file.")),
            _ if !viewer.access().can_view_report(row.report_id) => {
                Err(Error::forbidden("This takes Report View (REPORT_VIEW) on the report."))
            }
            Some(stored)
                if !required_access::is_within(&stored.required_access, viewer.access()) =>
            {
                Err(Error::forbidden("This takes Form View (FORM_VIEW) on every form in the file."))
            }
            stored => Ok(stored.map(|stored| stored.file)),
        };
        let mail = if is_own {
            MailState::for_recipient(row.mail_status, row.mail_reason)
        } else {
            MailState::for_administrator(row.mail_when_empty, row.mail_reason, row.mail_reply_code)
        };
        Self {
            id: row.id,
            recipient: row.recipient_id,
            status: row.status,
            skip_reason: row.skip_reason,
            failure_reason: row.failure_reason,
            delivered_at: row.delivered_at,
            schedule: row.schedule_id,
            report_name: row.report_name,
            scheduled_for: row.scheduled_for,
            format: row.format,
            is_test: row.is_test,
            mail,
            file,
        }
    }
}

/// Replaces each file that holds a withdrawn form with an error.
///
/// It runs a statement only if one of the viewer's own files holds a form that could have been
/// withdrawn.
async fn hide_withdrawn_files<'a>(
    viewer: &Viewer,
    deliveries: Vec<&'a mut Delivery>,
) -> Result<()> {
    let to_check = |delivery: &'a mut Delivery| {
        let file = delivery.file.as_ref().ok()?.as_ref().filter(|file| file.has_unsettled_forms)?;
        Some((file.id, delivery))
    };
    let (files, deliveries): (Vec<_>, Vec<_>) = deliveries.into_iter().filter_map(to_check).unzip();
    if files.is_empty() {
        return Ok(());
    }
    let hidden = required_access::with_withdrawn_forms(viewer, &files).await?;
    for (_, delivery) in files.iter().zip(deliveries).filter(|(file, _)| hidden.contains(file)) {
        delivery.file =
            Err(Error::forbidden("A form in the file has been taken back by its author."));
    }
    Ok(())
}

/// Returns those of the deliveries that are in the viewer's inbox. A Report Administrator gets any
/// of them.
pub async fn get_many(
    viewer: &Viewer,
    ids: Vec<DeliveryId>,
) -> Result<HashMap<DeliveryId, Delivery>> {
    let query = sql(format!(
        "SELECT {COLUMNS} FROM deliveries d {JOINS}
         WHERE d.tenant_id = $1 AND d.id = ANY ($3) AND ($4 OR d.recipient_id = $2 AND d.status = 'DELIVERED')"
    ));
    let is_administrator = viewer.holds(Privilege::ReportAdministrator);
    let rows = viewer.fetch_all(query.bind(viewer.id()).bind(ids).bind(is_administrator)).await?;
    let mut found: Vec<_> = rows.into_iter().map(|row| Delivery::as_seen_by(viewer, row)).collect();
    hide_withdrawn_files(viewer, found.iter_mut().collect()).await?;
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

/// Returns a page of the viewer's inbox, newest first.
pub async fn inbox(viewer: &Viewer, request: PageRequest) -> Result<Page<Delivery>> {
    let (time, id) = request.after::<(DateTime<Utc>, DeliveryId)>("inbox")?.unzip();
    // The subquery cuts the page from the index before anything is joined to it.
    let page = sql(format!(
        "SELECT {COLUMNS} FROM (
             SELECT * FROM deliveries WHERE tenant_id = $1 AND recipient_id = $2 AND delivered_at IS NOT NULL
               AND (delivered_at, id) < (coalesce($3, 'infinity'), $4)
             ORDER BY delivered_at DESC, id DESC LIMIT $5
         ) d {JOINS} ORDER BY d.delivered_at DESC, d.id DESC"
    ));
    let count = deliveries::table
        .filter(deliveries::tenant_id.eq(viewer.tenant_id()))
        .filter(deliveries::recipient_id.eq(viewer.id()))
        .filter(deliveries::delivered_at.is_not_null())
        .count();
    let mut tx = viewer.services().db.snapshot(viewer.tenant_id()).await?;
    let rows =
        tx.fetch_all(page.bind(viewer.id()).bind(time).bind(id).bind(request.limit())).await?;
    let total = if request.wants_total { tx.fetch_one(count).await? } else { 0 };
    drop(tx);
    let mut found: Vec<_> = rows.into_iter().map(|row| Delivery::as_seen_by(viewer, row)).collect();
    hide_withdrawn_files(viewer, found.iter_mut().collect()).await?;
    Ok(request.page("inbox", found, total, |delivery| (delivery.delivered_at, delivery.id)))
}

/// Identifies one page of one run's deliveries, which are ordered by the recipient's name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PageKey {
    run: RunId,
    status: Option<DeliveryStatus>,
    limit: i64,
    after: Option<UserId>,
}

impl PageKey {
    pub fn new(run: RunId, status: Option<DeliveryStatus>, request: &PageRequest) -> Result<Self> {
        Ok(Self { run, status, limit: request.limit(), after: request.after("deliveries")? })
    }
}

pub fn page(request: &PageRequest, found: CountedRows<Delivery>) -> Page<Delivery> {
    request.page("deliveries", found.rows, found.total, |delivery| delivery.recipient)
}

/// Reads any number of pages in one statement.
pub async fn list(
    viewer: &Viewer,
    keys: Vec<PageKey>,
) -> Result<HashMap<PageKey, CountedRows<Delivery>>> {
    const MATCHING: &str =
        "d.tenant_id = $1 AND d.run_id = w.run AND (w.wanted IS NULL OR d.status = w.wanted)";
    viewer.require(Privilege::ReportAdministrator)?;
    let query = sql(format!(
        "SELECT page.*, w.key_number, whole.total
         FROM unnest($3, $4, $5, $6) WITH ORDINALITY AS w (run, wanted, size, after_user, key_number)
         CROSS JOIN LATERAL (SELECT count(*) AS total FROM deliveries d WHERE {MATCHING}) whole
         LEFT JOIN LATERAL (
             SELECT {COLUMNS}, d.sort_name FROM (
                 SELECT d.*, lower(u.name COLLATE dictionary) AS sort_name
                 FROM deliveries d JOIN users u ON u.tenant_id = $1 AND u.id = d.recipient_id
                 WHERE {MATCHING} AND (after_user IS NULL OR (lower(u.name COLLATE dictionary), u.id)
                     > (SELECT lower(name COLLATE dictionary), id FROM users WHERE tenant_id = $1 AND id = after_user))
                 ORDER BY sort_name, u.id LIMIT w.size
             ) d {JOINS}
         ) page ON true
         ORDER BY w.key_number, page.sort_name, page.recipient_id"
    ));
    let (runs, statuses, limits, after): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) =
        keys.iter().map(|key| (key.run, key.status, key.limit, key.after)).collect();
    let query = query.bind(viewer.id()).bind(runs).bind(statuses).bind(limits).bind(after);
    let rows = viewer.fetch_all(query).await?;
    let mut pages =
        nested_pages::group_by_key(&keys, rows, |row| Delivery::as_seen_by(viewer, row))?;
    hide_withdrawn_files(viewer, pages.values_mut().flat_map(|page| &mut page.rows).collect())
        .await?;
    Ok(pages)
}
