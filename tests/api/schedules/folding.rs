//! A run makes every file from one scan. Over random definitions and access, each file must be its
//! recipient's own export, which PostgreSQL computes.

use super::company::*;
use crate::proof::dice::Dice;
use crate::reports::files::{pdf_pages, xlsx_rows};
use crate::reports::site::{CREATE_REPORT, Site};
use crate::support::*;
use crate::transport::metric;

const SEED: &str = "BAILIWICK_PROOF_SEED";
const REPORTS: usize = 40;
const READERS: usize = 7;
const FORMS: usize = 160;
const SCOPES: [&str; 3] = ["BUSINESS_UNIT", "BUSINESS_UNIT_AND_CHILDREN", "ORGANIZATION"];
const DATED: [&str; 4] = ["day", "start", "$submittedAt", "$firstSubmittedAt"];
const SORTABLE: [&str; 13] = [
    "note",
    "hours",
    "hours",
    "safe",
    "sky",
    "day",
    "start",
    "$submittedAt",
    "$author",
    "$businessUnit",
    "$businessUnit",
    "$template",
    "$status",
];

#[tokio::test]
async fn each_file_equals_its_recipients_own_export() {
    prove(1, &[]).await;
}

#[tokio::test]
async fn each_file_is_cut_where_its_recipients_own_export_is() {
    prove(2, &[("BAILIWICK_MAX_REPORT_ROWS", "4")]).await;
}

async fn prove(seed: u64, settings: &[(&str, &str)]) {
    let seed = std::env::var(SEED).map_or(seed, |text| text.parse().expect(SEED));
    let (dice, site) = (Dice::new(seed), Site::with(settings).await);
    site.app.set_clock(FRIDAY_AT_SEVEN).await;
    let day = dice.pick(&["SUNDAY", "THURSDAY"]);
    let update = format!(
        "mutation {{ updateSettings(input: {{ timeZone: \"America/St_Johns\", firstDayOfWeek: {day} }}) {{ id }} }}"
    );
    site.acme.admin.ask(&update, json!({})).await;
    let (templates, readers) = populate(&dice, &site).await;
    let ids = Vec::from_iter(readers.iter().map(|reader| &reader.id));

    let mut cases = Vec::new();
    for _ in 0..REPORTS {
        let input = site.report_input(definition(&dice, &templates));
        let report = site.builder.create(CREATE_REPORT, input.clone()).await;
        let format =
            dice.pick(&["CSV", "CSV", "CSV", "CSV", "CSV", "CSV", "CSV", "CSV", "XLSX", "PDF"]);
        // A run for one recipient has a statement of its own, so it says what a file must be known to hold.
        let mut schedules = Vec::new();
        for users in [ids.clone(), vec![dice.pick(&ids)]] {
            let schedule = json!({ "reportId": report, "cron": "0 0 1 6 *", "userIds": users, "format": format });
            schedules.push(site.builder.create(CREATE, json!({ "input": schedule })).await);
            site.builder.ask(RUN_NOW, json!({ "id": schedules.last() })).await;
        }
        cases.push((input, report, format, schedules));
    }
    let sql = site.app.sql().await;
    let have_ended =
        async || (count(&sql, "report_runs WHERE finished_at IS NULL").await == 0).then_some(());
    eventually("the runs end", have_ended).await;
    let scans = metric(&site.builder, "bailiwick_scans_total{database=\"primary\"}").await;
    assert_eq!(scans, 2.0 * REPORTS as f64, "each run reads its forms once");

    let (mut with_rows, mut cut) = (0, 0);
    for reader in &readers {
        let inbox = inbox(reader).await;
        for (input, report, format, schedules) in &cases {
            let delivery =
                inbox.iter().find(|delivery| delivery["scheduleId"] == schedules[0]).unwrap();
            let export = reader.get(&format!("/files/reports/{report}?format={format}")).await;
            let files = [download(reader, delivery).await, export.bytes().await.unwrap().to_vec()];
            let [delivered, exported] = files.map(|file| match *format {
                "CSV" => String::from_utf8(file).unwrap(),
                "XLSX" => format!("{:?}", xlsx_rows(&file)),
                _ => pdf_pages(&file).concat(),
            });
            assert_eq!(delivered, exported, "{SEED}={seed}, {input}");
            with_rows += usize::from(delivery["rowCount"].as_i64() > Some(1));
            cut += usize::from(delivery["truncated"] == true);
        }
    }
    assert!(with_rows > REPORTS * READERS / 3, "only {with_rows} files had several rows");
    assert_eq!(cut > REPORTS, !settings.is_empty(), "{cut} files were cut");

    let known = "SELECT footprint, ARRAY(SELECT substr(unsettled_forms, at, 16) FROM generate_series(1, length(unsettled_forms), 16) at ORDER BY 1)
                 FROM deliveries d JOIN delivery_files USING (file_id) JOIN report_runs r ON r.id = run_id
                 WHERE report_id = $1::text::uuid
                   AND recipient_id = (SELECT recipient_id FROM deliveries JOIN report_runs r ON r.id = run_id WHERE schedule_id = $2::text::uuid)";
    for (input, report, _, schedules) in &cases {
        let rows = sql.query(known, &[report, &schedules[1]]).await.unwrap();
        let [one, other] =
            [0, 1].map(|row| (rows[row].get::<_, Vec<u8>>(0), rows[row].get::<_, Vec<Vec<u8>>>(1)));
        assert_eq!(one, other, "{SEED}={seed}, {input}");
    }
}

/// Gives the templates and the readers.
async fn populate(dice: &Dice, site: &Site) -> (Vec<String>, Vec<Client>) {
    let acme = &site.acme;
    let fields = "query($id: ID!) { template(id: $id) { fields { key label type choices } } }";
    let fields = site.builder.ask(fields, json!({ "id": site.log })).await["fields"].take();
    let mut templates = vec![site.log.clone()];
    for name in ["apple", "Éclair"] {
        templates.push(site.template(json!({ "name": name, "fields": fields })).await);
    }
    // Two units share a name, and must not share a row.
    let north = acme.unit("north", &acme.root).await;
    let units = [
        acme.root.clone(),
        site.east.clone(),
        acme.unit("Yard", &north).await,
        acme.unit("Yard", &site.east).await,
        north,
    ];

    let mut readers = vec![site.rita.clone()];
    for number in 1..READERS {
        let reader = acme.user(&format!("Reader{number}"), &dice.pick(&units)).await;
        let group = acme.group(&format!("Group {number}"), &[&reader], &[]).await;
        acme.grant(&group, "REPORT_VIEW", "ALL").await;
        // The first of them sees no form.
        for template in templates.iter().filter(|_| number > 1 && dice.percent(80)) {
            acme.grant_forms(&group, template, dice.pick(&SCOPES)).await;
        }
        readers.push(reader);
    }

    let form = |_| {
        json!({
            "template": dice.pick(&templates), "unit": dice.pick(&units), "author": dice.pick(&[&site.ann.id, &site.bob.id, &site.rita.id]),
            "status": dice.pick(&["COMPLETED", "COMPLETED", "APPROVED", "PENDING", "REJECTED", "VOIDED"]),
            "hours_ago": 9 * dice.below(120), "answers": answers(dice),
        })
    };
    let insert = "INSERT INTO forms (tenant_id, id, template_no, template_version, unit_no, author_id, status, submitted_at, answers)
                  SELECT t.tenant_id, md5(place::text)::uuid, t.number, 1, u.number, author, status, clock_now() - hours_ago * interval '1 hour', answers
                  FROM ROWS FROM (jsonb_to_recordset($1) AS (template uuid, unit uuid, author uuid, status text, hours_ago int, answers jsonb))
                       WITH ORDINALITY f (template, unit, author, status, hours_ago, answers, place)
                  JOIN templates t ON t.id = template JOIN units u ON u.id = unit";
    let forms = Value::from_iter((0..FORMS).map(form));
    assert_eq!(site.app.sql().await.execute(insert, &[&forms]).await.unwrap(), FORMS as u64);
    (templates, readers)
}

fn answers(dice: &Dice) -> Value {
    let (huge, tiny) = ("9".repeat(40), format!("-0.{}7", "0".repeat(39)));
    let common =
        ["8", "8.0", "8.50", "8.5", "-8.5", "0", "0.00", "0.1", "7.3333335", "9223372036854775807"];
    let hours = if dice.percent(4) { dice.pick(&[&*huge, &*tiny]) } else { dice.pick(&common) };
    let latitude = dice.pick(&["-33.5", "-33.50", "12"]);
    let all = [
        (
            "note",
            json!(dice.pick(&[
                "apple",
                "Apple",
                "Éclair",
                "zoe",
                "=1+1",
                "a, \"b\"\nc",
                "10",
                "9"
            ])),
        ),
        ("hours", hours.parse().unwrap()),
        ("safe", json!(dice.percent(50))),
        (
            "day",
            json!(dice.pick(&[
                "1899-12-31",
                "2026-12-31",
                "2027-01-01",
                "2027-01-03",
                "2027-01-07"
            ])),
        ),
        (
            "start",
            json!(dice.pick(&[
                "1969-12-31T23:59:59.5Z",
                "2027-01-01T03:00:00Z",
                "2027-01-01T03:30:00.000001Z"
            ])),
        ),
        ("place", json!({ "latitude": latitude.parse::<Value>().unwrap(), "longitude": 4 })),
        ("sky", json!(dice.pick(&["Sun", "Rain"]))),
        ("gear", json!(dice.pick(&[&["Hat"][..], &["Hat", "Vest"], &["Vest", "Hat"], &["Boots"]]))),
    ];
    Value::from_iter(all.into_iter().filter(|_| dice.percent(75)))
}

fn definition(dice: &Dice, templates: &[String]) -> Value {
    let sorted = |mut column: Value| {
        if dice.percent(40) {
            column["sort"] = dice.pick(&["ASCENDING", "DESCENDING"]).into();
        }
        column
    };
    let plain = |_| match dice.below(10) {
        0 | 1 => json!({ "source": dice.pick(&["gear", "place", "$id"]) }),
        2 | 3 => sorted(
            json!({ "source": dice.pick(&DATED), "bucket": dice.pick(&["DAY", "WEEK", "MONTH", "YEAR"]) }),
        ),
        _ => sorted(json!({ "source": dice.pick(&SORTABLE) })),
    };
    let aggregate = |_| {
        let (source, aggregate) = match dice.below(5) {
            0 => (dice.pick(&["$id", "note", "gear"]), "COUNT"),
            1 => (dice.pick(&DATED), dice.pick(&["MIN", "MAX"])),
            _ => ("hours", dice.pick(&["SUM", "AVERAGE", "MIN", "MAX"])),
        };
        sorted(json!({ "source": source, "aggregate": aggregate }))
    };
    let aggregates = dice.pick(&[0, 1, 1, 2, 3]);
    let others = dice.pick(&[0, 1, 1, 2, 2, 3]) + usize::from(aggregates == 0);
    let columns =
        dice.shuffled((0..others).map(plain).chain((0..aggregates).map(aggregate)).collect());
    let conditions = [
        json!({ "source": "hours", "operator": "AT_LEAST", "value": 0.1 }),
        json!({ "source": "$status", "operator": "IN", "value": ["VOIDED", "PENDING", "COMPLETED"] }),
        json!({ "source": "safe", "operator": "NOT_EQUALS", "value": true }),
    ];
    json!({
        "templateIds": dice.shuffled(templates.to_vec())[..dice.pick(&[1, 2, 3, 3])],
        "columns": columns,
        "conditions": Vec::from_iter(conditions.into_iter().filter(|_| dice.percent(15))),
        "period": dice.pick(&[None, None, None, Some("LAST_30_DAYS"), Some("LAST_WEEK")]),
        "periodSource": dice.pick(&DATED),
        "showsTotals": dice.percent(50),
    })
}

#[tokio::test]
async fn rows_too_many_to_sort_by_an_aggregate_in_memory_come_from_a_statement_of_their_own() {
    let (app, acme) = open().await;
    let form =
        acme.ann.submit(&acme.template, json!({ "note": "x".repeat(9_000), "hours": 1 })).await;
    copy_form(&app, &form, 1_900).await;
    let sum = json!({ "source": "hours", "aggregate": "SUM", "sort": "DESCENDING" });
    acme.update_report(json!({ "columns": [sum, { "source": "$id" }, { "source": "note" }] }))
        .await;

    acme.run_now(&acme.schedule(json!({})).await).await;

    assert_eq!(metric(&acme.builder, "bailiwick_scans_total{database=\"primary\"}").await, 2.0);
    let rows = newest_rows(&acme.ann).await;
    assert_eq!((rows.len(), &rows[0][..2], &rows[1][..2]), (1_902, "8,", "1,"));
    assert_eq!(newest_rows(&acme.bob).await.len(), 1);
}

#[tokio::test]
async fn a_scan_gives_up_on_more_forms_than_all_the_files_could_hold() {
    let (app, acme) = open_on(TestApp::with(&[("BAILIWICK_MAX_REPORT_ROWS", "2")]).await).await;
    copy_form(&app, &acme.ann.submit(&acme.template, json!({ "hours": 1 })).await, 10_000).await;

    acme.run_now(&acme.schedule(json!({})).await).await;

    assert_eq!(metric(&acme.builder, "bailiwick_scans_total{database=\"primary\"}").await, 3.0);
    assert_eq!(inbox(&acme.ann).await[0]["truncated"], true);
    assert_eq!(newest_rows(&acme.bob).await, ["west dig,13"]);
}
