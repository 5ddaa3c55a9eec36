//! The totals row of a grouped report.

use super::files::{csv_rows, export, xlsx_rows};
use super::site::*;
use crate::support::*;

const TOTALS: &str = "query($id: ID!, $view: ReportView) { report(id: $id) { result(first: 1, view: $view) { rows totals } } }";

async fn hours_by_unit(site: &Site) -> String {
    for (author, hours) in
        [(&site.ann, "1.0"), (&site.ann, "1"), (&site.ann, "1.00"), (&site.bob, "9")]
    {
        site.log(author, json!({ "hours": number(hours) })).await;
    }
    let of_hours = |aggregate| json!({ "source": "hours", "aggregate": aggregate });
    let columns = [
        of_hours("SUM"),
        json!({ "source": "$businessUnit" }),
        of_hours("AVERAGE"),
        of_hours("MIN"),
    ];
    site.report(json!({ "columns": columns, "showsTotals": true })).await
}

#[tokio::test]
async fn totals_are_over_all_of_the_readers_forms_and_not_over_the_rows() {
    let site = Site::open().await;
    let report = hours_by_unit(&site).await;
    let totals = async |reader: &Client, view: Value| {
        reader.ask(TOTALS, json!({ "id": report, "view": view })).await["result"]["totals"]
            .to_string()
    };
    assert_eq!(totals(&site.rita, json!({})).await, "[12.00,null,3,1.00]");
    assert_eq!(
        totals(&site.rita, json!({ "businessUnitId": site.east })).await,
        "[3.00,null,1,1.00]"
    );
    site.acme.grant_forms(&site.crew, "ALL", "BUSINESS_UNIT").await;
    site.acme.grant(&site.crew, "REPORT_VIEW", "ALL").await;
    assert_eq!(totals(&site.bob, json!({})).await, "[9,null,9,9]");

    let csv = csv_rows(&export(&site, &report, "format=csv").await);
    assert_eq!((csv.len(), csv[3].join(" ")), (4, "12.00 Total 3 1.00".to_owned()));
    let sheet = xlsx_rows(&export(&site, &report, "format=xlsx").await);
    let texts = Vec::from_iter(sheet[3..].iter().map(|row| format!("{}|{}", row[0], row[1])));
    assert_eq!(texts, ["|", "12|Total"]);

    site.builder
        .ask(UPDATE_REPORT, json!({ "id": report, "input": { "showsTotals": false } }))
        .await;
    assert_eq!(totals(&site.rita, json!({})).await, "null");
    assert_eq!(csv_rows(&export(&site, &report, "format=csv").await).len(), 3);
}

#[tokio::test]
async fn a_file_that_is_cut_has_no_totals() {
    let site = Site::with(&[("BAILIWICK_MAX_REPORT_ROWS", "1")]).await;
    let csv = csv_rows(&export(&site, &hours_by_unit(&site).await, "format=csv").await);
    assert_eq!((csv.len(), &*csv[1][1]), (3, "East"));
    assert!(csv[2][0].starts_with("This file was cut"));
}
