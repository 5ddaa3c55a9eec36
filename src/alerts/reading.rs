//! An alert exists only for those who hold ALERT_CREATE on its template.

use super::Alert;
use super::alert::{AlertId, SELECT};
use crate::access::{ItemKind, ItemTree, PermissionTable};
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::{Id, ItemId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text;

pub async fn find(viewer: &Viewer, id: AlertId) -> Result<Option<Alert>> {
    load(viewer, &mut viewer.begin().await?, id).await
}

async fn load(viewer: &Viewer, tx: &mut Tx, id: AlertId) -> Result<Option<Alert>> {
    let alert = tx.optional::<Alert>(sql(format!("{SELECT} id = $2")).bind(id)).await?;
    Ok(alert.filter(|alert| viewer.access().can_create_alert(alert.template)))
}

/// Edits of one alert take turns. The lock has a statement of its own, so that the recipients are read after it.
pub(super) async fn lock(viewer: &Viewer, tx: &mut Tx, id: AlertId) -> Result<Alert> {
    tx.execute(sql("SELECT FROM alerts WHERE tenant_id = $1 AND id = $2 FOR UPDATE").bind(id)).await?;
    load(viewer, tx, id).await?.ok_or_else(|| Error::not_found("alert").at("id"))
}

/// By name.
pub async fn list(viewer: &Viewer, template: Option<ItemId>, request: PageRequest) -> Result<Page<Alert>> {
    let tree = viewer.directory().items(ItemTree::Templates);
    let granted = viewer.access().runs(PermissionTable::AlertCreate).flat_map(|(rows, _)| rows).map(|row| tree.at(row));
    let wanted = granted.filter(|item| item.kind == ItemKind::Template && template.is_none_or(|id| id == item.id));
    let templates: Vec<ItemId> = wanted.map(|template| template.id).collect();
    let (name, id) = request.after::<(String, AlertId)>("alerts")?.unwrap_or((String::new(), Id::UNKNOWN));
    text::no_nul("after", &name)?;

    let mut tx = viewer.services().db.snapshot(viewer.tenant_id()).await?;
    let (mut alerts, mut total) = (Vec::new(), 0);
    if request.wants_rows {
        let page =
            format!("{SELECT} template_id = ANY ($2) AND (name_key, id) > ($3, $4) ORDER BY name_key, id LIMIT $5");
        alerts = tx.all(sql(page).bind(&templates).bind(name).bind(id).bind(request.limit())).await?;
    }
    if request.wants_total {
        let count = sql("SELECT count(*) FROM alerts WHERE tenant_id = $1 AND template_id = ANY ($2)");
        (total,) = tx.one::<(i64,)>(count.bind(&templates)).await?;
    }
    Ok(request.page("alerts", alerts, total, |alert: &Alert| (alert.name.key.clone(), alert.id)))
}
