//! Recipients whose rows are read by one statement.

use super::company::*;
use crate::support::*;
use crate::transport::metric;

const SCOPES: [&str; 4] = ["", "BUSINESS_UNIT", "BUSINESS_UNIT_AND_CHILDREN", "ORGANIZATION"];
/// A unit lies below those whose paths begin its own.
const PATHS: [&str; 4] = ["/", "/north/", "/north/hill/", "/south/"];

#[tokio::test]
async fn every_mix_of_scopes_and_units_gets_its_own_rows_from_a_few_statements() {
    let (app, acme) = open().await;
    let tenant = &acme.tenant;
    let north = tenant.unit("North", &tenant.root).await;
    let (hill, south) =
        (tenant.unit("Hill", &north).await, tenant.unit("South", &tenant.root).await);
    let units = [tenant.root.clone(), north, hill, south];
    let templates = [tenant.template("First", "ALL").await, tenant.template("Second", "ALL").await];
    let columns = json!([{ "source": "note", "sort": "ASCENDING" }]);
    acme.update_report(json!({ "templateIds": templates, "columns": columns })).await;

    let mut forms = Vec::new();
    for (number, (unit, path)) in units.iter().zip(PATHS).enumerate() {
        let author = tenant.user(&format!("Author{number}"), unit).await;
        tenant.let_fill(&[&author], &[&templates[0], &templates[1]]).await;
        for (template, id) in templates.iter().enumerate() {
            let note = format!("unit {number} template {template}");
            author.submit(id, json!({ "note": note })).await;
            forms.push((path, template, note));
        }
    }
    let (mut readers, mut groups) = (Vec::new(), Vec::new());
    for mix in 0..16 {
        let (scopes, group) = ([SCOPES[mix / 4], SCOPES[mix % 4]], format!("Mix {mix}"));
        let mut members = Vec::new();
        for (unit, path) in units.iter().zip(PATHS) {
            members.push((
                tenant.user(&format!("Reader{}", readers.len() + members.len()), unit).await,
                path,
                scopes,
            ));
        }
        let group = tenant
            .group(&group, &Vec::from_iter(members.iter().map(|member| &member.0)), &[])
            .await;
        tenant.grant(&group, "REPORT_VIEW", &acme.ops).await;
        for (template, scope) in templates.iter().zip(scopes).filter(|(_, scope)| !scope.is_empty())
        {
            tenant.grant_forms(&group, template, scope).await;
        }
        readers.extend(members);
        groups.push(group);
    }

    // Everyone; and then a few, whose rows together are not simply all rows.
    let few = Vec::from_iter([5, 6, 19, 33].map(|reader| &readers[reader]));
    for audience in [readers.iter().collect(), few] {
        let ids = Vec::from_iter(audience.iter().map(|reader| &reader.0.id));
        let schedule = acme.schedule(json!({ "groupIds": [], "userIds": ids })).await;
        acme.run_now(&schedule).await;
        for (reader, home, scopes) in audience {
            let is_visible = |(path, template, _): &&(&str, usize, String)| match scopes[*template]
            {
                "BUSINESS_UNIT" => path == home,
                "BUSINESS_UNIT_AND_CHILDREN" => path.starts_with(home),
                scope => scope == "ORGANIZATION",
            };
            let expected =
                Vec::from_iter(forms.iter().filter(is_visible).map(|form| form.2.clone()));
            assert_eq!(newest_rows(reader).await, expected, "{scopes:?} from {home}");
        }
    }

    // The least of several, since ticks send statements too. The run is watched without the server.
    let (schedule, sql, mut least) =
        (acme.schedule(json!({ "groupIds": groups })).await, app.sql().await, f64::MAX);
    for _ in 0..3 {
        let before = metric(&acme.builder, "bailiwick_sql_statements_total").await;
        acme.start_run(&schedule).await;
        let has_ended = async || {
            (count(&sql, "report_runs WHERE finished_at IS NULL").await == 0).then_some(())
        };
        eventually("the run ends", has_ended).await;
        least = least.min(metric(&acme.builder, "bailiwick_sql_statements_total").await - before);
    }
    assert!(
        least < 40.0,
        "{least} statements for 64 recipients, among whom are over 40 kinds of access"
    );
}

#[tokio::test]
async fn rows_that_fill_several_blocks_of_a_scan_arrive_whole() {
    for (note, copies) in
        [("short ".repeat(40) + "end", 10_050), ("long ".repeat(1_800) + "end", 500)]
    {
        let (app, acme) = open().await;
        let form = acme.ann.submit(&acme.template, json!({ "note": note, "hours": 1 })).await;
        copy_form(&app, &form, copies).await;
        acme.bob.submit(&acme.template, json!({ "note": "west fill", "hours": 2 })).await;

        acme.run_now(&acme.schedule(json!({})).await).await;

        assert_eq!(inbox(&acme.ann).await[0]["rowCount"], copies + 2);
        let mut rows = newest_rows(&acme.bob).await;
        rows.sort();
        assert_eq!(rows, ["west dig,13", "west fill,2"]);
    }
}
