//! The tenant tables, as the database lists them, so that a new one cannot be forgotten.

use diesel::QueryableByName;
use diesel::sql_types::{Array, Text};

use crate::db::{Tx, one_off_sql};
use crate::support::error::{Error, Result};

/// Triggers fill these as the other tables' rows arrive.
const DERIVED: [&str; 4] =
    ["directory_changes", "form_changes", "form_totals", "resource_deletions"];

/// These tables belong to one installation. Its sessions, links and keys name the tenant's old id,
/// a queued mail would be sent twice, and an identity provider is the operator's setting, which
/// only one tenant may hold. A provider's subjects go with it.
const NOT_EXPORTED: [&str; 6] =
    ["sessions", "password_links", "api_keys", "mails", "identity_providers", "provider_subjects"];

pub struct Table {
    pub name: String,
    /// These leave out `tenant_id`, the columns that PostgreSQL computes, and `written_in`, which a trigger sets.
    pub columns: Vec<Column>,
    /// These are the tables whose rows must be there first. The table's own name is among them if
    /// its rows refer to each other.
    pub parents: Vec<String>,
}

pub struct Column {
    pub name: String,
    pub sql_type: String,
}

impl Table {
    pub fn is_exported(&self) -> bool {
        !self.is_derived() && !NOT_EXPORTED.contains(&self.name.as_str())
    }

    pub fn refers_to_itself(&self) -> bool {
        self.parents.contains(&self.name)
    }

    pub fn is_derived(&self) -> bool {
        DERIVED.contains(&self.name.as_str())
    }
}

pub struct Catalog {
    /// This is the `tenants` table itself, without its `id` column.
    pub tenants: Table,
    /// Each table comes after those that it refers to.
    pub tables: Vec<Table>,
    pub migrations: Vec<String>,
}

// A tenant's transaction always binds `$1`, so both statements mention it without needing it.
const SELECT_TABLES: &str = "
    SELECT relname::text AS name, names AS column_names, types AS column_types,
           ARRAY(SELECT parent.relname::text FROM pg_constraint JOIN pg_class parent ON parent.oid = confrelid
                 WHERE conrelid = class.oid AND parent.relname <> 'tenants') AS parents
    FROM pg_class class
    JOIN pg_attribute key ON key.attrelid = class.oid
        AND key.attname = CASE relname WHEN 'tenants' THEN 'id' ELSE 'tenant_id' END,
    LATERAL (SELECT coalesce(array_agg(attname::text ORDER BY attnum), '{}') AS names,
                    coalesce(array_agg(format_type(atttypid, atttypmod) ORDER BY attnum), '{}') AS types
             FROM pg_attribute
             WHERE attrelid = class.oid AND attnum > 0 AND attnum <> key.attnum AND NOT attisdropped
               AND attgenerated = '' AND attname <> 'written_in') columns
    WHERE relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = 'tenants'::regclass)
      AND relkind IN ('r', 'p') AND NOT relispartition AND relrowsecurity AND $1::uuid IS NOT NULL
    ORDER BY relname";

const SELECT_MIGRATIONS: &str = "
    SELECT ARRAY(SELECT version::text FROM __diesel_schema_migrations ORDER BY version) AS migrations,
           $1::uuid AS tenant_id";

#[derive(QueryableByName)]
struct TableRow {
    #[diesel(sql_type = Text)]
    name: String,
    #[diesel(sql_type = Array<Text>)]
    column_names: Vec<String>,
    #[diesel(sql_type = Array<Text>)]
    column_types: Vec<String>,
    #[diesel(sql_type = Array<Text>)]
    parents: Vec<String>,
}

#[derive(QueryableByName)]
struct MigrationsRow {
    #[diesel(sql_type = Array<Text>)]
    migrations: Vec<String>,
}

impl From<TableRow> for Table {
    fn from(row: TableRow) -> Self {
        let columns = row.column_names.into_iter().zip(row.column_types);
        let columns = columns.map(|(name, sql_type)| Column { name, sql_type }).collect();
        Self { name: row.name, columns, parents: row.parents }
    }
}

impl Catalog {
    pub async fn read(tx: &mut Tx) -> Result<Self> {
        let rows: Vec<TableRow> = tx.fetch_all(one_off_sql(SELECT_TABLES)).await?;
        let tables = rows.into_iter().map(Table::from);
        let (mut tenants, tables): (Vec<_>, Vec<_>) =
            tables.partition(|table| table.name == "tenants");
        let tenants = tenants
            .pop()
            .ok_or_else(|| Error::internal("the catalogue has no table of tenants"))?;
        let MigrationsRow { migrations } = tx.fetch_one(one_off_sql(SELECT_MIGRATIONS)).await?;
        Ok(Self { tenants, tables: parents_first(tables)?, migrations })
    }
}

/// Sorts each table after those that it refers to. A derived table comes as early as it can, so
/// that a deletion empties it after the tables whose triggers write to it.
fn parents_first(mut waiting: Vec<Table>) -> Result<Vec<Table>> {
    waiting.sort_by_key(|table| !table.is_derived());
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let depends_on = |table: &Table, other: &Table| {
            other.name != table.name && table.parents.contains(&other.name)
        };
        let next =
            waiting.iter().position(|table| !waiting.iter().any(|other| depends_on(table, other)));
        let cycle = || Error::internal("tenant tables refer to each other in a circle");
        ordered.push(waiting.remove(next.ok_or_else(cycle)?));
    }
    Ok(ordered)
}

pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
