//! Tests of reading spreadsheets, and the helpers that they share.

mod finding;
mod other_workbooks;
mod values;

use std::io::{Cursor, Write};

use proptest::prelude::*;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use zip::write::SimpleFileOptions;

use super::{Options, ReadError, Table, read};

const CLEAN: &str = "Code,Site,Rate,Start\n007,Zürich Süd,1234.5,2026-03-04\n012,\"Pier 4, North\",2.25,2026-12-21\n";

fn tidied(bytes: impl AsRef<[u8]>) -> Table {
    let mut table = read(bytes.as_ref(), &Options::default()).unwrap();
    table.normalize(0);
    table
}

fn contents(table: &Table) -> Vec<String> {
    [&table.columns]
        .into_iter()
        .chain(table.rows.iter().map(|row| &row.cells))
        .map(|cells| cells.join("|"))
        .collect()
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read(bytes.as_ref(), &Options::default()).unwrap_err().to_string()
}

fn too_large(bytes: impl AsRef<[u8]>) -> String {
    match read(bytes.as_ref(), &Options::default()) {
        Err(ReadError::TooLarge(message)) => message,
        other => panic!("not refused for its size: {:?}", other.map(|table| table.rows.len())),
    }
}

fn archive(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let expected = [
        "Code|Site|Rate|Start",
        "007|Zürich Süd|1234.5|2026-03-04",
        "012|Pier 4, North|2.25|2026-12-21",
    ];
    let german = "Code;Site;Rate;Start\n007;Zürich Süd;1.234,5;04.03.2026\n012;Pier 4, North;2,25;21.12.2026\n";
    let tabs = german.replace(';', "\t");
    let variants: Vec<(&str, Vec<u8>)> = vec![
        ("clean", CLEAN.into()),
        ("byte-order mark", format!("\u{FEFF}{CLEAN}").into()),
        (
            "UTF-16 with tabs",
            format!("\u{FEFF}{tabs}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        ("unmarked UTF-16", CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(CLEAN).0.into()),
        ("semicolons and decimal commas", german.into()),
        ("declared separator", format!("sep=;\r\n{german}").into()),
        ("spaces between thousands", german.replace("1.234", "1\u{A0}234").into()),
        (
            "American",
            CLEAN
                .replace("1234.5,2026-03-04", "\"1,234.5\",3/4/2026")
                .replace("2026-12-21", "12/21/2026")
                .into(),
        ),
        ("month names", CLEAN.replace("2026-03-04", "4 Mar 2026").into()),
        ("Windows line ends", CLEAN.replace('\n', "\r\n").into()),
        ("Mac line ends", CLEAN.replace('\n', "\r").into()),
        ("title", format!("Jobs, as of March\n{german}").into()),
        ("export details", format!("Exported by,Ann\nOn,Monday\n\n{CLEAN}").into()),
        ("empty rows", CLEAN.replace('\n', "\n\n,,,\n  \n").into()),
        (
            "empty columns",
            CLEAN.lines().map(|line| format!(",{line},\n")).collect::<String>().into(),
        ),
        ("spaces", CLEAN.replace("012,", " 012 , ").replace("Site", " Site ").into()),
        ("separate accents", CLEAN.replace('ü', "u\u{308}").into()),
        ("code as a formula", CLEAN.replace("007", "=\"007\"").into()),
        ("totals", format!("{CLEAN}Total,,1236.75,\n").into()),
        ("code fence", format!("```csv\n{CLEAN}```\n").into()),
    ];
    for (name, bytes) in variants {
        assert_eq!(contents(&tidied(bytes)), expected, "{name}");
    }
}

#[test]
fn rows_keep_the_line_that_an_editor_shows() {
    let table = tidied("sep=,\r\nCode,Note\r\n\r\nA,\"two\r\nlines, \"\"quoted\"\"\"\rB,5\" pipe");
    assert_eq!(table.rows.iter().map(|row| row.line).collect::<Vec<_>>(), [4, 6]);
    assert_eq!(contents(&table)[1..], ["A|two\nlines, \"quoted\"", "B|5\" pipe"]);
}

#[test]
fn what_could_mean_two_things_stays_as_written() {
    let table = tidied(
        "Code;Weight;Due;Phone;Part\n1,5;1,234;01/02/2026;555 123 456;0,5\nTotal;2,500;;;007\n",
    );
    assert_eq!(
        contents(&table)[1..],
        ["1,5|1,234|01/02/2026|555 123 456|0,5", "Total|2,500|||007"]
    );
    assert_eq!(
        table.notes,
        [
            "Column \"Weight\" was kept as written: \"1,234\" on line 2 may mean 1234 or 1.234.",
            "Column \"Due\" was kept as written: \"01/02/2026\" on line 2 may mean 2026-02-01 or 2026-01-02.",
            "Column \"Phone\" was kept as written: \"555 123 456\" on line 2 may be a code or mean 555123456.",
            "Line 3 is labelled as a total, but holds no column's sum, so it was read as a row."
        ]
    );
}

#[test]
fn another_code_page_is_refused_until_it_is_named() {
    for (label, name) in
        [("windows-1251", "Иван"), ("cp932", "山田太郎"), ("gbk", "王芳"), ("cp1250", "Wałęsa")]
    {
        let encoding =
            encoding_rs::Encoding::for_label(label.replace("cp932", "sjis").as_bytes()).unwrap();
        let bytes = encoding.encode(&format!("Name\nAnn\n{name}\n")).0.into_owned();
        assert!(refusal(&bytes).starts_with("Line 3: the text is"), "{label}");
        let table =
            read(&bytes, &Options { encoding: Some(label.into()), ..Options::default() }).unwrap();
        assert_eq!(table.rows[1].cells, [name]);
    }
}

#[test]
fn a_broken_file_is_refused_with_its_cause() {
    let cases: [(&[u8], &str); 16] = [
        (b" \n,,\n", "The file is empty."),
        (b"A,B\n1,\"open\n2,x\n", "Line 2: column B starts with a quote"),
        (b"A,B\n1,\"open\n2,\"x\"\n", "Line 2: column B starts with a quote"),
        (b"A,B\n1,x\n2,Smith, John\n", "Line 3: \"John\" is in column C"),
        (b"Job no,JOB_NO\n1,2\n", "Line 1: two columns are named"),
        (b"A,B\n1,a\0b\n", "Line 2: column B holds the control character U+0000"),
        (b"A\nZo\xC3\xAB\nRen\xE9\n", "Line 3: the text is not valid UTF-8"),
        (b"\xD0\xCF\x11\xE0\xA1\xB1", "The workbook is damaged"),
        (b"Name\nJos\x8E\n", "Line 2: the text is not UTF-8, and seems to come from an old Mac"),
        (b"<table><tr><td>A</td></tr></table>", "The file is a web page"),
        (b"<h1>Jobs</h1>\n<TABLE border=1>", "The file is a web page"),
        (b"\xFF\xFE<\0h\0t\0m\0l\0>\0", "The file is a web page"),
        (b"[\n  {\"a\": 1}\n]", "The file is JSON"),
        (b"{\"a\": 1}\n{\"a\": 2}", "The file is JSON"),
        (b"PK\x03\x04 and no more", "The workbook is damaged"),
        (&archive(&[("content.xml", b"<a/>")]), "The file is a ZIP archive"),
    ];
    for (bytes, cause) in cases {
        assert!(refusal(bytes).starts_with(cause), "{cause}: {}", refusal(bytes));
    }
}

#[test]
fn a_workbook_reads_as_its_author_saw_it() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Blank").unwrap();
    let sheet = workbook.add_worksheet().set_name("Jobs").unwrap();
    sheet.write(0, 1, "Open jobs").unwrap();
    sheet.write_row(2, 1, ["Code", "Part", "Rate", "Share", "Start", "Open"]).unwrap();
    let shown_as = |format: &str| Format::new().set_num_format(format);
    sheet.write_with_format(3, 1, 7, &shown_as("00000")).unwrap();
    sheet.write_with_format(3, 2, 1234, &shown_as("\"P-\"000\\-00")).unwrap();
    sheet.write(3, 3, 0.1 + 0.2).unwrap();
    sheet.write_with_format(3, 4, 0.07, &shown_as("0%")).unwrap();
    sheet
        .write_with_format(3, 5, ExcelDateTime::from_ymd(2026, 3, 4).unwrap(), &shown_as("m/d/yy"))
        .unwrap();
    sheet.write(3, 6, true).unwrap();
    sheet.write_blank(1_048_575, 16_383, &shown_as("0")).unwrap();

    let table = tidied(workbook.save_to_buffer().unwrap());
    assert_eq!(
        contents(&table),
        ["Code|Part|Rate|Share|Start|Open", "00007|P-012-34|0.3|7%|2026-03-04|TRUE"]
    );
    assert_eq!(table.rows[0].line, 4);
    assert_eq!(table.notes[0], "Of the sheets \"Blank\", \"Jobs\", only \"Jobs\" was read.");
}

#[test]
fn each_limit_is_enforced() {
    let rows = |count: usize| format!("A\n{}", "1\n".repeat(count));
    assert_eq!(read(rows(200_000).as_bytes(), &Options::default()).unwrap().rows.len(), 200_000);
    assert_eq!(too_large(rows(200_001)), "The file has more than 200000 rows.");
    assert_eq!(too_large("a,".repeat(201)), "Line 1 has more than 200 columns.");
    assert!(
        too_large(format!("{}x\n{}", ",".repeat(199), "1,\n".repeat(30_000)))
            .contains("4000000 cells")
    );
    assert!(too_large(format!("A\n{}", "x".repeat(10_001))).contains("10000 characters"));
    assert_eq!(too_large(vec![b'a'; 50 * 1024 * 1024 + 1]), "The file is larger than 50 MiB.");
}

#[test]
fn a_workbook_is_held_to_the_size_that_it_declares() {
    let office =
        "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument";
    let root = format!(
        "<Relationships><Relationship Id='a' Type='{office}' Target='xl/workbook.xml'/></Relationships>"
    );
    let honest = archive(&[
        ("_rels/.rels", root.as_bytes()),
        ("xl/workbook.xml", b"<workbook/>"),
        ("xl/sharedStrings.xml", &[b' '; 100_000]),
    ]);
    let declaring = |size: u32| {
        let mut bytes = honest.clone();
        while let Some(at) = bytes.windows(4).position(|window| window == 100_000u32.to_le_bytes())
        {
            bytes[at..at + 4].copy_from_slice(&size.to_le_bytes());
        }
        bytes
    };
    assert!(too_large(declaring(3_000_000_000)).contains("unpacks to more than 64 MiB"));
    assert!(
        refusal(declaring(1_000)).contains("larger than its declared"),
        "{}",
        refusal(declaring(1_000))
    );
}

proptest! {
    #[test]
    fn what_a_csv_library_writes_is_read_back(
        rows in prop::collection::vec(prop::collection::vec("[a-zé\",;|]([a-z \",;|\n]{0,6}[a-z\",;])?", 3), 1..6),
        separator in prop::sample::select(vec![",", ";", "\t"]),
    ) {
        let mut writer = csv::WriterBuilder::new().delimiter(separator.as_bytes()[0]).from_writer(Vec::new());
        writer.write_record(["A", "B", "C"]).unwrap();
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        let options = Options { separator: Some(separator.into()), ..Options::default() };
        let table = read(&writer.into_inner().unwrap(), &options).unwrap();
        prop_assert_eq!(table.rows.into_iter().map(|row| row.cells).collect::<Vec<_>>(), rows);
    }

    #[test]
    fn any_bytes_give_a_rectangle_or_a_refusal(
        bytes in prop::collection::vec(prop::sample::select(b"a1.,;\t\"\r\n =\0\xE9\xC3\xA9\xFF\xFE".to_vec()), 0..40),
    ) {
        if let Ok(mut table) = read(&bytes, &Options::default()) {
            table.normalize(0);
            prop_assert!(table.rows.iter().all(|row| row.cells.len() == table.columns.len()));
        }
    }
}
