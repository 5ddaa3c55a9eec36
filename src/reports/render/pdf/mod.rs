//! A paged table, under its chart if it has one. Column widths and the page count depend on every row, so the rows are kept until
//! the end.

mod chart;
mod layout;
pub(super) mod paint;
pub(super) mod text;

use std::io::{self, Write};
use std::ops::Range;

use krilla::Document;
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla::surface::Surface;
use tempfile::SpooledTempFile;

use self::chart::{Chart, ChartRows};
use self::layout::{
    Band, LINE_HEIGHT, Layout, Lines, MARGIN, PADDING, TABLE_TOP, TEXT_SIZE, Table,
};
use self::paint::{FAINT_INK, INK, fill_rectangle, set_grey};
use self::text::Typeface;
use super::writer::{Heading, Writer};
use crate::reports::cell::Cell;

const TITLE_SIZE: f32 = 15.0;
const LABEL_SHADE: u8 = 218;
const STRIPE_SHADE: u8 = 244;

pub struct Pdf {
    heading: Heading,
    table: Table,
    chart: Option<ChartRows>,
    out: SpooledTempFile,
}

impl Pdf {
    pub fn start(heading: &Heading, out: SpooledTempFile) -> Self {
        let labels = heading.labels.clone();
        let table =
            Table { numeric: vec![false; labels.len()], labels, rows: Vec::new(), totals: None };
        Self { heading: heading.clone(), table, chart: ChartRows::of(&heading.columns), out }
    }

    fn add_to_table(&mut self, cells: &[Cell]) {
        for (numeric, cell) in self.table.numeric.iter_mut().zip(cells) {
            *numeric |= matches!(cell, Cell::Number(_));
        }
        self.table.rows.push(cells.iter().map(Cell::to_string).collect());
    }
}

impl Writer for Pdf {
    fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        if let Some(chart) = &mut self.chart {
            chart.add(cells);
        }
        self.add_to_table(cells);
        Ok(())
    }

    fn totals(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.table.totals = Some(self.table.rows.len());
        self.add_to_table(cells);
        Ok(())
    }

    fn finish(mut self: Box<Self>, cut: Option<&str>) -> io::Result<SpooledTempFile> {
        let (regular, bold) =
            &Typeface::pair().ok_or_else(|| io::Error::other("unreadable font"))?;
        let chart = self.chart.and_then(ChartRows::into_chart);
        let first_top = TABLE_TOP + chart.as_ref().map_or(0.0, Chart::height);
        let layout = Layout::of(&mut self.table, first_top, regular, bold);
        let printer = Printer {
            heading: &self.heading,
            table: &self.table,
            layout: &layout,
            cut,
            regular,
            bold,
        };
        let settings = PageSettings::from_wh(layout.width, layout.height).unwrap_or_default();

        let mut document = Document::new();
        document.set_metadata(
            Metadata::new().title(self.heading.title.clone()).creator("Bailiwick".to_owned()),
        );
        let pages = layout
            .bands
            .iter()
            .flat_map(|band| band.breaks.windows(2).map(move |rows| (band, rows[0]..rows[1])));
        for (number, (band, rows)) in (1..).zip(pages) {
            let mut page = document.start_page_with(settings.clone());
            let mut surface = page.surface();
            printer.title(&mut surface);
            if let (1, Some(chart)) = (number, &chart) {
                chart.draw(
                    &mut surface,
                    (MARGIN, TABLE_TOP),
                    layout.width - 2.0 * MARGIN,
                    regular,
                    bold,
                )?;
            }
            printer.rows(&mut surface, band, rows, if number == 1 { first_top } else { TABLE_TOP });
            printer.footer(&mut surface, number);
        }
        self.out.write_all(
            &document.finish().map_err(|error| io::Error::other(format!("{error:?}")))?,
        )?;
        Ok(self.out)
    }
}

struct Printer<'a> {
    heading: &'a Heading,
    table: &'a Table,
    layout: &'a Layout,
    cut: Option<&'a str>,
    regular: &'a Typeface,
    bold: &'a Typeface,
}

impl Printer<'_> {
    fn title(&self, surface: &mut Surface) {
        set_grey(surface, INK);
        for line in
            self.bold.wrap(&self.heading.title, (self.layout.width - 2.0 * MARGIN) / TITLE_SIZE, 1)
        {
            self.bold.draw(surface, MARGIN, MARGIN + 14.0, TITLE_SIZE, &line);
        }
        set_grey(surface, FAINT_INK);
        let ems = (self.layout.width - 2.0 * MARGIN) / TEXT_SIZE;
        let subtitle = self.regular.shorten(&self.heading.subtitle(), ems);
        self.regular.draw(surface, MARGIN, MARGIN + 30.0, TEXT_SIZE, &subtitle);
    }

    fn rows(&self, surface: &mut Surface, band: &Band, rows: Range<usize>, top: f32) {
        let mut y = top;
        y += self.row(
            surface,
            band,
            &band.labels(self.table, self.bold),
            y,
            self.bold,
            Some(LABEL_SHADE),
        );
        for (place, index) in rows.enumerate() {
            let (face, shade) = if self.table.totals == Some(index) {
                (self.bold, Some(LABEL_SHADE))
            } else {
                (self.regular, (place % 2 == 1).then_some(STRIPE_SHADE))
            };
            y += self.row(surface, band, &band.row(&self.table.rows[index], face), y, face, shade);
        }
        if self.table.rows.is_empty() {
            self.regular.draw(
                surface,
                MARGIN + PADDING,
                y + LINE_HEIGHT + PADDING,
                TEXT_SIZE,
                "No rows.",
            );
        }
    }

    /// Draws one row and returns its height.
    fn row(
        &self,
        surface: &mut Surface,
        band: &Band,
        row: &Lines,
        top: f32,
        face: &Typeface,
        shade: Option<u8>,
    ) -> f32 {
        if let Some(shade) = shade {
            let size = (self.layout.width - 2.0 * MARGIN, row.height());
            fill_rectangle(surface, (MARGIN, top), size, shade);
        }
        set_grey(surface, INK);
        let mut left = MARGIN;
        for (column, lines) in band.columns.iter().zip(&row.0) {
            for (index, line) in lines.iter().enumerate() {
                let right_aligned = || column.width - PADDING - face.width(line) * TEXT_SIZE;
                let indent =
                    if self.table.numeric[column.index] { right_aligned() } else { PADDING };
                face.draw(
                    surface,
                    left + indent,
                    top + (index + 1) as f32 * LINE_HEIGHT + 0.5,
                    TEXT_SIZE,
                    line,
                );
            }
            left += column.width;
        }
        row.height()
    }

    /// A cut is stated on every page, as pages get printed and passed on singly.
    fn footer(&self, surface: &mut Surface, number: usize) {
        let baseline = self.layout.height - 26.0;
        set_grey(surface, INK);
        let room = self.layout.width - 2.0 * MARGIN;
        self.regular.draw_missing_note(surface, MARGIN, baseline - 10.0, room);
        if let Some(cut) = self.cut {
            self.bold.draw(surface, MARGIN, baseline, TEXT_SIZE, cut);
        }
        let label = format!("Page {number} of {}", self.layout.page_count());
        let left = self.layout.width - MARGIN - self.regular.width(&label) * TEXT_SIZE;
        set_grey(surface, FAINT_INK);
        self.regular.draw(surface, left, baseline, TEXT_SIZE, &label);
    }
}
