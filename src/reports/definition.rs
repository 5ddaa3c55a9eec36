//! What a report selects. It holds no data and nobody's access, so one copy serves every reader.

use std::collections::BTreeMap;
use std::sync::Arc;

use diesel::prelude::*;
use diesel::sql_types::{Array, Jsonb, Nullable, Uuid};

use super::{Column, Period, PeriodSource, View};
use crate::access::Directory;
use crate::conditions::Condition;
use crate::db::schema::{reports, templates};
use crate::db::{Json, Tx, sql};
use crate::support::error::Result;
use crate::support::ids::ItemId;
use crate::templates::FieldType;
use crate::templates::choice_labels::{ChoiceLabels, SharedLabels};

/// Cheap to clone.
#[derive(Clone)]
pub struct Definition {
    pub id: ItemId,
    /// It is true for a definition that is only being tried out, and whose `id` names no report.
    pub(super) is_preview: bool,
    pub revision: i32,
    pub templates: Arc<[ItemId]>,
    pub columns: Arc<[Column]>,
    pub conditions: Arc<[Condition]>,
    pub period: Option<Period>,
    pub period_source: PeriodSource,
    pub shows_totals: bool,
    /// The default, unless one reader has asked for another. It is never stored.
    pub(super) view: View,
    /// The wording of its templates' choices when it was loaded, by template number.
    pub(super) choice_labels: Arc<BTreeMap<i32, ChoiceLabels>>,
}

impl Definition {
    pub fn is_grouped(&self) -> bool {
        self.columns.iter().any(Column::is_aggregate)
    }

    /// Returns whether a totals row follows the rows. A report with one row needs none.
    pub(super) fn has_totals_row(&self) -> bool {
        self.shows_totals && self.is_grouped() && !self.columns.iter().all(Column::is_aggregate)
    }

    /// Returns the report whose only row holds this one's aggregates over all its forms.
    pub(super) fn totals(&self) -> Self {
        let columns = self.columns.iter().filter(|column| column.is_aggregate());
        Self { columns: columns.cloned().collect(), ..self.clone() }
    }

    /// Returns the report as one reader has sorted and narrowed it.
    pub fn viewed(&self, view: View, directory: &Directory) -> Result<Self> {
        view.check(&self.columns, directory)?;
        let mut columns = self.columns.to_vec();
        if let Some((sorted, order)) = view.sort {
            for (index, column) in columns.iter_mut().enumerate() {
                column.spec.sort = (index == sorted).then_some(order);
            }
        }
        Ok(Self { columns: columns.into(), view, ..self.clone() })
    }

    /// Returns the wording of the column's choices, or `None` if it shows its answers as they are
    /// stored.
    pub(super) fn labels_for(&self, column: &Column) -> Option<SharedLabels> {
        use FieldType::{Choice, MultipleChoice, Text};
        let shows_choices = matches!(column.source_type, Choice | MultipleChoice | Text);
        shows_choices.then(|| SharedLabels::of(&self.choice_labels, &column.spec.source)).flatten()
    }
}

/// Loads a definition without checking access, as the scheduler acts for no one. Running it checks
/// the reader.
pub async fn definition(tx: &mut Tx, id: ItemId) -> Result<Option<Definition>> {
    Ok(load(tx, &[id]).await?.pop())
}

#[derive(QueryableByName)]
#[diesel(table_name = reports)]
struct DefinitionRow {
    id: ItemId,
    revision: i32,
    #[diesel(sql_type = Array<Uuid>)]
    templates: Vec<ItemId>,
    #[diesel(sql_type = Jsonb)]
    columns: Json<Arc<[Column]>>,
    conditions: Json<Arc<[Condition]>>,
    period: Option<Period>,
    #[diesel(sql_type = Nullable<Jsonb>)]
    period_source: Option<Json<PeriodSource>>,
    shows_totals: bool,
    #[diesel(sql_type = Jsonb)]
    choice_labels: Json<Arc<BTreeMap<i32, ChoiceLabels>>>,
}

impl From<DefinitionRow> for Definition {
    fn from(row: DefinitionRow) -> Self {
        Self {
            id: row.id,
            is_preview: false,
            revision: row.revision,
            templates: row.templates.into(),
            columns: row.columns.0,
            conditions: row.conditions.0,
            period: row.period,
            period_source: row.period_source.map(|source| source.0).unwrap_or_default(),
            shows_totals: row.shows_totals,
            view: View::default(),
            choice_labels: row.choice_labels.0,
        }
    }
}

pub(super) async fn load(tx: &mut Tx, ids: &[ItemId]) -> Result<Vec<Definition>> {
    // This is raw SQL because it makes an ordered array from a subquery.
    let mut statement = sql("SELECT id, revision, columns, conditions, period, period_source, shows_totals,
             ARRAY(SELECT template_id FROM report_templates
                   WHERE tenant_id = $1 AND report_id = r.id ORDER BY position) AS templates,
             (SELECT coalesce(jsonb_object_agg(t.number, t.choice_labels), '{}')
              FROM report_templates used JOIN templates t ON t.tenant_id = $1 AND t.id = used.template_id
              WHERE used.tenant_id = $1 AND used.report_id = r.id AND t.choice_labels <> '{}') AS choice_labels
         FROM reports r WHERE tenant_id = $1 AND id = ");
    // PostgreSQL keeps its plan for one id, but plans anew for each short list.
    statement.push(if ids.len() == 1 { "($2)[1]" } else { "ANY ($2)" });
    let rows: Vec<DefinitionRow> = tx.fetch_all(statement.bind(ids)).await?;
    Ok(rows.into_iter().map(Definition::from).collect())
}

/// Inserts or replaces the definition, together with its list of templates.
pub(super) async fn store(tx: &mut Tx, definition: &Definition) -> Result<()> {
    // This is raw SQL because it makes three writes in one statement.
    let statement = sql("WITH saved AS (
             INSERT INTO reports (tenant_id, id, revision, columns, conditions, period, period_source, shows_totals)
             VALUES ($1, $2, $3, $4, $5, $6, $8, $9)
             ON CONFLICT (tenant_id, id) DO UPDATE
             SET (revision, columns, conditions, period, period_source, shows_totals)
                 = ($3, excluded.columns, excluded.conditions, $6, excluded.period_source, $9)
         ), dropped AS (
             DELETE FROM report_templates WHERE tenant_id = $1 AND report_id = $2 AND template_id <> ALL ($7)
         )
         INSERT INTO report_templates (tenant_id, report_id, template_id, position)
         SELECT $1, $2, id, position FROM unnest($7) WITH ORDINALITY AS given (id, position)
         ON CONFLICT (tenant_id, report_id, template_id) DO UPDATE SET position = excluded.position");
    let statement = statement
        .bind(definition.id)
        .bind(definition.revision)
        .bind(Json(&definition.columns))
        .bind(Json(&definition.conditions))
        .bind(definition.period)
        .bind(&*definition.templates)
        .bind(Json(&definition.period_source))
        .bind(definition.shows_totals);
    tx.execute(statement).await.map(drop)
}

/// Loads the wording of some templates' choices, as `load` does for a stored report.
pub(super) async fn choice_labels(
    tx: &mut Tx,
    ids: &[ItemId],
) -> Result<BTreeMap<i32, ChoiceLabels>> {
    let query = templates::table
        .filter(templates::tenant_id.eq(tx.tenant()))
        .filter(templates::id.eq_any(ids))
        .select((templates::number, templates::choice_labels));
    let rows: Vec<(i32, Json<ChoiceLabels>)> = tx.fetch_all(query).await?;
    Ok(rows.into_iter().map(|(number, labels)| (number, labels.0)).collect())
}
