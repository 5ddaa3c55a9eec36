//! `createdAt` and `updatedAt`.

use chrono::{DateTime, Utc};

use super::{Added, Site};
use crate::data::sheet;
use crate::support::*;

type Times = (DateTime<Utc>, DateTime<Utc>);

impl Site {
    /// Renames each record, and pauses the schedule.
    pub(super) async fn change_each(&self, added: &Added, name: &str) {
        let name = format!(r#"name: "{name}""#);
        let input = format!("input: {{ {name} }}");
        for (field, id, arguments) in [
            ("updateUser", &added.user, &*input),
            ("updateGroup", &added.group, &input),
            ("renameBusinessUnit", &added.unit, &name),
            ("renameCategory", &added.category, &name),
            ("updateTemplate", &added.template, &input),
            ("renameReportFolder", &added.folder, &name),
            ("updateReport", &added.report, &input),
            ("updateAlert", &added.alert, &input),
            ("renameDataSource", &added.data_source, &name),
            ("renameFormGroup", &added.form_group, &name),
            ("setReportSchedulePaused", &added.schedule, "paused: true"),
        ] {
            self.assert_updates(id, &format!(r#"{field}(id: "{id}", {arguments})"#)).await;
        }
    }

    async fn times(&self, id: &str) -> Times {
        let kind = "query($id: ID!) { node(id: $id) { __typename } }";
        let kind = text(&self.owner.ask(kind, json!({ "id": id })).await["__typename"]);
        let query = format!(
            "query($id: ID!) {{ node(id: $id) {{ ... on {kind} {{ createdAt updatedAt }} }} }}"
        );
        parse(&self.owner.ask(&query, json!({ "id": id })).await)
    }

    /// Runs a mutation that must move the record's `updatedAt` alone. If it returns the record, it shows the new time.
    async fn assert_updates(&self, id: &str, field: &str) {
        let before = self.times(id).await;
        let result = self
            .owner
            .ask(&format!("mutation {{ {field} {{ id createdAt updatedAt }} }}"), json!({}))
            .await;
        let after = self.times(id).await;
        assert!(after.0 == before.0 && after.1 > before.1, "{field}: {before:?} became {after:?}");
        assert!(result["id"] != id || parse(&result) == after, "{field} gave {result}");
    }
}

fn parse(record: &Value) -> Times {
    let time = |field| text(&record[field]).parse().unwrap();
    (time("createdAt"), time("updatedAt"))
}

#[tokio::test]
async fn a_new_record_has_equal_times_and_each_kind_of_change_moves_the_second() {
    let started = Utc::now();
    let site = Site::open().await;
    let added = site.add_to_every_list("Log").await;
    let Added {
        user,
        group,
        unit,
        category,
        template,
        folder,
        report,
        alert,
        data_source,
        form_group,
        schedule,
    } = &added;
    for id in [user, unit, category, folder, report, alert, data_source, form_group, schedule] {
        let (created, updated) = site.times(id).await;
        assert!(created > started && updated == created, "{id}");
    }
    site.change_each(&added, "Diary").await;

    let upload = &sheet(&site.owner, "Job,Site\n2,Quay\n").await["uploadId"];
    for (id, field) in [
        (&site.acme.id, r#"updateSettings(input: { timeZone: "Europe/Oslo" })"#.to_owned()),
        (user, format!(r#"updateUser(id: "{user}", input: {{ businessUnitId: "{unit}" }})"#)),
        (user, format!(r#"changeMembers(groupId: "{group}", add: ["{user}"])"#)),
        (group, format!(r#"changeMembers(groupId: "{group}", remove: ["{user}"])"#)),
        (user, format!(r#"updateUser(id: "{user}", input: {{ groupIds: [] }})"#)),
        (
            group,
            format!(
                r#"changePermissions(groupId: "{group}", changes: {{ set: [{{ table: ALERT_CREATE, itemId: "ALL" }}] }})"#
            ),
        ),
        (
            template,
            format!(r#"updateTemplate(id: "{template}", input: {{ requiresApproval: true }})"#),
        ),
        (template, format!(r#"moveTemplate(id: "{template}", categoryId: "{category}")"#)),
        (template, format!(r#"archiveTemplate(id: "{template}")"#)),
        (report, format!(r#"updateReport(id: "{report}", input: {{ period: LAST_7_DAYS }})"#)),
        (alert, format!(r#"updateAlert(id: "{alert}", input: {{ groupIds: ["{group}"] }})"#)),
        (
            data_source,
            format!(r#"replaceDataSource(id: "{data_source}", file: {{ uploadId: {upload} }})"#),
        ),
        (schedule, format!(r#"updateReportSchedule(id: "{schedule}", input: {{ format: PDF }})"#)),
    ] {
        site.assert_updates(id, &field).await;
    }
}

#[tokio::test]
async fn signing_out_running_a_schedule_and_saving_the_same_values_are_no_change() {
    let site = Site::open().await;
    let Added { unit, schedule, .. } = site.add_to_every_list("Log").await;
    let ann = site.acme.user("Ann", &site.acme.root).await;
    let all = async || {
        [
            site.times(&ann.id).await,
            site.times(&unit).await,
            site.times(&schedule).await,
            site.times(&site.acme.id).await,
        ]
    };
    let before = all().await;
    ann.ask("mutation { signOut(everywhere: true) }", json!({})).await;
    site.acme.update_user(&ann, json!({ "name": "Ann" })).await;
    site.run(&format!(r#"renameBusinessUnit(id: "{unit}", name: "Log")"#)).await;
    site.run(&format!(r#"runReportSchedule(id: "{schedule}")"#)).await;
    let delivered = async || site.owner.ask("{ myDeliveries { totalCount } }", json!({})).await;
    eventually("it is delivered", async || (delivered().await["totalCount"] == 1).then_some(()))
        .await;
    assert_eq!(all().await, before);
}

#[tokio::test]
async fn a_form_is_updated_by_each_save_and_each_decision() {
    let site = Site::open().await;
    let template = site.add_to_every_list("Log").await.template;
    let draft = site
        .run(&format!(r#"saveDraft(input: {{ templateId: "{template}", answers: {{}} }})"#))
        .await;
    let (created, updated) = site.times(&draft).await;
    assert_eq!(created, updated);
    for (field, note) in [("saveDraft", "one"), ("submitForm", "two")] {
        let input = format!(
            r#"{{ id: "{draft}", templateId: "{template}", answers: {{ note: "{note}" }} }}"#
        );
        site.assert_updates(&draft, &format!("{field}(input: {input})")).await;
    }

    let (ann, bo) =
        (site.acme.user("Ann", &site.acme.root).await, site.acme.user("Bo", &site.acme.root).await);
    site.run(&format!(
        r#"changeMembers(groupId: "{}", add: ["{}", "{}"])"#,
        site.everything, ann.id, bo.id
    ))
    .await;
    site.require_approval(&template).await;
    let form = ann.submit_to(&[&site.owner, &bo], &template, json!({})).await;
    site.assert_updates(&form, &format!(r#"approveForm(id: "{form}", signature: "Admin")"#)).await;
}
