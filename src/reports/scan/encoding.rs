//! Cells and numbers as bytes. They are read back only by the process that wrote them.

use std::borrow::Cow;

use chrono::{DateTime, Datelike, NaiveDate};

use super::decimal::Decimal;
use crate::reports::cell::Cell;
use crate::support::error::Error;
use crate::support::time_zones::Zone;

const EMPTY: u8 = 0;
const TEXT: u8 = 1;
const NUMBER: u8 = 2;
const BOOLEAN: u8 = 3;
const DATE: u8 = 4;
const TIME: u8 = 5;
const COMPOUND: u8 = 6;
/// A small decimal's tag is this plus its decimal places.
const DECIMAL: u8 = 7;

pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    out.extend((bytes.len() as u32).to_le_bytes());
    out.extend(bytes);
}

fn put_text(out: &mut Vec<u8>, tag: u8, text: &str) {
    out.push(tag);
    put_bytes(out, text.as_bytes());
}

fn put_integer(out: &mut Vec<u8>, tag: u8, integer: i64) {
    out.push(tag);
    out.extend(integer.to_le_bytes());
}

pub fn put_cell(out: &mut Vec<u8>, cell: &Cell) {
    match cell {
        Cell::Empty => out.push(EMPTY),
        Cell::Text(text) => put_text(out, TEXT, text),
        Cell::Number(digits) => put_text(out, NUMBER, digits),
        Cell::Boolean(value) => out.extend([BOOLEAN, u8::from(*value)]),
        Cell::Date(date) => put_integer(out, DATE, date.num_days_from_ce().into()),
        Cell::Time(time) => put_integer(out, TIME, time.timestamp_micros()),
        Cell::Compound(value) => put_text(out, COMPOUND, &value.to_string()),
    }
}

/// An empty one is as long as any other, so that a block's size also bounds the memory for merging it.
pub fn put_decimal(out: &mut Vec<u8>, decimal: Option<&Decimal>) {
    let Some(decimal) = decimal else { return put_integer(out, EMPTY, 0) };
    let tag = |places: u32| u8::try_from(places + u32::from(DECIMAL)).ok();
    match decimal.parts().and_then(|(digits, places)| Some((digits, tag(places)?))) {
        Some((digits, tag)) => put_integer(out, tag, digits),
        None => put_text(out, NUMBER, &decimal.to_text()),
    }
}

pub fn date_cell(days: i64) -> Option<Cell<'static>> {
    NaiveDate::from_num_days_from_ce_opt(days.try_into().ok()?).map(Cell::Date)
}

pub fn time_cell(microseconds: i64, zone: Zone) -> Option<Cell<'static>> {
    Some(Cell::Time(DateTime::from_timestamp_micros(microseconds)?.with_timezone(&zone)))
}

/// Reads values in the order in which they were written. Each read gives `None` if the bytes are
/// damaged.
#[derive(Clone, Copy)]
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    #[inline]
    pub fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (array, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*array)
    }

    #[inline]
    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = u32::from_le_bytes(self.array()?);
        self.0.split_off(..length as usize)
    }

    #[inline]
    fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.bytes()?).ok()
    }

    #[inline]
    fn integer(&mut self) -> Option<i64> {
        self.array().map(i64::from_le_bytes)
    }

    #[inline]
    pub fn cell(&mut self, zone: Zone) -> Option<Cell<'a>> {
        match self.array()? {
            [EMPTY] => Some(Cell::Empty),
            [TEXT] => Some(Cell::Text(Cow::Borrowed(self.text()?))),
            [NUMBER] => Some(Cell::Number(self.text()?.to_owned())),
            [BOOLEAN] => Some(Cell::Boolean(self.array()? == [1])),
            [DATE] => date_cell(self.integer()?),
            [TIME] => time_cell(self.integer()?, zone),
            [COMPOUND] => serde_json::from_slice(self.bytes()?).ok().map(Cell::Compound),
            _ => None,
        }
    }

    #[inline]
    pub fn decimal(&mut self) -> Option<Option<Decimal>> {
        match self.array()? {
            [EMPTY] => self.integer().map(|_| None),
            [tag] if tag >= DECIMAL => {
                Some(Some(Decimal::new(self.integer()?, (tag - DECIMAL).into())))
            }
            _ => Decimal::parse(self.text()?).map(Some),
        }
    }
}

pub fn damaged() -> Error {
    Error::internal("a scan's stored rows are damaged")
}
