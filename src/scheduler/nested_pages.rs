//! Reading one page for each of many parents from one statement, so that a nested list costs no
//! query per row.
//!
//! Such a statement joins a list of page keys to each key's page with `LATERAL`, which requires raw
//! SQL.

use std::hash::Hash;

use diesel::deserialize::{self, QueryableByName};
use diesel::pg::Pg;
use diesel::row::NamedRow;
use diesel::sql_types::{self, BigInt, Nullable};
use foldhash::HashMap;
use uuid::Uuid;

use crate::support::error::{Error, Result};

/// The rows of one page, and the length of the whole list that it is part of.
#[derive(Clone)]
pub struct CountedRows<T> {
    pub rows: Vec<T>,
    pub total: i64,
}

impl<T> Default for CountedRows<T> {
    fn default() -> Self {
        Self { rows: Vec::new(), total: 0 }
    }
}

/// One row of such a statement: the columns of `T`, which include `id`, and also `key_number` and
/// `total`.
pub(super) struct PageRow<T> {
    /// The position of the page's key among the keys, counted from 1.
    key_number: i64,
    total: i64,
    /// An empty page is sent as one row in which this is `None`, so that it still has a total.
    record: Option<T>,
}

impl<T: QueryableByName<Pg>> QueryableByName<Pg> for PageRow<T> {
    fn build<'a>(row: &impl NamedRow<'a, Pg>) -> deserialize::Result<Self> {
        let id = NamedRow::get::<Nullable<sql_types::Uuid>, Option<Uuid>>(row, "id")?;
        Ok(Self {
            key_number: NamedRow::get::<BigInt, _>(row, "key_number")?,
            total: NamedRow::get::<BigInt, _>(row, "total")?,
            record: id.map(|_| T::build(row)).transpose()?,
        })
    }
}

/// Sorts a statement's rows into one page for each key, in their order, and converts each record.
pub(super) fn group_by_key<Key: Copy + Eq + Hash, Record, T>(
    keys: &[Key],
    rows: Vec<PageRow<Record>>,
    convert: impl Fn(Record) -> T,
) -> Result<HashMap<Key, CountedRows<T>>> {
    let mut pages = HashMap::<Key, CountedRows<T>>::default();
    for row in rows {
        let key = keys.get(row.key_number as usize - 1);
        let key = key.ok_or_else(|| Error::internal("a row belongs to no window"))?;
        let page = pages.entry(*key).or_default();
        page.total = row.total;
        page.rows.extend(row.record.map(&convert));
    }
    Ok(pages)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(key_number: i64, total: i64, record: Option<i32>) -> PageRow<i32> {
        PageRow { key_number, total, record }
    }

    #[test]
    fn each_key_gets_its_own_rows_in_order_and_an_empty_page_keeps_its_total() {
        let rows =
            vec![row(1, 5, Some(2)), row(1, 5, Some(1)), row(2, 7, None), row(3, 1, Some(3))];
        let pages = group_by_key(&['a', 'b', 'c'], rows, |record| record * 10).unwrap();
        let page = |key| (pages[&key].rows.clone(), pages[&key].total);
        assert_eq!(['a', 'b', 'c'].map(page), [(vec![20, 10], 5), (vec![], 7), (vec![30], 1)]);
    }

    #[test]
    fn a_row_for_an_unknown_key_is_an_error() {
        assert!(group_by_key(&['a'], vec![row(2, 1, Some(1))], |record| record).is_err());
    }
}
