use super::company::*;
use crate::forms::cost::statements;
use crate::support::*;

const BEFORE_SAVING: &str =
    "query($input: ReportScheduleInput!) { scheduleWarnings(input: $input) }";
const SAVED: &str = "query($id: ID!) { reportSchedule(id: $id) { warnings } }";
const NO_MAIL: &str = "No mail server is set up, so nothing is mailed: files only reach the inbox.";

fn sentences(list: &Value) -> Vec<String> {
    list.as_array().unwrap().iter().map(text).filter(|warning| warning != NO_MAIL).collect()
}

/// Without the one about mail. Saving the schedule must not change them.
async fn warnings(acme: &Company, parts: Value) -> Vec<String> {
    let before = acme.builder.ask(BEFORE_SAVING, acme.input(parts.clone())).await;
    assert_eq!(
        acme.builder.ask(SAVED, json!({ "id": acme.schedule(parts).await })).await["warnings"],
        before
    );
    sentences(&before)
}

#[tokio::test]
async fn the_last_seven_days_on_mondays_names_the_previous_seven() {
    let (_app, acme) = open_without_workers().await;
    let mondays = json!({ "cron": "0 8 * * MON" });
    assert!(warnings(&acme, mondays.clone()).await.is_empty());
    acme.update_report(json!({ "period": "LAST_7_DAYS" })).await;
    assert_eq!(
        warnings(&acme, mondays.clone()).await,
        [
            "The period LAST_7_DAYS leaves gaps between runs, so forms submitted on 2027-01-11 after 08:00 are in no file; \
          sinceLastRun or PREVIOUS_7_DAYS leaves none."
        ]
    );
    assert!(
        warnings(&acme, json!({ "cron": "0 8 * * MON", "sinceLastRun": true })).await.is_empty()
    );
    assert!(warnings(&acme, json!({ "cron": "0 8 * * *" })).await.is_empty());
    acme.update_report(json!({ "period": "PREVIOUS_7_DAYS" })).await;
    assert!(warnings(&acme, mondays).await.is_empty());

    let fortnightly = json!({ "cron": "0 8 * * MON", "everyWeeks": 2, "weeksFrom": "2027-01-11" });
    let found = warnings(&acme, fortnightly).await;
    assert!(found.len() == 1 && found[0].contains("from 2027-01-11 to 2027-01-17"), "{found:?}");
}

#[tokio::test]
async fn options_that_work_against_each_other_get_a_warning() {
    let (_app, acme) = open_without_workers().await;
    let monthly = json!({ "cron": "0 8 15 * *", "everyWeeks": 2, "weeksFrom": "2027-01-11" });
    let found = warnings(&acme, monthly).await;
    assert!(found.len() == 1 && found[0].contains("skips the months"), "{found:?}");

    let only = |operator, status| json!({ "conditions": [{ "source": "$status", "operator": operator, "value": status }] });
    acme.update_report(only("EQUALS", "APPROVED")).await;
    assert!(warnings(&acme, json!({})).await.is_empty());
    let found = warnings(&acme, json!({ "sinceLastRun": true })).await;
    assert!(found.len() == 1 && found[0].contains("condition on the status"), "{found:?}");
    acme.update_report(only("NOT_EQUALS", "REJECTED")).await;
    assert!(warnings(&acme, json!({ "sinceLastRun": true })).await.is_empty());
}

#[tokio::test]
async fn a_doubtful_expression_keeps_its_meaning_and_a_wrong_one_is_refused() {
    let (_app, acme) = open_without_workers().await;
    for (cron, words, next) in [
        ("*/90 * * * *", "does not mean every 90 minutes", FRIDAY_AT_EIGHT),
        ("0 15 6 ? * 2-6", "runs Tuesday to Saturday", "2027-01-09T06:15:00Z"),
    ] {
        let found = warnings(&acme, json!({ "cron": cron })).await;
        assert!(found.len() == 1 && found[0].contains(words), "{found:?}");
        assert_eq!(acme.next_run_at(&acme.schedule(json!({ "cron": cron })).await).await, next);
    }
    for (parts, field) in [
        (json!({ "cron": "0 8 30 2 *" }), "cron"),
        (json!({ "timeZone": "Mars/Olympus" }), "timeZone"),
        (json!({ "reportId": MADE_UP_ID }), "reportId"),
        (json!({ "userIds": [MADE_UP_ID] }), "userIds"),
    ] {
        assert_eq!(acme.builder.send(BEFORE_SAVING, acme.input(parts)).await.field(), field);
    }
}

#[tokio::test]
async fn recipients_without_form_view_are_counted_from_grants_alone() {
    let (_app, acme) = open_without_workers().await;
    let (tenant, dee) = (&acme.tenant, acme.tenant.user("Dee", &acme.tenant.root).await);
    let readers = tenant.group("Readers", &[&acme.ann, &acme.cal, &dee], &[]).await;
    let parts = json!({ "groupIds": [acme.crew, readers], "userIds": [acme.cal.id] });
    // Those who are skipped get no file at all.
    assert!(warnings(&acme, parts.clone()).await.is_empty());

    tenant.grant(&readers, "REPORT_VIEW", &acme.ops).await;
    tenant.grant_forms(&readers, &tenant.template("Other", "ALL").await, "ORGANIZATION").await;
    let two =
        ["2 recipients have no Form View on the report's templates, so their files will be empty."];
    assert_eq!(warnings(&acme, parts.clone()).await, two);

    // Dee's unit has no forms, which the warning must not give away.
    let own_unit = tenant.group("Own unit", &[&dee], &[]).await;
    tenant.grant_forms(&own_unit, &acme.template, "BUSINESS_UNIT").await;
    let one =
        ["1 recipient has no Form View on the report's templates, so their file will be empty."];
    assert_eq!(warnings(&acme, parts.clone()).await, one);

    let schedule = json!({ "id": acme.schedule(parts).await });
    acme.cal.ask(SUBSCRIBE, schedule.clone()).await;
    assert!(sentences(&acme.builder.ask(SAVED, schedule).await["warnings"]).is_empty());
}

#[tokio::test]
async fn only_a_server_without_mail_says_that_nothing_is_mailed() {
    let (app, acme) = open_without_workers().await;
    let smtp = smtp::Smtp::start().await;
    let with_mail = smtp.another_server(&app, &[]).await;
    for (server, sends, expected) in
        [(&app.server, false, json!([NO_MAIL])), (&with_mail, true, json!([]))]
    {
        assert_eq!(
            acme.builder.at(server).ask(BEFORE_SAVING, acme.input(json!({}))).await,
            expected
        );
        assert_eq!(acme.ann.at(server).ask("{ sendsMail }", json!({})).await, sends);
    }
}

#[tokio::test]
async fn the_warnings_of_a_list_take_three_statements() {
    let (_app, acme) = open_without_workers().await;
    for step in 61..81 {
        acme.schedule(json!({ "cron": format!("*/{step} * * * *") })).await;
    }
    let list = "{ reportSchedules { nodes { cron warnings } } }";
    let plain =
        statements(&acme.builder, "{ reportSchedules { nodes { cron } } }", json!({})).await;
    assert_eq!(statements(&acme.builder, list, json!({})).await, plain + 3.0);
    for schedule in acme.builder.ask(list, json!({})).await["nodes"].as_array().unwrap() {
        assert_eq!(text(&schedule["warnings"][0])[..4], text(&schedule["cron"])[..4]);
    }
}
