//! A paged table. Column widths and the page count depend on every row, so the rows are kept until
//! the end.

mod layout;
pub(super) mod typeface;

use std::io::{self, Write};

use krilla::Document;
use krilla::color::luma;
use krilla::geom::{PathBuilder, Rect};
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla::paint::Fill;
use krilla::surface::Surface;
use tempfile::SpooledTempFile;

use self::layout::{
    Band, LINE_HEIGHT, Layout, Lines, MARGIN, PADDING, TABLE_TOP, TEXT_SIZE, Table,
};
use self::typeface::{BOLD, REGULAR, Typeface};
use super::writer::{Heading, Writer};
use crate::reports::cell::Cell;

const TITLE_SIZE: f32 = 15.0;
const INK: u8 = 0;
const FAINT_INK: u8 = 90;
const LABEL_SHADE: u8 = 218;
const STRIPE_SHADE: u8 = 244;

pub struct Pdf {
    heading: Heading,
    table: Table,
    out: SpooledTempFile,
}

impl Pdf {
    pub fn start(heading: &Heading, out: SpooledTempFile) -> Self {
        let labels = heading.labels.clone();
        let table = Table { numeric: vec![false; labels.len()], labels, rows: Vec::new() };
        Self { heading: heading.clone(), table, out }
    }
}

impl Writer for Pdf {
    fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        for (numeric, cell) in self.table.numeric.iter_mut().zip(cells) {
            *numeric |= matches!(cell, Cell::Number(_));
        }
        self.table.rows.push(cells.iter().map(Cell::to_string).collect());
        Ok(())
    }

    fn finish(mut self: Box<Self>, cut: Option<&str>) -> io::Result<SpooledTempFile> {
        let (regular, bold) = REGULAR
            .as_ref()
            .zip(BOLD.as_ref())
            .ok_or_else(|| io::Error::other("unreadable font"))?;
        let layout = Layout::of(&mut self.table, regular, bold);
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
            printer.rows(&mut surface, band, &self.table.rows[rows]);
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
        self.regular.draw(surface, MARGIN, MARGIN + 30.0, TEXT_SIZE, &self.heading.subtitle());
    }

    fn rows(&self, surface: &mut Surface, band: &Band, rows: &[Vec<String>]) {
        let mut y = TABLE_TOP;
        y += self.row(
            surface,
            band,
            &band.labels(self.table, self.bold),
            y,
            self.bold,
            Some(LABEL_SHADE),
        );
        for (index, cells) in rows.iter().enumerate() {
            let shade = (index % 2 == 1).then_some(STRIPE_SHADE);
            y += self.row(surface, band, &band.row(cells, self.regular), y, self.regular, shade);
        }
        if rows.is_empty() {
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
                let right_aligned = column.width - PADDING - face.width(line) * TEXT_SIZE;
                let indent = if self.table.numeric[column.index] { right_aligned } else { PADDING };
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
        if let Some(cut) = self.cut {
            self.bold.draw(surface, MARGIN, baseline, TEXT_SIZE, cut);
        }
        let label = format!("Page {number} of {}", self.layout.page_count());
        let left = self.layout.width - MARGIN - self.regular.width(&label) * TEXT_SIZE;
        set_grey(surface, FAINT_INK);
        self.regular.draw(surface, left, baseline, TEXT_SIZE, &label);
    }
}

pub(super) fn fill_rectangle(
    surface: &mut Surface,
    corner: (f32, f32),
    size: (f32, f32),
    shade: u8,
) {
    let Some(area) = Rect::from_xywh(corner.0, corner.1, size.0, size.1) else { return };
    let mut path = PathBuilder::new();
    path.push_rect(area);
    set_grey(surface, shade);
    path.finish().inspect(|path| surface.draw_path(path));
}

pub(super) fn set_grey(surface: &mut Surface, lightness: u8) {
    surface.set_fill(Some(Fill { paint: luma::Color::new(lightness).into(), ..Fill::default() }));
}
