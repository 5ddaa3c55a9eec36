//! The text that the demo prints: where to go, whom to sign in as, and the outcome of a schedule's
//! run.

use serde_json::{Value, json};

use super::actor::{Actor, DemoApi};
use super::company::{Company, GRANITE, HARBOR, REFERENCE, password_of};
use super::sample::{FEATURED, TOUR_REPORT};
use crate::directory::tenants;
use crate::scheduler;
use crate::support::error::{Error, Result};
use crate::support::ids::Id;

const PASSWORD_WIDTH: usize = 19;

pub async fn text(api: &DemoApi) -> Result<String> {
    let (services, url) = (&api.services, api.services.settings.public_url());
    let mut text = format!(
        "\nConsole   {url}/?tenant={0}\nGraphiQL  {url}/graphiql?tenant={0}\n",
        GRANITE.slug
    );
    let companies: [(Company, &[(&str, &str)]); 3] = [
        (GRANITE, &FEATURED),
        (
            HARBOR,
            &[(
                HARBOR.administrator,
                "Administers another tenant, and can reach nothing of the first",
            )],
        ),
        (
            REFERENCE,
            &[(
                REFERENCE.administrator,
                "Administers the large tenant; `bailiwick token` acts as user1@reference.example and the rest",
            )],
        ),
    ];
    for (company, people) in companies {
        if tenants::id_of_slug(services, company.slug).await?.is_some() {
            text += &format!("\n{} (tenant \"{}\")\n", company.name, company.slug);
            text += &format!("  {:<24} {:<PASSWORD_WIDTH$}  Who\n", "Email", "Password");
            for (name, description) in people {
                let email = company.email_of(name);
                text += &format!(
                    "  {email:<24} {:<PASSWORD_WIDTH$}  {description}\n",
                    password_of(services, &email).await?
                );
            }
        }
    }
    // Whoever tries the demo may have deleted the schedule, or taken away the right to run it.
    let not_run = |error: Error| format!("\nThe sample schedule did not run. {}\n", error.message);
    text += &run_schedule(api).await.unwrap_or_else(not_run);
    let [supervisor, crew] = [0, 1].map(|index| GRANITE.email_of(FEATURED[index].0));
    Ok(text
        + &format!(
            "\nStart here: open {url}/?tenant={} and sign in as {supervisor}.\n\
             Approve a time card from Home, then sign in as {crew} and fill out a form.\n",
            GRANITE.slug
        ))
}

async fn run_schedule(api: &DemoApi) -> Result<String> {
    let tenant = tenants::id_of_slug(&api.services, GRANITE.slug)
        .await?
        .ok_or_else(|| Error::not_found("tenant"))?;
    let admin = api.actor(tenant, &GRANITE.email_of(GRANITE.administrator)).await?;
    let query = "{ reportSchedules(first: 1000) { nodes { id report { name } } } }";
    let schedules = admin.request(query, json!({})).await?;
    let schedule = nodes(&schedules)
        .rfind(|schedule| schedule["report"]["name"] == TOUR_REPORT)
        .ok_or_else(|| Error::not_found("schedule"))?;
    let mutation = "mutation($id: ID!) { runReportSchedule(id: $id) { id } }";
    let run = admin.request(mutation, json!({ "id": schedule["id"] })).await?;
    scheduler::finish_run(&admin.viewer().await?, Id::parse(string(&run["id"]))).await?;

    let outcomes = "query($id: ID!) { reportRun(id: $id) { deliveries { nodes {
        id status skipReason recipient { id name businessUnit { name } } } } } }";
    let mut lines = Vec::new();
    for delivery in nodes(&admin.request(outcomes, run).await?["deliveries"]) {
        let recipient = &delivery["recipient"];
        let outcome = match (string(&delivery["status"]), string(&delivery["skipReason"])) {
            ("DELIVERED", _) => {
                // Only the recipient may know how many rows they got.
                let reader = Actor { user: Id::parse(string(&recipient["id"])), ..admin };
                let query = "query($id: ID!) { delivery(id: $id) { rowCount } }";
                let own = reader.request(query, json!({ "id": delivery["id"] })).await?;
                format!("delivered, {} rows", own["rowCount"])
            }
            (_, "NO_REPORT_VIEW") => "skipped: no Report View on this report".to_owned(),
            (_, "USER_INACTIVE") => "skipped: the user is inactive".to_owned(),
            (_, "UNSUBSCRIBED") => "skipped: unsubscribed".to_owned(),
            (status, _) => status.to_lowercase(),
        };
        let (name, unit) = (string(&recipient["name"]), string(&recipient["businessUnit"]["name"]));
        let line = format!("  {name:<16} {unit:<16} {outcome}\n");
        lines.push((delivery["status"] != "DELIVERED", line));
    }
    lines.sort();
    let lines: String = lines.into_iter().map(|(_, line)| line).collect();
    Ok(format!(
        "\nThe report {} has just run. Each person gets their own rows:\n{lines}",
        schedule["report"]["name"]
    ))
}

fn nodes(connection: &Value) -> impl DoubleEndedIterator<Item = &Value> {
    connection["nodes"].as_array().into_iter().flatten()
}

fn string(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
