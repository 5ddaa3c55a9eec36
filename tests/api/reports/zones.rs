//! A bucket and the time beside it come from the server's rules, whatever PostgreSQL's are.

use super::site::*;
use crate::support::*;

/// Each form's start and its day, as a CSV has them, earliest first.
async fn starts_and_days(site: &Site, zone: &str) -> Vec<String> {
    let columns =
        json!([{ "source": "start", "sort": "ASCENDING" }, { "source": "start", "bucket": "DAY" }]);
    let report = site.report(json!({ "columns": columns })).await;
    let response = site.rita.get(&format!("/files/reports/{report}?timeZone={zone}")).await;
    assert_eq!(response.status(), 200, "{zone}");
    response.text().await.unwrap().lines().skip(1).map(str::to_owned).collect()
}

#[tokio::test]
async fn a_bucket_is_the_day_of_its_time_in_any_year() {
    let site = Site::open().await;
    let cases = [
        ("America/New_York", "0001-01-02T04:56:01Z", "0001-01-01 23:59:59"),
        ("America/New_York", "1500-07-02T04:56:02Z", "1500-07-02 00:00:00"),
        ("Africa/Monrovia", "1960-01-02T00:44:29.999999Z", "1960-01-01 23:59:59"),
        ("Africa/Monrovia", "1960-01-02T00:44:30Z", "1960-01-02 00:00:00"),
        ("Pacific/Apia", "2011-12-30T09:59:59.999999Z", "2011-12-29 23:59:59"),
        ("Pacific/Apia", "2011-12-30T10:00:00Z", "2011-12-31 00:00:00"),
        ("America/Vancouver", "2026-12-01T07:30:00Z", "2026-12-01 00:30:00"),
        ("Asia/Calcutta", "2027-01-11T18:30:00Z", "2027-01-12 00:00:00"),
        ("Africa/Casablanca", "2027-01-12T23:30:00Z", "2027-01-12 23:30:00"),
        ("US/Eastern", "2027-07-01T04:00:00Z", "2027-07-01 00:00:00"),
        ("US/Eastern", "2600-07-01T04:00:00Z", "2600-07-01 00:00:00"),
        // The clocks go back from midnight to 23:00.
        ("America/Santiago", "9227-04-04T02:59:59.999999Z", "9227-04-03 23:59:59"),
        ("America/Santiago", "9227-04-04T03:00:00Z", "9227-04-03 23:00:00"),
        ("America/Santiago", "9999-12-31T23:59:59Z", "9999-12-31 20:59:59"),
    ];
    for (_, start, _) in cases {
        site.log(&site.ann, json!({ "start": start })).await;
    }
    site.log(&site.ann, json!({ "note": "no start" })).await;
    for (place, (zone, _, local)) in cases.into_iter().enumerate() {
        let rows = starts_and_days(&site, zone).await;
        assert_eq!(rows[place], format!("{local},{}", &local[..10]), "{zone}");
        assert_eq!(rows[cases.len()], ",");
    }
}

#[tokio::test]
async fn rules_and_names_that_postgresql_lacks_decide_periods_buckets_and_times() {
    let rules = ZoneRules::new(
        "2999a",
        &[("Europe/Berlin", "Asia/Tokyo"), ("Asia/Atlantis", "Asia/Tokyo")],
    );
    let site = Site::with(&[rules.setting()]).await;
    site.app.set_clock("2027-01-11T15:30:00Z").await;
    site.log(&site.ann, json!({ "start": "2027-01-11T15:30:00Z" })).await;
    site.app.set_clock("2027-01-12T16:00:00Z").await;
    for zone in ["Europe/Berlin", "Asia/Atlantis"] {
        assert_eq!(starts_and_days(&site, zone).await, ["2027-01-12 00:30:00,2027-01-12"]);
        site.set_zone(zone).await;
        let columns = json!([{ "source": "$submittedAt", "bucket": "DAY" }, { "source": "$id", "aggregate": "COUNT" }]);
        assert_eq!(
            site.rows_of(json!({ "period": "YESTERDAY", "columns": columns })).await,
            json!([["2027-01-12", 1]])
        );
    }
}
