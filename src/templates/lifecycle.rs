//! Publishing, archiving and deleting a template.

use std::sync::Arc;

use diesel::prelude::*;
use serde_json::json;

use super::Field;
use super::choice_labels::ChoiceLabels;
use super::editing::{EDITORS, begin, require_can_edit, stale_revision};
use super::reading::facts;
use crate::access::{Item, ItemKind, Privilege};
use crate::auth::Viewer;
use crate::db::schema::templates;
use crate::db::{Json, sql};
use crate::directory::audit::Event;
use crate::directory::{items, just_written};
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;

/// Makes the draft's fields the next version, unless the latest version has the same fields.
pub async fn publish(
    viewer: &Viewer,
    id: ItemId,
    expected_revision: Option<i32>,
) -> Result<Arc<Item>> {
    let (mut change, template) = begin(viewer, EDITORS, id, require_can_edit).await?;
    let version = facts(&template)?.published_version.unwrap_or(0) + 1;
    let draft = templates::table.find((change.tx.tenant(), id)).select((
        templates::revision,
        templates::draft_fields,
        templates::choice_labels,
    ));
    let (revision, Json(fields), Json(mut labels)): (i32, Json<Vec<Field>>, Json<ChoiceLabels>) =
        change.tx.fetch_one(draft).await?;
    if expected_revision.is_some_and(|expected| expected != revision) {
        return Err(stale_revision());
    }
    labels.update(&fields);
    // This is raw SQL because the builder has no data-modifying CTEs.
    let statement = sql("
        WITH published AS (
            UPDATE templates t SET published_version = $3, revision = revision + 1, choice_labels = $4
            WHERE tenant_id = $1 AND id = $2 AND draft_fields IS DISTINCT FROM (
                SELECT fields FROM template_versions
                WHERE tenant_id = $1 AND template_no = t.number AND version = t.published_version)
            RETURNING number, draft_fields
        )
        INSERT INTO template_versions (tenant_id, template_no, version, fields, published_at)
        SELECT $1, number, $3, draft_fields, clock_now() FROM published");
    if change.tx.execute(statement.bind(id).bind(version).bind(Json(&labels))).await? > 0 {
        let event = Event::new("template.published", id, &template.name);
        change.audit(event.after(json!({ "version": version }))).await?;
    }
    just_written(change.commit().await?.item(ItemKind::Template, id))
}

pub async fn set_archived(viewer: &Viewer, id: ItemId, archived: bool) -> Result<Arc<Item>> {
    let (mut change, template) =
        begin(viewer, &[Privilege::TemplateEdit], id, require_can_edit).await?;
    let row = templates::table.find((change.tx.tenant(), id));
    let update = diesel::update(row.filter(templates::archived.ne(archived)))
        .set((templates::archived.eq(archived), templates::revision.eq(templates::revision + 1)));
    if change.tx.execute(update).await? > 0 {
        let action = if archived { "template.archived" } else { "template.restored" };
        change.audit(Event::new(action, id, &template.name)).await?;
    }
    just_written(change.commit().await?.item(ItemKind::Template, id))
}

/// Deletes a template that has no forms.
///
/// The foreign key decides that, so a form submitted at the same moment is never lost.
pub async fn delete(viewer: &Viewer, id: ItemId) -> Result<()> {
    let (mut change, template) = begin(viewer, EDITORS, id, require_can_edit).await?;
    let has_forms = || {
        Error::conflict(format!(
            "\"{}\" has forms, so it cannot be deleted. Archive it.",
            template.name
        ))
    };
    let removed = items::remove(&mut change, ItemKind::Template, id, None).await;
    removed.map_err(|error| error.on_violation("forms_template", has_forms))?;
    change.commit().await.map(drop)
}
