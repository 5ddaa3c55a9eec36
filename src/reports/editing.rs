//! Creating and changing reports. The scheduler deletes them, because their schedules go with them.

use std::sync::Arc;

use serde_json::{Value, json};

use super::{Column, ColumnSpec, Definition, Period, definition};
use crate::access::{Item, ItemKind, Privilege};
use crate::auth::Viewer;
use crate::conditions::sources::{self, Sources};
use crate::conditions::{Condition, ConditionSpec};
use crate::directory::audit::Event;
use crate::directory::{Change, items, just_written};
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;

pub struct NewReport {
    pub name: String,
    pub folder: Option<ItemId>,
    pub templates: Vec<ItemId>,
    pub columns: Vec<ColumnSpec>,
    pub conditions: Vec<ConditionSpec>,
    pub period: Option<Period>,
}

pub struct ReportUpdate {
    pub name: Option<String>,
    pub templates: Option<Vec<ItemId>>,
    pub columns: Option<Vec<ColumnSpec>>,
    pub conditions: Option<Vec<ConditionSpec>>,
    pub period: Option<Option<Period>>,
}

pub async fn create(viewer: &Viewer, new: NewReport) -> Result<Arc<Item>> {
    let mut change = Change::begin(viewer, Privilege::ReportAdministrator).await?;
    let id = items::insert(&mut change, ItemKind::Report, &new.name, new.folder).await?;
    let sources = load_sources(&mut change, &new.templates).await?;
    let report = Definition {
        id,
        revision: 1,
        templates: sources.templates.iter().map(|template| template.id).collect(),
        columns: Column::check_all(new.columns, &sources)?.into(),
        conditions: Condition::check_all(new.conditions, &sources, &change.directory())?.into(),
        period: new.period,
        choice_labels: Arc::default(),
    };
    definition::store(&mut change.tx, &report).await?;
    just_written(change.commit().await?.item(ItemKind::Report, id))
}

pub async fn update(
    viewer: &Viewer,
    id: ItemId,
    update: ReportUpdate,
    expected_revision: Option<i32>,
) -> Result<Arc<Item>> {
    let mut change = Change::begin(viewer, Privilege::ReportAdministrator).await?;
    let before =
        definition(&mut change.tx, id).await?.ok_or_else(|| Error::not_found("report").at("id"))?;
    if expected_revision.is_some_and(|expected| expected != before.revision) {
        return Err(Error::conflict(
            "Someone else has changed this report. Reload it and try again.",
        ));
    }
    if let Some(name) = &update.name {
        items::set_name(&mut change, ItemKind::Report, id, name).await?;
    }
    let mut after = Definition {
        revision: before.revision + 1,
        period: update.period.unwrap_or(before.period),
        ..before.clone()
    };

    // A part that is left alone is checked again only against other templates, so it cannot block
    // an unrelated edit.
    let has_new_templates = update.templates.is_some();
    let kept_columns = || before.columns.iter().map(|column| column.spec.clone()).collect();
    let kept_conditions =
        || before.conditions.iter().map(|condition| condition.spec.clone()).collect();
    let columns = update.columns.or_else(|| has_new_templates.then(kept_columns));
    let conditions = update.conditions.or_else(|| has_new_templates.then(kept_conditions));
    if columns.is_some() || conditions.is_some() {
        let sources =
            load_sources(&mut change, update.templates.as_deref().unwrap_or(&before.templates))
                .await?;
        after.templates = sources.templates.iter().map(|template| template.id).collect();
        if let Some(columns) = columns {
            after.columns = Column::check_all(columns, &sources)?.into();
        }
        if let Some(conditions) = conditions {
            after.conditions =
                Condition::check_all(conditions, &sources, &change.directory())?.into();
        }
    }
    definition::store(&mut change.tx, &after).await?;

    let report = just_written(change.directory_now().await?.item(ItemKind::Report, id))?;
    change
        .audit(
            Event::new("report.updated", id, &report.name)
                .before(audit_json(&before))
                .after(audit_json(&after)),
        )
        .await?;
    change.commit().await.map(|_| report)
}

async fn load_sources(change: &mut Change, templates: &[ItemId]) -> Result<Sources> {
    let templates = sources::published_templates(&change.viewer, templates).await?;
    Sources::load(&mut change.tx, templates).await
}

/// Describes a report for the audit log. Columns and conditions name template fields, which it must
/// not hold.
fn audit_json(report: &Definition) -> Value {
    json!({ "revision": report.revision, "templateIds": report.templates, "period": report.period.map(Period::as_str) })
}
