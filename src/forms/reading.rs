//! Forms by id, by any route: scope, authorship or review.

use foldhash::HashMap;

use super::FormHead;
use super::record::{WholeForm, With};
use crate::access::FormFacts;
use crate::auth::Viewer;
use crate::db::Tx;
use crate::support::error::{Error, Result};
use crate::support::ids::FormId;
use crate::support::paging::Page;

pub async fn find(viewer: &Viewer, id: FormId, with: With) -> Result<Option<WholeForm>> {
    Ok(find_all(viewer, &[id], with).await?.pop())
}

/// Those that the viewer can see, in one query and in no order.
pub async fn find_all(viewer: &Viewer, ids: &[FormId], with: With) -> Result<Vec<WholeForm>> {
    let mut forms: Vec<WholeForm> = viewer.read_content(WholeForm::select(ids, with)).await?;
    forms.retain(|form| viewer.access().can_view_form(&form.facts()));
    Ok(forms)
}

/// Leaves out a form that has left the viewer's sight since the page was read.
pub async fn whole_page(viewer: &Viewer, page: Page<FormHead>, with: With) -> Result<Page<WholeForm>> {
    let Page { rows, has_next, has_previous, total } = page;
    let ids: Vec<_> = rows.iter().map(|(_, form)| form.id).collect();
    let found = find_all(viewer, &ids, with).await?.into_iter();
    let mut found: HashMap<_, _> = found.map(|whole| (whole.form.id, whole)).collect();
    let rows = rows.into_iter().filter_map(|(cursor, form)| Some((cursor, found.remove(&form.id)?))).collect();
    Ok(Page { rows, has_next, has_previous, total })
}

/// What the resolver needs to say who can see or review these forms. The caller decides what the viewer may learn.
pub async fn facts(tx: &mut Tx, ids: &[FormId]) -> Result<HashMap<FormId, FormFacts>> {
    let forms: Vec<WholeForm> = tx.all(WholeForm::select(ids, With::NoAnswers)).await?;
    Ok(forms.iter().map(|whole| (whole.form.id, whole.facts())).collect())
}

/// For changing a form that the viewer can see.
pub(super) async fn lock(viewer: &Viewer, tx: &mut Tx, id: FormId) -> Result<WholeForm> {
    let form = WholeForm::lock(tx, &[id], With::Answers).await?.pop();
    form.filter(|form| viewer.access().can_view_form(&form.facts())).ok_or_else(|| Error::not_found("form"))
}
