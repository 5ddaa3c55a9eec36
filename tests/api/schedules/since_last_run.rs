//! With `sinceLastRun`, each submission is in exactly one timed run.

use super::company::*;
use super::failures::after_three_attempts;
use super::traps::*;
use crate::operations::transfer::{export, import};
use crate::support::*;

/// A time in January 2027, such as "8T07:30".
fn january(time: &str) -> String {
    format!("2027-01-{time:0>8}:00Z")
}

/// Makes a daily schedule at half past seven on Friday the 8th, after the company's first forms.
async fn daily(app: &TestApp, acme: &Company) -> String {
    app.set_clock(&january("8T07:30")).await;
    acme.schedule(json!({ "sinceLastRun": true })).await
}

async fn submit(author: &Client, acme: &Company, note: &str, hours: i32) -> String {
    author.submit(&acme.template, json!({ "note": note, "hours": hours })).await
}

/// The notes in the user's newest file.
async fn notes(user: &Client) -> Vec<String> {
    let rows = newest_rows(user).await;
    let mut notes: Vec<_> =
        rows.iter().map(|row| row.split(',').next().unwrap().to_owned()).collect();
    notes.sort();
    notes
}

/// Moves the clock, and gives the newest run once the schedule has so many.
async fn run_at(app: &TestApp, acme: &Company, schedule: &str, time: &str, runs: usize) -> Value {
    app.set_clock(&january(time)).await;
    acme.ended_runs(schedule, runs).await.remove(0)
}

#[track_caller]
fn assert_window(run: &Value, start: &str, end: &str) {
    let window = [instant(&run["windowStart"]), instant(&run["windowEnd"])];
    assert_eq!(window, [january(start), january(end)]);
}

#[tokio::test]
async fn windows_follow_each_other_across_manual_runs_downtime_and_a_pause() {
    let (app, acme) = open().await;
    acme.update_report(json!({ "period": "YESTERDAY" })).await;
    let schedule = daily(&app, &acme).await;
    submit(&acme.ann, &acme, "first", 1).await;
    app.set_clock(&january("8T07:45")).await;
    assert_window(&acme.run_now(&schedule).await, "8T07:30", "8T07:45");
    assert_eq!(notes(&acme.ann).await, ["first"]);

    app.set_clock(FRIDAY_AT_EIGHT).await;
    submit(&acme.ann, &acme, "on the dot", 1).await;
    assert_window(&acme.ended_runs(&schedule, 2).await[0], "8T07:30", "8T08:00");
    assert_eq!(notes(&acme.ann).await, ["first"]);
    assert!(notes(&acme.bob).await.is_empty());

    // Saturday's and Sunday's occurrences are missed.
    assert_window(&run_at(&app, &acme, &schedule, "11T09:00", 4).await, "8T08:00", "11T08:00");
    assert_eq!(notes(&acme.ann).await, ["on the dot"]);

    acme.builder.ask(PAUSE, json!({ "id": schedule })).await;
    app.set_clock(&january("13T12:00")).await;
    submit(&acme.ann, &acme, "paused", 1).await;
    acme.builder.ask(PAUSE, json!({ "id": schedule, "paused": false })).await;
    let edit = json!({ "cron": "0 10 * * *", "timeZone": "Europe/Berlin", "sinceLastRun": true });
    acme.update_schedule(&schedule, edit).await;
    assert_eq!(
        acme.fields(&schedule, "sinceLastRun windowStartLocalTime").await,
        json!({ "sinceLastRun": true, "windowStartLocalTime": "2027-01-11T09:00:00" })
    );
    assert_window(&run_at(&app, &acme, &schedule, "14T09:00", 5).await, "11T08:00", "14T09:00");
    assert_eq!(notes(&acme.ann).await, ["paused"]);
}

/// Sends a submission whose commit waits until the returned connection is dropped.
async fn hold_open(
    app: &TestApp,
    acme: &Company,
    note: &'static str,
) -> (tokio_postgres::Client, tokio::task::JoinHandle<String>) {
    let gate = connect(&app.superuser_url()).await;
    gate.execute("SELECT pg_advisory_lock(hashtext($1), 0)", &[&note]).await.unwrap();
    let (ann, template) = (acme.ann.clone(), acme.template.clone());
    let submission =
        tokio::spawn(async move { ann.submit(&template, json!({ "note": note })).await });
    let waiting = format!(
        "pg_locks WHERE NOT granted AND classid = hashtext('{note}')::oid
         AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
    );
    eventually("the commit waits", async || (count(&gate, &waiting).await == 1).then_some(()))
        .await;
    (gate, submission)
}

#[tokio::test]
async fn a_run_waits_for_a_submission_that_is_open_and_for_nothing_else() {
    let (app, acme) = open().await;
    let other = Company::found(app.tenant("other").await).await;
    let sql = app.sql().await;
    let gate_commits = "
        CREATE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN PERFORM pg_advisory_xact_lock_shared(hashtext(NEW.answers ->> 'note'), 0); RETURN NULL; END $$;
        CREATE CONSTRAINT TRIGGER gate AFTER INSERT ON forms INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION gate()";
    sql.batch_execute(gate_commits).await.unwrap();
    let (schedule, others) = (daily(&app, &acme).await, daily(&app, &other).await);
    let (gate, slow) = hold_open(&app, &acme, "slow").await;

    run_at(&app, &other, &others, "8T08:00", 1).await;
    // A run that is put back has cost no worker.
    let is_put_back = async || {
        let put_back = "report_runs WHERE reason IS NOT NULL AND claim IS NULL AND claims = 0";
        (count(&sql, put_back).await == 1).then_some(())
    };
    eventually("the run is put back", is_put_back).await;
    let run = acme.runs(&schedule).await.remove(0);
    assert_eq!((&run["status"], &run["deliveredCount"]), (&json!("RUNNING"), &json!(0)));
    assert!(text(&run["reason"]).contains("waiting for a form"));

    submit(&acme.ann, &acme, "quick", 1).await;
    let (later_gate, later) = hold_open(&app, &acme, "later").await;
    drop(gate);
    slow.await.unwrap();
    pass(&app, 1).await;
    assert_eq!(acme.ended_runs(&schedule, 1).await[0]["reason"], Value::Null);
    assert_eq!(notes(&acme.ann).await, ["slow"]);

    drop(later_gate);
    later.await.unwrap();
    run_at(&app, &acme, &schedule, "9T08:00", 2).await;
    assert_eq!(notes(&acme.ann).await, ["later", "quick"]);
}

/// Lets the schedule's timed run at `time` use up its attempts.
async fn failing_run(app: &TestApp, acme: &Company, schedule: &str, time: &str) -> Value {
    app.set_clock(&january(time)).await;
    let queued = async || {
        let mut runs = acme.runs(schedule).await.into_iter();
        runs.find(|run| instant(&run["scheduledFor"]) == january(time))
    };
    let run = eventually("the run is queued", queued).await;
    after_three_attempts(app, acme, &text(&run["id"])).await
}

#[tokio::test]
async fn a_run_that_reached_nobody_leaves_its_forms_to_a_retry_or_the_next_run_but_not_both() {
    let (app, acme) = open().await;
    let schedule = daily(&app, &acme).await;
    acme.update_schedule(&schedule, json!({ "groupIds": [], "userIds": [acme.ann.id] })).await;
    submit(&acme.ann, &acme, "friday", 13).await;
    poison(&app, &[13]).await;
    let friday = failing_run(&app, &acme, &schedule, "8T08:00").await;
    assert_eq!((&friday["status"], &friday["viewerCanRetry"]), (&json!("FAILED"), &json!(true)));

    submit(&acme.ann, &acme, "saturday", 13).await;
    let saturday = failing_run(&app, &acme, &schedule, "9T08:00").await;
    assert_window(&saturday, "8T07:30", "9T08:00");

    poison(&app, &[]).await;
    acme.builder.ask(RETRY, json!({ "id": friday["id"] })).await;
    acme.ended(&text(&friday["id"])).await;
    assert_eq!(notes(&acme.ann).await, ["friday"]);
    let saturday = acme.runs(&schedule).await.remove(0);
    assert_eq!([&saturday["superseded"], &saturday["viewerCanRetry"]], [true, false]);
    assert_eq!(acme.builder.refusal(RETRY, json!({ "id": saturday["id"] })).await, "CONFLICT");

    assert_window(&run_at(&app, &acme, &schedule, "10T08:00", 3).await, "8T08:00", "10T08:00");
    assert_eq!(notes(&acme.ann).await, ["saturday"]);
}

#[tokio::test]
async fn a_run_that_reached_some_keeps_its_forms_for_a_retry() {
    let (app, acme) = open().await;
    let schedule = daily(&app, &acme).await;
    submit(&acme.ann, &acme, "east", 1).await;
    submit(&acme.bob, &acme, "west", 13).await;
    poison(&app, &[13]).await;
    let friday = failing_run(&app, &acme, &schedule, "8T08:00").await;
    assert_eq!(outcomes(&friday), "Ann DELIVERED, Bob FAILED");

    poison(&app, &[]).await;
    submit(&acme.bob, &acme, "afterwards", 1).await;
    run_at(&app, &acme, &schedule, "9T08:00", 2).await;
    assert_eq!(notes(&acme.bob).await, ["afterwards"]);
    acme.builder.ask(RETRY, json!({ "id": friday["id"] })).await;
    acme.ended(&text(&friday["id"])).await;
    assert_eq!(notes(&acme.bob).await, ["west"]);
    assert_eq!(
        instant(&acme.fields(&schedule, "windowStart").await["windowStart"]),
        january("9T08:00")
    );
}

#[tokio::test]
async fn turned_on_later_it_starts_where_the_last_period_ended() {
    let (app, acme) = open().await;
    let turn = async |schedule: &str, on: bool| {
        acme.update_schedule(schedule, json!({ "sinceLastRun": on })).await;
        acme.fields(schedule, "windowStart").await["windowStart"].clone()
    };
    let schedule = acme.schedule(json!({})).await;
    let run = run_at(&app, &acme, &schedule, "8T08:00", 1).await;
    assert_eq!(run["windowStart"], Value::Null);
    assert_eq!(instant(&turn(&schedule, true).await), FRIDAY_AT_EIGHT);
    assert_eq!(turn(&schedule, false).await, Value::Null);
    acme.update_report(json!({ "period": "YESTERDAY" })).await;
    assert_eq!(instant(&turn(&schedule, true).await), january("8T00:00"));

    run_at(&app, &acme, &schedule, "9T08:00", 2).await;
    assert_eq!(notes(&acme.ann).await, ["east pour"]);
    turn(&schedule, false).await;
    assert_eq!(instant(&turn(&schedule, true).await), january("9T08:00"));

    let log = "{ auditLog(first: 1) { nodes { action before after } } }";
    let event = acme.tenant.admin.ask(log, json!({})).await["nodes"][0].clone();
    assert_eq!(event["action"], "schedule.updated");
    assert_eq!([&event["before"]["sinceLastRun"], &event["after"]["sinceLastRun"]], [false, true]);
}

#[tokio::test]
async fn a_form_that_is_submitted_again_is_in_that_run_too() {
    let (app, acme) = open().await;
    let approvers = acme.tenant.group("Approvers", &[&acme.bob], &["FORM_APPROVE"]).await;
    acme.tenant.grant_forms(&approvers, "ALL", "ORGANIZATION").await;
    let update = json!({ "id": acme.template, "input": { "requiresApproval": true } });
    acme.builder.ask(Tenant::UPDATE_TEMPLATE, update).await;
    let schedule = daily(&app, &acme).await;
    let form = acme.ann.submit_to(&[&acme.bob], &acme.template, json!({ "note": "wrong" })).await;
    run_at(&app, &acme, &schedule, "8T08:00", 1).await;
    assert_eq!(notes(&acme.ann).await, ["wrong"]);

    acme.ann.ask("mutation($id: ID!) { recallForm(id: $id) { id } }", json!({ "id": form })).await;
    let input = json!({ "id": form, "templateId": acme.template, "answers": { "note": "right" } });
    acme.ann.ask(Client::SUBMIT_FORM, json!({ "input": input })).await;
    run_at(&app, &acme, &schedule, "9T08:00", 2).await;
    assert_eq!(notes(&acme.ann).await, ["right"]);
}

#[tokio::test]
async fn a_clock_that_was_set_back_repeats_nothing_and_gets_a_warning() {
    let (app, acme) = open().await;
    let schedule = daily(&app, &acme).await;
    run_at(&app, &acme, &schedule, "8T08:00", 1).await;
    submit(&acme.ann, &acme, "before", 1).await;
    run_at(&app, &acme, &schedule, "20T08:00", 3).await;

    app.set_clock(&january("8T09:00")).await;
    submit(&acme.ann, &acme, "after", 1).await;
    acme.update_schedule(&schedule, json!({ "cron": "0 10 * * *" })).await;
    app.set_clock(&january("8T10:00")).await;
    assert_window(&acme.ended_runs(&schedule, 4).await[2], "20T08:00", "20T08:00");
    assert!(notes(&acme.ann).await.is_empty());
    let warnings = acme.fields(&schedule, "warnings").await.to_string();
    assert!(warnings.contains("forms submitted before 2027-01-20 08:00"), "{warnings}");

    for on in [false, true] {
        acme.update_schedule(&schedule, json!({ "sinceLastRun": on })).await;
    }
    assert!(!acme.fields(&schedule, "warnings").await.to_string().contains("clock"));
    run_at(&app, &acme, &schedule, "9T10:00", 5).await;
    assert_eq!(notes(&acme.ann).await, ["after", "before"]);
}

#[tokio::test]
async fn an_imported_tenant_goes_on_where_the_export_left_off() {
    let (app, acme) = open().await;
    app.set_clock(&january("8T07:30")).await;
    let options = json!({ "cron": "0 8 * * FRI", "everyWeeks": 2, "weeksFrom": "2027-01-04",
        "sinceLastRun": true, "csvStyle": "SEMICOLON" });
    let schedule = acme.schedule(options).await;
    submit(&acme.ann, &acme, "sent", 1).await;
    run_at(&app, &acme, &schedule, "8T08:00", 1).await;
    submit(&acme.ann, &acme, "unsent", 2).await;
    assert!(import(&app, &export(&app, "acme").await, &["--slug", "copy"]).await.status.success());

    app.set_clock(&january("22T08:00")).await;
    let token = app.run(&["token", "--tenant", "copy", "--email", &acme.ann.email]).await.stdout;
    let ann = app.anonymous().with_token(String::from_utf8(token).unwrap().trim());
    eventually("the copy runs", async || (inbox(&ann).await.len() == 2).then_some(())).await;
    assert_eq!(newest_rows(&ann).await, ["unsent;2"]);
}
