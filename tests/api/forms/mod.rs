mod answer_filters;
mod answers;
mod appearance;
mod approval;
mod approvers;
mod checks;
pub mod cost;
mod filling;
mod index;
mod lists;
mod notices;
mod offline;
mod printing;
mod references;
mod retries;
mod revisions;
mod voiding;

use crate::support::*;

const SAVE_DRAFT: &str =
    "mutation($input: FormInput!) { saveDraft(input: $input) { id status answers } }";
const DELETE_DRAFT: &str = "mutation($id: ID!) { deleteDraft(id: $id) }";
const VOID: &str = "mutation($id: ID!, $reason: String! = \"Wrong job\") { voidForm(id: $id, reason: $reason) { status revision } }";
const RECALL: &str = "mutation($id: ID!) { recallForm(id: $id) { status } }";
const REJECT: &str = "mutation($id: ID!, $comment: String! = \"Wrong day\") { rejectForm(id: $id, comment: $comment) { status } }";
const APPROVE: &str = "mutation($id: ID!, $signature: String! = \"Signed\", $comment: String, $add: [ID!]) {
    approveForm(id: $id, signature: $signature, comment: $comment, addApproverIds: $add) { status } }";

/// A tenant with one template, which Ann can fill out.
struct Site {
    app: TestApp,
    acme: Tenant,
    ann: Client,
    template: String,
    fillers: String,
}

impl Site {
    /// The template has a required NUMBER `hours` and an optional TEXT `note`.
    async fn start() -> Self {
        Self::with_fields(json!([
            { "key": "hours", "label": "Hours", "type": "NUMBER", "required": true },
            { "key": "note", "label": "Note", "type": "TEXT" },
        ]))
        .await
    }

    async fn with_fields(fields: Value) -> Self {
        let app = TestApp::start().await;
        let acme = app.tenant("acme").await;
        let ann = acme.user("Ann", &acme.root).await;
        let template = acme.template_from(json!({ "name": "Timesheet", "fields": fields })).await;
        let fillers = acme.let_fill(&[&ann], &[&template]).await;
        Self { app, acme, ann, template, fillers }
    }

    /// With two approvers, Bob and Cat.
    async fn needing_approval() -> (Self, Client, Client) {
        let site = Self::start().await;
        site.acme.update_template(&site.template, json!({ "requiresApproval": true })).await;
        let (bob, cat) = (site.approver("Bob").await, site.approver("Cat").await);
        (site, bob, cat)
    }

    async fn approver(&self, name: &str) -> Client {
        self.acme.user_with(name, &["FORM_APPROVE"]).await
    }

    /// Has FORM_VIEW on everything.
    async fn reader(&self) -> Client {
        let reader = self.acme.user("Reader", &self.acme.root).await;
        self.acme
            .grant_forms(&self.acme.group("Readers", &[&reader], &[]).await, "ALL", "ORGANIZATION")
            .await;
        reader
    }

    /// Variables for `submitForm` or `saveDraft`: a right form of the template, but for `changes`.
    fn input(&self, changes: Value) -> Value {
        let mut input = json!({ "templateId": self.template, "answers": { "hours": 8 } });
        input.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        json!({ "input": input })
    }

    async fn submit(&self, changes: Value) -> Reply {
        self.ann.send(Client::SUBMIT_FORM, self.input(changes)).await
    }

    async fn submit_to(&self, approvers: &[&Client]) -> String {
        self.ann.submit_to(approvers, &self.template, json!({ "hours": 8 })).await
    }
}

async fn read(client: &Client, id: &str, selection: &str) -> Value {
    client
        .ask(&format!("query($id: ID!) {{ form(id: $id) {{ {selection} }} }}"), json!({ "id": id }))
        .await
}

async fn sees(client: &Client, id: &str) -> bool {
    !read(client, id, "id").await.is_null()
}

/// The ids in `forms`, `myForms` or `formsToReview`, which must be as many as it counts.
async fn listed(client: &Client, list: &str) -> Vec<String> {
    let page =
        client.ask(&format!("{{ {list} {{ totalCount nodes {{ id }} }} }}"), json!({})).await;
    assert_eq!(page["totalCount"], each(&page, "id").len());
    each(&page, "id")
}

/// The `viewerCan…` fields that are true.
async fn abilities(client: &Client, id: &str) -> Vec<String> {
    let form = read(
        client,
        id,
        "viewerCanEdit viewerCanDelete viewerCanRecall viewerCanReview viewerCanReplaceApprover",
    )
    .await;
    let held = form.as_object().unwrap().iter().filter(|(_, can)| **can == true);
    held.map(|(field, _)| field.replace("viewerCan", "")).collect()
}

fn wrong_fields(reply: &Reply) -> Vec<String> {
    assert_eq!(reply.code(), "BAD_USER_INPUT");
    each(&reply.error()["extensions"]["problems"], "field")
}
