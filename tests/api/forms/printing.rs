use std::io::Cursor;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use image::codecs::jpeg::JpegEncoder;
use image::{GrayImage, ImageEncoder, ImageFormat, RgbImage, RgbaImage};

use super::*;
use crate::data::upload_as;
use crate::reports::files::pdf_pages;

async fn pdf(client: &Client, form: &str) -> Vec<u8> {
    let response = client.get(&format!("/files/forms/{form}")).await;
    assert_eq!(response.status(), 200);
    assert_eq!(response.headers()["content-type"], "application/pdf");
    response.bytes().await.unwrap().to_vec()
}

/// The width and height of each picture, sorted.
fn picture_sizes(pdf: &[u8]) -> Vec<(i64, i64)> {
    let document = lopdf::Document::load_mem(pdf).unwrap();
    let size = |object: &lopdf::Object| {
        let side = |name: &[u8]| object.as_stream().ok()?.dict.get(name).ok()?.as_i64().ok();
        side(b"Width").zip(side(b"Height"))
    };
    let mut sizes = Vec::from_iter(document.objects.values().filter_map(size));
    sizes.sort();
    sizes
}

fn png(width: u32, height: u32) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    RgbaImage::new(width, height).write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

/// A wide picture whose EXIF data says that the phone was held upright.
fn upright_photo() -> Vec<u8> {
    let exif = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new(&mut file);
    encoder.set_exif_metadata(exif.to_vec()).unwrap();
    encoder.encode_image(&RgbImage::new(2_800, 100)).unwrap();
    file
}

/// A small grey picture whose header claims 64 megapixels, which would fit the limit on bytes.
fn vast_photo() -> Vec<u8> {
    let mut file = Vec::new();
    JpegEncoder::new(&mut file).encode_image(&GrayImage::new(8, 8)).unwrap();
    let frame = file.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap();
    file[frame + 5..frame + 9].copy_from_slice(&[8_000_u16.to_be_bytes(); 2].concat());
    file
}

#[tokio::test]
async fn a_forms_pdf_has_its_answers_pictures_and_signatures() {
    let site = Site::with_fields(json!([
        { "key": "start", "label": "Start", "type": "DATE_TIME", "section": { "title": "The day" } },
        { "key": "sky", "label": "Sky", "type": "CHOICE", "options": [{ "value": "r", "label": "Rain" }] },
        { "key": "safe", "label": "Safe", "type": "BOOLEAN" },
        { "key": "note", "label": "Note", "type": "TEXT" },
        { "key": "photos", "label": "Photos", "type": "FILE" },
    ]))
    .await;
    site.acme.update_template(&site.template, json!({ "requiresApproval": true })).await;
    let zone = r#"mutation { updateSettings(input: { timeZone: "Europe/Zurich" }) { id } }"#;
    site.acme.admin.ask(zone, json!({})).await;
    let (bob, cat) = (site.approver("Bob").await, site.approver("Cat").await);
    let photos = [
        upload_as(&site.ann, "dent.jpg", "image/jpeg", &upright_photo()).await,
        upload_as(&site.ann, "torn.png", "image/png", &png(50, 50)[..40]).await,
        upload_as(&site.ann, "vast.jpg", "image/jpeg", &vast_photo()).await,
        upload_as(&site.ann, "notes.txt", "text/plain", b"Some notes").await,
    ];
    let answers =
        json!({ "start": "2026-07-01T05:30:00Z", "sky": "r", "safe": false, "photos": photos });
    let form = site.ann.submit_to(&[&bob, &cat], &site.template, answers).await;
    let drawing = format!("data:image/png;base64,{}", BASE64_STANDARD.encode(png(300, 90)));
    bob.ask(APPROVE, json!({ "id": form, "signature": drawing, "comment": "Looks right" })).await;
    cat.ask(APPROVE, json!({ "id": form, "signature": "Cat Côté" })).await;

    let file = pdf(&cat, &form).await;
    let text = pdf_pages(&file).concat();
    for expected in [
        "Approved\nTimesheet\n",
        "Author\nAnn\n",
        "The day\nStart\n2026-07-01 07:30\nSky\nRain\nSafe\nNo\nNote\n—\n",
        "dent.jpg\ntorn.png (attached, not shown)\n",
        "vast.jpg (attached, not shown)\nnotes.txt (attached, not shown)\n",
        "Approved by Bob (revision 1)\nLooks right\n",
        "Signed: Cat Côté\n",
        "Times in Europe/Zurich.",
    ] {
        assert!(text.contains(expected), "{expected:?} is not in:\n{text}");
    }
    assert_eq!(picture_sizes(&file), [(50, 1_400), (300, 90)]);
}

#[tokio::test]
async fn a_long_answer_is_printed_whole_and_every_page_of_a_voided_form_says_so() {
    let site = Site::start().await;
    let lines = Vec::from_iter((1..=150).map(|number| format!("Line {number}")));
    let form =
        site.ann.submit(&site.template, json!({ "hours": 8, "note": lines.join("\n") })).await;
    site.ann.ask(VOID, json!({ "id": form })).await;

    let pages = pdf_pages(&pdf(&site.ann, &form).await);
    assert!(pages.len() > 2 && pages.iter().all(|page| page.starts_with("VOIDED\n")), "{pages:?}");
    let printed = pages.iter().flat_map(|page| page.lines());
    assert_eq!(Vec::from_iter(printed.filter(|line| line.starts_with("Line "))), lines);
    assert!(pages.concat().contains("Voided by Ann (revision 1)\nWrong job\n"));

    let endless = json!({ "hours": 8, "note": "x\n".repeat(50_000) });
    let endless = site.ann.submit(&site.template, endless).await;
    let refused =
        Reply(site.ann.get(&format!("/files/forms/{endless}")).await.json().await.unwrap());
    assert_eq!(refused.code(), "LIMIT_EXCEEDED");
}

#[tokio::test]
async fn only_those_who_can_see_a_form_get_its_pdf() {
    let site = Site::start().await;
    let (form, reader) = (site.submit_to(&[]).await, site.reader().await);
    let draft = site.ann.create(SAVE_DRAFT, site.input(json!({}))).await;
    let other = site.app.tenant("other").await;
    let readers = other.group("Readers", &[&other.admin], &[]).await;
    other.grant_forms(&readers, "ALL", "ORGANIZATION").await;

    for (client, id, status) in [
        (&reader, &*form, 200),
        (&site.ann, &draft, 200),
        (&reader, &draft, 404),
        (&site.acme.admin, &form, 404),
        (&other.admin, &form, 404),
        (&reader, "nonsense", 404),
        (&site.app.anonymous(), &form, 401),
    ] {
        assert_eq!(client.get(&format!("/files/forms/{id}")).await.status(), status);
    }
}
