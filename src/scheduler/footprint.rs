//! Which templates and units a stored file has forms of, so that access to it can be checked again without a query.

use crate::access::Access;

pub fn pack(pairs: &[(i32, i32)]) -> Vec<u8> {
    pairs.iter().flat_map(|(template, unit)| [template.to_be_bytes(), unit.to_be_bytes()]).flatten().collect()
}

pub fn is_within(packed: &[u8], access: Access) -> bool {
    let (pairs, _) = packed.as_chunks::<4>().0.as_chunks::<2>();
    pairs.iter().all(|[template, unit]| access.reaches(i32::from_be_bytes(*template), i32::from_be_bytes(*unit)))
}
