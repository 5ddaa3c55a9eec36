//! Reads an index from PostgreSQL, and brings it up to date. The statements are raw SQL because their
//! plans matter.

use std::collections::BTreeMap;
use std::sync::Arc;

use diesel::dsl::sum;
use diesel::prelude::*;
use futures_util::TryStreamExt;

use super::changes::{self, Snapshot};
use super::entries::{Builder, Entries, Entry};
use crate::db::schema::form_totals;
use crate::db::{Db, Row, Tx, sql};
use crate::forms::page_plan::FIXED_PLANS;
use crate::forms::totals::EVERYWHERE;
use crate::forms::{FormSet, FormSummary};
use crate::support::error::Result;
use crate::support::ids::TenantId;

#[derive(Clone)]
pub struct Index {
    pub entries: Arc<Entries>,
    snapshot: Snapshot,
}

pub async fn count_forms(db: &Db, tenant: TenantId) -> Result<usize> {
    let query = form_totals::table
        .filter(form_totals::tenant_id.eq(tenant))
        .filter(form_totals::unit_no.eq(EVERYWHERE))
        .select(sum(form_totals::forms));
    let count: Option<i64> = db.begin(tenant).await?.fetch_one(query).await?;
    Ok(count.unwrap_or(0).max(0) as usize)
}

impl Index {
    pub async fn load(db: &Db, tenant: TenantId, about_forms: usize) -> Result<Self> {
        let mut tx = begin(db, tenant).await?.with_setting("enable_sort = off");
        let (snapshot, _) = changes::since(&mut tx, None).await?;
        let mut rows = tx.stream(sql(select_forms("ORDER BY f.submitted_at DESC"))).await?;
        let mut builder = Builder::for_about(about_forms);
        while let Some(row) = rows.try_next().await? {
            Entry::of(&summary(&row)?).into_iter().for_each(|entry| builder.push(entry));
            tokio::task::consume_budget().await;
        }
        Ok(Self { entries: builder.finish().into(), snapshot })
    }

    /// Returns the index as of now, or `None` if it must be loaded again.
    pub async fn updated(&self, db: &Db, tenant: TenantId) -> Result<Option<Self>> {
        let mut tx = begin(db, tenant).await?;
        let (snapshot, instants) = changes::since(&mut tx, Some(&self.snapshot)).await?;
        let Some(instants) = instants else { return Ok(None) };
        if instants.is_empty() {
            return Ok(Some(Self { entries: self.entries.clone(), snapshot }));
        }
        let mut changed =
            BTreeMap::from_iter(instants.iter().map(|at| (at.timestamp_micros(), Vec::new())));
        let select = sql(select_forms("AND f.submitted_at = ANY ($2)")).bind(instants);
        for entry in tx.fetch_all::<FormSummary, _>(select).await?.iter().filter_map(Entry::of) {
            changed.entry(entry.time).or_default().push(entry);
        }
        Ok(Some(Self { entries: self.entries.with(changed).into(), snapshot }))
    }
}

/// The changes and the forms must be read from one snapshot.
async fn begin(db: &Db, tenant: TenantId) -> Result<Tx> {
    Ok(db.snapshot(tenant).await?.with_setting(FIXED_PLANS))
}

fn select_forms(rest: &str) -> String {
    let (columns, in_use) = (FormSummary::COLUMNS, FormSet::InUse.condition());
    format!("SELECT {columns} FROM forms f WHERE f.tenant_id = $1 AND {in_use} {rest}")
}

/// Reads `FormSummary::COLUMNS` by position, as looking up their names would take most of a load.
fn summary(row: &Row) -> Result<FormSummary> {
    Ok(FormSummary {
        id: row.get(0)?,
        template_no: row.get(1)?,
        template_version: row.get(2)?,
        unit_no: row.get(3)?,
        author: row.get(4)?,
        status: row.get(5)?,
        submitted_at: row.get(6)?,
    })
}
