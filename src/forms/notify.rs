//! Sends the notifications and sets off the alerts for a change to a form, inside the form's own
//! transaction.

use super::{Form, FormStatus, approvers};
use crate::access::Item;
use crate::alerts::{self, FormEvent};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::notifications::{self, About, Kind, Notice, WAITING_FOR_REVIEW};
use crate::support::error::{Error, Result};
use crate::support::ids::UserId;

/// Notifies the first approver, and sets off the template's alerts on submission if it has any.
pub async fn of_submission(
    viewer: &Viewer,
    tx: &mut Tx,
    form: &Form,
    has_alerts: bool,
) -> Result<()> {
    current_approver(viewer, tx, form).await?;
    if !has_alerts {
        return Ok(());
    }
    fire_alerts(viewer, tx, form, FormEvent::Submitted).await
}

/// Notifies the approver whose turn it now is, if they can still see the form.
pub async fn current_approver(viewer: &Viewer, tx: &mut Tx, form: &Form) -> Result<()> {
    let approver = form.approval.current().filter(|user| approvers::is_eligible(viewer, *user));
    let Some(approver) = approver else { return Ok(()) };
    let author = viewer.directory().user(form.summary.author).ok_or_else(stale_directory)?;
    let template = template_of(viewer, form)?;
    let title = format!("{} from {} {WAITING_FOR_REVIEW}", template.name, author.name);
    send(viewer, tx, Kind::Review, title, About::Form(form.summary.id), approver).await
}

/// Notifies the author and sets off the template's alerts, if the viewer's decision was the last
/// one.
pub async fn of_final_decision(viewer: &Viewer, tx: &mut Tx, form: &Form) -> Result<()> {
    let (event, verb) = match form.summary.status {
        FormStatus::Approved => (FormEvent::Approved, "approved"),
        FormStatus::Rejected => (FormEvent::Rejected, "rejected"),
        _ => return Ok(()),
    };
    let title = format!("{} {verb} your {}", viewer.user().name, template_of(viewer, form)?.name);
    let about = About::Form(form.summary.id);
    send(viewer, tx, Kind::Decision, title, about, form.summary.author).await?;
    fire_alerts(viewer, tx, form, event).await
}

/// Notifies the author, unless they voided the form themself.
pub async fn of_voiding(viewer: &Viewer, tx: &mut Tx, form: &Form) -> Result<()> {
    if form.summary.author == viewer.id() {
        return Ok(());
    }
    let title = format!("{} voided your {}", viewer.user().name, template_of(viewer, form)?.name);
    send(viewer, tx, Kind::Decision, title, About::Form(form.summary.id), form.summary.author).await
}

/// Sends one notification for all the forms that pass to a new approver at once.
pub async fn of_reassigned_forms(
    viewer: &Viewer,
    tx: &mut Tx,
    approver: UserId,
    count: usize,
) -> Result<()> {
    let title = match count {
        0 => return Ok(()),
        1 => "A form was handed to you for review".to_owned(),
        _ => format!("{count} forms were handed to you for review"),
    };
    send(viewer, tx, Kind::Review, title, About::Nothing, approver).await
}

async fn send(
    viewer: &Viewer,
    tx: &mut Tx,
    kind: Kind,
    title: String,
    about: About,
    to: UserId,
) -> Result<()> {
    let notice = Notice { kind, title, about, mail: true };
    notifications::notify(viewer.services(), tx, &notice, &[to]).await
}

async fn fire_alerts(viewer: &Viewer, tx: &mut Tx, form: &Form, event: FormEvent) -> Result<()> {
    let template = template_of(viewer, form)?;
    alerts::on_form_event(viewer, tx, form.summary.id, &form.facts(), template.id, event).await
}

fn template_of<'a>(viewer: &'a Viewer, form: &Form) -> Result<&'a Item> {
    let template = viewer.directory().template_numbered(form.summary.template_no);
    template.map(|item| &**item).ok_or_else(stale_directory)
}

/// Returns the error for a form whose template or author is newer than the request's directory.
fn stale_directory() -> Error {
    Error::conflict("The form has just changed. Try again.")
}
