//! Characters that a PDF's built-in font lacks. A test's server sees only the fonts that it is given.

use std::collections::BTreeSet;
use std::io::{Seek, Write};
use std::process::Command;

use super::files::{export, pdf_pages};
use super::site::*;
use crate::support::*;

const ADVICE: &str = "printed as □. Ask the server's operator to install one, such as Noto.";

/// The names of the fonts in the file, without the tags of their subsets.
fn fonts(pdf: &[u8]) -> Vec<String> {
    let document = lopdf::Document::load_mem(pdf).unwrap();
    let name = |object: &lopdf::Object| {
        let name = object.as_dict().ok()?.get(b"FontName").ok()?.as_name().ok()?;
        Some(String::from_utf8_lossy(name).split_once('+')?.1.to_owned())
    };
    Vec::from_iter(BTreeSet::from_iter(document.objects.values().filter_map(name)))
}

async fn form_pdf(site: &Site, form: &str) -> Vec<u8> {
    site.rita.get(&format!("/files/forms/{form}")).await.bytes().await.unwrap().into()
}

#[tokio::test]
async fn another_font_fills_in_and_each_page_names_what_no_font_has() {
    let folder = tempfile::tempdir().unwrap();
    for (name, data) in [
        ("regular.ttf", dejavu::sans_mono::regular()),
        ("bold.ttf", dejavu::sans_mono::bold()),
        ("broken.ttf", &dejavu::serif::regular()[..2_000]),
    ] {
        std::fs::write(folder.path().join(name), data).unwrap();
    }
    let site = Site::with(&[("BAILIWICK_FONT_DIRS", folder.path().to_str().unwrap())]).await;
    site.app.set_clock("2027-03-17T12:00:00Z").await;
    // Of the DejaVu fonts, only the monospaced one has this symbol.
    copy_form(&site.app, &site.log(&site.ann, json!({ "note": "a ⍟ b" })).await, 59).await;
    let report = site.report(json!({ "name": "⍟" })).await;

    let pdf = export(&site, &report, "format=pdf").await;
    let expected = [
        "DejaVuSansCondensed",
        "DejaVuSansCondensed-Bold",
        "DejaVuSansMono",
        "DejaVuSansMono-Bold",
    ];
    assert_eq!(fonts(&pdf), expected);
    assert!(!pdf_pages(&pdf).concat().contains("No font"));

    site.app.set_clock("2027-03-17T12:00:01Z").await;
    let form = site.log(&site.ann, json!({ "note": "ไทย 한국 ✔\u{fe0f} \u{10fffd}" })).await;
    let note = "No font for Thai, Korean, U+10FFFD, printed as";
    let pages = pdf_pages(&export(&site, &report, "format=pdf").await);
    assert!(pages[0].contains(note) && !pages[1].contains("No font"), "{pages:?}");
    assert!(pdf_pages(&form_pdf(&site, &form).await)[0].contains(note));
}

/// Poppler reads the text that a file gives for joined and reordered glyphs.
fn poppler_lines(pdf: &[u8]) -> Vec<String> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(pdf).and_then(|()| file.rewind()).unwrap();
    let output = Command::new("pdftotext").args(["-raw", "-", "-"]).stdin(file).output().unwrap();
    String::from_utf8(output.stdout).unwrap().lines().map(str::to_owned).collect()
}

#[tokio::test]
#[ignore = "needs Debian's fonts-noto-core, fonts-noto-cjk and poppler-utils"]
async fn noto_prints_asian_scripts_and_lines_end_between_words() {
    let folders = "/usr/share/fonts/truetype/noto,/usr/share/fonts/opentype/noto";
    let site = Site::with(&[("BAILIWICK_FONT_DIRS", folders)]).await;
    let (thai, japanese) = ("ประเทศ", "東京。");
    let words = ["混凝土浇筑", "콘크리트", "क्षत्रिय", "பணம்"];
    let note = format!("{}\n{}\n{}", words.join("\n"), thai.repeat(40), japanese.repeat(50));
    let form = site.log(&site.ann, json!({ "note": note })).await;
    let report = site.report(json!({ "name": "รายงาน" })).await;

    let pdf = export(&site, &report, "format=pdf").await;
    let noto = Vec::from_iter(fonts(&pdf).into_iter().filter(|name| name.starts_with("Noto")));
    let expected =
        ["CJKsc-Regular", "Devanagari-Regular", "Tamil-Regular", "Thai-Bold", "Thai-Regular"];
    assert_eq!(noto, expected.map(|name| format!("NotoSans{name}")));
    assert!(pdf.len() < 100_000, "only the glyphs in use are embedded");

    for pdf in [pdf, form_pdf(&site, &form).await] {
        let lines = poppler_lines(&pdf);
        let text = lines.concat();
        assert!(words.iter().all(|word| text.contains(word)) && !text.contains(ADVICE), "{text}");
        let having = |char| Vec::from_iter(lines.iter().filter(move |line| line.contains(char)));
        assert!(having('ศ').len() > 1 && having('。').len() > 1, "{lines:?}");
        assert!(having('ศ').iter().all(|line| line.replace(thai, "").is_empty()), "{lines:?}");
        assert!(having('。').iter().all(|line| !line.starts_with('。')), "{lines:?}");
    }
}
