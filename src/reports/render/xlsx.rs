//! An Excel workbook, written a row at a time.

use std::io;

use chrono::Datelike;
use rust_xlsxwriter::{DocProperties, Format, Workbook, Worksheet, XlsxError, utility};
use tempfile::SpooledTempFile;

use super::writer::{Heading, Writer};
use crate::reports::cell::{Cell, shorten};

const MAX_CELL_UTF16_UNITS: usize = 32_767;
const MAX_SHEET_NAME_CHARS: usize = 31;
const MAX_COLUMN_WIDTH: usize = 60;
/// Excel rounds a number to this many digits.
const EXACT_DIGITS: usize = 15;
/// The General format shows a longer number rounded, or as 3.5E+14, however wide its column is.
const MAX_GENERAL_CHARS: usize = 11;
/// The most decimal places that a number format can have.
const MAX_PLACES: usize = 30;
const PLACES_NEVER_ROUNDED: usize = 4;
const YEARS: std::ops::RangeInclusive<i32> = 1900..=9999;

pub struct Xlsx {
    workbook: Workbook,
    sheet: Worksheet,
    out: SpooledTempFile,
    last_row: u32,
    /// This is the last row that the filters apply to.
    last_table_row: u32,
    widths: Vec<usize>,
    bold: Format,
    date: Format,
    time: Format,
    /// The number formats, indexed by their number of decimal places.
    numbers: Vec<Format>,
}

impl Xlsx {
    pub fn start(heading: &Heading, out: SpooledTempFile) -> Result<Self, XlsxError> {
        let mut workbook = Workbook::new();
        let (title, subtitle) = (shorten(&heading.title, 120), heading.subtitle());
        workbook.set_properties(&DocProperties::new().set_title(title).set_subject(subtitle));
        let mut sheet = workbook.new_worksheet_with_constant_memory()?;
        sheet
            .set_name(sheet_name(&heading.title))?
            .set_freeze_panes(1, 0)?
            .set_repeat_rows(0, 0)?;

        let bold = Format::new().set_bold();
        for (column, label) in (0..).zip(&heading.labels) {
            sheet.write_string_with_format(0, column, label, &bold)?;
        }
        // A filter button covers the end of each label.
        let widths = heading.labels.iter().map(|label| label.chars().count() + 3).collect();
        let date = Format::new().set_num_format("yyyy-mm-dd");
        let time = Format::new().set_num_format("yyyy-mm-dd hh:mm:ss");
        let pattern =
            |places| if places == 0 { "0".to_owned() } else { format!("0.{}", "0".repeat(places)) };
        let numbers =
            (0..=MAX_PLACES).map(|places| Format::new().set_num_format(pattern(places))).collect();
        Ok(Self {
            workbook,
            sheet,
            out,
            last_row: 0,
            last_table_row: 0,
            widths,
            bold,
            date,
            time,
            numbers,
        })
    }

    /// Writes a cell and returns the width that it needs. What Excel would alter as a number or
    /// date goes in as text.
    fn cell(&mut self, column: u16, cell: &Cell) -> Result<usize, XlsxError> {
        let (sheet, row) = (&mut self.sheet, self.last_row);
        match cell {
            Cell::Empty => Ok(0),
            Cell::Boolean(value) => sheet.write_boolean(row, column, *value).map(|_| 5),
            Cell::Number(digits) => match as_number(digits) {
                Some((number, _)) if digits.trim_start_matches('-').len() <= MAX_GENERAL_CHARS => {
                    sheet.write_number(row, column, number).map(|_| digits.len())
                }
                Some((number, places)) => sheet
                    .write_number_with_format(row, column, number, &self.numbers[places])
                    .map(|_| digits.len()),
                None => write_text(sheet, row, column, digits),
            },
            Cell::Date(date) if YEARS.contains(&date.year()) => {
                sheet.write_datetime_with_format(row, column, date, &self.date).map(|_| 10)
            }
            Cell::Time(time) if YEARS.contains(&time.year()) => sheet
                .write_datetime_with_format(row, column, time.naive_local(), &self.time)
                .map(|_| 19),
            Cell::Text(text) => write_text(sheet, row, column, text),
            other => write_text(sheet, row, column, &other.to_string()),
        }
    }

    fn next_row(&mut self, cells: &[Cell]) -> Result<(), XlsxError> {
        self.last_row += 1;
        for (column, cell) in cells.iter().enumerate() {
            let needed = self.cell(column as u16, cell)?;
            self.widths[column] = self.widths[column].max(needed);
        }
        Ok(())
    }

    fn save(mut self, cut: Option<&str>) -> Result<SpooledTempFile, XlsxError> {
        for (column, width) in (0..).zip(&self.widths) {
            self.sheet.set_column_width(column, (width + 1).min(MAX_COLUMN_WIDTH) as f64)?;
        }
        self.sheet.autofilter(
            0,
            0,
            self.last_table_row,
            self.widths.len().saturating_sub(1) as u16,
        )?;
        if let Some(cut) = cut {
            // The blank row keeps the note out of the table's sorting and filtering.
            self.sheet.write_string_with_format(self.last_row + 2, 0, cut, &self.bold)?;
        }
        self.workbook.push_worksheet(self.sheet);
        self.workbook.save_to_writer(&mut self.out)?;
        Ok(self.out)
    }
}

impl Writer for Xlsx {
    fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.last_table_row += 1;
        self.next_row(cells).map_err(io::Error::other)
    }

    fn totals(&mut self, cells: &[Cell]) -> io::Result<()> {
        // A blank row keeps the totals out of the table's sorting and filtering.
        self.last_row += 1;
        self.sheet.set_row_format(self.last_row + 1, &self.bold).map_err(io::Error::other)?;
        self.next_row(cells).map_err(io::Error::other)
    }

    fn finish(self: Box<Self>, cut: Option<&str>) -> io::Result<SpooledTempFile> {
        self.save(cut).map_err(io::Error::other)
    }
}

fn write_text(
    sheet: &mut Worksheet,
    row: u32,
    column: u16,
    text: &str,
) -> Result<usize, XlsxError> {
    let wide_chars = text.chars().filter(|char| char.len_utf16() == 2).count();
    let limit = MAX_CELL_UTF16_UNITS - wide_chars.min(MAX_CELL_UTF16_UNITS / 2 + 1);
    sheet.write_string(row, column, shorten(text, limit))?;
    Ok(text.chars().take(MAX_COLUMN_WIDTH).count())
}

/// Returns the number and how many decimal places to show, or `None` if Excel would alter it.
///
/// Rounding far behind the point is what a spreadsheet does, but changing the cents or the whole
/// part, of a serial number say, is not.
fn as_number(digits: &str) -> Option<(f64, usize)> {
    let unsigned = digits.trim_start_matches('-');
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let exact_places = match whole {
        "0" => EXACT_DIGITS + fraction.len() - fraction.trim_start_matches('0').len(),
        _ => EXACT_DIGITS.checked_sub(whole.len())?,
    };
    let needed = fraction.trim_end_matches('0').len();
    if needed.min(PLACES_NEVER_ROUNDED) > exact_places || needed.min(exact_places) > MAX_PLACES {
        return None;
    }
    Some((digits.parse().ok()?, fraction.len().min(exact_places).min(MAX_PLACES)))
}

fn sheet_name(title: &str) -> String {
    let allowed = title.replace(|char: char| char.is_control() || "*?:[]\\/".contains(char), " ");
    let name = shorten(allowed.trim_matches([' ', '\'']), MAX_SHEET_NAME_CHARS);
    // Excel keeps the name "History" for itself.
    let usable = utility::check_sheet_name(&name).is_ok() && !name.eq_ignore_ascii_case("history");
    if usable { name.into_owned() } else { "Report".to_owned() }
}
