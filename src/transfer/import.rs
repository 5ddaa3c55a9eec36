//! Reads an export into a new tenant, in one transaction.
//!
//! Values are matched to columns by name, so what a later migration adds takes its default,
//! unless it is a record's timestamp. A migration that renames or reshapes something must also
//! translate the sections of exports whose header lacks that migration.

use std::io::Read;

use diesel::prelude::*;
use serde_json::json;

use super::Summary;
use super::archive::{Marker, Reader, Section, invalid_file};
use super::catalog::{Catalog, Table, quoted};
use crate::auth::{Operator, catch_up};
use crate::db::{Tx, one_off_sql, schema};
use crate::directory::audit::{self, Event};
use crate::directory::tenants;
use crate::support::error::{Code, Error, Result};
use crate::support::ids::TenantId;

const BATCH_BYTES: usize = 2 << 20;
/// From this many rows on, PostgreSQL needs statistics to check references to a table by the right
/// index.
const ROWS_WORTH_ANALYZING: u64 = 500;

/// Their default is the present, which would be untrue of a record from an export that lacks them.
const TIMESTAMPS: [&str; 2] = ["created_at", "updated_at"];

pub struct ImportOptions {
    /// If this is set, it replaces the exported slug.
    pub slug: Option<String>,
    pub suspended: bool,
}

pub async fn import(
    operator: &Operator,
    input: &mut dyn Read,
    options: ImportOptions,
) -> Result<Summary> {
    let (mut reader, header) = Reader::start(input)?;
    let slug = tenants::slug(options.slug.as_ref().unwrap_or(&header.slug))?;
    // The old id is never reused, because a server may still hold that tenant's directory, under
    // versions that meant something else.
    let tenant = TenantId::random();
    let mut tx = operator.services().db.begin(tenant).await?;
    let catalog = Catalog::read(&mut tx).await?;
    if let Some(unknown) =
        header.migrations.iter().find(|version| !catalog.migrations.contains(version))
    {
        let newer = format!(
            "the export is from a newer Bailiwick ({}, migration {unknown})",
            header.program_version
        );
        return Err(invalid_file(format!("{newer}; upgrade this one")));
    }

    insert_tenant(&mut tx, &mut reader, &catalog.tenants, &slug).await?;
    let mut rows = 1;
    loop {
        match reader.marker()? {
            Marker::Section(section) => {
                let table = catalog
                    .tables
                    .iter()
                    .find(|table| table.name == section.table && table.is_exported());
                let table = table.ok_or_else(|| {
                    reader.error_at_line(format_args!("unknown table {:?}", section.table))
                })?;
                insert_section(&mut tx, &mut reader, table, &section).await?;
                rows += section.rows;
            }
            Marker::End { rows: written } if written == rows => break,
            Marker::End { rows: written } => {
                return Err(reader.error_at_line(format!("found {rows} of {written} rows")));
            }
        }
    }
    reader.finish()?;

    if options.suspended {
        let update = diesel::update(schema::tenants::table.find(tenant));
        tx.execute(update.set(schema::tenants::suspended.eq(true))).await?;
    }
    // A tenant whose directory does not load could answer no request.
    let directory = catch_up(&mut tx, None)
        .await?
        .ok_or_else(|| Error::internal("the new tenant is missing"))?;
    let event = Event::new("tenant.imported", tenant, &directory.tenant.name)
        .before(json!({ "slug": header.slug }))
        .after(json!({ "slug": slug, "rows": rows }));
    audit::record(&mut tx, None, event).await?;
    tx.commit().await.map_err(|error| explain_rejection(error, "the export's rows"))?;
    Ok(Summary { tenant, slug, rows })
}

async fn insert_tenant(
    tx: &mut Tx,
    reader: &mut Reader<'_>,
    table: &Table,
    slug: &str,
) -> Result<()> {
    let section = match reader.marker()? {
        Marker::Section(section) if section.table == table.name && section.rows == 1 => section,
        _ => return Err(reader.error_at_line("expected the tenant")),
    };
    let insert = insert_statement(reader, table, &section, "id", "unnest($2::text[])")?;
    let mut values: Vec<Option<String>> = serde_json::from_str(&reader.row(section.columns.len())?)
        .map_err(|_| reader.error_at_line("expected texts"))?;
    for (_, value) in
        section.columns.iter().zip(&mut values).filter(|(column, _)| *column == "slug")
    {
        *value = Some(slug.to_owned());
    }
    match tx.execute(one_off_sql(insert).bind(vec![json!(values).to_string()])).await {
        Err(error) if error.violates("tenants_slug") => {
            Err(Error::conflict(format!("the slug {slug} is taken; choose another with --slug")))
        }
        inserted => {
            inserted.map(drop).map_err(|error| explain_rejection(error, "the export's tenant"))
        }
    }
}

async fn insert_section(
    tx: &mut Tx,
    reader: &mut Reader<'_>,
    table: &Table,
    section: &Section,
) -> Result<()> {
    let first_line = reader.line_number + 1;
    // A row may refer to one further on, so such a table's rows are gathered and then go in as one
    // statement.
    let (each_batch, at_end) = if table.refers_to_itself() {
        let create = "CREATE TEMPORARY TABLE gathered_lines (line text) ON COMMIT DROP";
        tx.execute(diesel::sql_query(create)).await?;
        let gather =
            "INSERT INTO gathered_lines SELECT unnest($2::text[]) WHERE $1::uuid IS NOT NULL";
        (
            gather.to_owned(),
            Some(insert_statement(reader, table, section, "tenant_id", "gathered_lines")?),
        )
    } else {
        (insert_statement(reader, table, section, "tenant_id", "unnest($2::text[])")?, None)
    };
    let lines = |from: u64, to: u64| format!("lines {from} to {to} of the export ({})", table.name);

    let (mut batch, mut bytes) = (Vec::new(), 0);
    for row in 1..=section.rows {
        let line = reader.row(section.columns.len())?;
        bytes += line.len();
        batch.push(line);
        if bytes >= BATCH_BYTES || row == section.rows {
            let place = lines(reader.line_number + 1 - batch.len() as u64, reader.line_number);
            let insert = one_off_sql(each_batch.as_str()).bind(std::mem::take(&mut batch));
            tx.execute(insert).await.map_err(|error| explain_rejection(error, &place))?;
            bytes = 0;
        }
    }
    if let Some(insert) = at_end {
        let inserted = tx.execute(one_off_sql(insert)).await;
        inserted
            .map_err(|error| explain_rejection(error, &lines(first_line, reader.line_number)))?;
        tx.execute(diesel::sql_query("DROP TABLE gathered_lines")).await?;
    }
    if section.rows >= ROWS_WORTH_ANALYZING {
        tx.execute(diesel::sql_query(format!("ANALYZE (SKIP_LOCKED) {}", quoted(&table.name))))
            .await?;
    }
    Ok(())
}

/// Builds the insert for a section. Only names that the catalog has reach the statement.
fn insert_statement(
    reader: &Reader<'_>,
    table: &Table,
    section: &Section,
    key: &str,
    lines: &str,
) -> Result<String> {
    let (mut names, mut values) = (key.to_owned(), "$1".to_owned());
    for (position, name) in section.columns.iter().enumerate() {
        let column = table.columns.iter().find(|column| column.name == *name);
        let column = column.ok_or_else(|| {
            reader.error_at_line(format_args!("{} has no column {name:?}", table.name))
        })?;
        names += &format!(", {}", quoted(&column.name));
        values += &format!(", (cells ->> {position})::{}", column.sql_type);
    }
    for column in table.columns.iter().filter(|column| !section.columns.contains(&column.name)) {
        if TIMESTAMPS.contains(&column.name.as_str()) {
            names += &format!(", {}", column.name);
            values += ", NULL";
        }
    }
    // OFFSET 0 keeps PostgreSQL from parsing the line again for each column.
    Ok(format!(
        "INSERT INTO {} ({names}) SELECT {values}
         FROM (SELECT line::jsonb AS cells FROM {lines} AS lines (line) OFFSET 0) parsed",
        quoted(&table.name)
    ))
}

fn explain_rejection(error: Error, place: &str) -> Error {
    match (error.code, &error.constraint) {
        (Code::Unavailable, _) => error,
        (_, Some(constraint)) => invalid_file(format!("{place} break the rule {constraint}")),
        (_, None) => invalid_file(format!("the database refused {place}")),
    }
}
