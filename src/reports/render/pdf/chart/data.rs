//! What a report's chart shows. The console follows the same rule.

use std::cmp::Ordering;

use chrono::{NaiveDateTime, NaiveTime};
use foldhash::HashMap;

use crate::reports::cell::{Cell, shorten};
use crate::reports::column::{Column, DateBucket};
use crate::templates::FieldType;

const MAX_BARS: usize = 20;
const MAX_SERIES: usize = 8;
const MAX_LABEL_CHARS: usize = 200;
const NO_LABEL: &str = "(empty)";

pub struct Chart {
    pub title: String,
    /// Says what the chart leaves out.
    pub note: Option<String>,
    pub marks: Marks,
}

pub enum Marks {
    Bars(Vec<(String, Option<f64>)>),
    Lines(Vec<Series>, TimeUnit),
}

/// The finest difference that a time axis has to show.
#[derive(Clone, Copy, PartialEq)]
pub enum TimeUnit {
    Minute,
    Day,
    Month,
}

pub struct Series {
    pub name: String,
    /// In order of time, and never empty.
    pub points: Vec<(NaiveDateTime, f64)>,
}

/// Takes from each row what the chart needs.
pub struct ChartRows {
    title: String,
    measure: usize,
    time: Option<(usize, TimeUnit)>,
    /// The grouping columns, but for that of the time.
    naming: Vec<usize>,
    rows: Vec<(String, Option<NaiveDateTime>, Option<f64>)>,
}

impl ChartRows {
    /// Returns `None` if such a report has no chart.
    pub fn of(columns: &[Column]) -> Option<Self> {
        let measure = columns.iter().position(|column| {
            column.spec.aggregate.is_some() && column.field_type() == FieldType::Number
        })?;
        let grouping = (0..columns.len()).filter(|index| columns[*index].spec.aggregate.is_none());
        let mut naming = Vec::from_iter(grouping);
        let labels = Vec::from_iter(naming.iter().map(|index| columns[*index].label.as_str()));
        if labels.is_empty() {
            return None;
        }
        let title = format!("{} by {}", columns[measure].label, labels.join(", "));
        let time = naming.iter().find_map(|index| Some((*index, time_unit(&columns[*index])?)));
        naming.retain(|index| time.is_none_or(|(time, _)| time != *index));
        Some(Self { title, measure, time, naming, rows: Vec::new() })
    }

    pub fn add(&mut self, cells: &[Cell]) {
        let names = self.naming.iter().map(|index| match cells[*index].to_string() {
            text if text.is_empty() => NO_LABEL.to_owned(),
            text => shorten(&text, MAX_LABEL_CHARS).into_owned(),
        });
        let time = self.time.and_then(|(index, _)| match &cells[index] {
            Cell::Date(date) => Some(date.and_time(NaiveTime::MIN)),
            Cell::Time(time) => Some(time.naive_local()),
            _ => None,
        });
        let value = match &cells[self.measure] {
            Cell::Number(digits) => digits.parse().ok().filter(|value: &f64| value.is_finite()),
            _ => None,
        };
        self.rows.push((Vec::from_iter(names).join(" · "), time, value));
    }

    /// Returns `None` if there is no value to draw.
    pub fn into_chart(self) -> Option<Chart> {
        match self.time {
            Some((_, unit)) => self.into_lines(unit),
            None => self.into_bars(),
        }
    }

    fn into_bars(self) -> Option<Chart> {
        let count = self.rows.len();
        let note = (count > MAX_BARS).then(|| format!("The first {MAX_BARS} of {count} rows."));
        let bars = self.rows.into_iter().take(MAX_BARS).map(|(name, _, value)| (name, value));
        let bars = Vec::from_iter(bars);
        let has_values = bars.iter().any(|(_, value)| value.is_some());
        has_values.then_some(Chart { title: self.title, note, marks: Marks::Bars(bars) })
    }

    fn into_lines(self, unit: TimeUnit) -> Option<Chart> {
        let has_undated = self.rows.iter().any(|(_, time, _)| time.is_none());
        let mut by_name = HashMap::<_, Vec<_>>::default();
        for (name, time, value) in self.rows {
            if let Some(point) = time.zip(value) {
                by_name.entry(name).or_default().push(point);
            }
        }
        let mut series =
            Vec::from_iter(by_name.into_iter().map(|(name, points)| Series { name, points }));
        series.iter_mut().for_each(|series| series.points.sort_by_key(|(time, _)| *time));
        series.sort_by(Series::largest_first);
        let count = series.len();
        series.truncate(MAX_SERIES);

        let notes = [
            (count > MAX_SERIES).then(|| format!("The {MAX_SERIES} largest of {count} series.")),
            has_undated.then(|| "Rows with no date are left out.".to_owned()),
        ];
        let note = notes.into_iter().flatten().reduce(|one, other| format!("{one} {other}"));
        (count > 0).then_some(Chart { title: self.title, note, marks: Marks::Lines(series, unit) })
    }
}

impl Series {
    fn largest_first(&self, other: &Self) -> Ordering {
        let size = |series: &Self| series.points.iter().map(|(_, value)| value.abs()).sum::<f64>();
        size(other).total_cmp(&size(self)).then_with(|| self.name.cmp(&other.name))
    }
}

fn time_unit(column: &Column) -> Option<TimeUnit> {
    match (column.field_type(), column.spec.bucket) {
        (_, Some(DateBucket::Month | DateBucket::Quarter | DateBucket::Year)) => {
            Some(TimeUnit::Month)
        }
        (FieldType::Date, _) => Some(TimeUnit::Day),
        (FieldType::DateTime, _) => Some(TimeUnit::Minute),
        _ => None,
    }
}
