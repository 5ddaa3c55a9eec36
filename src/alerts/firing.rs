//! Setting alerts off, in the transaction of the form's change.

use super::alert::SELECT;
use super::{Alert, FormEvent};
use crate::access::{Directory, FormFacts};
use crate::auth::Viewer;
use crate::conditions::Condition;
use crate::db::{Tx, one_off_sql, sql};
use crate::notifications::{self, About, Kind, Notice};
use crate::support::error::Result;
use crate::support::ids::{FormId, ItemId, UserId};

/// Call it once the form is written. The viewer is whoever caused the event, and their access plays no part.
pub async fn on_form_event(
    viewer: &Viewer,
    tx: &mut Tx,
    form: FormId,
    facts: &FormFacts,
    template: ItemId,
    event: FormEvent,
) -> Result<()> {
    let alerts = tx.all(sql(format!("{SELECT} template_id = $2 AND event = $3")).bind(template).bind(event)).await?;
    if alerts.is_empty() { Ok(()) } else { Box::pin(fire(viewer, tx, form, facts, alerts)).await }
}

async fn fire(viewer: &Viewer, tx: &mut Tx, form: FormId, facts: &FormFacts, alerts: Vec<Alert>) -> Result<()> {
    let directory = viewer.directory();
    let alerts = met_by(tx, directory, form, alerts).await?;
    if alerts.is_empty() {
        return Ok(());
    }
    let author = directory.user(facts.author).map_or("", |author| &author.name);
    let template = directory.template_numbered(facts.template_no).map_or("form", |template| &template.name);
    for alert in alerts {
        let title = format!("{}: {author}'s {template} was {}", alert.name.text, alert.event.as_str().to_lowercase());
        let notice = Notice { kind: Kind::Alert, title, about: About::Form(form), mail: true };
        notifications::notify(viewer.services(), tx, &notice, &recipients(directory, &alert, facts)).await?;
    }
    Ok(())
}

/// One statement tests them all, with the SQL that a report would use.
async fn met_by(tx: &mut Tx, directory: &Directory, form: FormId, alerts: Vec<Alert>) -> Result<Vec<Alert>> {
    if alerts.iter().all(|alert| alert.conditions.is_empty()) {
        return Ok(alerts);
    }
    let mut statement = one_off_sql("").bind(form);
    let test =
        |alert: &Alert| format!("({}) IS TRUE", Condition::all_to_sql(&alert.conditions, directory, &mut statement));
    let tests = alerts.iter().map(test).collect::<Vec<_>>().join(", ");
    statement.push(&format!("SELECT ARRAY[{tests}] FROM forms f WHERE f.tenant_id = $1 AND f.id = $2"));
    let (met,): (Vec<bool>,) = tx.one(statement).await?;
    Ok(alerts.into_iter().zip(met).filter_map(|(alert, met)| met.then_some(alert)).collect())
}

fn recipients(directory: &Directory, alert: &Alert, form: &FormFacts) -> Vec<UserId> {
    let named = directory.people(&alert.users, &alert.groups);
    named.into_iter().filter(|recipient| recipient.can_view_form(form)).map(|recipient| recipient.user().id).collect()
}
