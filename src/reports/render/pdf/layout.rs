//! Where columns and rows go. Lengths are in points, from the top left of the page.

use super::text::Typeface;

pub const MARGIN: f32 = 36.0;
pub const TABLE_TOP: f32 = 78.0;
pub const TEXT_SIZE: f32 = 8.5;
pub const LINE_HEIGHT: f32 = 11.0;
pub const PADDING: f32 = 4.0;
const FOOTER_HEIGHT: f32 = 44.0;
const A4: (f32, f32) = (595.0, 842.0);
/// A longer word is broken, so that one link cannot claim the page.
const WIDEST_WORD: f32 = 120.0;
const WIDEST_COLUMN: f32 = 360.0;
/// This keeps prose from being set one word to a line.
const NARROWEST_PROSE: f32 = 100.0;
const MAX_LABEL_LINES: usize = 4;
/// With the labels above it, the tallest row still fits on one page.
const MAX_CELL_LINES: usize = 34;

pub struct Table {
    pub labels: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub numeric: Vec<bool>,
    /// The place of the totals among the rows.
    pub totals: Option<usize>,
}

impl Table {
    fn rows_in<'a>(
        &'a self,
        regular: &'a Typeface,
        bold: &'a Typeface,
    ) -> impl Iterator<Item = (&'a Vec<String>, &'a Typeface)> {
        let typeface = move |index| if self.totals == Some(index) { bold } else { regular };
        self.rows.iter().zip((0..).map(typeface))
    }
}

pub struct Layout {
    pub width: f32,
    pub height: f32,
    pub bands: Vec<Band>,
}

/// Columns that fit side by side. A table too wide for one page is printed one band after another.
pub struct Band {
    pub columns: Vec<Column>,
    /// The first row of each page, and one past the last row.
    pub breaks: Vec<usize>,
}

#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    pub width: f32,
    wanted: f32,
}

/// The lines of each cell of a row.
pub struct Lines(pub Vec<Vec<String>>);

impl Lines {
    pub fn height(&self) -> f32 {
        self.0.iter().map(Vec::len).max().unwrap_or(0).max(1) as f32 * LINE_HEIGHT + PADDING * 1.5
    }
}

impl Layout {
    /// Lays out the table. If that takes several bands, each starts with row numbers to match the
    /// rows up by. On the first page, the table starts at `first_top`.
    pub fn of(table: &mut Table, first_top: f32, regular: &Typeface, bold: &Typeface) -> Self {
        let mut columns: Vec<_> =
            (0..table.labels.len()).map(|index| measure(table, index, regular, bold)).collect();
        let is_portrait =
            columns.iter().map(|column| column.wanted).sum::<f32>() <= A4.0 - 2.0 * MARGIN;
        let (width, height) = if is_portrait { A4 } else { (A4.1, A4.0) };
        let room = width - 2.0 * MARGIN;

        let mut repeated = Vec::new();
        if total_width(&columns) > room {
            table.labels.push("#".to_owned());
            table.numeric.push(true);
            for (index, row) in table.rows.iter_mut().enumerate() {
                row.push(if table.totals == Some(index) {
                    String::new()
                } else {
                    (index + 1).to_string()
                });
            }
            repeated.push(measure(table, columns.len(), regular, bold));
        }
        let mut bands = Vec::new();
        while !columns.is_empty() {
            let mut band = repeated.clone();
            band.push(columns.remove(0));
            while columns.first().is_some_and(|next| total_width(&band) + next.width <= room) {
                band.push(columns.remove(0));
            }
            widen(&mut band, room);
            let mut band = Band { columns: band, breaks: vec![0] };
            let top = if bands.is_empty() { first_top } else { TABLE_TOP };
            band.paginate(table, top, height - FOOTER_HEIGHT, regular, bold);
            bands.push(band);
        }
        Self { width, height, bands }
    }

    pub fn page_count(&self) -> usize {
        self.bands.iter().map(|band| band.breaks.len() - 1).sum()
    }
}

impl Band {
    pub fn labels(&self, table: &Table, bold: &Typeface) -> Lines {
        self.wrap(&table.labels, bold, MAX_LABEL_LINES)
    }

    pub fn row(&self, cells: &[String], typeface: &Typeface) -> Lines {
        self.wrap(cells, typeface, MAX_CELL_LINES)
    }

    fn wrap(&self, cells: &[String], typeface: &Typeface, max_lines: usize) -> Lines {
        let ems = |column: &Column| (column.width - 2.0 * PADDING) / TEXT_SIZE;
        Lines(
            self.columns
                .iter()
                .map(|column| typeface.wrap(&cells[column.index], ems(column), max_lines))
                .collect(),
        )
    }

    fn paginate(
        &mut self,
        table: &Table,
        first_top: f32,
        bottom: f32,
        regular: &Typeface,
        bold: &Typeface,
    ) {
        let labels_height = self.labels(table, bold).height();
        let mut y = first_top + labels_height;
        for (index, (row, typeface)) in table.rows_in(regular, bold).enumerate() {
            let height = self.row(row, typeface).height();
            if y + height > bottom {
                self.breaks.push(index);
                y = TABLE_TOP + labels_height;
            }
            y += height;
        }
        self.breaks.push(table.rows.len());
    }
}

/// Returns a column at its narrowest readable width, with the width at which none of its text
/// wraps.
fn measure(table: &Table, index: usize, regular: &Typeface, bold: &Typeface) -> Column {
    let cells = table.rows_in(regular, bold).map(|(row, typeface)| (&row[index], typeface));
    let (mut word, mut line) = (1.0_f32, 1.0_f32);
    for (text, typeface) in cells.chain([(&table.labels[index], bold)]) {
        let widest = text.lines().map(|line| typeface.width(line)).fold(0.0, f32::max);
        line = line.max(widest);
        if widest > word {
            word = text.split([' ', '\n']).map(|word| typeface.width(word)).fold(word, f32::max);
        }
    }
    let wanted = (line * TEXT_SIZE).min(WIDEST_COLUMN);
    let least = if table.numeric[index] {
        word * TEXT_SIZE
    } else {
        (word * TEXT_SIZE).clamp(NARROWEST_PROSE, WIDEST_WORD)
    };
    Column { index, width: least.min(wanted) + 2.0 * PADDING, wanted: wanted + 2.0 * PADDING }
}

fn total_width(columns: &[Column]) -> f32 {
    columns.iter().map(|column| column.width).sum()
}

/// Spare room goes first to the columns that would wrap, then to all in proportion.
fn widen(columns: &mut [Column], room: f32) {
    let missing: f32 = columns.iter().map(|column| column.wanted - column.width).sum();
    let share = ((room - total_width(columns)) / missing.max(1.0)).clamp(0.0, 1.0);
    columns.iter_mut().for_each(|column| column.width += (column.wanted - column.width) * share);
    let stretch = room / total_width(columns);
    columns.iter_mut().for_each(|column| column.width *= stretch.max(1.0));
}
