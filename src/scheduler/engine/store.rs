//! Storing a batch's files: the small ones many at a time, and the large ones chunk by chunk.

use crate::db::{Tx, sql};
use crate::files::{self, FileKind, FileWriter, NewFile};
use crate::reports::{FileFormat, Rendered, Summary};
use crate::scheduler::email::Excerpt;
use crate::scheduler::required_access;
use crate::support::error::{Error, Result};
use crate::support::ids::FileId;

const MAX_SMALL_FILE_BYTES: u64 = 256 << 10;
/// A connection keeps a buffer as large as its largest statement, so statements stay small.
const BYTES_PER_STATEMENT: u64 = 1 << 20;

/// Stores the files and returns their ids, in order. With `for_mail`, it stores an excerpt of each
/// as well.
pub async fn files(
    tx: &mut Tx,
    format: FileFormat,
    rendered: &mut [Rendered],
    for_mail: bool,
) -> Result<Vec<FileId>> {
    let (mut ids, mut start, mut bytes) = (Vec::new(), 0, 0);
    for end in 1..=rendered.len() {
        bytes += rendered[end - 1].size + rendered[end - 1].summary.provenance.bytes();
        if bytes >= BYTES_PER_STATEMENT || end == rendered.len() {
            ids.extend(some_files(tx, format, &mut rendered[start..end], for_mail).await?);
            (start, bytes) = (end, 0);
        }
    }
    Ok(ids)
}

async fn some_files(
    tx: &mut Tx,
    format: FileFormat,
    rendered: &mut [Rendered],
    for_mail: bool,
) -> Result<Vec<FileId>> {
    let content_type = format.content_type();
    let mut ids = vec![FileId::UNKNOWN; rendered.len()];
    let mut small = Vec::new();
    for (index, file) in rendered.iter_mut().enumerate() {
        if file.size <= MAX_SMALL_FILE_BYTES {
            let mut bytes = file.body.next_chunk().await?.unwrap_or_default();
            while let Some(mut chunk) = file.body.next_chunk().await? {
                bytes.append(&mut chunk);
            }
            small.push((index, bytes));
        } else {
            let mut writer = FileWriter::new(FileKind::Delivery, &file.name, content_type);
            while let Some(chunk) = file.body.next_chunk().await? {
                writer.write(tx, &chunk).await?;
            }
            ids[index] = writer.finish(tx).await?.id;
        }
    }
    let new: Vec<_> = small
        .iter()
        .map(|(index, bytes)| NewFile { name: &rendered[*index].name, content_type, bytes })
        .collect();
    for ((index, _), stored) in
        small.iter().zip(files::store_many(tx, FileKind::Delivery, &new).await?)
    {
        ids[*index] = stored.id;
    }

    let summaries = rendered.iter().map(|file| &file.summary);
    let columns = |summary: &Summary| {
        (
            summary.row_count as i64,
            summary.cut.clone(),
            required_access::pack(&summary.provenance.places),
        )
    };
    let (row_counts, truncation_notes, required_accesses): (Vec<_>, Vec<_>, Vec<_>) =
        summaries.clone().map(columns).collect();
    let unsettled = Vec::from_iter(
        summaries.clone().map(|summary| summary.provenance.unsettled_forms.as_slice()),
    );
    // `unnest` pads a shorter array with nulls.
    let excerpts = summaries.filter(|_| for_mail).map(excerpt).collect::<Result<Vec<_>>>()?;
    // This is raw SQL because it is a bulk write with `unnest`.
    let insert =
        sql("INSERT INTO delivery_files (tenant_id, file_id, row_count, cut, footprint, unsettled_forms, excerpt)
         SELECT $1, * FROM unnest($2, $3, $4, $5, $6, $7)");
    let insert = insert.bind(&ids).bind(row_counts).bind(truncation_notes);
    tx.execute(insert.bind(required_accesses).bind(unsettled).bind(excerpts)).await?;
    Ok(ids)
}

fn excerpt(summary: &Summary) -> Result<String> {
    let excerpt = Excerpt {
        period: summary.period.clone(),
        labels: summary.labels.clone(),
        rows: summary.first_rows.clone(),
    };
    serde_json::to_string(&excerpt).map_err(Error::internal)
}
