//! A small company to report on: Ann works in East and Bob in West, and Rita may see everything.

use crate::support::*;

pub const CREATE_REPORT: &str =
    "mutation($input: ReportInput!) { createReport(input: $input) { id } }";
pub const UPDATE_REPORT: &str = "mutation($id: ID!, $input: UpdateReportInput!, $revision: Int) {
    updateReport(id: $id, input: $input, expectedRevision: $revision) { revision } }";
pub const RESULT: &str = "query($id: ID!, $first: Int! = 100, $after: String) { report(id: $id) {
    result(first: $first, after: $after) { columns { label type } rows totalCount pageInfo { hasNextPage endCursor } } } }";

pub struct Site {
    pub app: TestApp,
    pub acme: Tenant,
    pub builder: Client,
    pub east: String,
    pub ann: Client,
    pub bob: Client,
    pub rita: Client,
    /// Ann and Bob. It may fill out forms, and holds no grant.
    pub crew: String,
    /// Has a field of each type that needs no upload.
    pub log: String,
}

impl Site {
    pub async fn open() -> Self {
        Self::with(&[]).await
    }

    pub async fn with(settings: &[(&str, &str)]) -> Self {
        let app = TestApp::with(settings).await;
        let acme = app.tenant("acme").await;
        let (east, west) =
            (acme.unit("East", &acme.root).await, acme.unit("West", &acme.root).await);
        let (ann, bob, rita) = (
            acme.user("Ann", &east).await,
            acme.user("Bob", &west).await,
            acme.user("Rita", &acme.root).await,
        );
        let crew = acme.group("Crew", &[&ann, &bob], &["FORM_CREATE"]).await;
        let readers = acme.group("Readers", &[&rita], &[]).await;
        acme.grant_forms(&readers, "ALL", "ORGANIZATION").await;
        acme.grant(&readers, "REPORT_VIEW", "ALL").await;
        let builder = acme.builder().await.clone();
        let mut site = Self { app, acme, builder, east, ann, bob, rita, crew, log: String::new() };
        let fields = json!([
            field("note", "TEXT"), field("hours", "NUMBER"), field("safe", "BOOLEAN"), field("day", "DATE"),
            field("start", "DATE_TIME"), field("place", "LOCATION"),
            { "key": "sky", "label": "Sky", "type": "CHOICE", "choices": ["Sun", "Rain"] },
            { "key": "gear", "label": "Gear", "type": "MULTIPLE_CHOICE", "choices": ["Hat", "Vest", "Boots"] },
        ]);
        site.log = site.template(json!({ "name": "Daily log", "fields": fields })).await;
        site
    }

    /// Published, for the crew to fill out.
    pub async fn template(&self, mut input: Value) -> String {
        input["fillerGroupIds"] = json!([self.crew]);
        self.acme.template_from(input).await
    }

    pub async fn republish(&self, template: &str, fields: Value) {
        self.acme.update_template(template, json!({ "fields": fields })).await;
    }

    /// A form of the daily log.
    pub async fn log(&self, author: &Client, answers: Value) -> String {
        author.submit(&self.log, answers).await
    }

    /// A valid report of the daily log, but for what `parts` replaces.
    pub fn report_input(&self, parts: Value) -> Value {
        let name = uuid::Uuid::new_v4().to_string();
        let mut input =
            json!({ "name": name, "templateIds": [self.log], "columns": columns(&["note"]) });
        input.as_object_mut().unwrap().extend(parts.as_object().unwrap().clone());
        json!({ "input": input })
    }

    pub async fn report(&self, parts: Value) -> String {
        self.builder.create(CREATE_REPORT, self.report_input(parts)).await
    }

    /// What Rita gets from such a report.
    pub async fn rows_of(&self, parts: Value) -> Value {
        rows(&self.rita, &self.report(parts).await).await
    }

    pub async fn set_zone(&self, zone: &str) {
        let update =
            "mutation($zone: String) { updateSettings(input: { timeZone: $zone }) { id } }";
        self.acme.admin.ask(update, json!({ "zone": zone })).await;
    }
}

pub async fn rows(reader: &Client, report: &str) -> Value {
    let result = &reader.ask(RESULT, json!({ "id": report })).await["result"];
    assert_eq!(result["totalCount"], result["rows"].as_array().unwrap().len());
    result["rows"].clone()
}

/// The first cell of each row, joined by spaces.
pub fn firsts(rows: &Value) -> String {
    rows.as_array().unwrap().iter().map(|row| text(&row[0])).collect::<Vec<_>>().join(" ")
}

pub fn field(key: &str, field_type: &str) -> Value {
    json!({ "key": key, "label": key[..1].to_uppercase() + &key[1..], "type": field_type })
}

pub fn columns(sources: &[&str]) -> Value {
    sources.iter().map(|source| json!({ "source": source })).collect()
}

/// With exactly these digits, which a float would not keep.
pub fn number(digits: &str) -> Value {
    digits.parse().unwrap()
}
