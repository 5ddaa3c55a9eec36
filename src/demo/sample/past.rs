//! The sample company's forms of the twelve weeks before the last few days. They are stored in bulk,
//! because the API dates every form today.

use chrono::{DateTime, Datelike, NaiveTime, TimeDelta, Utc};
use diesel::prelude::*;
use serde_json::{Value, json};

use super::crew::{CREW, FINDINGS, RECENT_DAYS};
use super::templates::{Templates, equipment, jobs};
use crate::access::{Directory, ItemKind, User};
use crate::db::schema::{form_approvers, form_history, forms};
use crate::demo::actor::Actor;
use crate::demo::company::GRANITE;
use crate::forms::FormStatus;
use crate::forms::history::FormAction;
use crate::support::error::{Error, Result};
use crate::support::ids::{FormId, ItemId, TenantId, UserId};

const DAYS: usize = 12 * 7;
/// Each has its week, counted back from the latest, and its author's place in the crew.
const INCIDENTS: [(usize, usize, bool, &str); 5] = [
    (1, 3, false, "A delivery truck backed into the silt fence. Spotter was not in place."),
    (3, 5, false, "Found the trench ladder more than 25 feet from the crew. Moved it."),
    (6, 2, true, "Cut a hand on rebar tie wire. Three stitches, back the next day."),
    (8, 6, false, "A gust blew two sheets of plywood off the stack. Nobody was near."),
    (10, 0, false, "Small hydraulic leak under the excavator. Contained with the spill kit."),
];

#[derive(Insertable)]
#[diesel(table_name = forms)]
struct PastForm {
    tenant_id: TenantId,
    id: FormId,
    template_no: i32,
    template_version: i32,
    unit_no: Option<i32>,
    author_id: UserId,
    status: FormStatus,
    created_at: DateTime<Utc>,
    submitted_at: DateTime<Utc>,
    answers: Value,
    revision: i32,
}

pub async fn add_forms(admin: Actor<'_>, templates: &Templates) -> Result<()> {
    let viewer = admin.viewer().await?;
    let directory = viewer.directory();
    let (jobs, machines) = (jobs(), equipment());
    let midnight = Utc::now().date_naive().and_time(NaiveTime::MIN).and_utc();
    let days = (RECENT_DAYS..RECENT_DAYS + DAYS).map(|ago| midnight - TimeDelta::days(ago as i64));
    let workdays = days.filter(|day| day.weekday().number_from_monday() <= 5);

    let (mut rows, mut approvals) = (Vec::new(), Vec::new());
    for (day_number, day) in workdays.enumerate() {
        for (number, (name, supervisor, job)) in CREW.into_iter().enumerate() {
            let author = person(directory, name)?;
            let pick = |topic, count| scatter([day_number, number, topic]) % count;
            // The hours are in UTC, and fall in the working day of the company's zone.
            let at = |hour: usize| day + TimeDelta::minutes((hour * 60 + pick(hour, 50)) as i64);
            let form = |template, hour, answers| {
                PastForm::completed(directory, template, author, at(hour), answers)
            };

            let (condition, notes) = FINDINGS[[0, 1, 3, 0, 1, 3, 0, 1, 2, 3, 2, 4][pick(0, 12)]];
            let machine = machines[number % machines.len()];
            let answers = json!({ "equipment": machine, "condition": condition, "notes": notes });
            rows.push(form(&templates.inspection, 11, answers)?);

            let hours = [8.0, 8.0, 8.0, 8.0, 8.5, 9.0, 7.5, 10.0][pick(1, 8)];
            let answers = json!({ "job": jobs[job], "day": day.date_naive(), "hours": hours });
            let card = form(&templates.time_card, 21, answers)?;
            approvals.push((card.id, author.id, person(directory, supervisor)?, at(21), at(23)));
            rows.push(PastForm { status: FormStatus::Approved, revision: 2, ..card });

            // The first of each job's crew keeps its log.
            if number == 0 || CREW[number - 1].2 != job {
                let weather: &[&str] = [&["Clear"][..], &["Clear"], &["Rain"], &["Clear", "Wind"]]
                    [scatter([day_number, job / 2, 2]) % 4];
                let answers =
                    json!({ "job": jobs[job], "crew": 4 + pick(3, 6), "weather": weather });
                rows.push(form(&templates.daily_log, 20, answers)?);
            }
            for (week, by, lost_time, description) in INCIDENTS {
                if (day_number, number) == (week * 5 + by % 5, by) {
                    let answers = json!({
                        "job": jobs[job], "happened_at": at(15), "description": description,
                        "lost_time": lost_time,
                    });
                    rows.push(form(&templates.incident, 17, answers)?);
                }
            }
        }
    }

    let (mut approvers, mut history) = (Vec::new(), Vec::new());
    for (form, author, approver, submitted_at, approved_at) in approvals {
        approvers.push((
            form_approvers::tenant_id.eq(admin.tenant),
            form_approvers::form_id.eq(form),
            form_approvers::position.eq(1),
            form_approvers::user_id.eq(approver.id),
            form_approvers::reached.eq(true),
        ));
        for (position, action, actor, at, signature) in [
            (1, FormAction::Submitted, author, submitted_at, None),
            (2, FormAction::Approved, approver.id, approved_at, Some(&approver.name)),
        ] {
            history.push((
                form_history::tenant_id.eq(admin.tenant),
                form_history::form_id.eq(form),
                form_history::position.eq(position),
                form_history::action.eq(action),
                form_history::actor_id.eq(actor),
                form_history::at.eq(at),
                form_history::signature.eq(signature),
                form_history::revision.eq(1),
            ));
        }
    }
    let mut tx = viewer.begin().await?;
    tx.execute(diesel::insert_into(forms::table).values(rows)).await?;
    tx.execute(diesel::insert_into(form_approvers::table).values(approvers)).await?;
    tx.execute(diesel::insert_into(form_history::table).values(history)).await?;
    tx.commit().await
}

fn person<'a>(directory: &'a Directory, name: &str) -> Result<&'a User> {
    let email = GRANITE.email_of(name);
    let user = directory.users().find(|user| user.email == email);
    user.map(|user| &**user).ok_or_else(|| Error::not_found("user"))
}

/// Returns a number that looks random and is the same at every start.
fn scatter(parts: [usize; 3]) -> usize {
    let mix = |state: u32, part: &usize| {
        (state ^ *part as u32).wrapping_add(1).wrapping_mul(2_654_435_761).rotate_left(15)
    };
    parts.iter().fold(0, mix) as usize
}

impl PastForm {
    fn completed(
        directory: &Directory,
        template: &Value,
        author: &User,
        at: DateTime<Utc>,
        answers: Value,
    ) -> Result<Self> {
        let id = ItemId::parse(template.as_str().unwrap_or_default());
        let facts = directory.item(ItemKind::Template, id).and_then(|item| item.template.as_ref());
        Ok(Self {
            tenant_id: directory.tenant.id,
            id: FormId::random(),
            template_no: facts.ok_or_else(|| Error::not_found("template"))?.number,
            template_version: 1,
            unit_no: directory.unit(author.unit).map(|unit| unit.number),
            author_id: author.id,
            status: FormStatus::Completed,
            created_at: at,
            submitted_at: at,
            answers,
            revision: 1,
        })
    }
}
