//! A tenant with one of everything.

use reqwest::Method;

use super::case::{Case, Ids};
use crate::resources::{define, grant, put};
use crate::support::*;

pub const PRIVILEGES: [&str; 11] = [
    "TENANT_ADMINISTRATOR",
    "DATA_CONNECTION_ADMINISTRATOR",
    "TEMPLATE_CATEGORY_ADMINISTRATOR",
    "TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR",
    "REPORT_ADMINISTRATOR",
    "SUPERVISOR",
    "TEMPLATE_VIEW",
    "TEMPLATE_CREATE",
    "TEMPLATE_EDIT",
    "FORM_CREATE",
    "FORM_APPROVE",
];
const TABLES: [&str; 3] = ["FORM_VIEW", "REPORT_VIEW", "ALERT_CREATE"];

pub struct World {
    pub ids: Ids,
    /// Holds everything, and is the author, approver or recipient wherever that matters.
    pub owner: Client,
    /// One who holds nothing, then one for each privilege and each table's All row. The template
    /// names them all.
    pub holders: Vec<(&'static str, Client)>,
}

async fn grant_all(tenant: &Tenant, group: &str, table: &str) {
    let scope = (table == "FORM_VIEW").then_some("ORGANIZATION");
    tenant
        .change_permissions(
            group,
            json!({ "set": [{ "table": table, "itemId": "ALL", "scope": scope }] }),
        )
        .await;
}

async fn upload(client: &Client) -> String {
    let file = "Name,Email,Business unit\nImported,imported@example.com,Organization\n";
    let response = client
        .http(Method::POST, "/files/uploads?name=people.csv")
        .body(file)
        .send()
        .await
        .unwrap();
    text(&response.json::<Value>().await.unwrap()["id"])
}

impl World {
    pub async fn build(app: &TestApp, slug: &str) -> Self {
        let tenant = app.tenant(slug).await;
        let provider =
            json!({ "issuer": app.server.url, "audience": slug, "keysUrl": app.server.url });
        let trust = "mutation($id: ID!, $it: IdentityProviderInput) { setIdentityProvider(tenantId: $id, provider: $it) { id } }";
        app.operator().await.ask(trust, json!({ "id": tenant.id, "it": provider })).await;
        let owner = tenant.user("Owner", &tenant.root).await;
        let everything = tenant.group("Everything", &[&owner], &PRIVILEGES).await;
        let mut holders = vec![("nothing", tenant.user("Nobody", &tenant.root).await)];
        for privilege in PRIVILEGES {
            holders.push((privilege, tenant.user_with(privilege, &[privilege]).await));
        }
        for table in TABLES {
            let holder = tenant.user(table, &tenant.root).await;
            grant_all(&tenant, &tenant.group(table, &[&holder], &[]).await, table).await;
            grant_all(&tenant, &everything, table).await;
            holders.push((table, holder));
        }
        let [colleague, leaver] = [
            tenant.user("Colleague", &tenant.root).await,
            tenant.user("Leaver", &tenant.root).await,
        ];
        let group = tenant
            .group("Crew", &[&colleague, &leaver], &["FORM_CREATE", "FORM_APPROVE", "SUPERVISOR"])
            .await;
        let named = tenant
            .group("Named", &Vec::from_iter(holders.iter().map(|(_, holder)| holder)), &[])
            .await;

        let ids = Ids::from([
            ("tenant", tenant.id.clone()),
            ("root", tenant.root.clone()),
            ("owner", owner.id.clone()),
            ("colleague", colleague.id.clone()),
            ("leaver", leaver.id.clone()),
            ("group", group),
            ("named", named),
            ("cron", cron_months_away()),
            ("upload", upload(&owner).await),
            ("jobs", upload(&owner).await),
        ]);
        let mut world = Self { ids, owner, holders };
        world.ids.insert("approver", world.holder("FORM_APPROVE").id.clone());
        world.fill(&colleague).await;
        world.add_resources(&tenant, &everything).await;
        let signed_in = format!(
            "INSERT INTO provider_subjects VALUES ('{}', '{}', 'sub')",
            tenant.id, colleague.id
        );
        app.sql().await.batch_execute(&signed_in).await.unwrap();
        tenant.update_user(&colleague, json!({ "externalId": "E-1" })).await;
        tenant.update_user(&leaver, json!({ "active": false })).await;
        world
    }

    async fn fill(&mut self, colleague: &Client) {
        for (name, document) in [
            ("unit", r#"mutation { createBusinessUnit(name: "East", parentId: $root) { id } }"#),
            (
                "spareUnit",
                r#"mutation { createBusinessUnit(name: "West", parentId: $root) { id } }"#,
            ),
            ("category", r#"mutation { createCategory(name: "Safety") { id } }"#),
            ("spareCategory", r#"mutation { createCategory(name: "Payroll") { id } }"#),
            ("folder", r#"mutation { createReportFolder(name: "Ops") { id } }"#),
            ("spareFolder", r#"mutation { createReportFolder(name: "Finance") { id } }"#),
            ("formGroup", r#"mutation { createFormGroup(name: "Daily") { id } }"#),
            ("spareFormGroup", r#"mutation { createFormGroup(name: "Weekly") { id } }"#),
            (
                "dataSource",
                r#"mutation { createDataSource(name: "Jobs", file: { uploadId: $jobs }) { id } }"#,
            ),
            (
                "template",
                r#"mutation { createTemplate(input: { name: "Inspection", categoryId: $category, formGroupId: $formGroup,
                requiresApproval: true, fillerUserIds: [$owner], fillerGroupIds: [$group, $named], fields: [
                { key: "job", label: "Job", type: LOOKUP, dataSourceId: $dataSource }, { key: "photos", label: "Photos", type: FILE }] }) { id } }"#,
            ),
            ("template", "mutation { publishTemplate(id: $template) { id } }"),
            (
                "alert",
                r#"mutation { createAlert(input: { name: "Any", templateId: $template, event: SUBMITTED, userIds: [$owner] }) { id } }"#,
            ),
            (
                "draft",
                "mutation { saveDraft(input: { templateId: $template, answers: {} }) { id } }",
            ),
            (
                "stuck",
                r#"mutation { submitForm(input: { templateId: $template, answers: {}, approverIds: [$leaver], idempotencyKey: "k" }) { id } }"#,
            ),
            (
                "report",
                r#"mutation { createReport(input: { name: "Jobs", folderId: $folder, templateIds: [$template], columns: [{ source: "job" }], period: LAST_7_DAYS }) { id } }"#,
            ),
            (
                "schedule",
                r#"mutation { createReportSchedule(input: { reportId: $report, cron: $cron, userIds: [$owner] }) { id } }"#,
            ),
            ("run", "mutation { runReportSchedule(id: $schedule) { id } }"),
        ] {
            let id = self
                .owner
                .create(&Case { expected: "", refused: "", document }.with(&self.ids), json!({}))
                .await;
            self.ids.insert(name, id);
        }
        self.ids.insert(
            "toReview",
            colleague.submit_to(&[&self.owner], &self.ids["template"], json!({})).await,
        );
        let approved = colleague.submit_to(&[&self.owner], &self.ids["template"], json!({})).await;
        let approve = r#"mutation($id: ID!) { approveForm(id: $id, signature: "Owner") { id } }"#;
        self.ids.insert("approved", self.owner.create(approve, json!({ "id": approved })).await);
        let key = self
            .owner
            .ask(r#"mutation { createApiKey(name: "Key") { key { id } } }"#, json!({}))
            .await;
        self.ids.insert("apiKey", text(&key["key"]["id"]));
        let permissions = self.owner.ask("{ me { permissions { id } } }", json!({})).await;
        self.ids.insert("permissions", text(&permissions["permissions"]["id"]));
        for (name, list) in [
            ("delivery", "{ myDeliveries { nodes { id } } }"),
            ("subscription", "{ mySubscriptions { nodes { id } } }"),
            ("session", "{ mySessions { nodes { id } } }"),
            ("auditEvent", "{ auditLog { nodes { id } } }"),
            ("notification", "{ myNotifications { nodes { id } } }"),
        ] {
            let id =
                eventually(name, async || each(&self.owner.ask(list, json!({})).await, "id").pop())
                    .await;
            self.ids.insert(name, id);
        }
    }

    async fn add_resources(&mut self, tenant: &Tenant, everything: &str) {
        self.ids.insert("resourceType", define(tenant, "invoice", &["view"]).await);
        put(tenant, json!([{ "key": "north" }, { "key": "south" }])).await;
        grant(tenant, everything, "view", "ALL", "ORGANIZATION").await;
        let north =
            tenant.admin.create(r#"{ resource(type: "invoice", key: "north") { id } }"#, json!({}));
        self.ids.insert("resource", north.await);
    }

    pub fn holder(&self, permission: &str) -> &Client {
        &self.holders.iter().find(|(held, _)| *held == permission).unwrap().1
    }
}

/// From here on every write to a tenant fails as it commits, with CONFLICT. So each case meets the
/// same world, and a mutation that was let through is still told from one that was refused.
pub async fn freeze(app: &TestApp) {
    let function = "CREATE FUNCTION frozen() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE serialization_failure; END $$";
    let triggers = "DO $$ DECLARE name regclass; BEGIN
        FOR name IN SELECT oid FROM pg_class WHERE relrowsecurity LOOP
            EXECUTE format('CREATE CONSTRAINT TRIGGER frozen AFTER INSERT OR UPDATE OR DELETE ON %s
                            INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION frozen()', name);
            COMMIT;
        END LOOP;
    END $$";
    let sql = app.sql().await;
    sql.batch_execute(function).await.unwrap();
    sql.batch_execute(triggers).await.unwrap();
}
