//! The templates and units of the forms in a stored file, so that access to the file can be checked
//! again.

use diesel::QueryableByName;
use foldhash::HashSet;

use crate::access::Access;
use crate::auth::Viewer;
use crate::db::schema::delivery_files;
use crate::db::sql;
use crate::reports::UnitBits;
use crate::support::error::Result;
use crate::support::ids::FileId;

/// The first release stored pairs of a template's and a unit's number, with no mark. No template has
/// this number, so a server of that release refuses a file that it cannot check.
const BITS_MARK: [u8; 8] = [0x7f, 0xff, 0xff, 0xff, 0, 0, 0, 0];

/// Packs templates and units for the column `delivery_files.footprint`.
pub fn pack(places: &[UnitBits]) -> Vec<u8> {
    let mut packed = BITS_MARK.to_vec();
    for place in places {
        packed.extend(place.template_no.to_be_bytes());
        packed.extend(place.first_unit_no.to_be_bytes());
        packed.extend(place.bits.to_be_bytes());
    }
    packed
}

/// Returns whether `access` includes Form View on every packed template in each of its units.
pub fn is_within(packed: &[u8], access: Access) -> bool {
    unpack(packed).all(|place| {
        place.unit_numbers().all(|unit_no| access.can_view_forms_in(place.template_no, unit_no))
    })
}

fn unpack(packed: &[u8]) -> impl Iterator<Item = UnitBits> {
    let (entries, words_each) =
        packed.strip_prefix(&BITS_MARK).map_or((packed, 1), |rest| (rest, 2));
    entries.as_chunks::<8>().0.chunks_exact(words_each).map(|words| {
        let numbers = u64::from_be_bytes(words[0]);
        let bits = words.get(1).map_or(1, |bits| u64::from_be_bytes(*bits));
        UnitBits { template_no: (numbers >> 32) as i32, first_unit_no: numbers as i32, bits }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs(packed: &[u8]) -> Vec<(i32, i32)> {
        let of = |place: UnitBits| place.unit_numbers().map(move |unit| (place.template_no, unit));
        unpack(packed).flat_map(of).collect()
    }

    #[test]
    fn packed_places_are_read_back() {
        let place =
            |template_no, first_unit_no, bits| UnitBits { template_no, first_unit_no, bits };
        let packed = pack(&[place(3, 0, 0b110), place(70_000, 128, 1 << 63)]);
        assert_eq!(pairs(&packed), [(3, 1), (3, 2), (70_000, 191)]);
        assert_eq!(pairs(&pack(&[])), []);
    }

    #[test]
    fn the_pairs_of_the_first_release_are_read() {
        let packed = Vec::from_iter([3, 1, 70_000, 191].into_iter().flat_map(i32::to_be_bytes));
        assert_eq!(pairs(&packed), [(3, 1), (70_000, 191)]);
    }
}
