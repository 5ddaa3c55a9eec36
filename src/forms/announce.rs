//! Who hears of a change to a form. It is all written in the form's own transaction.

use super::FormStatus;
use super::record::WholeForm;
use crate::access::Item;
use crate::alerts::{self, FormEvent};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::notifications::{self, About, Kind, Notice};
use crate::support::error::{Error, Result};
use crate::support::ids::UserId;

pub async fn submission(viewer: &Viewer, tx: &mut Tx, whole: &WholeForm, has_alerts: bool) -> Result<()> {
    turn(viewer, tx, whole).await?;
    if !has_alerts {
        return Ok(());
    }
    alerts::on_form_event(viewer, tx, whole.form.id, &whole.facts(), template(viewer, whole)?.id, FormEvent::Submitted)
        .await
}

/// Tells the approver whose turn it now is, if they can still see the form.
pub async fn turn(viewer: &Viewer, tx: &mut Tx, whole: &WholeForm) -> Result<()> {
    let Some(approver) = whole.round.current().filter(|user| super::approvers::qualifies(viewer, *user)) else {
        return Ok(());
    };
    let author = viewer.directory().user(whole.form.author).ok_or_else(changed)?;
    let title = format!("{} from {} is waiting for your review", template(viewer, whole)?.name, author.name);
    notify(viewer, tx, Kind::Review, title, About::Form(whole.form.id), approver).await
}

/// Tells the author and the template's alerts, if the viewer's decision was the last.
pub async fn decision(viewer: &Viewer, tx: &mut Tx, whole: &WholeForm) -> Result<()> {
    let (event, verb) = match whole.form.status {
        FormStatus::Approved => (FormEvent::Approved, "approved"),
        FormStatus::Rejected => (FormEvent::Rejected, "rejected"),
        _ => return Ok(()),
    };
    let template = template(viewer, whole)?;
    let title = format!("{} {verb} your {}", viewer.user().name, template.name);
    notify(viewer, tx, Kind::Decision, title, About::Form(whole.form.id), whole.form.author).await?;
    alerts::on_form_event(viewer, tx, whole.form.id, &whole.facts(), template.id, event).await
}

/// One notification for all the forms that pass to an approver at once.
pub async fn handover(viewer: &Viewer, tx: &mut Tx, successor: UserId, waiting: usize) -> Result<()> {
    let title = match waiting {
        0 => return Ok(()),
        1 => "A form was handed to you for review".to_owned(),
        _ => format!("{waiting} forms were handed to you for review"),
    };
    notify(viewer, tx, Kind::Review, title, About::Nothing, successor).await
}

async fn notify(viewer: &Viewer, tx: &mut Tx, kind: Kind, title: String, about: About, to: UserId) -> Result<()> {
    notifications::notify(viewer.services(), tx, &Notice { kind, title, about, mail: true }, &[to]).await
}

fn template<'a>(viewer: &'a Viewer, whole: &WholeForm) -> Result<&'a Item> {
    viewer.directory().template_numbered(whole.form.template_no).map(|item| &**item).ok_or_else(changed)
}

/// The form's template or author is newer than the request.
fn changed() -> Error {
    Error::conflict("The form has just changed. Try again.")
}
