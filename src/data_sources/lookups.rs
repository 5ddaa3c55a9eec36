//! What templates and forms ask of data sources, inside their own transactions.

use crate::db::{Tx, sql};
use crate::support::error::Result;
use crate::support::ids::DataSourceId;

/// For each value, in order: whether a row of its source has it now.
pub async fn check_lookups(tx: &mut Tx, lookups: &[(DataSourceId, &str)]) -> Result<Vec<bool>> {
    if lookups.is_empty() {
        return Ok(Vec::new());
    }
    // PostgreSQL takes no NUL, and no row has an empty value.
    let (sources, values): (Vec<_>, Vec<_>) =
        lookups.iter().map(|&(source, value)| (source, if value.contains('\0') { "" } else { value })).unzip();
    let select = sql("SELECT (SELECT true FROM data_rows r
                              WHERE (r.tenant_id, r.source_id, r.value) = ($1, asked.source, asked.value)) IS NOT NULL
                      FROM unnest($2, $3) WITH ORDINALITY AS asked (source, value, place) ORDER BY place");
    let rows: Vec<(bool,)> = tx.all(select.bind(sources).bind(values)).await?;
    Ok(rows.into_iter().map(|(found,)| found).collect())
}

/// Those that exist. They cannot be deleted until the transaction ends.
pub async fn lock_existing(tx: &mut Tx, ids: &[DataSourceId]) -> Result<Vec<DataSourceId>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let select = sql("SELECT id FROM data_sources WHERE tenant_id = $1 AND id = ANY ($2) FOR KEY SHARE");
    let rows: Vec<(DataSourceId,)> = tx.all(select.bind(ids)).await?;
    Ok(rows.into_iter().map(|(id,)| id).collect())
}
