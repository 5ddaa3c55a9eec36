//! Forward paging by key, for every list.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use foldhash::HashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use uuid::Uuid;

use crate::support::error::{Error, Result};
use crate::support::ids::Id;
use crate::support::name_key::NameKey;
use crate::support::order::{Heading, HeadingRow, OrderField, Record, RecordOrder};
use crate::support::search::Search;

pub const MAX_PAGE_SIZE: usize = 1_000;

#[derive(Clone)]
pub struct PageRequest {
    pub first: usize,
    after: Option<String>,
    /// These two say whether the caller selected the rows and the total, so that an unwanted query
    /// can be skipped.
    pub wants_rows: bool,
    pub wants_total: bool,
    /// If this is false, the rows' cursors are left empty.
    pub wants_cursors: bool,
    /// If this is `None`, the list has its usual order.
    pub order: Option<RecordOrder>,
}

pub struct Page<T> {
    /// Each row comes with its cursor.
    pub rows: Vec<(String, T)>,
    pub has_next: bool,
    pub has_previous: bool,
    pub total: i64,
}

impl PageRequest {
    pub fn new(first: i32, after: Option<String>) -> Result<Self> {
        let first = usize::try_from(first)
            .map_err(|_| Error::bad_input("first", "first cannot be negative."))?;
        if first > MAX_PAGE_SIZE {
            return Err(Error::limit(format!("first is at most {MAX_PAGE_SIZE}.")).at("first"));
        }
        let (wants_rows, wants_total, wants_cursors) = (true, true, true);
        Ok(Self { first, after, wants_rows, wants_total, wants_cursors, order: None })
    }

    pub fn ordered_by(self, order: Option<impl Into<RecordOrder>>) -> Self {
        Self { order: order.map(Into::into), ..self }
    }

    pub fn order_field(&self) -> OrderField {
        self.order.unwrap_or_default().field
    }

    /// Returns how many rows to read: one more than the page holds, to learn whether another page
    /// follows.
    pub fn limit(&self) -> i64 {
        self.first as i64 + 1
    }

    /// Returns the key to continue after. A cursor holds the name of its `list`, and is refused by
    /// any other.
    pub fn after<Key: DeserializeOwned>(&self, list: &str) -> Result<Option<Key>> {
        let Some(cursor) = &self.after else { return Ok(None) };
        let decoded = URL_SAFE_NO_PAD.decode(cursor).ok();
        match decoded.and_then(|json| serde_json::from_slice::<(String, Key)>(&json).ok()) {
            Some((name, key)) if name == list => Ok(Some(key)),
            _ => Err(Error::bad_input("after", "after is not a cursor of this list.")),
        }
    }

    /// Makes the page from up to `limit()` rows that follow the cursor.
    pub fn page<T, Key: Serialize>(
        &self,
        list: &str,
        rows: Vec<T>,
        total: i64,
        key: impl Fn(&T) -> Key,
    ) -> Page<T> {
        let has_next = rows.len() > self.first;
        let cursor = |row: &T| {
            URL_SAFE_NO_PAD.encode(serde_json::to_vec(&(list, key(row))).unwrap_or_default())
        };
        let with_cursor =
            |row| (if self.wants_cursors { cursor(&row) } else { String::new() }, row);
        let rows = rows.into_iter().take(self.first).map(with_cursor).collect();
        Page { rows, has_next, has_previous: self.after.is_some(), total }
    }

    /// Pages records that are held in memory, by name unless another order was asked for.
    pub fn page_of_records<'a, T: Record + Clone + 'a>(
        &self,
        list: &str,
        all: impl Iterator<Item = &'a T>,
    ) -> Result<Page<T>> {
        self.sorted_page(list, all.collect())
    }

    /// Pages the records that the search finds, given the headings of them all.
    pub fn page_of_headings(
        &self,
        list: &str,
        all: Vec<HeadingRow>,
        search: &Search,
    ) -> Result<Page<Heading>> {
        let headings = all.into_iter().map(Heading::from);
        let found = Vec::from_iter(headings.filter(|heading| search.matches(heading.key.as_str())));
        self.page_of_records(list, found.iter())
    }

    /// Only the page is sorted.
    fn sorted_page<T: Record + Clone>(&self, list: &str, mut rows: Vec<&T>) -> Result<Page<T>> {
        let (order, total) = (self.order.unwrap_or_default(), rows.len() as i64);
        // Cursors of the usual order have no time, so that those of earlier releases still work.
        let is_usual = order == RecordOrder::default();
        let ordered_list = format!("{list} {:?} {}", order.field, order.descending);
        let after: Option<(_, NameKey, Uuid)> = if is_usual {
            // An earlier release's cursor for data sources holds only the name, which is unique.
            let name_alone = |_| Ok::<_, Error>(self.after(list)?.map(|key| (key, Uuid::max())));
            self.after(list).or_else(name_alone)?.map(|(key, id)| (None, key, id))
        } else {
            self.after(&ordered_list)?
        };
        if let Some((time, key, id)) = &after {
            rows.retain(|row| order.compare(order.place(*row), (*time, key, *id)).is_gt());
        }
        let compare = |a: &&T, b: &&T| order.compare(order.place(*a), order.place(*b));
        if rows.len() > self.first {
            rows.select_nth_unstable_by(self.first, compare);
            rows.truncate(self.first + 1);
        }
        rows.sort_unstable_by(compare);
        let page = if is_usual {
            self.page(list, rows, total, |row| ((*row).name_key(), row.uuid()))
        } else {
            self.page(&ordered_list, rows, total, |row| order.place(*row))
        };
        Ok(page.map(T::clone))
    }
}

impl Page<Heading> {
    pub fn ids<Tag>(&self) -> Vec<Id<Tag>> {
        self.rows.iter().map(|(_, heading)| Id::from_uuid(heading.id)).collect()
    }

    /// Puts each record in the place of its heading. Read both from one snapshot, so that none is missing.
    pub fn filled_with<T>(self, records: Vec<T>, id: impl Fn(&T) -> Uuid) -> Page<T> {
        let mut records: HashMap<_, _> =
            records.into_iter().map(|record| (id(&record), record)).collect();
        let Page { rows, has_next, has_previous, total } = self;
        let filled = |(cursor, heading): (_, Heading)| Some((cursor, records.remove(&heading.id)?));
        Page { rows: rows.into_iter().filter_map(filled).collect(), has_next, has_previous, total }
    }
}

impl<T> Page<T> {
    pub fn empty() -> Self {
        Self { rows: Vec::new(), has_next: false, has_previous: false, total: 0 }
    }

    pub fn try_map<U>(self, convert: impl Fn(T) -> Result<U>) -> Result<Page<U>> {
        let Page { rows, has_next, has_previous, total } = self;
        let rows = rows.into_iter().map(|(cursor, row)| Ok((cursor, convert(row)?)));
        Ok(Page { rows: rows.collect::<Result<_>>()?, has_next, has_previous, total })
    }

    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Page<U> {
        let rows = self.rows.into_iter().map(|(cursor, row)| (cursor, convert(row))).collect();
        Page { rows, has_next: self.has_next, has_previous: self.has_previous, total: self.total }
    }
}
