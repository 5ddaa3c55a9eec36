//! Files that users send. An upload is its sender's alone until a form, a data source or an import
//! uses it.

use std::time::Duration;

use bytes::Bytes;
use diesel::dsl::IntervalDsl;
use diesel::dsl::{auto_type, count_star, sum};
use diesel::expression::SqlLiteral;
use diesel::prelude::*;
use diesel::sql_types::Text;
use futures_util::TryStreamExt;
use futures_util::stream::BoxStream;
use tokio::fs::File;
use tokio::io::{AsyncReadExt, AsyncSeekExt, AsyncWriteExt};
use tokio::time::timeout;

use super::FileWriter;
use super::storage::{self, to_bigint};
use super::stored_file::{CHUNK_BYTES, FileKind, StoredFile};
use crate::access::Privilege::{
    self, DataConnectionAdministrator, FormCreate, TenantAdministrator,
};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::functions::{clock_now, literal};
use crate::db::schema::files;
use crate::support::error::{Error, Result};
use crate::support::ids::{FileId, TenantId, UserId};
use crate::support::text;

/// Each of these privileges gives its holder a use for an upload.
pub const UPLOADERS: &[Privilege] = &[FormCreate, DataConnectionAdministrator, TenantAdministrator];

const MAX_UPLOAD_MIB: u64 = 50;
/// This limit and the next apply to one user's unused uploads.
const MAX_UNUSED_FILES: i64 = 1_000;
const MAX_UNUSED_MIB: i64 = 2_048;
const KEPT_HOURS: i64 = 24;
const STALL_TIMEOUT: Duration = Duration::from_secs(60);

pub struct IncomingUpload<'a> {
    pub name: String,
    pub content_type: Option<String>,
    /// This is the size that the sender declared, which may be wrong.
    pub size: Option<u64>,
    pub body: BoxStream<'a, Result<Bytes>>,
}

pub async fn receive(viewer: &Viewer, incoming: IncomingUpload<'_>) -> Result<StoredFile> {
    viewer.require_any(UPLOADERS)?;
    // Some browsers send the whole path.
    let file_name = incoming.name.rsplit(['/', '\\']).next().unwrap_or_default();
    let name = text::name("name", file_name)?.text;
    let declared_size = incoming.size.unwrap_or(0);
    check_size(declared_size)?;
    let admission = viewer.services().limiter.admit(viewer.tenant_id())?;
    let _in_progress = admission.as_upload()?;
    check_room(viewer, declared_size as i64).await?;

    // The body goes to a temporary file first, so that a slow sender holds no database connection.
    let mut spooled = spool(incoming.body).await?;
    let _permit = admission.wait_for_permit().await;
    // Other uploads may have taken the room meanwhile.
    let size = spooled.metadata().await.map_err(Error::internal)?.len();
    check_room(viewer, size as i64).await?;
    let mut tx = viewer.begin().await?;
    let content_type = media_type(incoming.content_type);
    let mut writer = FileWriter::new(FileKind::Upload, &name, &content_type).owned_by(viewer.id());
    let mut buffer = vec![0; CHUNK_BYTES];
    while let length @ 1.. = spooled.read(&mut buffer).await.map_err(Error::internal)? {
        writer.write(&mut tx, &buffer[..length]).await?;
    }
    let file = writer.finish(&mut tx).await?;
    storage::commit_within_quota(tx).await?;
    Ok(file)
}

fn check_size(bytes: u64) -> Result<()> {
    if bytes > MAX_UPLOAD_MIB << 20 {
        return Err(Error::limit(format!("The file is larger than {MAX_UPLOAD_MIB} MiB.")));
    }
    Ok(())
}

/// Selects a user's unused uploads.
#[auto_type(no_type_alias)]
fn uploads_of(tenant: TenantId, owner: UserId) -> _ {
    // As a literal, the kind lets the prepared plan tell the few uploads from the many other files.
    let upload: SqlLiteral<Text> = literal(FileKind::Upload);
    files::table
        .filter(files::tenant_id.eq(tenant))
        .filter(files::kind.eq(upload))
        .filter(files::owner_id.eq(owner))
}

async fn check_room(viewer: &Viewer, bytes: i64) -> Result<()> {
    let mut tx = viewer.begin().await?;
    let unused = uploads_of(tx.tenant(), viewer.id());
    let query = unused.select((count_star(), to_bigint(sum(files::size))));
    let (count, held_bytes): (i64, Option<i64>) = tx.fetch_one(query).await?;
    if count >= MAX_UNUSED_FILES || held_bytes.unwrap_or(0) + bytes > MAX_UNUSED_MIB << 20 {
        return Err(Error::limit(format!(
            "One user can hold {MAX_UNUSED_FILES} unused uploads, or {MAX_UNUSED_MIB} MiB of them. \
             Use or delete some; each is deleted after {KEPT_HOURS} hours."
        )));
    }
    storage::require_room(&mut tx, bytes).await
}

/// Copies the body to a temporary file, and returns that file ready for reading.
async fn spool(mut body: BoxStream<'_, Result<Bytes>>) -> Result<File> {
    let mut file = File::from_std(tempfile::tempfile().map_err(Error::internal)?);
    let mut size = 0;
    let stalled = |_| Error::bad_input("body", "The upload stalled. Send it again.");
    while let Some(bytes) = timeout(STALL_TIMEOUT, body.try_next()).await.map_err(stalled)?? {
        size += bytes.len() as u64;
        check_size(size)?;
        file.write_all(&bytes).await.map_err(Error::internal)?;
    }
    if size == 0 {
        return Err(Error::bad_input("body", "The file is empty."));
    }
    // A failed write shows only here.
    file.flush().await.map_err(Error::internal)?;
    file.rewind().await.map_err(Error::internal)?;
    Ok(file)
}

/// Returns the declared type without its parameters, or a generic type if it is malformed.
fn media_type(declared: Option<String>) -> String {
    let declared = declared.unwrap_or_default();
    let essence = declared.split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
    let is_token = |part: &str| {
        (1..=100).contains(&part.len())
            && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".+-_".contains(&byte))
    };
    // curl declares a web form unless it is told otherwise.
    let is_deliberate = essence != "application/x-www-form-urlencoded";
    let is_type =
        essence.split_once('/').is_some_and(|(kind, subtype)| is_token(kind) && is_token(subtype));
    if is_type && is_deliberate { essence } else { "application/octet-stream".to_owned() }
}

pub(super) async fn is_own(viewer: &Viewer, tx: &mut Tx, id: FileId) -> Result<bool> {
    let upload = uploads_of(tx.tenant(), viewer.id()).filter(files::id.eq(id));
    let found: Option<FileId> = tx.fetch_optional(upload.select(files::id)).await?;
    Ok(found.is_some())
}

/// Deletes one of the viewer's unused uploads, and returns whether there was one.
pub async fn discard(viewer: &Viewer, tx: &mut Tx, id: FileId) -> Result<bool> {
    let upload = uploads_of(tx.tenant(), viewer.id()).filter(files::id.eq(id));
    Ok(tx.execute(diesel::delete(upload)).await? > 0)
}

pub async fn delete(viewer: &Viewer, id: FileId) -> Result<()> {
    viewer.require_any(UPLOADERS)?;
    let mut tx = viewer.begin().await?;
    if !discard(viewer, &mut tx, id).await? {
        return Err(Error::not_found("upload").at("id"));
    }
    tx.commit().await
}

/// Deletes the uploads that have gone unused for `KEPT_HOURS`.
pub async fn purge_expired(tx: &mut Tx) -> Result<()> {
    // In a subquery, the clock is read once and not for each row.
    let cutoff = diesel::select(clock_now() - KEPT_HOURS.hours()).single_value().assume_not_null();
    let expired = files::table
        .filter(files::tenant_id.eq(tx.tenant()))
        .filter(files::kind.eq(literal(FileKind::Upload)))
        .filter(files::created_at.lt(cutoff));
    tx.execute(diesel::delete(expired)).await.map(drop)
}
