//! The company of the manual's worked examples.
//!
//! Units: Organization > East > Boston, and Organization > West. Ann is in East.
//! Items: All > Safety > Inspections > template T; All > Payroll; All > folder Ops > report R.

use crate::support::*;

pub const UNIT: &str = "BUSINESS_UNIT";
pub const CHILDREN: &str = "BUSINESS_UNIT_AND_CHILDREN";
pub const EVERYWHERE: &str = "ORGANIZATION";

pub const MOVE_CATEGORY: &str =
    "mutation($id: ID!, $to: ID!) { moveCategory(id: $id, parentId: $to) { path } }";
pub const MOVE_UNIT: &str =
    "mutation($id: ID!, $to: ID!) { moveBusinessUnit(id: $id, parentId: $to) { path } }";
pub const MOVE_REPORT: &str =
    "mutation($id: ID!, $to: ID!) { moveReport(id: $id, folderId: $to) { path } }";
pub const MEMBERS: &str = "mutation($group: ID!, $add: [ID!], $remove: [ID!], $version: Int) {
    changeMembers(groupId: $group, add: $add, remove: $remove, expectedVersion: $version) { version } }";
pub const UPDATE_USER: &str =
    "mutation($id: ID!, $input: UpdateUserInput!) { updateUser(id: $id, input: $input) { id } }";
pub const DELETE_GROUP: &str = "mutation($id: ID!) { deleteGroup(id: $id) }";

pub struct Site {
    pub app: TestApp,
    pub acme: Tenant,
    pub ann: Client,
    pub east: String,
    pub boston: String,
    pub west: String,
    pub safety: String,
    pub inspections: String,
    pub payroll: String,
    /// It has one form in each unit.
    pub template: String,
    pub ops: String,
    pub report: String,
    /// Can fill out T, and is in West by the end.
    pub author: Client,
}

impl Site {
    pub async fn open() -> Self {
        let app = TestApp::start().await;
        let acme = app.tenant("acme").await;
        let (east, west) =
            (acme.unit("East", &acme.root).await, acme.unit("West", &acme.root).await);
        let boston = acme.unit("Boston", &east).await;
        let (ann, author) = (acme.user("Ann", &east).await, acme.user("Author", &east).await);
        let (safety, payroll) =
            (acme.category("Safety", "ALL").await, acme.category("Payroll", "ALL").await);
        let inspections = acme.category("Inspections", &safety).await;
        let (template, ops) =
            (acme.template("T", &inspections).await, acme.folder("Ops", "ALL").await);
        acme.let_fill(&[&author], &[&template]).await;
        for unit in [&acme.root, &east, &boston, &west] {
            acme.update_user(&author, json!({ "businessUnitId": unit })).await;
            author.submit(&template, json!({})).await;
        }
        let columns = json!([{ "source": "$businessUnit" }]);
        let input =
            json!({ "name": "R", "folderId": ops, "templateIds": [template], "columns": columns });
        let create = "mutation($input: ReportInput!) { createReport(input: $input) { id } }";
        let report = acme.builder().await.create(create, json!({ "input": input })).await;
        Self {
            app,
            acme,
            ann,
            east,
            boston,
            west,
            safety,
            inspections,
            payroll,
            template,
            ops,
            report,
            author,
        }
    }

    /// A new group of Ann's, with these rows of FORM_VIEW checked.
    pub async fn give_ann(&self, group: &str, rows: &[(&str, &str)]) -> String {
        let group = self.acme.group(group, &[&self.ann], &[]).await;
        for (item, scope) in rows {
            self.acme.grant_forms(&group, item, scope).await;
        }
        group
    }

    /// The units, by name, whose form of T Ann sees. The list, its count and `check` must agree.
    pub async fn ann_sees(&self) -> Vec<String> {
        let forms = self
            .ann
            .ask("{ forms { totalCount nodes { businessUnit { id name } } } }", json!({}))
            .await;
        let units: Value = forms["nodes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|form| form["businessUnit"].clone())
            .collect();
        let (ids, mut names) = (each(&units, "id"), each(&units, "name"));
        assert_eq!(forms["totalCount"], names.len());
        for unit in [&self.acme.root, &self.east, &self.boston, &self.west] {
            let input =
                json!({ "action": "VIEW_FORMS", "itemId": self.template, "businessUnitId": unit });
            assert_eq!(check(&self.ann, input).await["allowed"], ids.contains(unit));
        }
        names.sort();
        names
    }
}

pub async fn check(asker: &Client, input: Value) -> Value {
    let query =
        "query($input: CheckInput!) { check(input: $input) { allowed scope reason groups { name }
        sources { group { name } itemName scope wins overrides { itemName scope } } } }";
    asker.ask(query, json!({ "input": input })).await
}
