//! Reads forms by id. A viewer sees a form through FORM_VIEW, as its author, or as an approver whom
//! it has reached.

use foldhash::HashMap;

use super::{Form, FormSummary, LoadAnswers};
use crate::access::FormFacts;
use crate::auth::Viewer;
use crate::db::Tx;
use crate::support::error::{Error, Result};
use crate::support::ids::FormId;
use crate::support::paging::Page;

pub async fn find(viewer: &Viewer, id: FormId, answers: LoadAnswers) -> Result<Option<Form>> {
    Ok(find_all(viewer, &[id], answers).await?.pop())
}

/// Returns those of the forms that the viewer can see, in no order. It costs one query.
pub async fn find_all(viewer: &Viewer, ids: &[FormId], answers: LoadAnswers) -> Result<Vec<Form>> {
    let mut forms = Form::load_for_response(viewer, ids, answers).await?;
    forms.retain(|form| viewer.access().can_view_form(&form.facts()));
    Ok(forms)
}

/// Loads the forms of a page of summaries. It leaves out any form that the viewer can no longer
/// see.
pub async fn load_page(
    viewer: &Viewer,
    page: Page<FormSummary>,
    answers: LoadAnswers,
) -> Result<Page<Form>> {
    let Page { rows, has_next, has_previous, total } = page;
    let ids: Vec<_> = rows.iter().map(|(_, summary)| summary.id).collect();
    let forms = find_all(viewer, &ids, answers).await?.into_iter();
    let mut forms: HashMap<_, _> = forms.map(|form| (form.summary.id, form)).collect();
    let rows =
        rows.into_iter().filter_map(|(cursor, summary)| Some((cursor, forms.remove(&summary.id)?)));
    Ok(Page { rows: rows.collect(), has_next, has_previous, total })
}

/// Returns what the permission resolver needs to decide who can see or review these forms.
///
/// It checks no permissions, so the caller decides what the viewer may learn.
pub async fn facts(tx: &mut Tx, ids: &[FormId]) -> Result<HashMap<FormId, FormFacts>> {
    let forms = Form::load(tx, ids, LoadAnswers::No).await?;
    Ok(forms.iter().map(|form| (form.summary.id, form.facts())).collect())
}

/// Locks a form in order to change it. A form that the viewer cannot see is not found.
pub(super) async fn lock(viewer: &Viewer, tx: &mut Tx, id: FormId) -> Result<Form> {
    let form = Form::lock(tx, &[id], LoadAnswers::Yes).await?.pop();
    let visible = form.filter(|form| viewer.access().can_view_form(&form.facts()));
    visible.ok_or_else(|| Error::not_found("form"))
}
