//! What a scan stores of each row, and how those parts merge into a reader's cells.
//!
//! A stored row holds the ids of its unsettled forms, then its *measures*, and then its other cells.
//! A measure is a number that merges with those of the group's other rows. Dates and times count as
//! days and microseconds there.

use std::cmp::Ordering;

use chrono::Datelike;

use super::decimal::Decimal;
use super::encoding::{self, Reader};
use crate::conditions::ValueKind;
use crate::db::Row;
use crate::reports::cell::Cell;
use crate::reports::order::{Order, order_by};
use crate::reports::selection::Selection;
use crate::reports::{Aggregate, Definition, decode, query};
use crate::support::error::{Error, Result};
use crate::support::time_zones::Zone;

pub type Measures = [Option<Decimal>];

pub struct Layout {
    /// These are the expressions that the scan selects from `r`, beginning with the report's cells.
    pub outputs: Vec<String>,
    /// This is the report's order without its aggregates, which differ from reader to reader.
    pub order: String,
    measures: Vec<Measure>,
    cells: Vec<Source>,
    /// If the report is sorted by an aggregate, these put a reader's rows in order. Each comes with
    /// whether it descends.
    sort: Vec<(Source, bool)>,
}

struct Measure {
    output: usize,
    kind: ValueKind,
    merge: Merge,
}

#[derive(Clone, Copy)]
enum Merge {
    Sum,
    Min,
    Max,
}

/// Where a value comes from. The numbers are indexes of measures.
#[derive(Clone, Copy)]
enum Source {
    Stored(ValueKind),
    Measure(usize),
    Count(usize),
    Average { sum: usize, count: usize },
}

impl Layout {
    pub fn of(definition: &Definition, order: &Order) -> Self {
        let groups = || order.keys.iter().filter(|key| key.aggregate_column.is_none());
        let mut layout = Self {
            outputs: query::outputs(definition),
            order: order_by(groups()),
            measures: Vec::new(),
            cells: Vec::new(),
            sort: Vec::new(),
        };
        for (index, column) in definition.columns.iter().enumerate() {
            let kind = column.kind();
            let mut measure = |merge| layout.add_measure(index, kind, merge);
            let source = match column.spec.aggregate {
                // Equal numbers show with the most decimal places that any of them has.
                None if kind == ValueKind::Number && definition.is_grouped() => {
                    Source::Measure(measure(Merge::Max))
                }
                None => Source::Stored(kind),
                Some(Aggregate::Count) => Source::Count(measure(Merge::Sum)),
                Some(Aggregate::Sum) => Source::Measure(measure(Merge::Sum)),
                Some(Aggregate::Min) => Source::Measure(measure(Merge::Min)),
                Some(Aggregate::Max) => Source::Measure(measure(Merge::Max)),
                Some(Aggregate::Average) => Source::Average {
                    sum: measure(Merge::Sum),
                    count: layout.add_hidden(&format!("r.c{index}_count"), Merge::Sum),
                },
            };
            layout.cells.push(source);
        }

        // Only PostgreSQL knows the order of texts, so it ranks the rows by the grouping columns that
        // come before each aggregate in the sorting.
        let mut before = Vec::new();
        for key in &order.keys {
            let Some(column) = key.aggregate_column else {
                before.push(key);
                continue;
            };
            if !before.is_empty() {
                let rank = format!("dense_rank() OVER ({})", order_by(before.iter().copied()));
                let rank = layout.add_hidden(&rank, Merge::Max);
                layout.sort.push((Source::Measure(rank), false));
            }
            layout.sort.push((layout.cells[column], key.descending));
        }
        layout
    }

    fn add_measure(&mut self, output: usize, kind: ValueKind, merge: Merge) -> usize {
        self.measures.push(Measure { output, kind, merge });
        self.measures.len() - 1
    }

    fn add_hidden(&mut self, expression: &str, merge: Merge) -> usize {
        self.outputs.push(decode::output(ValueKind::Number, expression));
        self.add_measure(self.outputs.len() - 1, ValueKind::Number, merge)
    }

    /// Writes the measures and the other cells of a row that has `outputs`.
    pub fn store(&self, row: &Row, selection: &Selection, out: &mut Vec<u8>) -> Result<()> {
        let read =
            |kind, output| decode::read(kind, row, output, selection.directory, selection.zone);
        for measure in &self.measures {
            let number = match read(measure.kind, measure.output)? {
                Cell::Number(digits) => {
                    Some(Decimal::parse(&digits).ok_or_else(|| Error::internal("not a decimal"))?)
                }
                Cell::Date(date) => Some(Decimal::new(date.num_days_from_ce().into(), 0)),
                Cell::Time(time) => Some(Decimal::new(time.timestamp_micros(), 0)),
                _ => None,
            };
            encoding::put_decimal(out, number.as_ref());
        }
        for (output, source) in self.cells.iter().enumerate() {
            if let Source::Stored(kind) = source {
                encoding::put_cell(out, &read(*kind, output)?);
            }
        }
        Ok(())
    }

    /// Returns the measures of a group that has no rows yet.
    pub fn no_measures(&self) -> Vec<Option<Decimal>> {
        vec![None; self.measures.len()]
    }

    /// Returns whether the report has exactly one row, even for someone who sees no form.
    pub fn is_single_row(&self) -> bool {
        self.order.is_empty()
    }

    pub fn sorts_by_aggregate(&self) -> bool {
        !self.sort.is_empty()
    }

    /// Reads a stored row's measures, and merges them into `merged`.
    #[inline]
    pub fn merge_stored(&self, merged: &mut Measures, stored: &mut Reader) -> Option<()> {
        for (measure, merged) in self.measures.iter().zip(merged) {
            measure.merge.apply(merged, stored.decimal()?);
        }
        Some(())
    }

    pub fn merge(&self, merged: &mut Measures, other: &Measures) {
        for ((measure, merged), other) in self.measures.iter().zip(merged).zip(other) {
            measure.merge.apply(merged, other.clone());
        }
    }

    /// Returns a row's cells. Without `stored`, those that are no measures are empty.
    pub fn cells<'a>(
        &self,
        measures: &Measures,
        mut stored: Option<Reader<'a>>,
        zone: Zone,
    ) -> Option<Vec<Cell<'a>>> {
        let mut cells = Vec::with_capacity(self.cells.len());
        for source in &self.cells {
            cells.push(match (source, &mut stored) {
                (Source::Stored(_), Some(stored)) => stored.cell(zone)?,
                _ => self.merged_cell(*source, measures, zone)?,
            });
        }
        Some(cells)
    }

    fn merged_cell(
        &self,
        source: Source,
        measures: &Measures,
        zone: Zone,
    ) -> Option<Cell<'static>> {
        let Source::Measure(index) = source else {
            return Some(
                source
                    .number(measures)
                    .map_or(Cell::Empty, |number| Cell::Number(number.to_text())),
            );
        };
        let Some(number) = &measures[index] else { return Some(Cell::Empty) };
        match self.measures[index].kind {
            ValueKind::Date => encoding::date_cell(number.parts()?.0),
            ValueKind::Time => encoding::time_cell(number.parts()?.0, zone),
            _ => Some(Cell::Number(number.to_text())),
        }
    }

    pub fn sort_keys(&self, measures: &Measures) -> Box<Measures> {
        self.sort.iter().map(|(source, _)| source.number(measures)).collect()
    }

    /// Compares two rows' `sort_keys`. Empty cells come last in both directions.
    pub fn compare(&self, left: &Measures, right: &Measures) -> Ordering {
        let mut keys =
            left.iter().zip(right).zip(&self.sort).map(|(pair, (_, descends))| match pair {
                (Some(left), Some(right)) if *descends => right.compare(left),
                (Some(left), Some(right)) => left.compare(right),
                (left, right) => left.is_none().cmp(&right.is_none()),
            });
        keys.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

impl Source {
    fn number(self, measures: &Measures) -> Option<Decimal> {
        match self {
            Self::Stored(_) => None,
            Self::Measure(index) => measures[index].clone(),
            Self::Count(index) => Some(measures[index].clone().unwrap_or(Decimal::new(0, 0))),
            Self::Average { sum, count } => {
                let (count, _) =
                    measures[count].as_ref()?.parts().filter(|(count, _)| *count > 0)?;
                Some(measures[sum].as_ref()?.average(count))
            }
        }
    }
}

impl Merge {
    #[inline]
    fn apply(self, merged: &mut Option<Decimal>, other: Option<Decimal>) {
        let Some(other) = other else { return };
        let Some(so_far) = merged else { return *merged = Some(other) };
        let order = match self {
            Self::Sum => return so_far.add(&other),
            Self::Min => so_far.compare(&other),
            Self::Max => other.compare(so_far),
        };
        if order.then(other.places().cmp(&so_far.places())).is_gt() {
            *so_far = other;
        }
    }
}
