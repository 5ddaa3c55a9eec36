use super::site::*;
use crate::support::*;

#[tokio::test]
async fn aggregates_are_exact_and_the_other_columns_group() {
    let site = Site::open().await;
    for (author, hours, day) in [
        (&site.ann, "0.1", "2027-03-02"),
        (&site.ann, "0.2", "2027-03-01"),
        (&site.bob, "9.7", "2027-04-01"),
    ] {
        site.log(author, json!({ "hours": number(hours), "day": day })).await;
    }
    site.log(&site.bob, json!({ "note": "no hours" })).await;
    let of = |source, aggregate| json!({ "source": source, "aggregate": aggregate });
    let totals = vec![
        of("$id", "COUNT"),
        of("hours", "COUNT"),
        of("hours", "SUM"),
        of("hours", "AVERAGE"),
        of("hours", "MAX"),
        of("day", "MIN"),
    ];

    // The mean is of all the forms, not of each unit's mean.
    let rows = site.rows_of(json!({ "columns": totals })).await;
    assert_eq!(rows.to_string(), r#"[[4,3,10.0,3.333333,9.7,"2027-03-01"]]"#);

    let by_unit = site
        .report(json!({ "columns": ([vec![json!({ "source": "$businessUnit" })], totals.clone()].concat()) }))
        .await;
    let result = &site.rita.ask(RESULT, json!({ "id": by_unit })).await["result"];
    assert_eq!(
        result["rows"].to_string(),
        r#"[["East",2,2,0.3,0.15,0.2,"2027-03-01"],["West",2,1,9.7,9.7,9.7,"2027-04-01"]]"#
    );
    let labels = [
        "Business unit",
        "Forms",
        "Count of Hours",
        "Sum of Hours",
        "Average of Hours",
        "Maximum of Hours",
        "Minimum of Day",
    ];
    assert_eq!(each(&result["columns"], "label"), labels);
    assert_eq!(
        each(&result["columns"], "type"),
        ["TEXT", "NUMBER", "NUMBER", "NUMBER", "NUMBER", "NUMBER", "DATE"]
    );

    let nothing = json!([{ "source": "hours", "operator": "LESS_THAN", "value": 0 }]);
    assert_eq!(
        site.rows_of(json!({ "columns": totals, "conditions": nothing })).await,
        json!([[0, 0, null, null, null, null]])
    );

    site.acme.update_user(&site.bob, json!({ "name": "Ann" })).await;
    let namesakes = json!([{ "source": "$author" }, { "source": "hours", "aggregate": "SUM", "sort": "DESCENDING" }]);
    assert_eq!(
        site.rows_of(json!({ "columns": namesakes })).await.to_string(),
        r#"[["Ann",9.7],["Ann",0.3]]"#
    );
}

#[tokio::test]
async fn buckets_follow_the_zone_and_weeks_start_on_monday() {
    let site = Site::open().await;
    site.log(&site.ann, json!({ "start": "2027-06-30T22:30:00Z", "day": "2027-05-16" })).await;
    let buckets = async |source: &str| {
        let columns = ["DAY", "WEEK", "MONTH", "QUARTER", "YEAR"]
            .map(|bucket| json!({ "source": source, "bucket": bucket }));
        site.rows_of(json!({ "columns": columns })).await[0].clone()
    };
    assert_eq!(
        buckets("start").await,
        json!(["2027-06-30", "2027-06-28", "2027-06-01", "2027-04-01", "2027-01-01"])
    );
    for zone in ["Europe/Berlin", "CET"] {
        site.set_zone(zone).await;
        assert_eq!(
            buckets("start").await,
            json!(["2027-07-01", "2027-06-28", "2027-07-01", "2027-07-01", "2027-01-01"])
        );
    }
    site.set_zone("Pacific/Honolulu").await;
    assert_eq!(
        buckets("day").await,
        json!(["2027-05-16", "2027-05-10", "2027-05-01", "2027-04-01", "2027-01-01"])
    );
}
