//! Files that users send. An upload is its sender's alone until a form, a data source or an import uses it.

use std::time::Duration;

use bytes::Bytes;
use futures_util::TryStreamExt;
use futures_util::stream::BoxStream;
use tokio::fs::File;
use tokio::io::{AsyncReadExt, AsyncSeekExt, AsyncWriteExt};

use super::{CHUNK_BYTES, Kind, StoredFile, Writer, storage};
use crate::access::Privilege::{self, DataConnectionAdministrator, FormCreate, TenantAdministrator};
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::FileId;
use crate::support::text;

/// Those that give a use for an upload.
pub const UPLOADERS: &[Privilege] = &[FormCreate, DataConnectionAdministrator, TenantAdministrator];

const MAX_UPLOAD_MIB: u64 = 50;
/// Of one user's unused uploads.
const MAX_UNUSED_FILES: i64 = 1_000;
const MAX_UNUSED_MIB: i64 = 2_048;
const KEPT_HOURS: i32 = 24;
const LONGEST_SILENCE: Duration = Duration::from_secs(60);

pub struct Incoming<'a> {
    pub name: String,
    pub content_type: Option<String>,
    /// The size that the sender announced, if any.
    pub size: Option<u64>,
    pub body: BoxStream<'a, Result<Bytes>>,
}

pub async fn receive(viewer: &Viewer, incoming: Incoming<'_>) -> Result<StoredFile> {
    viewer.require_any(UPLOADERS)?;
    // Some browsers send the whole path.
    let name = text::name("name", incoming.name.rsplit(['/', '\\']).next().unwrap_or_default())?.text;
    let announced = incoming.size.unwrap_or(0);
    check_size(announced)?;
    let admission = viewer.services().limiter.admit(viewer.tenant_id())?;
    let _in_progress = admission.as_upload()?;
    check_room(viewer, announced as i64).await?;

    // By way of a temporary file, so that a slow sender holds no database connection.
    let mut spooled = spool(incoming.body).await?;
    let _turn = admission.turn().await;
    // Other uploads may have taken the room meanwhile.
    check_room(viewer, spooled.metadata().await.map_err(Error::internal)?.len() as i64).await?;
    let mut tx = viewer.begin().await?;
    let mut writer = Writer::new(Kind::Upload, &name, &media_type(incoming.content_type)).owned_by(viewer.id());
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

async fn check_room(viewer: &Viewer, bytes: i64) -> Result<()> {
    let mut tx = viewer.begin().await?;
    let unused = sql("SELECT count(*), coalesce(sum(size), 0)::bigint FROM files
                      WHERE tenant_id = $1 AND kind = 'UPLOAD' AND owner_id = $2");
    let (files, held): (i64, i64) = tx.one(unused.bind(viewer.id())).await?;
    if files >= MAX_UNUSED_FILES || held + bytes > MAX_UNUSED_MIB << 20 {
        return Err(Error::limit(format!(
            "One user can hold {MAX_UNUSED_FILES} unused uploads, or {MAX_UNUSED_MIB} MiB of them. \
             Use or delete some; each is deleted after {KEPT_HOURS} hours."
        )));
    }
    storage::require_room(&mut tx, bytes).await
}

async fn spool(mut body: BoxStream<'_, Result<Bytes>>) -> Result<File> {
    let mut file = File::from_std(tempfile::tempfile().map_err(Error::internal)?);
    let mut size = 0;
    let stalled = |_| Error::bad_input("body", "The upload stalled. Send it again.");
    while let Some(bytes) = tokio::time::timeout(LONGEST_SILENCE, body.try_next()).await.map_err(stalled)?? {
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

/// The announced type without its parameters, if it has the form of one.
fn media_type(announced: Option<String>) -> String {
    let essence = announced.unwrap_or_default().split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
    let is_token = |part: &str| {
        (1..=100).contains(&part.len())
            && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".+-_".contains(&byte))
    };
    // curl announces a form unless it is told otherwise.
    let is_meant = essence != "application/x-www-form-urlencoded";
    let is_type = essence.split_once('/').is_some_and(|(kind, subtype)| is_token(kind) && is_token(subtype));
    if is_type && is_meant { essence } else { "application/octet-stream".to_owned() }
}

pub(super) async fn is_own(viewer: &Viewer, tx: &mut Tx, id: FileId) -> Result<bool> {
    let select = sql("SELECT FROM files WHERE tenant_id = $1 AND id = $2 AND kind = 'UPLOAD' AND owner_id = $3");
    Ok(tx.execute(select.bind(id).bind(viewer.id())).await? > 0)
}

/// Deletes one of the viewer's unused uploads, and says whether there was one.
pub async fn discard(viewer: &Viewer, tx: &mut Tx, id: FileId) -> Result<bool> {
    let delete = sql("DELETE FROM files WHERE tenant_id = $1 AND id = $2 AND kind = 'UPLOAD' AND owner_id = $3");
    Ok(tx.execute(delete.bind(id).bind(viewer.id())).await? > 0)
}

pub async fn delete(viewer: &Viewer, id: FileId) -> Result<()> {
    viewer.require_any(UPLOADERS)?;
    let mut tx = viewer.begin().await?;
    if !discard(viewer, &mut tx, id).await? {
        return Err(Error::not_found("upload").at("id"));
    }
    tx.commit().await
}

/// Housekeeping: deletes the uploads that were never used.
pub async fn purge_expired(tx: &mut Tx) -> Result<()> {
    let delete = sql("DELETE FROM files WHERE tenant_id = $1 AND kind = 'UPLOAD'
                      AND created_at < (SELECT clock_now()) - make_interval(hours => $2)");
    tx.execute(delete.bind(KEPT_HOURS)).await.map(drop)
}
