//! A tenant that goes two ways from one starting point, so that the same numbers come to mean
//! different things.

use crate::support::{Client, Server, Tenant, Value, each, json};

pub struct Company {
    pub tenant: Tenant,
    pub ann: Client,
    bob: Client,
    builder: Client,
    crew: String,
    log: String,
}

impl Company {
    /// Ann may view no report, and sees the one form that there is.
    pub async fn found(operator: &Client) -> Self {
        let tenant = Tenant::create(operator, "acme").await;
        let (ann, bob) =
            (tenant.user("Ann", &tenant.root).await, tenant.user("Bob", &tenant.root).await);
        let crew = tenant.group("Crew", &[&ann], &[]).await;
        let log = tenant.template("Log", "ALL").await;
        tenant.let_fill(&[&ann], &[&log]).await;
        tenant.grant_forms(&crew, "ALL", "ORGANIZATION").await;
        ann.submit(&log, json!({})).await;
        let builder = tenant.builder().await.clone();
        Self { tenant, ann, bob, builder, crew, log }
    }

    pub async fn let_ann_view_reports(&self, server: &Server, allowed: bool) {
        let rows = json!([{ "table": "REPORT_VIEW", "itemId": "ALL" }]);
        let changes = if allowed { json!({ "set": rows }) } else { json!({ "clear": rows }) };
        let variables = json!({ "group": self.crew, "changes": changes });
        self.tenant.admin.at(server).ask(Tenant::CHANGE_PERMISSIONS, variables).await;
    }

    /// The history that will be lost, with every cache of this server filled from it.
    pub async fn go_one_way(&self, server: &Server) {
        self.let_ann_view_reports(server, true).await;
        self.publish(server, "lost").await;
        for _ in 0..4 {
            self.ann.at(server).submit(&self.log, json!({ "lost": "yes" })).await;
        }
        let lost = json!({ "allowed": true, "forms": 5, "fields": ["lost"], "bob": true });
        assert_eq!(self.seen_at(server).await, lost);
    }

    /// The history that will stay. Its versions go past those of the other, with changes to other
    /// records.
    pub async fn go_the_other_way(&self, server: &Server) {
        let admin = self.tenant.admin.at(server);
        let deactivate =
            "mutation($id: ID!) { updateUser(id: $id, input: { active: false }) { id } }";
        admin.ask(deactivate, json!({ "id": self.bob.id })).await;
        self.publish(server, "kept").await;
        for number in 0..12 {
            let create = "mutation($name: String!) { createGroup(input: { name: $name }) { id } }";
            admin.ask(create, json!({ "name": format!("Group {number}") })).await;
        }
    }

    pub async fn assert_the_other_way_is_seen_at(&self, server: &Server) {
        let kept = json!({ "allowed": false, "forms": 1, "fields": ["kept"], "bob": false });
        assert_eq!(self.seen_at(server).await, kept);
    }

    pub const CHECK: &str =
        r#"{ check(input: { action: VIEW_REPORT, itemId: "ALL" }) { allowed } }"#;

    async fn publish(&self, server: &Server, key: &str) {
        let input = json!({ "fields": [{ "key": key, "label": key, "type": "TEXT" }] });
        self.builder
            .at(server)
            .ask(Tenant::UPDATE_TEMPLATE, json!({ "id": self.log, "input": input }))
            .await;
        self.builder.at(server).ask(Tenant::PUBLISH_TEMPLATE, json!({ "id": self.log })).await;
    }

    async fn seen_at(&self, server: &Server) -> Value {
        let ann = self.ann.at(server);
        let template = ann
            .ask(
                "query($id: ID!) { template(id: $id) { fields { key } } }",
                json!({ "id": self.log }),
            )
            .await;
        json!({
            "allowed": ann.ask(Self::CHECK, json!({})).await["allowed"],
            "forms": ann.ask("{ forms { totalCount } }", json!({})).await["totalCount"],
            "fields": each(&template["fields"], "key"),
            "bob": self.bob.at(server).send("{ me { id } }", json!({})).await.first().is_object(),
        })
    }
}
