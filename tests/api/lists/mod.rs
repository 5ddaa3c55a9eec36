//! What all lists have in common: their order, their search and their records' times.

mod names;
mod order;
mod timestamps;
mod users;

use crate::data::sheet;
use crate::support::*;

/// The lists of named records, each of which `Site::add_to_every_list` adds to.
const LISTS: [&str; 12] = [
    "users",
    "supervisors",
    "approvers",
    "groups",
    "businessUnits",
    "categories",
    "templates",
    "formLibrary",
    "reportFolders",
    "reports",
    "alerts",
    "dataSources",
];

struct Site {
    app: TestApp,
    acme: Tenant,
    /// Holds everything that the lists require.
    owner: Client,
    /// The owner's group, which everyone who is added joins.
    everything: String,
}

/// The ids of one name's records.
struct Added {
    user: String,
    group: String,
    unit: String,
    category: String,
    template: String,
    folder: String,
    report: String,
    alert: String,
    data_source: String,
    form_group: String,
    schedule: String,
}

impl Site {
    async fn open() -> Self {
        let app = TestApp::start().await;
        let acme = app.tenant("acme").await;
        let privileges = [
            "DATA_CONNECTION_ADMINISTRATOR",
            "TEMPLATE_CATEGORY_ADMINISTRATOR",
            "TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR",
            "REPORT_ADMINISTRATOR",
            "SUPERVISOR",
            "TEMPLATE_CREATE",
            "TEMPLATE_EDIT",
            "FORM_CREATE",
            "FORM_APPROVE",
        ];
        let owner = acme.admin.clone();
        let everything = acme.group("Everything", &[&owner], &privileges).await;
        acme.grant(&everything, "ALERT_CREATE", "ALL").await;
        acme.grant(&everything, "REPORT_VIEW", "ALL").await;
        acme.grant_forms(&everything, "ALL", "ORGANIZATION").await;
        Self { app, acme, owner, everything }
    }

    /// Runs one mutation field, and gives the id of its result.
    async fn run(&self, field: &str) -> String {
        self.owner.create(&format!("mutation {{ {field} {{ id }} }}"), json!({})).await
    }

    async fn add_to_every_list(&self, name: &str) -> Added {
        let (root, everything) = (&self.acme.root, &self.everything);
        let name = format!("name: {}", json!(name));
        let email = format!("{}@acme.example", uuid::Uuid::new_v4().as_u128());
        let user = self
            .run(&format!(
                r#"createUser(input: {{ {name}, email: "{email}", businessUnitId: "{root}", groupIds: ["{everything}"] }})"#
            ))
            .await;
        let group = self.run(&format!("createGroup(input: {{ {name} }})")).await;
        self.acme.grant(&group, "REPORT_VIEW", "ALL").await;
        let template = self
            .run(&format!(
                r#"createTemplate(input: {{ {name}, fillerGroupIds: ["{everything}"],
                   fields: [{{ key: "note", label: "Note", type: TEXT }}] }})"#
            ))
            .await;
        self.run(&format!(r#"publishTemplate(id: "{template}")"#)).await;
        let report = self
            .run(&format!(
                r#"createReport(input: {{ {name}, templateIds: ["{template}"], columns: [{{ source: "note" }}] }})"#
            ))
            .await;
        let alert = format!(
            r#"createAlert(input: {{ {name}, templateId: "{template}", event: SUBMITTED, userIds: ["{user}"] }})"#
        );
        let schedule = format!(
            r#"createReportSchedule(input: {{ reportId: "{report}", cron: "{}", groupIds: ["{everything}"] }})"#,
            cron_months_away()
        );
        let upload = &sheet(&self.owner, "Job,Site\n1,Pier\n").await["uploadId"];
        Added {
            unit: self.run(&format!(r#"createBusinessUnit({name}, parentId: "{root}")"#)).await,
            category: self.run(&format!("createCategory({name})")).await,
            folder: self.run(&format!("createReportFolder({name})")).await,
            alert: self.run(&alert).await,
            data_source: self
                .run(&format!("createDataSource({name}, file: {{ uploadId: {upload} }})"))
                .await,
            form_group: self.run(&format!("createFormGroup({name})")).await,
            schedule: self.run(&schedule).await,
            user,
            group,
            template,
            report,
        }
    }

    async fn require_approval(&self, template: &str) {
        self.run(&format!(
            r#"updateTemplate(id: "{template}", input: {{ requiresApproval: true }})"#
        ))
        .await;
    }

    /// Reads a list one entry at a time, so that every cursor is used. `path` is the list's field
    /// with those above it, and has `@` in place of the paging arguments.
    async fn read(&self, path: &str, selection: &str) -> Vec<String> {
        let field = path.replace('@', "first: 1, after: $after");
        let closing = "}".repeat(path.matches('{').count() - path.matches('}').count());
        let query = format!(
            "query($after: String) {{ {field} {{ totalCount pageInfo {{ hasNextPage endCursor }} nodes {{ {selection} }} }} {closing} }}"
        );
        let (mut values, mut after) = (Vec::new(), Value::Null);
        loop {
            let answer = self.owner.ask(&query, json!({ "after": after })).await;
            let page = (0..closing.len()).fold(&answer, |outer, _| only_value(outer));
            for node in page["nodes"].as_array().unwrap() {
                let mut value = node;
                while value.is_object() {
                    value = only_value(value);
                }
                values.push(text(value));
            }
            if page["pageInfo"]["hasNextPage"] == false {
                assert_eq!(page["totalCount"], values.len(), "{path}");
                return values;
            }
            after = page["pageInfo"]["endCursor"].clone();
        }
    }

    /// Does the same as `read`, and leaves out the records that every tenant starts with.
    async fn names(&self, path: &str, selection: &str) -> Vec<String> {
        let mut names = self.read(path, selection).await;
        let fixtures = ["Admin", "Administrators", "Everything", "Organization", "All"];
        names.retain(|name| !fixtures.contains(&name.as_str()));
        names
    }

    /// Every list that takes `search` and `orderBy`, with the way to a name in it.
    fn named_lists(&self, arguments: &str) -> Vec<(String, &'static str)> {
        let group = &self.everything;
        let mut lists =
            Vec::from_iter(LISTS.map(|list| (format!("{list}({arguments} @)"), "name")));
        lists.extend([
            (format!(r#"group(id: "{group}") {{ members({arguments} @)"#), "name"),
            (format!("businessUnit {{ users({arguments} @)"), "name"),
            (format!("businessUnit {{ children({arguments} @)"), "name"),
            (format!(r#"whoCan(action: VIEW_REPORT, itemId: "ALL", {arguments} @)"#), "name"),
            (
                format!(r#"grantHolders(table: REPORT_VIEW, itemId: "ALL", {arguments} @)"#),
                "group { name }",
            ),
        ]);
        lists
    }
}

fn only_value(object: &Value) -> &Value {
    object.as_object().unwrap().values().next().unwrap()
}
