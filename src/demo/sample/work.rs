//! The last few days of the sample company's forms, in every status.

use chrono::{TimeDelta, Utc};
use diesel::prelude::*;
use serde_json::{Value, json};

use super::crew::{CREW, FINDINGS, RECENT_DAYS};
use super::templates::{Templates, equipment, jobs};
use crate::db::schema::{form_history, forms};
use crate::demo::actor::Actor;
use crate::demo::company::GRANITE;
use crate::support::error::Result;

pub async fn fill_out_forms(admin: Actor<'_>, templates: &Templates) -> Result<()> {
    let person = async |name| admin.api.actor(admin.tenant, &GRANITE.email_of(name)).await;
    let submit =
        async |author: Actor<'_>, template: &Value, answers: Value, approver: Option<Actor<'_>>| {
            let approvers = approver.map(|approver| [approver.user]);
            let input =
                json!({ "templateId": template, "answers": answers, "approverIds": approvers });
            author.create("submitForm", "FormInput", input).await
        };
    let (jobs, machines) = (jobs(), equipment());

    for days_ago in (0..RECENT_DAYS).rev() {
        let day = (Utc::now() - TimeDelta::days(days_ago as i64)).date_naive();
        for (number, (name, supervisor, job)) in CREW.into_iter().enumerate() {
            let (author, supervisor) = (person(name).await?, person(supervisor).await?);
            let variation = number + days_ago;
            let (condition, notes) = FINDINGS[variation % FINDINGS.len()];
            let answers = json!({ "equipment": machines[number % machines.len()], "condition": condition, "notes": notes });
            submit(author, &templates.inspection, answers, None).await?;
            if variation % 3 == 0 {
                let weather = [json!(["Clear"]), json!(["Rain", "Wind"])][days_ago % 2].clone();
                let answers =
                    json!({ "job": jobs[job], "crew": 4 + variation, "weather": weather });
                submit(author, &templates.daily_log, answers, None).await?;
            }

            let answers = json!({ "job": jobs[job], "day": day, "hours": 7.5 + (variation % 4) as f64 * 0.75 });
            let card = submit(author, &templates.time_card, answers, Some(supervisor)).await?;
            let signature = json!(supervisor.viewer().await?.user().name);
            let approval = format!(
                r#"approveForm(id: $id, signature: {signature}, comment: "Checked against the gate log.", expectedRevision: 1)"#
            );
            let decision = match (days_ago, number) {
                (0, _) => continue,
                (1, 0) => {
                    r#"rejectForm(id: $id, comment: "Please split the hours between the two jobs.", expectedRevision: 1)"#
                }
                _ => &approval,
            };
            supervisor
                .request(
                    format!("mutation($id: ID!) {{ {decision} {{ id }} }}"),
                    json!({ "id": card }),
                )
                .await?;
        }
        // They were all submitted just now, so each day's are moved back to their day.
        if days_ago > 0 {
            move_forms_back_a_day(admin).await?;
        }
    }

    for (name, job, (latitude, longitude), lost_time, description) in [
        ("Noor", 0, (42.35, -71.05), true, "Twisted an ankle stepping off the trench box."),
        (
            "Caleb",
            2,
            (39.72, -104.95),
            false,
            "Bucket grazed an unmarked conduit. Nobody was hurt.",
        ),
    ] {
        let author = person(name).await?;
        let statement = author.upload("statement.txt", "text/plain", description).await?;
        let answers = json!({
            "job": jobs[job], "happened_at": Utc::now() - TimeDelta::hours(2),
            "place": { "latitude": latitude, "longitude": longitude },
            "description": description, "lost_time": lost_time, "statements": [statement],
        });
        submit(author, &templates.incident, answers, None).await?;
    }
    let draft = json!({ "templateId": templates.daily_log, "answers": { "job": jobs[0] } });
    person("Luis").await?.create("saveDraft", "FormInput", draft).await.map(drop)
}

async fn move_forms_back_a_day(admin: Actor<'_>) -> Result<()> {
    let day = TimeDelta::days(1);
    let mut tx = admin.api.services.db.begin(admin.tenant).await?;
    let history = form_history::table.filter(form_history::tenant_id.eq(admin.tenant));
    tx.execute(diesel::update(history).set(form_history::at.eq(form_history::at - day))).await?;
    let update = diesel::update(forms::table).filter(forms::tenant_id.eq(admin.tenant)).set((
        forms::created_at.eq(forms::created_at - day),
        forms::updated_at.eq(forms::updated_at - day),
        forms::submitted_at.eq(forms::submitted_at - day),
    ));
    tx.execute(update).await?;
    tx.commit().await
}
