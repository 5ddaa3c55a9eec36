//! Ann works in East and Bob in West. Both may see their own unit's forms and the reports in Ops;
//! Cal may see nothing.

use crate::support::*;

/// An hour before the daily schedules of these tests are due.
pub const FRIDAY_AT_SEVEN: &str = "2027-01-08T07:00:00Z";
pub const FRIDAY_AT_EIGHT: &str = "2027-01-08T08:00:00Z";

pub const CREATE: &str =
    "mutation($input: ReportScheduleInput!) { createReportSchedule(input: $input) { id } }";
pub const UPDATE: &str = "mutation($id: ID!, $input: UpdateReportScheduleInput!) {
    updateReportSchedule(id: $id, input: $input) { cron timeZone format nextRunAt users { name } groups { name } } }";
pub const PAUSE: &str = "mutation($id: ID!, $paused: Boolean! = true) {
    setReportSchedulePaused(id: $id, paused: $paused) { paused pausedReason nextRunAt } }";
pub const DELETE: &str = "mutation($id: ID!) { deleteReportSchedule(id: $id) }";
pub const RUN_NOW: &str = "mutation($id: ID!) { runReportSchedule(id: $id) { id status } }";
pub const SEND_TEST: &str = "mutation($id: ID!) { testReportSchedule(id: $id) { id } }";
pub const RETRY: &str = "mutation($id: ID!) { retryReportRun(id: $id) { status } }";
pub const SUBSCRIBE: &str = "mutation($id: ID!, $subscribed: Boolean! = false) {
    setScheduleSubscribed(scheduleId: $id, subscribed: $subscribed) { subscribed } }";
const RUN: &str =
    "fragment run on ReportRun { id status reason manual test scheduledFor startedAt finishedAt
    csvStyle windowStart windowEnd superseded
    deliveredCount skippedCount failedCount pendingCount missedCount missedUntil viewerCanRetry
    deliveries { nodes { id recipient { name } status skipReason failureReason mailError } } }";

pub struct Company {
    pub tenant: Tenant,
    /// A Report Administrator who holds no grant.
    pub builder: Client,
    pub ann: Client,
    pub bob: Client,
    pub cal: Client,
    /// Ann and Bob.
    pub crew: String,
    pub template: String,
    pub ops: String,
    pub report: String,
}

/// With the clock stopped on Friday at seven.
pub async fn open() -> (TestApp, Company) {
    open_on(TestApp::start().await).await
}

/// The same, with a server that runs no schedules.
pub async fn open_without_workers() -> (TestApp, Company) {
    open_on(TestApp::with(&[("BAILIWICK_ROLE", "api")]).await).await
}

pub async fn open_on(app: TestApp) -> (TestApp, Company) {
    app.set_clock(FRIDAY_AT_SEVEN).await;
    let company = Company::found(app.tenant("acme").await).await;
    (app, company)
}

impl Company {
    pub async fn found(tenant: Tenant) -> Self {
        let (east, west) =
            (tenant.unit("East", &tenant.root).await, tenant.unit("West", &tenant.root).await);
        let (ann, bob, cal) = tokio::join!(
            tenant.user("Ann", &east),
            tenant.user("Bob", &west),
            tenant.user("Cal", &east)
        );
        let (template, ops) =
            (tenant.template("Daily log", "ALL").await, tenant.folder("Ops", "ALL").await);
        let crew = tenant.group("Crew", &[&ann, &bob], &[]).await;
        tenant.grant_forms(&crew, "ALL", "BUSINESS_UNIT").await;
        tenant.grant(&crew, "REPORT_VIEW", &ops).await;
        tenant.let_fill(&[&ann, &bob], &[&template]).await;
        ann.submit(&template, json!({ "note": "east pour", "hours": 8 })).await;
        bob.submit(&template, json!({ "note": "west dig", "hours": 13 })).await;

        let builder = tenant.builder().await.clone();
        let columns = json!([{ "source": "note" }, { "source": "hours" }]);
        let input = json!({ "name": "Hours", "folderId": ops, "templateIds": [template], "columns": columns });
        let create = "mutation($input: ReportInput!) { createReport(input: $input) { id } }";
        let report = builder.create(create, json!({ "input": input })).await;
        Self { tenant, builder, ann, bob, cal, crew, template, ops, report }
    }

    /// Daily at eight, for the crew, but for what `parts` replaces.
    pub fn input(&self, parts: Value) -> Value {
        let mut input =
            json!({ "reportId": self.report, "cron": "0 8 * * *", "groupIds": [self.crew] });
        input.as_object_mut().unwrap().extend(parts.as_object().unwrap().clone());
        json!({ "input": input })
    }

    pub async fn schedule(&self, parts: Value) -> String {
        self.builder.create(CREATE, self.input(parts)).await
    }

    pub async fn update_report(&self, input: Value) {
        let update = "mutation($id: ID!, $input: UpdateReportInput!) { updateReport(id: $id, input: $input) { id } }";
        self.builder.ask(update, json!({ "id": self.report, "input": input })).await;
    }

    pub async fn update_schedule(&self, id: &str, input: Value) {
        self.builder.ask(UPDATE, json!({ "id": id, "input": input })).await;
    }

    /// Reads these fields of a schedule.
    pub async fn fields(&self, schedule: &str, fields: &str) -> Value {
        let query = format!("query($id: ID!) {{ reportSchedule(id: $id) {{ {fields} }} }}");
        self.builder.ask(&query, json!({ "id": schedule })).await
    }

    pub async fn start_run(&self, schedule: &str) -> String {
        self.builder.create(RUN_NOW, json!({ "id": schedule })).await
    }

    /// Gives the run once it has ended.
    pub async fn run_now(&self, schedule: &str) -> Value {
        self.ended(&self.start_run(schedule).await).await
    }

    pub async fn run(&self, id: &str) -> Value {
        self.builder
            .ask(
                &format!("query($id: ID!) {{ reportRun(id: $id) {{ ...run }} }} {RUN}"),
                json!({ "id": id }),
            )
            .await
    }

    pub async fn ended(&self, run: &str) -> Value {
        eventually("the run ends", async || Some(self.run(run).await).filter(has_ended)).await
    }

    /// Newest first.
    pub async fn runs(&self, schedule: &str) -> Vec<Value> {
        let query = format!(
            "query($id: ID!) {{ reportSchedule(id: $id) {{ runs {{ nodes {{ ...run }} }} }} }} {RUN}"
        );
        self.builder.ask(&query, json!({ "id": schedule })).await["runs"]["nodes"]
            .as_array()
            .unwrap()
            .clone()
    }

    /// Waits until the schedule has so many runs, all ended.
    pub async fn ended_runs(&self, schedule: &str, count: usize) -> Vec<Value> {
        let all_ended = |runs: &Vec<Value>| runs.len() >= count && runs.iter().all(has_ended);
        let runs = eventually(&format!("{count} runs end"), async || {
            Some(self.runs(schedule).await).filter(all_ended)
        })
        .await;
        assert_eq!(runs.len(), count, "{runs:#?}");
        runs
    }

    pub async fn next_run_at(&self, schedule: &str) -> String {
        let query = "query($id: ID!) { reportSchedule(id: $id) { nextRunAt } }";
        instant(&self.builder.ask(query, json!({ "id": schedule })).await["nextRunAt"])
    }
}

fn has_ended(run: &Value) -> bool {
    !run["finishedAt"].is_null()
}

/// A DateTime as these tests write one.
pub fn instant(value: &Value) -> String {
    text(value).replace("+00:00", "Z")
}

/// Such as "Ann DELIVERED, Cal NO_REPORT_VIEW".
pub fn outcomes(run: &Value) -> String {
    let outcome = |delivery: &Value| {
        let what = if delivery["skipReason"].is_null() {
            &delivery["status"]
        } else {
            &delivery["skipReason"]
        };
        format!("{} {}", text(&delivery["recipient"]["name"]), text(what))
    };
    run["deliveries"]["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .map(outcome)
        .collect::<Vec<_>>()
        .join(", ")
}

/// Newest first.
pub async fn inbox(user: &Client) -> Vec<Value> {
    let query = "{ myDeliveries(first: 1000) { totalCount nodes {
        id reportName test scheduledFor scheduleId rowCount truncated fileName fileSize downloadUrl mailStatus mailError } } }";
    let inbox = user.ask(query, json!({})).await;
    assert_eq!(inbox["totalCount"], inbox["nodes"].as_array().unwrap().len());
    inbox["nodes"].as_array().unwrap().clone()
}

pub async fn download(user: &Client, delivery: &Value) -> Vec<u8> {
    let response = user.get(&text(&delivery["downloadUrl"])).await;
    assert_eq!(response.status(), 200);
    response.bytes().await.unwrap().to_vec()
}

/// The lines of the user's newest CSV, after its header.
pub async fn newest_rows(user: &Client) -> Vec<String> {
    let file = String::from_utf8(download(user, &inbox(user).await[0]).await).unwrap();
    file.lines().skip(1).map(str::to_owned).collect()
}

pub async fn count(sql: &tokio_postgres::Client, from: &str) -> i64 {
    sql.query_one(&format!("SELECT count(*) FROM {from}"), &[]).await.unwrap().get(0)
}
