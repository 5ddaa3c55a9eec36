//! Triggering alerts, in the transaction that changes the form.

use diesel::prelude::*;
use diesel::sql_types::{Array, Bool};

use super::alert::{self, Alert, AlertRow, FormEvent};
use crate::access::{Directory, FormFacts};
use crate::auth::Viewer;
use crate::conditions::Condition;
use crate::db::schema::alerts;
use crate::db::{Tx, one_off_sql};
use crate::notifications::{self, About, Kind, Notice};
use crate::support::error::Result;
use crate::support::ids::{FormId, ItemId, UserId};

/// Notifies the recipients of each alert that the event triggers. Call it after the form is
/// written.
///
/// The viewer is whoever caused the event, and their access plays no part.
pub async fn on_form_event(
    viewer: &Viewer,
    tx: &mut Tx,
    form: FormId,
    facts: &FormFacts,
    template: ItemId,
    event: FormEvent,
) -> Result<()> {
    let query = alert::all_of_tenant(tx.tenant())
        .filter(alerts::template_id.eq(template))
        .filter(alerts::event.eq(event));
    let rows: Vec<AlertRow> = tx.fetch_all(query).await?;
    if rows.is_empty() {
        return Ok(());
    }
    let alerts = rows.into_iter().map(Alert::from).collect();
    Box::pin(fire(viewer, tx, form, facts, alerts)).await
}

async fn fire(
    viewer: &Viewer,
    tx: &mut Tx,
    form: FormId,
    facts: &FormFacts,
    alerts: Vec<Alert>,
) -> Result<()> {
    let directory = viewer.directory();
    let alerts = with_conditions_met(tx, directory, form, alerts).await?;
    if alerts.is_empty() {
        return Ok(());
    }
    let author = directory.user(facts.author).map_or("", |author| &author.name);
    let template =
        directory.template_numbered(facts.template_no).map_or("form", |template| &template.name);
    for alert in alerts {
        let event = alert.event.as_str().to_lowercase();
        let title = format!("{}: {author}'s {template} was {event}", alert.name.text);
        let notice = Notice { kind: Kind::Alert, title, about: About::Form(form), mail: true };
        let recipients = recipients(directory, &alert, facts);
        notifications::notify(viewer.services(), tx, &notice, &recipients).await?;
    }
    Ok(())
}

#[derive(QueryableByName)]
struct ConditionResults {
    /// Holds one value for each alert, in order.
    #[diesel(sql_type = Array<Bool>)]
    met: Vec<bool>,
}

/// Keeps the alerts whose conditions the form meets. One statement tests them all, as a report
/// would.
async fn with_conditions_met(
    tx: &mut Tx,
    directory: &Directory,
    form: FormId,
    alerts: Vec<Alert>,
) -> Result<Vec<Alert>> {
    if alerts.iter().all(|alert| alert.conditions.is_empty()) {
        return Ok(alerts);
    }
    // This is raw SQL because the conditions are known only at run time.
    let mut statement = one_off_sql("").bind(form);
    let test = |alert: &Alert| {
        let conditions = Condition::all_to_sql(&alert.conditions, directory, &mut statement);
        format!("({conditions}) IS TRUE")
    };
    let tests = alerts.iter().map(test).collect::<Vec<_>>().join(", ");
    statement.push(&format!(
        "SELECT ARRAY[{tests}] AS met FROM forms f WHERE f.tenant_id = $1 AND f.id = $2"
    ));
    let ConditionResults { met } = tx.fetch_one(statement).await?;
    Ok(alerts.into_iter().zip(met).filter_map(|(alert, met)| met.then_some(alert)).collect())
}

/// Returns the people whom the alert names and who can see the form.
fn recipients(directory: &Directory, alert: &Alert, form: &FormFacts) -> Vec<UserId> {
    let named = directory.access_of(&alert.users, &alert.groups);
    let allowed = named.into_iter().filter(|person| person.can_view_form(form));
    allowed.map(|person| person.user().id).collect()
}
