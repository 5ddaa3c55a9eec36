use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Data, DataType, Reader};

use super::site::*;
use crate::data::upload;
use crate::support::*;

pub async fn export(site: &Site, report: &str, parameters: &str) -> Vec<u8> {
    let response = site.rita.get(&format!("/files/reports/{report}?{parameters}")).await;
    assert_eq!(response.status(), 200);
    response.bytes().await.unwrap().into()
}

pub fn csv_rows(file: &[u8]) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(file);
    reader.records().map(|record| record.unwrap().iter().map(String::from).collect()).collect()
}

pub fn xlsx_rows(file: &[u8]) -> Vec<Vec<Data>> {
    let mut workbook = calamine::Xlsx::new(Cursor::new(file)).unwrap();
    workbook.worksheet_range_at(0).unwrap().unwrap().rows().map(<[Data]>::to_vec).collect()
}

/// A line for each piece of text that a page draws. This reader does not tell apart the characters
/// that the font lacks, so web/tests reads those with `pdftotext`.
pub fn pdf_pages(file: &[u8]) -> Vec<String> {
    let document = lopdf::Document::load_mem(file).unwrap();
    // It puts a space after each piece.
    let text = |page: &u32| document.extract_text(&[*page]).unwrap().replace(" \n", "\n");
    document.get_pages().keys().map(text).collect()
}

fn xlsx_part(file: &[u8], name: &str) -> String {
    std::io::read_to_string(zip::ZipArchive::new(Cursor::new(file)).unwrap().by_name(name).unwrap())
        .unwrap()
}

/// An attribute of each element with this name.
fn attributes(xml: &str, element: &str, name: &str) -> Vec<Option<String>> {
    let value =
        |tag: &str| Some(tag.split_once(&format!(" {name}=\""))?.1.split('"').next()?.to_owned());
    xml.split('<').filter(|tag| tag.starts_with(&format!("{element} "))).map(value).collect()
}

/// The number format of each cell, in reading order.
fn xlsx_formats(file: &[u8]) -> Vec<String> {
    let (sheet, styles) =
        (xlsx_part(file, "xl/worksheets/sheet1.xml"), xlsx_part(file, "xl/styles.xml"));
    let built_in = [("0", "General"), ("1", "0"), ("2", "0.00")]
        .map(|(id, code)| (Some(id.into()), Some(code.into())));
    let own = attributes(&styles, "numFmt", "numFmtId").into_iter().zip(attributes(
        &styles,
        "numFmt",
        "formatCode",
    ));
    let codes: HashMap<_, _> = own.chain(built_in).collect();
    let ids = attributes(styles.split_once("<cellXfs").unwrap().1, "xf", "numFmtId");
    let code = |style: Option<String>| {
        codes[&ids[style.map_or(0, |style| style.parse().unwrap())]].clone().unwrap()
    };
    attributes(&sheet, "c", "s").into_iter().map(code).collect()
}

#[tokio::test]
async fn every_type_arrives_intact_in_csv_and_xlsx_with_times_in_the_zone() {
    let site = Site::open().await;
    site.app.set_clock("2027-07-01T22:30:00Z").await;
    let answers = json!({
        "note": "coupé 日本, \"quoted\"\nsecond line", "hours": number("1234.50"), "safe": true, "day": "2027-03-09",
        "gear": ["Hat", "Vest"], "place": { "latitude": 1.5, "longitude": -2 },
    });
    site.log(&site.ann, answers).await;
    let columns = columns(&[
        "note",
        "hours",
        "safe",
        "day",
        "$submittedAt",
        "gear",
        "place",
        "sky",
        "$author",
    ]);
    let report = site.report(json!({ "name": "coupé 日本 1/2", "columns": columns })).await;
    let note = "coupé 日本, \"quoted\"\nsecond line";

    let csv = export(&site, &report, "timeZone=Europe/Berlin").await;
    assert!(
        csv.starts_with(
            "\u{feff}Note,Hours,Safe,Day,Submitted,Gear,Place,Sky,Author\r\n".as_bytes()
        )
    );
    assert_eq!(
        csv_rows(&csv)[1],
        [
            note,
            "1234.50",
            "true",
            "2027-03-09",
            "2027-07-02 00:30:00",
            "Hat, Vest",
            "1.5, -2",
            "",
            "Ann"
        ]
    );
    assert_eq!(csv_rows(&export(&site, &report, "").await)[1][4], "2027-07-01 22:30:00");

    let xlsx = export(&site, &report, "format=xlsx&timeZone=Europe/Berlin").await;
    let row = &xlsx_rows(&xlsx)[1];
    assert_eq!(row[..3], [Data::String(note.into()), Data::Float(1234.5), Data::Bool(true)]);
    let times = [&row[3], &row[4]]
        .map(|cell| cell.get_datetime().unwrap().as_datetime().unwrap().to_string());
    assert_eq!(times, ["2027-03-09 00:00:00", "2027-07-02 00:30:00"]);
    let sheet = xlsx_part(&xlsx, "xl/worksheets/sheet1.xml");
    assert!(
        sheet.contains(
            r#"<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>"#
        )
    );

    let response = site.rita.get(&format!("/files/reports/{report}")).await;
    let name = response.headers()["content-disposition"]
        .to_str()
        .unwrap()
        .split_once("filename*=UTF-8''")
        .unwrap()
        .1;
    assert_eq!(
        percent_encoding::percent_decode_str(name).decode_utf8().unwrap(),
        "coupé 日本 1_2 2027-07-01.csv"
    );
    for wrong in ["format=doc", "timeZone=Mars", "zone=UTC"] {
        assert_eq!(site.rita.get(&format!("/files/reports/{report}?{wrong}")).await.status(), 400);
    }
}

#[tokio::test]
async fn text_stays_text_and_a_negative_number_stays_a_number() {
    let site = Site::open().await;
    let texts = ["=1+1", "+1", "-5", "@SUM(A1)"];
    for note in texts.iter().rev() {
        site.log(&site.ann, json!({ "note": note, "hours": -5 })).await;
    }
    site.acme.update_user(&site.ann, json!({ "name": "=Ann" })).await;
    let report = site.report(json!({ "columns": [{ "source": "note", "label": "=A1" }, { "source": "hours" }, { "source": "$author" }] })).await;

    let (csv, xlsx) = (
        csv_rows(&export(&site, &report, "").await),
        xlsx_rows(&export(&site, &report, "format=xlsx").await),
    );
    assert_eq!((&csv[0][0], &xlsx[0][0]), (&"'=A1".to_owned(), &Data::String("=A1".into())));
    for (row, text) in (1..).zip(texts) {
        assert_eq!(csv[row], [&format!("'{text}"), "-5", "'=Ann"]);
        assert_eq!(xlsx[row][..2], [Data::String(text.into()), Data::Float(-5.0)]);
    }
}

#[tokio::test]
async fn what_excel_would_alter_goes_in_as_text() {
    let site = Site::open().await;
    site.log(&site.ann, json!({ "hours": number("12345678901234567891"), "day": "1899-01-31" }))
        .await;
    let report = site
        .report(
            json!({ "name": "'[a]: a name that is longer than any sheet's'", "columns": columns(&["hours", "day"]) }),
        )
        .await;
    let rows = xlsx_rows(&export(&site, &report, "format=xlsx").await);
    assert_eq!(
        rows[1],
        ["12345678901234567891", "1899-01-31"].map(|text| Data::String(text.into()))
    );
}

#[tokio::test]
async fn a_location_needs_no_apostrophe_and_what_only_starts_like_one_does() {
    let site = Site::open().await;
    let notes = ["-1, -2+A1", "-1+1, 2", "-1, 2, =A1", "=1, 2", "-, -", "-1., 2", "--1, 2"];
    for note in notes.iter().rev() {
        site.log(
            &site.ann,
            json!({ "note": note, "place": { "latitude": -33.45, "longitude": -70.66 } }),
        )
        .await;
    }
    let report = site.report(json!({ "columns": columns(&["place", "note"]) })).await;

    let rows = csv_rows(&export(&site, &report, "").await);

    assert_eq!(rows[1..], notes.map(|note| ["-33.45, -70.66".to_owned(), format!("'{note}")]));
}

#[tokio::test]
async fn a_workbook_shows_long_numbers_in_full() {
    let site = Site::open().await;
    // With no format, the number is to go in as text.
    let cases = [
        ("-99999999999", Some("General")),
        ("100000000000", Some("0")),
        ("351234009876123", Some("0")),
        ("-999999999999999", Some("0")),
        ("351234009876123.00", Some("0")),
        ("1234567890.25", Some("0.00")),
        ("0.000000000012", Some("0.000000000000")),
        ("12345678901.123456", Some("0.0000")),
        ("3512340098761234", None),
        ("351234009876123.5", None),
        ("12345678901234.25", None),
        ("0.0000000000000000000000000000001", None),
    ];
    for (digits, _) in cases.iter().rev() {
        site.log(&site.ann, json!({ "hours": digits })).await;
    }
    let file =
        export(&site, &site.report(json!({ "columns": columns(&["hours"]) })).await, "format=xlsx")
            .await;

    let (rows, formats) = (xlsx_rows(&file), xlsx_formats(&file));
    for (row, (digits, format)) in (1..).zip(cases) {
        let value = if format.is_some() {
            Data::Float(digits.parse().unwrap())
        } else {
            Data::String(digits.into())
        };
        assert_eq!(
            (&rows[row][0], formats[row].as_str()),
            (&value, format.unwrap_or("General")),
            "{digits}"
        );
    }
}

#[tokio::test]
async fn each_page_of_a_pdf_has_the_title_the_period_the_header_and_its_number() {
    let site = Site::open().await;
    site.app.set_clock("2027-03-17T12:00:00Z").await;
    let form = site.log(&site.ann, json!({ "note": "coupé Привет", "hours": -5 })).await;
    copy_form(&site.app, &form, 59).await;
    // Being the newest, its é is the first that the font is asked for, and is written as two
    // characters.
    site.app.set_clock("2027-03-17T12:00:01Z").await;
    site.log(&site.ann, json!({ "note": "日本 שלום 12 e\u{301} 😀" })).await;
    let report = site
        .report(json!({ "name": "Отчёт été", "period": "THIS_MONTH", "columns": columns(&["note", "hours"]) }))
        .await;

    let pages = pdf_pages(&export(&site, &report, "format=pdf&timeZone=Asia/Tokyo").await);
    assert_eq!(pages.len(), 2);
    for (number, page) in (1..).zip(&pages) {
        let top = "Отчёт été\nPeriod: 2027-03-01 to 2027-03-31. As of 2027-03-17 21:00, times in Asia/Tokyo\nNote\nHours\n";
        assert!(
            page.starts_with(top) && page.ends_with(&format!("\nPage {number} of 2\n")),
            "{page}"
        );
    }
    assert_eq!(pages.concat().matches("coupé Привет\n-5\n").count(), 60);

    let wide = site.report(json!({ "columns": columns(&["note"; 30]) })).await;
    let text = pdf_pages(&export(&site, &wide, "format=pdf").await).concat();
    assert_eq!(text.matches("coupé Привет\n").count(), 30 * 60);
}

#[tokio::test]
async fn a_file_past_the_row_limit_says_that_it_was_cut() {
    let site = Site::with(&[("BAILIWICK_MAX_REPORT_ROWS", "2")]).await;
    let report = site.report(json!({ "columns": columns(&["note", "hours"]) })).await;
    let cut = |format| {
        format!("This file was cut after 2 rows, the limit for {format}. The report has more.")
    };
    for note in ["a", "b"] {
        site.log(&site.ann, json!({ "note": note })).await;
    }
    assert_eq!(csv_rows(&export(&site, &report, "").await)[1..], [["b", ""], ["a", ""]]);

    site.log(&site.ann, json!({ "note": "c" })).await;
    assert_eq!(
        csv_rows(&export(&site, &report, "").await)[1..],
        [["c", ""], ["b", ""], [&cut("CSV"), ""]]
    );
    let first_cells: Vec<_> = xlsx_rows(&export(&site, &report, "format=xlsx").await)
        .iter()
        .map(|row| row[0].to_string())
        .collect();
    assert_eq!(first_cells, ["Note", "c", "b", "", &cut("XLSX")]);
    let pdf = pdf_pages(&export(&site, &report, "format=pdf").await).concat();
    assert!(pdf.contains(&format!("\nc\nb\n{}\n", cut("PDF"))), "{pdf}");
}

#[tokio::test]
async fn a_file_too_large_for_memory_arrives_whole() {
    let site = Site::open().await;
    let note = "x".repeat(1_000);
    copy_form(&site.app, &site.log(&site.ann, json!({ "note": note })).await, 2_999).await;
    let report = site.report(json!({ "columns": columns(&["$id", "note"]) })).await;
    let rows = csv_rows(&export(&site, &report, "").await);
    let ids: std::collections::HashSet<_> =
        rows.iter().filter(|row| row[1] == note).map(|row| &row[0]).collect();
    assert_eq!((rows.len(), ids.len()), (3_001, 3_000));
}

#[tokio::test]
async fn a_pdf_of_very_long_answers_shortens_its_cells_and_is_cut_by_size() {
    let site = Site::open().await;
    site.log(&site.ann, json!({ "note": format!("x{}", "\u{301}".repeat(99_999)) })).await;
    let report = site.report(json!({})).await;
    assert!(pdf_pages(&export(&site, &report, "format=pdf").await)[0].contains("…\n"));

    site.log(&site.ann, json!({ "note": "word ".repeat(20_000) })).await;
    let report = site.report(json!({ "columns": columns(&["note"; 41]) })).await;
    let page = &pdf_pages(&export(&site, &report, "format=pdf").await)[0];
    assert!(
        page.contains("This file was cut after 1 row, at the limit of 4 MB of text for PDF."),
        "{page}"
    );
}

#[tokio::test]
async fn attached_files_show_by_name() {
    let site = Site::open().await;
    site.republish(&site.log, json!([field("photos", "FILE")])).await;
    let photos =
        [upload(&site.ann, "wall.jpg", "jpeg").await, upload(&site.ann, "roof.jpg", "jpeg").await];
    site.log(&site.ann, json!({ "photos": photos })).await;
    site.log(&site.ann, json!({})).await;
    let with_photos = json!([{ "source": "photos", "operator": "IS_NOT_EMPTY" }]);
    let report =
        site.report(json!({ "columns": columns(&["photos"]), "conditions": with_photos })).await;
    assert_eq!(csv_rows(&export(&site, &report, "").await), [["Photos"], ["wall.jpg, roof.jpg"]]);
    assert_eq!(each(&rows(&site.rita, &report).await[0][0], "id"), photos);
}
