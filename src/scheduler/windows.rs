//! Reading one page for each of many parents from one statement, so that a nested list costs no query per row.

use std::hash::Hash;

use foldhash::HashMap;
use uuid::Uuid;

use crate::db::Row;
use crate::support::error::{Error, Result};

/// A row is a record of `width` columns, then its window's number from 1, then the length of that window's whole
/// list. An empty page is one row whose record is null.
pub fn gather<Window: Copy + Eq + Hash, T>(
    windows: &[Window],
    rows: Vec<Row>,
    width: usize,
    read: impl Fn(&Row) -> Result<T>,
) -> Result<HashMap<Window, (Vec<T>, i64)>> {
    let mut pages = HashMap::<Window, (Vec<T>, i64)>::default();
    for row in rows {
        let window = windows.get(row.get::<i64>(width)? as usize - 1);
        let page = pages.entry(*window.ok_or_else(|| Error::internal("a row belongs to no window"))?).or_default();
        page.1 = row.get(width + 1)?;
        if row.get::<Option<Uuid>>(0)?.is_some() {
            page.0.push(read(&row)?);
        }
    }
    Ok(pages)
}
