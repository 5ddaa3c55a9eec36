use super::company::*;
use crate::support::*;

#[tokio::test]
async fn a_timed_schedule_delivers_to_one_skips_another_and_stops_when_the_report_moves() {
    let (app, acme) = open().await;
    let schedule =
        acme.schedule(json!({ "userIds": [acme.ann.id, acme.cal.id], "groupIds": [] })).await;
    assert_eq!(acme.next_run_at(&schedule).await, FRIDAY_AT_EIGHT);

    app.set_clock(FRIDAY_AT_EIGHT).await;
    let run = &acme.ended_runs(&schedule, 1).await[0];
    assert_eq!(outcomes(run), "Ann DELIVERED, Cal NO_REPORT_VIEW");
    assert_eq!(
        (text(&run["status"]), instant(&run["scheduledFor"])),
        ("FINISHED".into(), FRIDAY_AT_EIGHT.into())
    );
    assert_eq!([&run["deliveredCount"], &run["skippedCount"], &run["failedCount"]], [1, 1, 0]);
    assert_eq!(newest_rows(&acme.ann).await, ["east pour,8"]);
    assert!(inbox(&acme.cal).await.is_empty());
    let url = text(&inbox(&acme.ann).await[0]["downloadUrl"]);

    let move_out = "mutation($id: ID!) { moveReport(id: $id, folderId: \"ALL\") { id } }";
    acme.builder.ask(move_out, json!({ "id": acme.report })).await;
    for (runs, day) in [(2, "2027-01-09T08:00:00Z"), (3, "2027-01-10T08:00:00Z")] {
        app.set_clock(day).await;
        assert_eq!(
            outcomes(&acme.ended_runs(&schedule, runs).await[0]),
            "Ann NO_REPORT_VIEW, Cal NO_REPORT_VIEW"
        );
    }
    assert_eq!(acme.ann.ask("{ myDeliveries { totalCount } }", json!({})).await["totalCount"], 1);
    assert_eq!(acme.ann.get(&url).await.status(), 403);
}

#[tokio::test]
async fn the_real_clock_drives_a_schedule_too() {
    let app = TestApp::with(&[("BAILIWICK_MIN_SCHEDULE_SECONDS", "1")]).await;
    let acme = Company::found(app.tenant("acme").await).await;
    acme.schedule(json!({ "cron": "* * * * * *" })).await;

    let two = eventually("two arrive", async || {
        Some(inbox(&acme.ann).await).filter(|inbox| inbox.len() >= 2)
    })
    .await;
    assert!(instant(&two[0]["scheduledFor"]) > instant(&two[1]["scheduledFor"]));
}

#[tokio::test]
async fn each_recipient_gets_one_file_of_their_own_rows_with_groups_as_they_are_at_the_run() {
    let (app, acme) = open().await;
    let schedule = acme.schedule(json!({ "userIds": [acme.ann.id] })).await;
    let join =
        "mutation($group: ID!, $add: [ID!]) { changeMembers(groupId: $group, add: $add) { id } }";
    acme.tenant.admin.ask(join, json!({ "group": acme.crew, "add": [acme.cal.id] })).await;

    assert_eq!(
        outcomes(&acme.run_now(&schedule).await),
        "Ann DELIVERED, Bob DELIVERED, Cal DELIVERED"
    );
    assert_eq!(inbox(&acme.ann).await.len(), 1);
    assert_eq!(newest_rows(&acme.ann).await, ["east pour,8"]);
    assert_eq!(newest_rows(&acme.bob).await, ["west dig,13"]);
    assert_eq!(newest_rows(&acme.cal).await, ["east pour,8"]);
    assert_eq!(
        count(&app.sql().await, "files").await,
        2,
        "Ann and Cal have the same access, so they share a file"
    );

    let notes = acme
        .bob
        .ask("{ myNotifications { nodes { title kind delivery { rowCount } } } }", json!({}))
        .await;
    assert_eq!(
        notes["nodes"],
        json!([{ "title": "Hours is ready", "kind": "DELIVERY", "delivery": { "rowCount": 1 } }])
    );
}

#[tokio::test]
async fn a_schedule_outlives_its_creator_and_skips_the_inactive() {
    let (_app, acme) = open().await;
    let founder = acme.tenant.user_with("Founder", &["REPORT_ADMINISTRATOR"]).await;
    let schedule = founder.create(CREATE, acme.input(json!({}))).await;
    acme.tenant.update_user(&founder, json!({ "active": false })).await;
    acme.tenant.update_user(&acme.bob, json!({ "active": false })).await;

    assert_eq!(outcomes(&acme.run_now(&schedule).await), "Ann DELIVERED, Bob USER_INACTIVE");

    acme.tenant
        .admin
        .ask("mutation($id: ID!) { deleteGroup(id: $id) }", json!({ "id": acme.crew }))
        .await;
    let run = acme.run_now(&schedule).await;
    assert_eq!((text(&run["status"]), outcomes(&run)), ("FINISHED".into(), String::new()));
}

#[tokio::test]
async fn a_stored_file_opens_only_while_its_recipient_can_see_every_form_in_it() {
    let (_app, acme) = open().await;
    acme.tenant.grant_forms(&acme.crew, "ALL", "ORGANIZATION").await;
    acme.run_now(&acme.schedule(json!({})).await).await;
    let delivery = inbox(&acme.ann).await.remove(0);
    assert_eq!(delivery["rowCount"], 2);
    let url = text(&delivery["downloadUrl"]);

    acme.tenant.grant_forms(&acme.crew, "ALL", "BUSINESS_UNIT").await;
    assert_eq!(acme.ann.get(&url).await.status(), 403);
    let reply =
        acme.ann.send("{ myDeliveries { nodes { reportName rowCount } } }", json!({})).await;
    assert_eq!(reply.code(), "FORBIDDEN");
    assert_eq!(reply.first()["nodes"], json!([{ "reportName": "Hours", "rowCount": null }]));

    acme.tenant.grant_forms(&acme.crew, &acme.template, "ORGANIZATION").await;
    assert_eq!(
        download(&acme.ann, &delivery).await.len() as f64,
        delivery["fileSize"].as_f64().unwrap()
    );
}

#[tokio::test]
async fn a_stored_file_or_total_closes_to_all_but_the_author_while_a_form_in_it_is_recalled() {
    let (_app, acme) = open().await;
    acme.tenant.grant_forms(&acme.crew, "ALL", "ORGANIZATION").await;
    acme.tenant.group("Approvers", &[&acme.cal], &["FORM_APPROVE"]).await;
    acme.tenant.update_template(&acme.template, json!({ "requiresApproval": true })).await;
    acme.bob.submit_to(&[&acme.cal], &acme.template, json!({ "hours": 1 })).await;
    let form = acme.bob.submit_to(&[&acme.cal], &acme.template, json!({ "hours": 2 })).await;
    let schedule = acme.schedule(json!({})).await;
    acme.run_now(&schedule).await;
    acme.update_report(json!({ "columns": [{ "source": "hours", "aggregate": "SUM" }] })).await;
    acme.run_now(&schedule).await;
    let (anns, bobs) = (inbox(&acme.ann).await, inbox(&acme.bob).await);
    let statuses = async |user: &Client, inbox: &[Value]| {
        let status = async |delivery: &Value| {
            user.get(&text(&delivery["downloadUrl"])).await.status().as_u16()
        };
        [status(&inbox[0]).await, status(&inbox[1]).await]
    };

    acme.bob.ask("mutation($id: ID!) { recallForm(id: $id) { id } }", json!({ "id": form })).await;
    assert_eq!(
        [statuses(&acme.ann, &anns).await, statuses(&acme.bob, &bobs).await],
        [[403; 2], [200; 2]]
    );
    let again = json!({ "id": form, "templateId": acme.template, "answers": { "hours": 2 } });
    acme.bob.ask(Client::SUBMIT_FORM, json!({ "input": again })).await;
    assert_eq!(statuses(&acme.ann, &anns).await, [200; 2]);
}

#[tokio::test]
async fn a_stored_total_closes_with_any_form_that_went_into_it_and_with_no_other() {
    let (_app, acme) = open().await;
    let mut urls = Vec::new();
    acme.tenant.grant_forms(&acme.crew, "ALL", "ORGANIZATION").await;
    let schedule = acme.schedule(json!({})).await;
    for conditions in
        [json!([]), json!([{ "source": "$businessUnit", "operator": "EQUALS", "value": "East" }])]
    {
        let columns = json!([{ "source": "hours", "aggregate": "SUM" }]);
        acme.update_report(json!({ "columns": columns, "conditions": conditions })).await;
        acme.run_now(&schedule).await;
        urls.extend(inbox(&acme.ann).await.iter().map(|delivery| text(&delivery["downloadUrl"])));
    }
    let (of_both_units, of_east) = (&urls[0], urls.iter().find(|url| **url != urls[0]).unwrap());
    assert!(
        acme.ann.get(of_both_units).await.text().await.unwrap().ends_with("Sum of Hours\r\n21\r\n")
    );

    acme.tenant.grant_forms(&acme.crew, "ALL", "BUSINESS_UNIT").await;
    assert_eq!(acme.ann.get(of_both_units).await.status(), 403);
    assert!(acme.ann.get(of_east).await.text().await.unwrap().ends_with("Sum of Hours\r\n8\r\n"));
}

#[tokio::test]
async fn text_stays_text_and_numbers_stay_numbers_in_every_format() {
    use calamine::{Data, Reader};
    let (_app, acme) = open().await;
    acme.ann.submit(&acme.template, json!({ "note": "=1+1", "hours": -5 })).await;

    acme.run_now(&acme.schedule(json!({})).await).await;
    assert!(newest_rows(&acme.ann).await.contains(&"'=1+1,-5".to_owned()));

    acme.run_now(&acme.schedule(json!({ "format": "XLSX" })).await).await;
    let file = std::io::Cursor::new(download(&acme.ann, &inbox(&acme.ann).await[0]).await);
    let sheet = calamine::Xlsx::new(file).unwrap().worksheet_range_at(0).unwrap().unwrap();
    assert!(sheet.rows().any(|row| row == [Data::String("=1+1".into()), Data::Float(-5.0)]));

    acme.run_now(&acme.schedule(json!({ "format": "PDF" })).await).await;
    assert!(download(&acme.ann, &inbox(&acme.ann).await[0]).await.starts_with(b"%PDF"));
}

#[tokio::test]
async fn a_file_of_many_chunks_arrives_whole() {
    let (_app, acme) = open().await;
    let notes: Vec<String> =
        (0..150).map(|number| format!("{number:09} ").repeat(900) + "end").collect();
    for note in &notes {
        acme.ann.submit(&acme.template, json!({ "note": note, "hours": 1 })).await;
    }
    acme.run_now(&acme.schedule(json!({})).await).await;

    let mut rows = newest_rows(&acme.ann).await;
    rows.sort();
    assert!(
        rows.into_iter()
            .eq(notes.iter().map(|note| format!("{note},1")).chain(["east pour,8".to_owned()]))
    );
    assert_eq!(newest_rows(&acme.bob).await, ["west dig,13"]);
}

#[tokio::test]
async fn a_late_run_takes_its_period_from_its_scheduled_time_and_zone() {
    let (app, acme) = open().await;
    acme.update_report(json!({ "period": "YESTERDAY" })).await;
    // The forms came in on Friday at 07:00 UTC, which in Honolulu is still Thursday.
    let schedule =
        acme.schedule(json!({ "cron": "0 8 * * FRI", "timeZone": "Pacific/Honolulu" })).await;

    app.set_clock("2027-01-12T12:00:00Z").await;
    acme.ended_runs(&schedule, 1).await;
    assert_eq!(newest_rows(&acme.ann).await, ["east pour,8"]);
}

#[tokio::test]
async fn a_run_keeps_the_csv_style_that_its_schedule_had() {
    let (app, acme) = open().await;
    acme.ann.submit(&acme.template, json!({ "note": "half; day", "hours": 4.5 })).await;
    let schedule = acme.schedule(json!({ "csvStyle": "SEMICOLON" })).await;
    app.set_clock(FRIDAY_AT_EIGHT).await;
    acme.ended_runs(&schedule, 1).await;
    assert!(newest_rows(&acme.ann).await.contains(&"\"half; day\";4,5".to_owned()));
    acme.run_now(&schedule).await;
    assert_eq!(newest_rows(&acme.bob).await, ["west dig;13"]);

    acme.update_schedule(&schedule, json!({ "csvStyle": "COMMA" })).await;
    assert_eq!(acme.run_now(&schedule).await["csvStyle"], "COMMA");
    assert_eq!(newest_rows(&acme.bob).await, ["west dig,13"]);
    let mut styles = each(&json!(acme.runs(&schedule).await), "csvStyle");
    styles.sort();
    assert_eq!(styles, ["COMMA", "SEMICOLON", "SEMICOLON"]);
}
