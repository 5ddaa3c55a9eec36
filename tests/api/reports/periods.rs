use super::site::*;
use crate::support::*;

async fn log_at(site: &Site, note: &str, time: &str) {
    site.app.set_clock(time).await;
    site.log(&site.ann, json!({ "note": note })).await;
}

async fn within(site: &Site, period: &str) -> String {
    firsts(
        &site
            .rows_of(json!({ "period": period, "columns": [{ "source": "$submittedAt", "sort": "ASCENDING" }] }))
            .await,
    )
}

#[tokio::test]
async fn a_period_holds_its_first_and_last_instants_in_the_tenants_zone_and_no_others() {
    let site = Site::open().await;
    site.set_zone("America/New_York").await;
    // Local midnights. The clocks go forward on 14 March.
    let periods = [
        ("TODAY", "2027-03-17T04:00:00Z", "2027-03-18T04:00:00Z"),
        ("YESTERDAY", "2027-03-16T04:00:00Z", "2027-03-17T04:00:00Z"),
        ("LAST_7_DAYS", "2027-03-11T05:00:00Z", "2027-03-18T04:00:00Z"),
        ("LAST_30_DAYS", "2027-02-16T05:00:00Z", "2027-03-18T04:00:00Z"),
        ("PREVIOUS_7_DAYS", "2027-03-10T05:00:00Z", "2027-03-17T04:00:00Z"),
        ("PREVIOUS_30_DAYS", "2027-02-15T05:00:00Z", "2027-03-17T04:00:00Z"),
        ("LAST_WEEK", "2027-03-08T05:00:00Z", "2027-03-15T04:00:00Z"),
        ("THIS_MONTH", "2027-03-01T05:00:00Z", "2027-04-01T04:00:00Z"),
        ("LAST_MONTH", "2027-02-01T05:00:00Z", "2027-03-01T05:00:00Z"),
        ("THIS_YEAR", "2027-01-01T05:00:00Z", "2028-01-01T05:00:00Z"),
    ];
    let just_before = |time: &str| {
        format!(
            "{:?}",
            time.parse::<chrono::DateTime<chrono::Utc>>().unwrap()
                - chrono::TimeDelta::microseconds(1)
        )
    };
    let edges: std::collections::BTreeSet<_> =
        periods.iter().flat_map(|(_, start, end)| [*start, *end]).collect();
    for edge in edges {
        log_at(&site, "before", &just_before(edge)).await;
        log_at(&site, "on", edge).await;
    }
    // Already Thursday in UTC.
    site.app.set_clock("2027-03-18T02:00:00Z").await;
    for (period, start, end) in periods {
        let times = within(&site, period).await;
        assert!(
            times.starts_with(start) && times.ends_with(&just_before(end)),
            "{period}: {times}"
        );
    }
}

#[tokio::test]
async fn a_day_that_has_no_midnight_starts_when_its_clocks_do() {
    let site = Site::open().await;
    site.set_zone("America/Havana").await;
    log_at(&site, "Saturday 23:59", "2025-03-09T04:59:00Z").await;
    log_at(&site, "Sunday 01:00", "2025-03-09T05:00:00Z").await;
    assert_eq!(within(&site, "TODAY").await, "2025-03-09T05:00:00Z");
    assert_eq!(within(&site, "YESTERDAY").await, "2025-03-09T04:59:00Z");
}
