//! The checks that templates and forms make on data sources, inside their own transactions.

use chrono::{DateTime, Utc};
use diesel::prelude::*;
use diesel::sql_types::Bool;

use crate::db::schema::data_sources;
use crate::db::{Tx, sql};
use crate::support::error::Result;
use crate::support::ids::DataSourceId;

#[derive(QueryableByName)]
struct LookupResult {
    #[diesel(sql_type = Bool)]
    is_found: bool,
}

/// Returns for each value, in order, whether its source has a row with that value.
pub async fn check_lookups(tx: &mut Tx, lookups: &[(DataSourceId, &str)]) -> Result<Vec<bool>> {
    if lookups.is_empty() {
        return Ok(Vec::new());
    }
    // PostgreSQL rejects NUL in text, so such a value is sent as the empty one, which no row has.
    let (sources, values): (Vec<_>, Vec<_>) = lookups
        .iter()
        .map(|&(source, value)| (source, if value.contains('\0') { "" } else { value }))
        .unzip();
    // This is raw SQL because the builder cannot select from `unnest`.
    let query = sql("
        SELECT (
            SELECT true FROM data_rows r
            WHERE (r.tenant_id, r.source_id, r.value) = ($1, asked.source, asked.value)
        ) IS NOT NULL AS is_found
        FROM unnest($2, $3) WITH ORDINALITY AS asked (source, value, place) ORDER BY place");
    let rows: Vec<LookupResult> = tx.fetch_all(query.bind(sources).bind(values)).await?;
    Ok(rows.into_iter().map(|row| row.is_found).collect())
}

/// Returns the ids of the sources that exist. Those cannot be deleted until the transaction ends.
pub async fn lock_existing(tx: &mut Tx, ids: &[DataSourceId]) -> Result<Vec<DataSourceId>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let query = data_sources::table
        .filter(data_sources::tenant_id.eq(tx.tenant()))
        .filter(data_sources::id.eq_any(ids))
        .select(data_sources::id)
        .for_key_share();
    tx.fetch_all(query).await
}

/// What tells a client whether its copy of a source's rows is current.
#[derive(Clone, Queryable, Selectable)]
#[diesel(table_name = data_sources)]
pub struct SourceState {
    pub id: DataSourceId,
    pub row_count: i32,
    pub loaded_at: DateTime<Utc>,
}

pub async fn states(tx: &mut Tx, ids: &[DataSourceId]) -> Result<Vec<SourceState>> {
    let query = data_sources::table
        .filter(data_sources::tenant_id.eq(tx.tenant()))
        .filter(data_sources::id.eq_any(ids))
        .select(SourceState::as_select());
    tx.fetch_all(query).await
}
