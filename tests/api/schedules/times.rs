use super::company::*;
use crate::support::*;

const UPCOMING: &str =
    "query($cron: String!, $zone: String! = \"UTC\", $after: DateTime, $count: Int! = 3) {
    upcomingRuns(cron: $cron, timeZone: $zone, after: $after, count: $count) }";
const DESCRIBE: &str = "query($cron: String!) { describeSchedule(cron: $cron) }";

async fn upcoming(user: &Client, cron: &str, zone: &str, after: &str) -> Vec<String> {
    let runs = user.ask(UPCOMING, json!({ "cron": cron, "zone": zone, "after": after })).await;
    runs.as_array().unwrap().iter().map(instant).collect()
}

/// Moves the clock to each instant in turn, and expects the schedule to be due exactly then and to
/// run once.
async fn runs_at(
    app: &TestApp,
    acme: &Company,
    cron: &str,
    zone: &str,
    from: &str,
    instants: &[&str],
) {
    app.set_clock(from).await;
    let schedule = acme.schedule(json!({ "cron": cron, "timeZone": zone })).await;
    for (before, due) in instants.iter().enumerate() {
        assert_eq!(acme.next_run_at(&schedule).await, *due, "{cron} in {zone}");
        app.set_clock(due).await;
        assert_eq!(instant(&acme.ended_runs(&schedule, before + 1).await[0]["scheduledFor"]), *due);
    }
    acme.builder.ask(DELETE, json!({ "id": schedule })).await;
}

#[tokio::test]
async fn noon_in_berlin_stays_noon_across_both_clock_changes_with_no_restart() {
    let (app, acme) = open().await;
    let spring = ["2027-03-27T11:00:00Z", "2027-03-28T10:00:00Z", "2027-03-29T10:00:00Z"];
    runs_at(&app, &acme, "0 12 * * *", "Europe/Berlin", "2027-03-27T00:00:00Z", &spring).await;
    let autumn = ["2027-10-30T10:00:00Z", "2027-10-31T11:00:00Z", "2027-11-01T11:00:00Z"];
    runs_at(&app, &acme, "0 12 * * *", "Europe/Berlin", "2027-10-30T00:00:00Z", &autumn).await;
}

#[tokio::test]
async fn a_time_that_the_clocks_skip_runs_once_as_the_gap_ends() {
    let (app, acme) = open().await;
    let three_then_half_past_two = ["2027-03-14T07:00:00Z", "2027-03-15T06:30:00Z"];
    runs_at(
        &app,
        &acme,
        "30 2 * * *",
        "America/New_York",
        "2027-03-14T00:00:00Z",
        &three_then_half_past_two,
    )
    .await;
}

#[tokio::test]
async fn a_time_that_comes_twice_runs_in_the_first_pass_and_an_hourly_schedule_in_both() {
    let (app, acme) = open().await;
    let hourly = ["2027-11-07T05:30:00Z", "2027-11-07T06:30:00Z", "2027-11-07T07:30:00Z"];
    runs_at(&app, &acme, "30 * * * *", "America/New_York", "2027-11-07T05:00:00Z", &hourly).await;
    let daily = ["2027-11-07T05:30:00Z", "2027-11-08T06:30:00Z"];
    runs_at(&app, &acme, "30 1 * * *", "America/New_York", "2027-11-07T05:00:00Z", &daily).await;
}

#[tokio::test]
async fn every_spelling_of_all_hours_treats_a_clock_change_alike() {
    let app = TestApp::start().await;
    let user = app.tenant("acme").await.admin;
    let listed = (0..24).map(|hour| hour.to_string()).collect::<Vec<_>>().join(",");
    for hours in ["*", "0/1", "*/1", "0-23", "0-23/1", "0-11,12-23", &listed, "5-4"] {
        let runs = async |after| {
            upcoming(&user, &format!("30 {hours} * * *"), "America/New_York", after).await
        };
        let autumn = ["2025-11-02T05:30:00Z", "2025-11-02T06:30:00Z", "2025-11-02T07:30:00Z"];
        assert_eq!(runs("2025-11-02T05:00:00Z").await, autumn, "{hours}");
        let spring = ["2025-03-09T06:30:00Z", "2025-03-09T07:30:00Z", "2025-03-09T08:30:00Z"];
        assert_eq!(runs("2025-03-09T06:00:00Z").await, spring, "{hours}");
    }
    for stepped in ["30 1-23/2 * * *", "30 23-3/2 * * *"] {
        let runs = upcoming(&user, stepped, "America/New_York", "2025-11-02T05:00:00Z").await;
        assert_eq!(runs[..2], ["2025-11-02T05:30:00Z", "2025-11-02T06:30:00Z"], "{stepped}");
    }
}

#[tokio::test]
async fn ranges_that_wrap_and_days_before_the_last_run() {
    let (app, acme) = open().await;
    let night = ["2027-01-09T02:00:00Z", "2027-01-09T22:00:00Z"];
    runs_at(&app, &acme, "0 22-2 * * *", "UTC", "2027-01-09T01:30:00Z", &night).await;
    let weekend = ["2027-01-11T08:00:00Z", "2027-01-15T08:00:00Z"];
    runs_at(&app, &acme, "0 8 * * FRI-MON", "UTC", "2027-01-10T09:00:00Z", &weekend).await;
    let month_ends = ["2027-01-29T08:00:00Z", "2027-02-26T08:00:00Z"];
    runs_at(&app, &acme, "0 8 L-2 * *", "UTC", "2027-01-16T00:00:00Z", &month_ends).await;
    // 29 May is a Saturday.
    let nearest = upcoming(&acme.ann, "0 8 L-2W * *", "UTC", "2027-04-01T00:00:00Z").await;
    assert_eq!(nearest, ["2027-04-28T08:00:00Z", "2027-05-28T08:00:00Z", "2027-06-28T08:00:00Z"]);
}

#[tokio::test]
async fn upcoming_runs_know_weekdays_and_month_ends() {
    let app = TestApp::start().await;
    let user = app.tenant("acme").await.admin;
    let days = async |cron| {
        let runs = upcoming(&user, cron, "UTC", "2027-01-08T18:00:00Z").await;
        runs.iter()
            .map(|run| run.strip_suffix("T08:00:00Z").unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(days("0 8 * * 1-5").await, ["2027-01-11", "2027-01-12", "2027-01-13"]);
    for sunday in ["0 8 * * 0", "0 8 * * 7", "0 8 * * SUN"] {
        assert_eq!(days(sunday).await, ["2027-01-10", "2027-01-17", "2027-01-24"]);
    }
    assert_eq!(days("0 8 L * *").await, ["2027-01-31", "2027-02-28", "2027-03-31"]);
    assert_eq!(days("0 8 * * 1#2").await, ["2027-01-11", "2027-02-08", "2027-03-08"]);
    assert_eq!(days("0 8 13 * MON").await, ["2027-01-11", "2027-01-13", "2027-01-18"]);
    assert_eq!(days("0 8 29 2 *").await, ["2028-02-29", "2032-02-29", "2036-02-29"]);

    assert_eq!(
        upcoming(&user, "0 8 * * *", "UTC", FRIDAY_AT_EIGHT).await[0],
        "2027-01-09T08:00:00Z"
    );
    assert_eq!(
        upcoming(&user, "0 8 * * *", "UTC", "2027-01-08T07:59:59.9Z").await[0],
        FRIDAY_AT_EIGHT
    );
    app.set_clock(FRIDAY_AT_SEVEN).await;
    assert_eq!(
        instant(&user.ask(UPCOMING, json!({ "cron": "0 8 * * *" })).await[0]),
        FRIDAY_AT_EIGHT
    );

    for (variables, field) in [
        (json!({ "cron": "0 8 30 2 *" }), "cron"),
        (json!({ "cron": "0 8 * * *", "zone": "Mars/Olympus" }), "timeZone"),
        (json!({ "cron": "0 8 * * *", "count": -1 }), "count"),
        (json!({ "cron": "0 8 * * *", "count": 1001 }), "count"),
        (json!({ "cron": "0 8 * * *", "after": "9999-12-31T23:59:59Z" }), "after"),
    ] {
        assert_eq!(user.send(UPCOMING, variables).await.field(), field);
    }
}

#[tokio::test]
async fn a_schedule_is_told_in_plain_words() {
    let app = TestApp::start().await;
    let user = app.tenant("acme").await.admin;
    for (cron, words) in [
        ("0 8 * * 1-5", "At 08:00, Monday to Friday"),
        ("* * * * *", "Every minute"),
        ("30 * * * *", "At minute 30, every hour"),
        ("0 */2 * * *", "Every 2 hours"),
        ("*/15 9-17 * * MON-FRI", "Every 15 minutes, from 09:00 to 17:45, Monday to Friday"),
        ("*/25 * * * *", "At minutes 0, 25 and 50, every hour"),
        ("0 8,17 * * 6,0", "At 08:00 and 17:00, on Saturday and Sunday"),
        ("30 0 8 L * *", "At 08:00:30, on the last day of the month"),
        ("0 8 1,15 * 1", "At 08:00, on days 1 and 15 of the month, and also on Monday"),
        ("0 8 1-7 * +1", "At 08:00, on days 1 to 7 of the month, but only on Monday"),
        ("0 8 * * 1#2,5L", "At 08:00, on the second Monday and the last Friday of the month"),
        (
            "0 8 15W 1-3 *",
            "At 08:00, on the weekday nearest day 15 of the month, in January to March",
        ),
        ("0 22-2 * * *", "At 00:00, 01:00, 02:00, 22:00 and 23:00, every day"),
        ("*/15 22-2 * * *", "Every 15 minutes, from 22:00 to 02:45"),
        ("*/15 22-2 * * FRI", "Every 15 minutes, during hours 0 to 2, 22 and 23, on Friday"),
        ("0 8 * NOV-FEB FRI-MON", "At 08:00, Friday to Monday, in November to February"),
        ("0 8 30-2 * *", "At 08:00, on days 1, 2, 30 and 31 of the month"),
        ("0 8 L-2 * *", "At 08:00, 2 days before the last day of the month"),
        (
            "0 8 1,L-1 * *",
            "At 08:00, on day 1 of the month and on the day before the last day of the month",
        ),
        (
            "0 8 L-3W * *",
            "At 08:00, on the weekday nearest 3 days before the last day of the month",
        ),
        ("@daily", "At 00:00, every day"),
    ] {
        assert_eq!(user.ask(DESCRIBE, json!({ "cron": cron })).await, words);
    }
    assert_eq!(user.send(DESCRIBE, json!({ "cron": "* * * * * *" })).await.field(), "cron");
}
