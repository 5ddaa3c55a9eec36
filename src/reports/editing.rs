//! Creating, trying out and changing reports. The scheduler deletes them, because their schedules go with them.

use std::sync::Arc;

use serde_json::{Value, json};

use super::{Column, ColumnSpec, Definition, Period, PeriodSource, View, definition};
use crate::access::{Directory, Item, ItemKind, Privilege};
use crate::auth::Viewer;
use crate::conditions::sources::{self, Sources};
use crate::conditions::{Condition, ConditionSpec};
use crate::directory::audit::Event;
use crate::directory::{Change, items, just_written};
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;

/// A definition as a client gives it.
pub struct ReportSpec {
    pub templates: Vec<ItemId>,
    pub columns: Vec<ColumnSpec>,
    pub conditions: Vec<ConditionSpec>,
    pub period: Option<Period>,
    pub period_source: Option<String>,
    pub shows_totals: bool,
}

pub struct ReportUpdate {
    pub name: Option<String>,
    pub templates: Option<Vec<ItemId>>,
    pub columns: Option<Vec<ColumnSpec>>,
    pub conditions: Option<Vec<ConditionSpec>>,
    pub period: Option<Option<Period>>,
    pub period_source: Option<Option<String>>,
    pub shows_totals: Option<bool>,
}

pub async fn create(
    viewer: &Viewer,
    name: &str,
    folder: Option<ItemId>,
    spec: ReportSpec,
) -> Result<Arc<Item>> {
    let mut change = Change::begin(viewer, Privilege::ReportAdministrator).await?;
    let id = items::insert(&mut change, ItemKind::Report, name, folder).await?;
    let sources = load_sources(&mut change, &spec.templates).await?;
    let report =
        Definition { id, is_preview: false, ..check(spec, &sources, &change.directory())? };
    definition::store(&mut change.tx, &report).await?;
    just_written(change.commit().await?.item(ItemKind::Report, id))
}

/// Makes a report with another's definition. Schedules and explicit grants are not copied.
pub async fn copy(
    viewer: &Viewer,
    original: ItemId,
    name: &str,
    folder: Option<ItemId>,
) -> Result<Arc<Item>> {
    let mut change = Change::begin(viewer, Privilege::ReportAdministrator).await?;
    let original = definition(&mut change.tx, original).await?;
    let original = original.ok_or_else(|| Error::not_found("report").at("id"))?;
    let id = items::insert(&mut change, ItemKind::Report, name, folder).await?;
    definition::store(&mut change.tx, &Definition { id, revision: 1, ..original }).await?;
    just_written(change.commit().await?.item(ItemKind::Report, id))
}

/// Checks a definition without saving it. Its rows, like any report's, come from the forms that
/// their reader may see.
pub async fn preview(viewer: &Viewer, spec: ReportSpec) -> Result<Definition> {
    viewer.require(Privilege::ReportAdministrator)?;
    let templates = sources::published_templates(viewer, &spec.templates).await?;
    let mut tx = viewer.begin().await?;
    let mut report = check(spec, &Sources::load(&mut tx, templates).await?, viewer.directory())?;
    report.choice_labels = definition::choice_labels(&mut tx, &report.templates).await?.into();
    Ok(report)
}

fn check(spec: ReportSpec, sources: &Sources, directory: &Directory) -> Result<Definition> {
    Ok(Definition {
        id: ItemId::UNKNOWN,
        is_preview: true,
        revision: 1,
        templates: sources.templates.iter().map(|template| template.id).collect(),
        columns: Column::check_all(spec.columns, sources)?.into(),
        conditions: Condition::check_all(spec.conditions, sources, directory)?.into(),
        period: spec.period,
        period_source: PeriodSource::check(spec.period_source.as_deref(), sources)?,
        shows_totals: spec.shows_totals,
        view: View::default(),
        choice_labels: Arc::default(),
    })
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
        shows_totals: update.shows_totals.unwrap_or(before.shows_totals),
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
    let kept_period_source = || Some(before.period_source.source.clone());
    let period_source = update.period_source.or_else(|| has_new_templates.then(kept_period_source));
    if columns.is_some() || conditions.is_some() || period_source.is_some() {
        let sources =
            load_sources(&mut change, update.templates.as_deref().unwrap_or(&before.templates))
                .await?;
        after.templates = sources.templates.iter().map(|template| template.id).collect();
        if let Some(columns) = columns {
            after.columns = Column::check_all(columns, &sources)?.into();
        }
        if let Some(name) = period_source {
            after.period_source = PeriodSource::check(name.as_deref(), &sources)?;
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
    json!({
        "revision": report.revision,
        "templateIds": report.templates,
        "period": report.period.map(Period::as_str),
        "showsTotals": report.shows_totals,
    })
}
