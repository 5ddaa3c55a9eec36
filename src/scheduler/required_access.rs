//! The templates and units of the forms in a stored file, so that access to the file can be checked
//! again.

use diesel::QueryableByName;
use foldhash::HashSet;

use crate::access::Access;
use crate::auth::Viewer;
use crate::db::schema::delivery_files;
use crate::db::sql;
use crate::support::error::Result;
use crate::support::ids::FileId;

/// Packs pairs of a template number and a unit number for the column `delivery_files.footprint`.
pub fn pack(pairs: &[(i32, i32)]) -> Vec<u8> {
    let numbers = pairs.iter().flat_map(|&(template, unit)| [template, unit]);
    numbers.flat_map(i32::to_be_bytes).collect()
}

/// Returns whether `access` includes Form View on every packed pair.
pub fn is_within(packed: &[u8], access: Access) -> bool {
    let (pairs, _) = packed.as_chunks::<4>().0.as_chunks::<2>();
    pairs.iter().all(|[template, unit]| {
        access.can_view_forms_in(i32::from_be_bytes(*template), i32::from_be_bytes(*unit))
    })
}

#[derive(QueryableByName)]
#[diesel(table_name = delivery_files)]
struct FileIdRow {
    file_id: FileId,
}

/// Returns those of the files that hold a form which is now someone else's draft, or deleted.
pub async fn with_withdrawn_forms(viewer: &Viewer, files: &[FileId]) -> Result<HashSet<FileId>> {
    // This is raw SQL because it splits the packed form ids with `generate_series`.
    // The concatenation unpacks a compressed value once, where each `substr` would do it again.
    let select = sql("SELECT file_id FROM (SELECT file_id, unsettled_forms || ''::bytea AS ids FROM delivery_files
                                          WHERE tenant_id = $1 AND file_id = ANY ($2) OFFSET 0) file
         WHERE EXISTS (
             SELECT FROM generate_series(1, length(ids), 16) start
             WHERE (SELECT status <> 'DRAFT' OR author_id = $3 FROM forms
                    WHERE tenant_id = $1 AND id = encode(substr(ids, start, 16), 'hex')::uuid) IS NOT TRUE)");
    let rows: Vec<FileIdRow> = viewer.fetch_all(select.bind(files).bind(viewer.id())).await?;
    Ok(rows.into_iter().map(|row| row.file_id).collect())
}
