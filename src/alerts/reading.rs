//! Reading alerts. An alert is visible only to those who hold ALERT_CREATE on its template.

use diesel::prelude::*;

use super::alert::{self, Alert, AlertId, AlertRow};
use crate::access::{ItemKind, ItemTree, PermissionTable};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::schema::alerts;
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;

pub async fn find(viewer: &Viewer, id: AlertId) -> Result<Option<Alert>> {
    Ok(find_all(viewer, &[id]).await?.pop())
}

/// Returns those of the alerts that the viewer manages, in no order.
pub async fn find_all(viewer: &Viewer, ids: &[AlertId]) -> Result<Vec<Alert>> {
    load(viewer, &mut viewer.begin().await?, ids).await
}

async fn load(viewer: &Viewer, tx: &mut Tx, ids: &[AlertId]) -> Result<Vec<Alert>> {
    let query = alert::all_of_tenant(tx.tenant()).filter(alerts::id.eq_any(ids.to_vec()));
    let alerts = tx.fetch_all::<AlertRow, _>(query).await?.into_iter().map(Alert::from);
    Ok(alerts.filter(|alert| viewer.access().can_create_alert(alert.template)).collect())
}

/// Locks an alert against other edits and returns it.
pub(super) async fn lock(viewer: &Viewer, tx: &mut Tx, id: AlertId) -> Result<Alert> {
    // The lock has a statement of its own, so that the recipients are read after it is granted.
    let lock = alerts::table.find((tx.tenant(), id)).select(alerts::id).for_update();
    tx.execute(lock).await?;
    load(viewer, tx, &[id]).await?.pop().ok_or_else(|| Error::not_found("alert").at("id"))
}

/// Returns a page of the alerts that the viewer manages.
pub async fn list(
    viewer: &Viewer,
    template: Option<ItemId>,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<Alert>> {
    let search = Search::new(search)?;
    let mut tx = viewer.services().db.snapshot(viewer.tenant_id()).await?;
    let managed = alerts::table
        .filter(alerts::tenant_id.eq(tx.tenant()))
        .filter(alerts::template_id.eq_any(managed_templates(viewer, template)))
        .select((alerts::id, alerts::name_key, alerts::created_at, alerts::updated_at));
    let page = request.page_of_headings("alerts", tx.fetch_all(managed).await?, &search)?;
    let alerts =
        if request.wants_rows { load(viewer, &mut tx, &page.ids()).await? } else { Vec::new() };
    Ok(page.filled_with(alerts, |alert| alert.id.uuid()))
}

/// Returns the templates under the viewer's ALERT_CREATE, narrowed to `only` if that is given.
fn managed_templates(viewer: &Viewer, only: Option<ItemId>) -> Vec<ItemId> {
    let tree = viewer.directory().items(ItemTree::Templates);
    let positions = viewer.access().runs(PermissionTable::AlertCreate).flat_map(|(rows, _)| rows);
    positions
        .map(|position| tree.at(position))
        .filter(|item| item.kind == ItemKind::Template && only.is_none_or(|id| id == item.id))
        .map(|template| template.id)
        .collect()
}
