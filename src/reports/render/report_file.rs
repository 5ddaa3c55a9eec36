//! A report's file while it is being written. It takes rows up to its format's limits.

use std::io;
use std::ops::ControlFlow;

use tempfile::SpooledTempFile;

use super::body::{Body, SPOOL_BYTES_IN_MEMORY};
use super::csv::Csv;
use super::file_name::file_name;
use super::format::FileFormat;
use super::pdf::Pdf;
use super::render_options::{RenderOptions, Rendered, Summary};
use super::writer::{Heading, Writer};
use super::xlsx::Xlsx;
use crate::auth::Viewer;
use crate::reports::cell::{Cell, shorten};
use crate::reports::provenance::Provenance;
use crate::reports::require_view;
use crate::reports::selection::Selection;
use crate::support::error::{Error, Result};

const FIRST_ROWS: usize = 10;
const FIRST_ROWS_CELL_CHARS: usize = 200;

pub struct ReportFile {
    heading: Heading,
    format: FileFormat,
    writer: Box<dyn Writer>,
    has_totals_row: bool,
    pub max_rows: u64,
    text_bytes: u64,
    summary: Summary,
}

impl ReportFile {
    pub fn start(viewer: &Viewer, selection: &Selection, options: RenderOptions) -> Result<Self> {
        let (definition, format) = (selection.definition, options.format);
        let unit = definition.view.unit.and_then(|unit| viewer.directory().unit(unit));
        let heading = Heading {
            title: require_view(viewer, definition.id)?.name.clone(),
            period: selection.describe_period(),
            unit: unit.map(|unit| unit.name.clone()),
            at: options.at.with_timezone(&options.zone),
            labels: definition.columns.iter().map(|column| column.label.clone()).collect(),
            columns: definition.columns.clone(),
        };
        Ok(Self {
            writer: start_writer(options, &heading).map_err(Error::internal)?,
            heading,
            format,
            has_totals_row: definition.has_totals_row(),
            max_rows: format.max_rows_under(&viewer.services().settings),
            text_bytes: 0,
            summary: Summary::default(),
        })
    }

    /// Writes a row. If the file is full, it breaks instead, and the file will say that it was cut.
    pub fn row(&mut self, cells: &[Cell]) -> Result<ControlFlow<()>> {
        let Summary { row_count, first_rows, cut, .. } = &mut self.summary;
        let (format, megabytes) = (self.format.as_str(), self.format.max_megabytes());
        if *row_count == self.max_rows {
            *cut = Some(cut_note(*row_count, &format!("the limit for {format}")));
        } else if self.text_bytes > megabytes * 1_000_000 {
            let limit = format!("at the limit of {megabytes} MB of text for {format}");
            *cut = Some(cut_note(*row_count, &limit));
        }
        if cut.is_some() {
            return Ok(ControlFlow::Break(()));
        }
        self.writer.row(cells).map_err(Error::internal)?;
        self.text_bytes += cells.iter().map(Cell::bytes).sum::<u64>();
        *row_count += 1;
        if first_rows.len() < FIRST_ROWS {
            let text = |cell: &Cell| shorten(&cell.to_string(), FIRST_ROWS_CELL_CHARS).into_owned();
            first_rows.push(cells.iter().map(text).collect());
        }
        Ok(ControlFlow::Continue(()))
    }

    pub fn row_count(&self) -> u64 {
        self.summary.row_count
    }

    /// A file that was cut has no totals, because they would not be those of its rows.
    pub fn wants_totals(&self) -> bool {
        self.has_totals_row && self.summary.cut.is_none() && self.summary.row_count > 0
    }

    /// Writes the aggregates among these cells, and a label in the first other column.
    pub fn totals(&mut self, mut cells: Vec<Cell>) -> Result<()> {
        let mut label = Cell::Text("Total".into());
        let columns = cells.iter_mut().zip(self.heading.columns.iter());
        for (cell, _) in columns.filter(|(_, column)| !column.is_aggregate()) {
            *cell = std::mem::replace(&mut label, Cell::Empty);
        }
        self.writer.totals(&cells).map_err(Error::internal)
    }

    pub fn finish(self, mut provenance: Provenance) -> Result<Rendered> {
        let Self { heading, format, writer, summary, .. } = self;
        let file = writer.finish(summary.cut.as_deref());
        let (body, size) = file.and_then(Body::of).map_err(Error::internal)?;
        provenance.merge_repeats();
        let name = file_name(&heading.title, heading.at.date_naive(), format);
        let summary =
            Summary { period: heading.period, labels: heading.labels, provenance, ..summary };
        Ok(Rendered { name, size, body, summary })
    }
}

fn start_writer(options: RenderOptions, heading: &Heading) -> io::Result<Box<dyn Writer>> {
    let out = SpooledTempFile::new(SPOOL_BYTES_IN_MEMORY);
    Ok(match options.format {
        FileFormat::Csv => Box::new(Csv::start(heading, options.csv_style, out)?),
        FileFormat::Xlsx => Box::new(Xlsx::start(heading, out).map_err(io::Error::other)?),
        FileFormat::Pdf => Box::new(Pdf::start(heading, out)),
    })
}

fn cut_note(rows: u64, reason: &str) -> String {
    let plural = if rows == 1 { "" } else { "s" };
    format!("This file was cut after {rows} row{plural}, {reason}. The report has more.")
}
