//! Writes a tenant out, from one snapshot, a row at a time.

use std::io::Write;

use diesel::prelude::*;
use diesel::sql_types::BigInt;
use futures_util::TryStreamExt;

use super::Summary;
use super::archive::{Header, Marker, Section, Writer};
use super::catalog::{Catalog, Table, quoted};
use crate::auth::Operator;
use crate::db::one_off_sql;
use crate::db::schema::tenants;
use crate::directory::audit::{self, Event};
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;

#[derive(QueryableByName)]
struct RowCount {
    #[diesel(sql_type = BigInt)]
    count: i64,
}

/// Writes a tenant to `output`. `progress` is called with the rows done and the rows in all.
pub async fn export(
    operator: &Operator,
    tenant: TenantId,
    output: &mut dyn Write,
    progress: &dyn Fn(u64, u64),
) -> Result<Summary> {
    let db = &operator.services().db;
    // The text form of a value must not depend on how this database is set up.
    let settings =
        ["DateStyle = ISO", "TimeZone = UTC", "IntervalStyle = iso_8601", "extra_float_digits = 1"];
    let mut tx = settings
        .into_iter()
        .fold(db.snapshot(tenant).await?, |tx, setting| tx.with_setting(setting));
    let query = tenants::table.find(tenant).select((tenants::slug, tenants::name));
    let found = tx.fetch_optional(query).await?;
    let (slug, name): (String, String) = found.ok_or_else(|| Error::not_found("tenant"))?;
    let catalog = Catalog::read(&mut tx).await?;

    let mut counted = vec![(&catalog.tenants, 1)];
    for table in catalog.tables.iter().filter(|table| table.is_exported()) {
        let query = one_off_sql(format!("SELECT count(*) AS count {}", from_clause(table)));
        let RowCount { count } = tx.fetch_one(query).await?;
        counted.push((table, count.unsigned_abs()));
    }
    // An empty table is left out, so that a later schema has one less thing to recognize.
    counted.retain(|(_, rows)| *rows > 0);
    let total = counted.iter().map(|(_, rows)| rows).sum();

    let mut writer = Writer::start(output, &Header::new(slug.clone(), catalog.migrations.clone()))?;
    let mut done = 0;
    for (table, rows) in counted {
        let columns: Vec<_> = table.columns.iter().map(|column| column.name.clone()).collect();
        let values =
            Vec::from_iter(columns.iter().map(|name| format!("{}::text", quoted(name)))).join(", ");
        writer.marker(&Marker::Section(Section { table: table.name.clone(), columns, rows }))?;
        let select =
            format!("SELECT to_json(ARRAY[{values}]::text[])::text {}", from_clause(table));
        let mut stream = tx.stream(one_off_sql(select)).await?;
        while let Some(row) = stream.try_next().await? {
            row.with_text(0, |json| writer.line(json.unwrap_or_default()))??;
            done += 1;
            progress(done, total);
        }
    }
    tx.commit().await?;

    // The event is recorded before the end line is written, so that no usable export goes
    // unrecorded.
    let mut tx = db.begin(tenant).await?;
    audit::record(&mut tx, None, Event::new("tenant.exported", tenant, &name)).await?;
    tx.commit().await?;
    writer.finish(done)?;
    Ok(Summary { tenant, slug, rows: done })
}

fn from_clause(table: &Table) -> String {
    let key = if table.name == "tenants" { "id" } else { "tenant_id" };
    format!("FROM {} WHERE {key} = $1", quoted(&table.name))
}
