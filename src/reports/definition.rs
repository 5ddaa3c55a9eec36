//! What a report selects. It holds no data and nobody's access, so one copy serves every reader.

use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::{Column, Period};
use crate::conditions::Condition;
use crate::db::{FromRow, Row, Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;

/// Cheap to clone.
#[derive(Clone)]
pub struct Definition {
    pub id: ItemId,
    pub revision: i32,
    pub templates: Arc<[ItemId]>,
    pub columns: Arc<[Column]>,
    pub conditions: Arc<[Condition]>,
    pub period: Option<Period>,
}

impl Definition {
    pub(super) fn is_grouped(&self) -> bool {
        self.columns.iter().any(|column| column.spec.aggregate.is_some())
    }
}

/// For the scheduler, which acts for no one: whatever runs a definition checks its reader.
pub async fn definition(tx: &mut Tx, id: ItemId) -> Result<Option<Definition>> {
    Ok(load(tx, &[id]).await?.pop())
}

pub(super) async fn load(tx: &mut Tx, ids: &[ItemId]) -> Result<Vec<Definition>> {
    let statement = sql("SELECT id, revision, columns::text, conditions::text, period,
             ARRAY(SELECT template_id FROM report_templates WHERE tenant_id = $1 AND report_id = r.id ORDER BY position)
         FROM reports r WHERE tenant_id = $1 AND id = ANY ($2)");
    tx.all(statement.bind(ids)).await
}

impl FromRow for Definition {
    fn from_row(row: Row) -> Result<Self> {
        Ok(Self {
            id: row.get(0)?,
            revision: row.get(1)?,
            columns: parse(&row.get::<String>(2)?)?,
            conditions: parse(&row.get::<String>(3)?)?,
            period: row.get(4)?,
            templates: row.get::<Vec<ItemId>>(5)?.into(),
        })
    }
}

pub(super) async fn store(tx: &mut Tx, definition: &Definition) -> Result<()> {
    let statement = sql("WITH saved AS (
             INSERT INTO reports (tenant_id, id, revision, columns, conditions, period)
             VALUES ($1, $2, $3, $4::jsonb, $5::jsonb, $6)
             ON CONFLICT (tenant_id, id) DO UPDATE
             SET (revision, columns, conditions, period) = ($3, excluded.columns, excluded.conditions, $6)
         ), dropped AS (
             DELETE FROM report_templates WHERE tenant_id = $1 AND report_id = $2 AND template_id <> ALL ($7)
         )
         INSERT INTO report_templates (tenant_id, report_id, template_id, position)
         SELECT $1, $2, id, position FROM unnest($7) WITH ORDINALITY AS given (id, position)
         ON CONFLICT (tenant_id, report_id, template_id) DO UPDATE SET position = excluded.position");
    let columns = serde_json::to_string(&definition.columns).map_err(Error::internal)?;
    let conditions = serde_json::to_string(&definition.conditions).map_err(Error::internal)?;
    let statement = statement.bind(definition.id).bind(definition.revision).bind(columns).bind(conditions);
    tx.execute(statement.bind(definition.period).bind(&*definition.templates)).await.map(drop)
}

fn parse<T: DeserializeOwned>(json: &str) -> Result<Arc<[T]>> {
    serde_json::from_str(json).map_err(Error::internal)
}
