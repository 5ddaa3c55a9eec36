//! Reading alerts. An alert is visible only to those who hold ALERT_CREATE on its template.

use diesel::prelude::*;
use diesel::sql_types;

use super::alert::{self, Alert, AlertId, AlertRow};
use crate::access::{ItemKind, ItemTree, PermissionTable};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::functions::pair;
use crate::db::schema::alerts;
use crate::support::error::{Error, Result};
use crate::support::ids::{Id, ItemId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text;

pub async fn find(viewer: &Viewer, id: AlertId) -> Result<Option<Alert>> {
    load(viewer, &mut viewer.begin().await?, id).await
}

async fn load(viewer: &Viewer, tx: &mut Tx, id: AlertId) -> Result<Option<Alert>> {
    let query = alert::all_of_tenant(tx.tenant()).filter(alerts::id.eq(id));
    let alert = tx.fetch_optional::<AlertRow>(query).await?.map(Alert::from);
    Ok(alert.filter(|alert| viewer.access().can_create_alert(alert.template)))
}

/// Locks an alert against other edits and returns it.
pub(super) async fn lock(viewer: &Viewer, tx: &mut Tx, id: AlertId) -> Result<Alert> {
    // The lock has a statement of its own, so that the recipients are read after it is granted.
    let lock = alerts::table.find((tx.tenant(), id)).select(alerts::id).for_update();
    tx.execute(lock).await?;
    load(viewer, tx, id).await?.ok_or_else(|| Error::not_found("alert").at("id"))
}

/// Returns a page of the alerts that the viewer manages, ordered by name.
pub async fn list(
    viewer: &Viewer,
    template: Option<ItemId>,
    request: PageRequest,
) -> Result<Page<Alert>> {
    let templates = managed_templates(viewer, template);
    let cursor = request.after::<(String, AlertId)>("alerts")?;
    let (after_name, after_id) = cursor.unwrap_or((String::new(), Id::UNKNOWN));
    text::no_nul("after", &after_name)?;

    let tenant = viewer.tenant_id();
    let mut tx = viewer.services().db.snapshot(tenant).await?;
    let (mut rows, mut total) = (Vec::new(), 0);
    if request.wants_rows {
        let cursor = pair::<sql_types::Text, sql_types::Uuid, _, _>(after_name, after_id);
        let page = alert::all_of_tenant(tenant)
            .filter(alerts::template_id.eq_any(templates.clone()))
            .filter(pair(alerts::name_key, alerts::id).gt(cursor))
            .order((alerts::name_key, alerts::id))
            .limit(request.limit());
        rows = tx.fetch_all::<AlertRow, _>(page).await?;
    }
    if request.wants_total {
        let all = alerts::table
            .filter(alerts::tenant_id.eq(tenant))
            .filter(alerts::template_id.eq_any(templates));
        total = tx.fetch_one(all.count()).await?;
    }
    let alerts = rows.into_iter().map(Alert::from).collect();
    Ok(request.page("alerts", alerts, total, |alert| (alert.name.key.clone(), alert.id)))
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
