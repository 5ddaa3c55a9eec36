//! CSV as a spreadsheet expects it.

use std::fmt::Write as _;
use std::io::{self, Write};

use tempfile::SpooledTempFile;

use super::format::CsvStyle;
use super::writer::{Heading, Writer};
use crate::reports::cell::Cell;
use crate::spreadsheets::{BYTE_ORDER_MARK, could_run_as_formula};

pub struct Csv {
    out: csv::Writer<SpooledTempFile>,
    style: CsvStyle,
    width: usize,
    scratch: String,
}

impl Csv {
    pub fn start(
        heading: &Heading,
        style: CsvStyle,
        mut file: SpooledTempFile,
    ) -> io::Result<Self> {
        file.write_all(BYTE_ORDER_MARK.as_bytes())?;
        let out = csv::WriterBuilder::new()
            .delimiter(if style == CsvStyle::Semicolon { b';' } else { b',' })
            .terminator(csv::Terminator::CRLF)
            .buffer_capacity(32 << 10)
            .from_writer(file);
        let mut csv = Self { out, style, width: heading.labels.len(), scratch: String::new() };
        csv.row(&heading.labels.iter().map(|label| Cell::Text(label.into())).collect::<Vec<_>>())?;
        Ok(csv)
    }
}

impl Writer for Csv {
    fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        for cell in cells {
            let text = match cell {
                Cell::Number(digits) if self.style == CsvStyle::Semicolon => {
                    self.out.write_field(digits.replace('.', ","))?;
                    continue;
                }
                Cell::Number(digits) => {
                    self.out.write_field(digits)?;
                    continue;
                }
                Cell::Text(text) => text.as_ref(),
                Cell::Boolean(value) => ["false", "true"][usize::from(*value)],
                other => {
                    self.scratch.clear();
                    write!(self.scratch, "{other}").map_err(io::Error::other)?;
                    &self.scratch
                }
            };
            if could_run_as_formula(text) && !is_location(text) {
                self.out.write_field(format!("'{text}"))?;
            } else {
                self.out.write_field(text)?;
            }
        }
        Ok(self.out.write_record(None::<&[u8]>)?)
    }

    fn finish(mut self: Box<Self>, cut: Option<&str>) -> io::Result<SpooledTempFile> {
        if let Some(cut) = cut {
            let mut note = vec![Cell::Text(cut.into())];
            note.resize(self.width, Cell::Empty);
            self.row(&note)?;
        }
        self.out.into_inner().map_err(|error| error.into_error())
    }
}

/// Two plain numbers hold no function, reference or operator, so a minus sign before them starts
/// nothing that runs.
fn is_location(text: &str) -> bool {
    let is_number = |text: &str| {
        let mut parts = text.strip_prefix('-').unwrap_or(text).splitn(2, '.');
        parts.all(|digits| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit()))
    };
    text.split_once(", ")
        .is_some_and(|(latitude, longitude)| is_number(latitude) && is_number(longitude))
}
