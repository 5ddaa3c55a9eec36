//! Reads one worksheet of an XLSX workbook, cell by cell. Asking for the sheet as a whole would
//! allocate its bounding box, which one stray cell can make enormous.

use std::fmt::Display;
use std::io::Cursor;

use calamine::{Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::grid::Grid;
use super::limits::{
    MAX_OTHER_PART_BYTES, MAX_SHARED_STRINGS_BYTES, MAX_UNPACKED_BYTES, MAX_WORKBOOK_PARTS, MIB,
};
use super::{Options, ReadError, Row, column_key, excerpt, header, workbook_cell};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// A sheet may be large, so only the first few are searched for the table.
const SHEETS_TRIED: usize = 5;

pub fn read(
    bytes: &[u8],
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Vec<Row>, ReadError> {
    check_archive(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets: Vec<String> = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
        .map(|sheet| sheet.name.clone())
        .collect();
    let listed = sheets.iter().take(20).map(|name| excerpt(name)).collect::<Vec<_>>().join(", ");

    if let Some(wanted) = &options.sheet {
        let key = column_key(wanted);
        let exact = sheets.iter().find(|name| *name == wanted);
        let name = exact
            .or_else(|| sheets.iter().find(|name| column_key(name) == key))
            .ok_or_else(|| {
                ReadError::Invalid(format!(
                    "The workbook has no sheet {}. Its sheets are {listed}.",
                    excerpt(wanted)
                ))
            })?;
        return read_sheet(&mut workbook, name);
    }
    let mut chosen = None;
    for name in sheets.iter().take(SHEETS_TRIED) {
        let rows = read_sheet(&mut workbook, name)?;
        let is_the_table = header::holds_a_table(&rows, &options.expected_columns);
        if is_the_table || (chosen.is_none() && !rows.is_empty()) {
            chosen = Some((name, rows));
        }
        if is_the_table {
            break;
        }
    }
    let Some((name, rows)) = chosen else { return Ok(Vec::new()) };
    if sheets.len() > 1 {
        notes.push(format!("Of the sheets {listed}, only {} was read.", excerpt(name)));
    }
    Ok(rows)
}

fn read_sheet(workbook: &mut Workbook, name: &str) -> Result<Vec<Row>, ReadError> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut grid = Grid::default();
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        let text =
            workbook_cell::text(cell.get_value(), format.map_or("", |format| &format.format_code));
        let (row, column) = cell.get_position();
        grid.push(row.saturating_add(1), column as usize, &text)?;
    }
    Ok(grid.into_rows())
}

/// Refuses an archive that unpacks to too much, before unpacking any of it. The declared sizes can
/// be trusted because `zip` stops reading a part that outgrows its own.
fn check_archive(bytes: &[u8]) -> Result<(), ReadError> {
    let too_large = |what: &str, limit: usize| {
        ReadError::TooLarge(format!(
            "{what} unpacks to more than {} MiB. Save the table as CSV.",
            limit / MIB
        ))
    };
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MAX_WORKBOOK_PARTS {
        return Err(ReadError::TooLarge(format!(
            "The workbook has more than {MAX_WORKBOOK_PARTS} parts."
        )));
    }
    let mut total = 0u64;
    let mut is_workbook = false;
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_ascii_lowercase();
        is_workbook |= name.ends_with("workbook.xml");
        if part.size() > part_limit(&name) as u64 {
            return Err(too_large(
                &format!("The workbook's part {}", excerpt(&name)),
                part_limit(&name),
            ));
        }
        total += part.size();
    }
    if total > MAX_UNPACKED_BYTES as u64 {
        return Err(too_large("The workbook", MAX_UNPACKED_BYTES));
    }
    if !is_workbook {
        let message = "The file is a ZIP archive or another kind of document, not a workbook. Save it as XLSX or CSV.";
        return Err(ReadError::Invalid(message.into()));
    }
    Ok(())
}

fn part_limit(name: &str) -> usize {
    if name.ends_with("sharedstrings.xml") {
        MAX_SHARED_STRINGS_BYTES
    } else if ["styles.xml", "workbook.xml", ".rels"].iter().any(|end| name.ends_with(end)) {
        MAX_OTHER_PART_BYTES
    } else {
        MAX_UNPACKED_BYTES
    }
}

fn damaged(cause: impl Display) -> ReadError {
    ReadError::Invalid(format!(
        "The workbook is damaged or cut off: {}. Save it again.",
        excerpt(&cause.to_string())
    ))
}
