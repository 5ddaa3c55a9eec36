//! Templates and forms, made through the API.

use super::{Client, Tenant, TestApp, Value, json};

impl Tenant {
    pub const CREATE_TEMPLATE: &str =
        "mutation($input: CreateTemplateInput!) { createTemplate(input: $input) { id } }";
    pub const UPDATE_TEMPLATE: &str = "mutation($id: ID!, $input: UpdateTemplateInput!) { updateTemplate(id: $id, input: $input) { id } }";
    pub const PUBLISH_TEMPLATE: &str =
        "mutation($id: ID!) { publishTemplate(id: $id) { publishedVersion } }";

    /// Published, with an optional TEXT `note` and NUMBER `hours`, and no fillers yet.
    pub async fn template(&self, name: &str, category: &str) -> String {
        let fields = json!([
            { "key": "note", "label": "Note", "type": "TEXT" },
            { "key": "hours", "label": "Hours", "type": "NUMBER" },
        ]);
        self.template_from(json!({ "name": name, "categoryId": category, "fields": fields })).await
    }

    /// Published, from a whole `CreateTemplateInput`.
    pub async fn template_from(&self, input: Value) -> String {
        let id =
            self.builder().await.create(Self::CREATE_TEMPLATE, json!({ "input": input })).await;
        self.builder().await.ask(Self::PUBLISH_TEMPLATE, json!({ "id": id })).await;
        id
    }

    /// Takes an `UpdateTemplateInput`, and publishes the result.
    pub async fn update_template(&self, id: &str, input: Value) {
        self.builder().await.ask(Self::UPDATE_TEMPLATE, json!({ "id": id, "input": input })).await;
        self.builder().await.ask(Self::PUBLISH_TEMPLATE, json!({ "id": id })).await;
    }

    /// Makes a group of these authors, with FORM_CREATE, the only one that can fill out these
    /// templates.
    pub async fn let_fill(&self, authors: &[&Client], templates: &[&str]) -> String {
        let group = self
            .group(&format!("Fillers {}", uuid::Uuid::new_v4()), authors, &["FORM_CREATE"])
            .await;
        for template in templates {
            let variables = json!({ "id": template, "input": { "fillerGroupIds": [group] } });
            self.builder().await.ask(Self::UPDATE_TEMPLATE, variables).await;
        }
        group
    }

    /// To a category or "ALL".
    pub async fn move_template(&self, id: &str, category: &str) {
        let query =
            "mutation($id: ID!, $to: ID!) { moveTemplate(id: $id, categoryId: $to) { id } }";
        self.builder().await.ask(query, json!({ "id": id, "to": category })).await;
    }
}

impl Client {
    pub const SUBMIT_FORM: &str =
        "mutation($input: FormInput!) { submitForm(input: $input) { id status answers } }";

    /// Gives the form's id.
    pub async fn submit(&self, template: &str, answers: Value) -> String {
        self.submit_to(&[], template, answers).await
    }

    pub async fn submit_to(&self, approvers: &[&Client], template: &str, answers: Value) -> String {
        let approvers: Vec<_> = approvers.iter().map(|approver| &approver.id).collect();
        let input = json!({ "templateId": template, "answers": answers, "approverIds": approvers });
        self.create(Self::SUBMIT_FORM, json!({ "input": input })).await
    }
}

/// Faster than submitting them.
pub async fn copy_form(app: &TestApp, form: &str, copies: usize) {
    let copy = format!(
        "INSERT INTO forms SELECT (jsonb_populate_record(f, jsonb_build_object('id', id))).*
         FROM (SELECT f FROM forms f WHERE id = '{form}') original, (SELECT gen_random_uuid() id FROM generate_series(1, {copies})) ids"
    );
    app.sql().await.batch_execute(&copy).await.unwrap();
}
