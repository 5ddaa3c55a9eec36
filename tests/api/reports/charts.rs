//! The chart in a PDF, read by its labels.

use super::files::{export, pdf_pages};
use super::site::*;
use crate::support::*;

/// The texts between the subtitle and the table, for the sum of hours by these columns.
async fn chart(site: &Site, grouping: Value) -> Vec<String> {
    let mut columns = grouping.as_array().unwrap().clone();
    columns[0]["label"] = json!("First");
    columns.push(json!({ "source": "hours", "aggregate": "SUM", "label": "Sum" }));
    let report = site.report(json!({ "columns": columns })).await;
    let page = pdf_pages(&export(site, &report, "format=pdf").await).remove(0);
    page.lines().skip(2).take_while(|line| *line != "First").map(str::to_owned).collect()
}

#[tokio::test]
async fn bars_have_an_axis_that_fits_any_values() {
    let site = Site::open().await;
    let by_note = json!([{ "source": "note", "sort": "ASCENDING" }]);
    site.log(&site.ann, json!({ "note": "a" })).await;
    assert_eq!(chart(&site, by_note.clone()).await, [""; 0]);

    for (hours, ticks) in [
        ("0", "0 1"),
        ("2", "0 1 2"),
        ("-1.7", "0 0.05 0.1 0.15 0.2 0.25 0.3"),
        ("-12.3", "-12 -10 -8 -6 -4 -2 0"),
        ("3000000000000000012", "0 5e17 1e18 1.5e18 2e18 2.5e18 3e18"),
    ] {
        site.log(&site.ann, json!({ "note": "a", "hours": hours })).await;
        assert_eq!(
            chart(&site, by_note.clone()).await.join(" "),
            format!("Sum by First a {ticks}")
        );
    }

    site.log(&site.ann, json!({ "note": format!("b{}", " long".repeat(100)) })).await;
    for number in 10..29 {
        site.log(&site.ann, json!({ "note": format!("c{number}"), "hours": 1 })).await;
    }
    let texts = chart(&site, by_note).await;
    assert_eq!(texts[1], "The first 20 of 21 rows.");
    assert!(texts.iter().any(|text| text.starts_with("b long") && text.ends_with('…')));
    assert_eq!(texts[2 + 19], "c27");
    assert!(!texts.contains(&"c28".to_owned()));
}

#[tokio::test]
async fn dates_make_lines_over_a_true_time_axis() {
    let site = Site::open().await;
    let log = async |note: &str, day: Option<&str>, hours: i32| {
        let start = day.map(|day| format!("{day}T08:00:00Z"));
        site.log(&site.ann, json!({ "note": note, "day": day, "start": start, "hours": hours }))
            .await;
    };
    log("a", Some("2027-03-01"), 2).await;
    for (column, tick) in [
        (json!({ "source": "day" }), "2027-03-01"),
        (json!({ "source": "day", "bucket": "MONTH" }), "Mar 2027"),
        (json!({ "source": "start" }), "Mar 1 08:00"),
    ] {
        assert_eq!(chart(&site, json!([column])).await, ["Sum by First", "0", "1", "2", tick]);
    }

    log("a", None, 1).await;
    for (note, hours) in "bcdefghi".chars().zip([1, 3, 4, 5, 6, 7, 8, -9]) {
        log(&note.to_string(), Some("2027-03-04"), hours).await;
    }
    let texts = chart(&site, json!([{ "source": "note" }, { "source": "day" }])).await;
    assert_eq!(texts[1], "The 8 largest of 9 series. Rows with no date are left out.");
    assert_eq!(texts[2..10].concat(), "ihgfedca");
    assert_eq!(texts[texts.len() - 4..], ["2027-03-01", "2027-03-02", "2027-03-03", "2027-03-04"]);
}

#[tokio::test]
async fn the_totals_row_is_in_the_table_and_not_in_the_chart() {
    let site = Site::open().await;
    for note in ["a", "b"] {
        site.log(&site.ann, json!({ "note": note, "hours": 2 })).await;
    }
    let columns =
        json!([{ "source": "note" }, { "source": "hours", "aggregate": "SUM", "label": "Sum" }]);
    let report = site.report(json!({ "columns": columns, "showsTotals": true })).await;
    let page = pdf_pages(&export(&site, &report, "format=pdf").await).remove(0);
    let texts = Vec::from_iter(page.lines().skip(2)).join(" ");
    assert_eq!(texts, "Sum by Note a b 0 1 2 Note Sum a 2 b 2 Total 4 Page 1 of 1");
}
