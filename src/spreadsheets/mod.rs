//! The only reader of spreadsheets. It turns the bytes of a CSV or XLSX file into a table of clean
//! text.
//!
//! A file as people really save it reads like a clean one, or is refused with the cause. Whatever
//! was skipped or assumed on the way is told in the table's notes.

mod dates;
mod delimited;
mod encoding;
mod error;
mod grid;
mod header;
mod limits;
mod normalize;
mod numbers;
mod options;
mod table;
#[cfg(test)]
mod tests;
mod workbook;
mod workbook_cell;
mod writing;

pub use error::{ReadError, excerpt};
pub use limits::MAX_FILE_BYTES;
pub use options::Options;
pub use table::{Row, Table, column_key};
pub use writing::{BYTE_ORDER_MARK, could_run_as_formula};

/// Reads a whole file. The format comes from its first bytes, since names and media types are often
/// wrong.
pub fn read(bytes: &[u8], options: &Options) -> Result<Table, ReadError> {
    limits::check_file_size(bytes.len())?;
    let mut notes = Vec::new();
    let rows = if bytes.starts_with(b"PK\x03\x04") {
        workbook::read(bytes, options, &mut notes)?
    } else {
        refuse_other_formats(bytes)?;
        let text = encoding::decode(bytes, options.encoding.as_deref(), &mut notes)?;
        delimited::read(&text, options.separator.as_deref())?
    };
    header::into_table(rows, options, notes)
}

fn refuse_other_formats(bytes: &[u8]) -> Result<(), ReadError> {
    const SIGNATURES: [(&[u8], &str); 8] = [
        (b"\xD0\xCF\x11\xE0", "an old .xls workbook, or one protected by a password"),
        (b"%PDF-", "a PDF document"),
        (b"\x89PNG", "a picture"),
        (b"\xFF\xD8\xFF", "a picture"),
        (b"\x1F\x8B", "compressed with gzip"),
        (b"<?xml", "an XML document"),
        (b"<!doctype", "a web page"),
        (b"<html", "a web page"),
    ];
    let start = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes).trim_ascii_start();
    let begins_with =
        |mark: &[u8]| start.get(..mark.len()).is_some_and(|head| head.eq_ignore_ascii_case(mark));
    match SIGNATURES.iter().find(|(mark, _)| begins_with(mark)) {
        Some((_, what)) => Err(ReadError::Invalid(format!(
            "The file is {what}. Save the table as plain XLSX or CSV."
        ))),
        None => Ok(()),
    }
}
