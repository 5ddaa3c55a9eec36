//! Reads forms by id. A viewer sees a form through FORM_VIEW, as its author, or as an approver whom
//! it has reached.

use chrono::{DateTime, Utc};
use diesel::prelude::*;
use foldhash::HashMap;

use super::{Form, FormSummary, LoadAnswers};
use crate::access::FormFacts;
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::schema::{form_history, forms};
use crate::support::error::{Error, Result};
use crate::support::ids::FormId;
use crate::support::paging::Page;
use crate::support::timestamps::Timestamps;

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

/// Returns when each of the forms that the viewer can see was started and last changed.
pub async fn timestamps(viewer: &Viewer, ids: &[FormId]) -> Result<HashMap<FormId, Timestamps>> {
    let visible = find_all(viewer, ids, LoadAnswers::No).await?;
    // A decision that only passes the form to its next approver leaves the form's own row as it is.
    let last_step = form_history::table
        .filter(form_history::tenant_id.eq(viewer.tenant_id()))
        .filter(form_history::form_id.eq(forms::id))
        .select(diesel::dsl::max(form_history::at))
        .single_value();
    let query = forms::table
        .filter(forms::tenant_id.eq(viewer.tenant_id()))
        .filter(forms::id.eq_any(Vec::from_iter(visible.iter().map(|form| form.summary.id))))
        .select((forms::id, forms::created_at, forms::updated_at, last_step));
    type Time = DateTime<Utc>;
    let rows: Vec<(FormId, Time, Option<Time>, Option<Time>)> = viewer.fetch_all(query).await?;
    let timestamps = rows.into_iter().map(|(id, created_at, written_at, last_step)| {
        (id, Timestamps::since(created_at, written_at.and(written_at.max(last_step))))
    });
    Ok(timestamps.collect())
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
