//! Multiple choices, and fields that change into one or out of one.

use super::files::{csv_rows, export, pdf_pages, xlsx_rows};
use super::site::*;
use crate::data::upload;
use crate::support::*;

fn kit(field_type: &str, choices: &[&str]) -> Value {
    json!([field("note", "TEXT"), { "key": "kit", "label": "Kit", "type": field_type, "choices": choices }])
}

/// The first column below the header, which must read the same in every format.
pub async fn in_files(site: &Site, report: &str) -> Vec<String> {
    let csv = Vec::from_iter(
        csv_rows(&export(site, report, "").await)[1..].iter().map(|row| row[0].clone()),
    );
    let xlsx = xlsx_rows(&export(site, report, "format=xlsx").await);
    assert_eq!(Vec::from_iter(xlsx[1..].iter().map(|row| row[0].to_string())), csv);
    let pdf = pdf_pages(&export(site, report, "format=pdf").await).concat();
    assert!(pdf.contains(&format!("\n{}\n", csv.join("\n"))), "{pdf}");
    csv
}

#[tokio::test]
async fn a_field_that_changes_between_one_choice_and_several_reads_right_in_old_and_new_reports() {
    let site = Site::open().await;
    let notes_where = async |operator: &str, value: Value| {
        let conditions = json!([{ "source": "kit", "operator": operator, "value": value }]);
        site.report(json!({ "columns": [{ "source": "note", "sort": "ASCENDING" }], "conditions": conditions })).await
    };
    let plain = json!({ "columns": columns(&["kit"]) });
    let counted =
        json!({ "columns": [{ "source": "kit" }, { "source": "$id", "aggregate": "COUNT" }] });

    site.republish(&site.log, kit("CHOICE", &["Mask", "Boots", "Cap"])).await;
    site.log(&site.ann, json!({ "note": "a", "kit": "Mask" })).await;
    let (old, old_groups) = (site.report(plain.clone()).await, site.report(counted.clone()).await);
    let sorted =
        site.report(json!({ "columns": [{ "source": "kit", "sort": "DESCENDING" }] })).await;
    let mut filters = vec![
        (notes_where("EQUALS", json!("Mask")).await, "a b"),
        (notes_where("NOT_EQUALS", json!("Mask")).await, "c d"),
        (notes_where("IN", json!(["Boots", "Cap"])).await, "c d"),
        (notes_where("CONTAINS", json!("mask")).await, "a b c d"),
        (notes_where("CONTAINS", json!("[")).await, ""),
    ];

    site.republish(&site.log, kit("MULTIPLE_CHOICE", &["Mask", "Boots"])).await;
    for (note, kit) in
        [("b", json!(["Mask"])), ("c", json!(["Mask", "Boots"])), ("d", json!(["Boots", "Mask"]))]
    {
        site.log(&site.ann, json!({ "note": note, "kit": kit })).await;
    }
    let (new, new_groups) = (site.report(plain).await, site.report(counted).await);
    filters.extend([
        (notes_where("EQUALS", json!(["Mask"])).await, "a b"),
        (notes_where("NOT_EQUALS", json!(["Mask", "Boots"])).await, "a b"),
        (notes_where("IN", json!(["Boots", "Cap"])).await, "c d"),
        (notes_where("CONTAINS", json!("Mask")).await, "a b c d"),
        (notes_where("IS_EMPTY", json!(null)).await, ""),
    ]);

    for report in [&old, &new] {
        assert_eq!(in_files(&site, report).await, ["Boots, Mask", "Mask, Boots", "Mask", "Mask"]);
    }
    assert_eq!(rows(&site.rita, &new).await[3], json!([["Mask"]]));
    assert_eq!(
        rows(&site.rita, &sorted).await,
        json!([["Mask, Boots"], ["Mask"], ["Mask"], ["Boots, Mask"]])
    );
    assert_eq!(rows(&site.rita, &old_groups).await, json!([["Boots, Mask", 2], ["Mask", 2]]));
    assert_eq!(rows(&site.rita, &new_groups).await, json!([[["Boots", "Mask"], 2], [["Mask"], 2]]));
    for (place, (report, expected)) in filters.iter().enumerate() {
        assert_eq!(firsts(&rows(&site.rita, report).await), *expected, "filter {place}");
    }

    site.republish(&site.log, kit("CHOICE", &["Cap"])).await;
    site.log(&site.ann, json!({ "note": "e", "kit": "Cap" })).await;
    assert_eq!(rows(&site.rita, &new).await[0], json!([["Cap"]]));
    assert_eq!(
        firsts(&rows(&site.rita, &notes_where("IN", json!(["Boots", "Cap"])).await).await),
        "c d e"
    );
}

#[tokio::test]
async fn the_order_of_ticking_makes_no_second_group() {
    let site = Site::open().await;
    site.log(&site.ann, json!({ "gear": ["Vest", "Hat", "Boots"] })).await;
    site.log(&site.ann, json!({ "gear": ["Hat", "Boots", "Vest"] })).await;
    site.log(&site.bob, json!({ "gear": ["Boots", "Vest", "Hat"] })).await;

    let rows =
        site.rows_of(json!({ "columns": [{ "source": "gear" }, { "source": "gear", "aggregate": "COUNT" }] })).await;

    assert_eq!(rows, json!([[["Boots", "Hat", "Vest"], 3]]));
}

#[tokio::test]
async fn one_choice_in_one_template_and_several_in_another_share_a_column() {
    let site = Site::open().await;
    let audit = site.template(json!({ "name": "Audit", "fields": kit("CHOICE", &["Cap"]) })).await;
    site.republish(&site.log, kit("MULTIPLE_CHOICE", &["Mask", "Boots"])).await;
    site.log(&site.ann, json!({ "kit": ["Boots", "Mask"] })).await;
    site.ann.submit(&audit, json!({ "kit": "Cap" })).await;

    for templates in [[&audit, &site.log], [&site.log, &audit]] {
        let rows =
            site.rows_of(json!({ "templateIds": templates, "columns": columns(&["kit"]) })).await;
        assert_eq!(rows, json!([[["Cap"]], [["Boots", "Mask"]]]));
    }
}

#[tokio::test]
async fn a_text_column_shows_locations_and_files_as_people_read_them_and_lists_do_not_mix() {
    let site = Site::open().await;
    let (text, choices) =
        (site.report(json!({})).await, site.report(json!({ "columns": columns(&["gear"]) })).await);
    site.log(&site.ann, json!({ "note": "Dug", "gear": ["Hat"] })).await;
    site.republish(&site.log, json!([field("note", "LOCATION")])).await;
    site.log(&site.ann, json!({ "note": { "latitude": -33.45, "longitude": -70.66 } })).await;
    site.republish(&site.log, json!([field("note", "FILE"), field("gear", "FILE")])).await;
    let file = async |name| upload(&site.ann, name, "jpeg").await;
    site.log(
        &site.ann,
        json!({ "note": [file("wall.jpg").await, file("roof.jpg").await], "gear": [file("hat.jpg").await] }),
    )
    .await;

    assert_eq!(in_files(&site, &text).await, ["wall.jpg, roof.jpg", "-33.45, -70.66", "Dug"]);
    assert_eq!(rows(&site.rita, &choices).await, json!([[null], [null], [["Hat"]]]));
    assert_eq!(site.rows_of(json!({ "columns": columns(&["gear"]) })).await[2], json!([null]));
}
