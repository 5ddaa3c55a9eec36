//! Schedules that fire in one week of every few.

use super::company::*;
use crate::support::*;

const PREVIEW: &str = "query($cron: String!, $everyWeeks: Int!, $weeksFrom: Date) {
    describeSchedule(cron: $cron, everyWeeks: $everyWeeks, weeksFrom: $weeksFrom)
    upcomingRuns(cron: $cron, timeZone: \"Europe/Berlin\", count: 2, everyWeeks: $everyWeeks, weeksFrom: $weeksFrom)
    upcomingLocalTimes(cron: $cron, timeZone: \"Europe/Berlin\", count: 2, everyWeeks: $everyWeeks, weeksFrom: $weeksFrom) }";

#[tokio::test]
async fn a_fortnightly_schedule_runs_and_catches_up_only_in_its_weeks() {
    let (app, acme) = open().await;
    let fridays = json!({ "cron": "0 8 * * FRI", "everyWeeks": 2, "weeksFrom": "2027-01-11" });
    let schedule = acme.schedule(fridays).await;
    assert_eq!(acme.next_run_at(&schedule).await, "2027-01-15T08:00:00Z");
    let words = "At 08:00, on Friday, in every 2nd week from 11 January 2027";
    assert_eq!(
        acme.fields(&schedule, "description everyWeeks weeksFrom").await,
        json!({ "description": words, "everyWeeks": 2, "weeksFrom": "2027-01-11" })
    );

    // This is a Friday between two of its weeks.
    app.set_clock("2027-02-19T09:00:00Z").await;
    let runs = acme.ended_runs(&schedule, 2).await;
    assert_eq!(instant(&runs[0]["scheduledFor"]), "2027-02-12T08:00:00Z");
    assert_eq!(
        (&runs[1]["missedCount"], instant(&runs[1]["missedUntil"])),
        (&json!(2), "2027-01-29T08:00:00Z".into())
    );
    assert_eq!(acme.next_run_at(&schedule).await, "2027-02-26T08:00:00Z");

    acme.update_schedule(&schedule, json!({ "weeksFrom": "2027-01-18" })).await;
    assert_eq!(acme.next_run_at(&schedule).await, "2027-03-05T08:00:00Z");
    acme.update_schedule(&schedule, json!({ "everyWeeks": 1 })).await;
    assert_eq!(acme.next_run_at(&schedule).await, "2027-02-26T08:00:00Z");
    assert_eq!(acme.fields(&schedule, "weeksFrom").await["weeksFrom"], Value::Null);
}

#[tokio::test]
async fn previews_count_the_weeks_and_refuse_what_saving_refuses() {
    let (_app, acme) = open_without_workers().await;
    let weeks = json!({ "cron": "0 8 * * MON", "everyWeeks": 3, "weeksFrom": "2027-03-10" });
    let preview = acme.ann.send(PREVIEW, weeks).await.0["data"].clone();
    assert_eq!(
        preview["describeSchedule"],
        "At 08:00, on Monday, in every 3rd week from 10 March 2027"
    );
    assert_eq!(
        preview["upcomingLocalTimes"],
        json!(["2027-03-15T08:00:00", "2027-04-05T08:00:00"])
    );
    assert_eq!(instant(&preview["upcomingRuns"][1]), "2027-04-05T06:00:00Z");

    for (cron, every, from, field) in [
        ("0 8 * * MON", 0, None, "everyWeeks"),
        ("0 8 * * MON", 53, Some("2027-01-04"), "everyWeeks"),
        ("0 8 * * MON", 2, None, "weeksFrom"),
        ("0 8 * * MON", 1, Some("2027-01-04"), "weeksFrom"),
        ("0 8 * * MON", 2, Some("3000-01-01"), "weeksFrom"),
        ("0 8 1 7 *", 52, Some("2027-01-04"), "everyWeeks"),
    ] {
        let parts = json!({ "cron": cron, "everyWeeks": every, "weeksFrom": from });
        assert_eq!(acme.builder.send(CREATE, acme.input(parts.clone())).await.field(), field);
        let errors = acme.ann.send(PREVIEW, parts.clone()).await.0["errors"].clone();
        assert_eq!(errors.as_array().unwrap().len(), 3, "{parts}");
    }
}
