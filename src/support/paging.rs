//! Forward paging by key, for every list.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::Serialize;
use serde::de::DeserializeOwned;
use uuid::Uuid;

use crate::support::error::{Error, Result};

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
        Ok(Self { first, after, wants_rows: true, wants_total: true, wants_cursors: true })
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

    /// Pages records held in memory, in any order, by their folded name. Only the page is sorted.
    pub fn by_name<'a, T: Named + Clone + 'a>(
        &self,
        list: &str,
        all: impl Iterator<Item = &'a T>,
    ) -> Result<Page<T>> {
        let after = self.after::<(String, Uuid)>(list)?;
        let after = after.as_ref().map(|(key, id)| (key.as_str(), *id));
        let mut total = 0;
        let mut rows: Vec<&T> =
            all.inspect(|_| total += 1).filter(|row| Some(row.sort_key()) > after).collect();
        if rows.len() > self.first {
            rows.select_nth_unstable_by_key(self.first, |row| (*row).sort_key());
            rows.truncate(self.first + 1);
        }
        rows.sort_unstable_by_key(|row| (*row).sort_key());
        let key = |row: &T| (row.sort_key().0.to_owned(), row.sort_key().1);
        Ok(self.page(list, rows.into_iter().cloned().collect(), total, key))
    }
}

impl<T> Page<T> {
    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Page<U> {
        let rows = self.rows.into_iter().map(|(cursor, row)| (cursor, convert(row))).collect();
        Page { rows, has_next: self.has_next, has_previous: self.has_previous, total: self.total }
    }
}

pub trait Named {
    fn sort_key(&self) -> (&str, Uuid);
}
