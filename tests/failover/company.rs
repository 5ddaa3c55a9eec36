//! The tenant that the traffic works on.

use crate::FAULTS;
use crate::support::{Client, Server, Tenant, command, json, text};

/// Ann has a grant on each of these folders. They are revoked one by one, and never given back.
const FOLDERS: usize = 2_000;
/// So many recipients stay to the end. One more for each fault loses Report View just before it.
const LASTING_RECIPIENTS: usize = 4;

pub struct Company {
    /// Each of these is one person, at the first server and at the second.
    pub admin: [Client; 2],
    pub builder: [Client; 2],
    /// At the second server she uses an API key.
    pub ann: [Client; 2],
    pub crew: String,
    pub template: String,
    pub folders: Vec<String>,
    /// Ann keeps her grant on this one.
    pub kept_folder: String,
    /// The group that holds Report View, and its members. The schedule names them one by one.
    pub readers: String,
    pub recipients: Vec<Client>,
    pub schedule: String,
}

impl Company {
    pub async fn found(database_url: &str, servers: &[Server; 2]) -> Self {
        let token = command(&["token", "--operator"])
            .env("DATABASE_URL", database_url)
            .output()
            .await
            .unwrap();
        let operator =
            Client::new(&servers[0].url).with_token(String::from_utf8_lossy(&token.stdout).trim());
        let tenant = Tenant::create(&operator, "acme").await;
        let (builder, ann) =
            (tenant.builder().await.clone(), tenant.user("Ann", &tenant.root).await);
        let template = tenant.template("Log", "ALL").await;
        let crew = tenant.let_fill(&[&ann], &[&template]).await;
        tenant.grant_forms(&crew, "ALL", "ORGANIZATION").await;

        let mut folders = Vec::new();
        for batch in 0..FOLDERS / 100 {
            let create = |number| {
                format!("f{number}: createReportFolder(name: \"Folder {batch}-{number}\") {{ id }}")
            };
            let made = builder
                .send(
                    &format!("mutation {{ {} }}", String::from_iter((0..100).map(create))),
                    json!({}),
                )
                .await;
            let ids = Vec::from_iter(
                made.0["data"].as_object().unwrap().values().map(|folder| text(&folder["id"])),
            );
            let grants = Vec::from_iter(
                ids.iter().map(|id| json!({ "table": "REPORT_VIEW", "itemId": id })),
            );
            tenant.change_permissions(&crew, json!({ "set": grants })).await;
            folders.extend(ids);
        }
        let kept_folder = folders.pop().unwrap();

        let mut recipients = Vec::new();
        for number in 0..FAULTS.len() + LASTING_RECIPIENTS {
            recipients.push(tenant.user(&format!("Reader {number}"), &tenant.root).await);
        }
        let readers = tenant.group("Readers", &Vec::from_iter(&recipients), &[]).await;
        let columns = json!([{ "source": "$author" }, { "source": "hours", "aggregate": "SUM" }]);
        let input = json!({ "name": "Hours", "templateIds": [template], "columns": columns });
        let create = "mutation($input: ReportInput!) { createReport(input: $input) { id } }";
        let report = builder.create(create, json!({ "input": input })).await;
        tenant.grant(&readers, "REPORT_VIEW", &report).await;
        tenant.grant_forms(&readers, "ALL", "ORGANIZATION").await;
        let named = Vec::from_iter(recipients.iter().map(|recipient| &recipient.id));
        let input =
            json!({ "reportId": report, "cron": "* * * * * *", "format": "CSV", "userIds": named });
        let create =
            "mutation($input: ReportScheduleInput!) { createReportSchedule(input: $input) { id } }";
        let schedule = builder.create(create, json!({ "input": input })).await;

        let key =
            ann.ask("mutation { createApiKey(name: \"Checks\") { secret } }", json!({})).await;
        let ann = [ann.at(&servers[0]), ann.with_token(&text(&key["secret"])).at(&servers[1])];
        let at_both = |person: &Client| servers.each_ref().map(|server| person.at(server));
        let (admin, builder) = (at_both(&tenant.admin), at_both(&builder));
        Self {
            admin,
            builder,
            ann,
            crew,
            template,
            folders,
            kept_folder,
            readers,
            recipients,
            schedule,
        }
    }

    /// Asks whether Ann may view each of these folders.
    pub fn checks<'a>(
        folders: impl Iterator<Item = &'a String>,
    ) -> (&'static str, crate::support::Value) {
        let inputs =
            Vec::from_iter(folders.map(|id| json!({ "action": "VIEW_REPORT", "itemId": id })));
        (
            "query($inputs: [CheckInput!]!) { checks(inputs: $inputs) { allowed } }",
            json!({ "inputs": inputs }),
        )
    }
}
