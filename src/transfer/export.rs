//! Writes a tenant out, from one snapshot, a row at a time.

use std::io::Write;

use futures_util::TryStreamExt;

use super::Summary;
use super::archive::{Header, Marker, Section, Writer};
use super::catalogue::{Catalogue, Table, quoted};
use crate::auth::Operator;
use crate::db::{one_off_sql, sql};
use crate::directory::audit::{self, Event};
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;

/// `progress` hears the rows done, and how many there are in all.
pub async fn export(
    operator: &Operator,
    tenant: TenantId,
    output: &mut dyn Write,
    progress: &dyn Fn(u64, u64),
) -> Result<Summary> {
    let db = &operator.services().db;
    // The text form of a value must not depend on how this database is set up.
    let settings = ["DateStyle = ISO", "TimeZone = UTC", "IntervalStyle = iso_8601", "extra_float_digits = 1"];
    let mut tx = settings.into_iter().fold(db.snapshot(tenant).await?, |tx, setting| tx.with_setting(setting));
    let found = tx.optional(sql("SELECT slug, name FROM tenants WHERE id = $1")).await?;
    let (slug, name): (String, String) = found.ok_or_else(|| Error::not_found("tenant"))?;
    let catalogue = Catalogue::read(&mut tx).await?;

    let mut counted = vec![(&catalogue.tenants, 1)];
    for table in catalogue.tables.iter().filter(|table| table.is_exported()) {
        let (rows,): (i64,) = tx.one(one_off_sql(format!("SELECT count(*) {}", own_rows(table)))).await?;
        counted.push((table, rows.unsigned_abs()));
    }
    // Left out, an empty table is one less thing that a later schema has to recognise.
    counted.retain(|(_, rows)| *rows > 0);
    let total = counted.iter().map(|(_, rows)| rows).sum();

    let mut writer = Writer::start(output, &Header::new(slug.clone(), catalogue.migrations.clone()))?;
    let mut done = 0;
    for (table, rows) in counted {
        let columns: Vec<_> = table.columns.iter().map(|column| column.name.clone()).collect();
        let values = columns.iter().map(|name| format!("{}::text", quoted(name))).collect::<Vec<_>>().join(", ");
        writer.marker(&Marker::Section(Section { table: table.name.clone(), columns, rows }))?;
        let select = format!("SELECT to_json(ARRAY[{values}]::text[])::text {}", own_rows(table));
        let mut stream = tx.stream(one_off_sql(select)).await?;
        while let Some(row) = stream.try_next().await? {
            row.with_text(0, |json| writer.line(json.unwrap_or_default()))??;
            done += 1;
            progress(done, total);
        }
    }
    tx.commit().await?;

    // Before the end line, so that no usable export goes unrecorded.
    let mut tx = db.begin(tenant).await?;
    audit::record(&mut tx, None, Event::new("tenant.exported", tenant, &name)).await?;
    tx.commit().await?;
    writer.finish(done)?;
    Ok(Summary { tenant, slug, rows: done })
}

fn own_rows(table: &Table) -> String {
    let key = if table.name == "tenants" { "id" } else { "tenant_id" };
    format!("FROM {} WHERE {key} = $1", quoted(&table.name))
}
