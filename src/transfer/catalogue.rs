//! The tenant tables, as the database lists them, so that a new one cannot be forgotten.

use crate::db::{Tx, one_off_sql};
use crate::support::error::{Error, Result};

/// Triggers fill these as the other tables' rows arrive.
const DERIVED: [&str; 2] = ["directory_changes", "form_totals"];

/// These belong to one installation. Its sessions, links and keys name the tenant's old id, a queued mail would be
/// sent twice, and an identity provider is the operator's setting, which only one tenant may hold. Its subjects go with it.
const LOCAL: [&str; 6] = ["sessions", "password_links", "api_keys", "mails", "identity_providers", "provider_subjects"];

pub struct Table {
    pub name: String,
    /// Without `tenant_id`, and without those that PostgreSQL computes.
    pub columns: Vec<Column>,
    /// The tables whose rows must be there first; its own name, if its rows refer to each other.
    pub parents: Vec<String>,
}

pub struct Column {
    pub name: String,
    pub sql_type: String,
}

impl Table {
    pub fn is_exported(&self) -> bool {
        !self.is_derived() && !LOCAL.contains(&self.name.as_str())
    }

    pub fn refers_to_itself(&self) -> bool {
        self.parents.contains(&self.name)
    }

    pub fn is_derived(&self) -> bool {
        DERIVED.contains(&self.name.as_str())
    }
}

pub struct Catalogue {
    /// The `tenants` table itself, without `id`.
    pub tenants: Table,
    /// Each after those that it refers to.
    pub tables: Vec<Table>,
    pub migrations: Vec<String>,
}

const TABLES: &str = "
    SELECT relname::text, names, types,
           ARRAY(SELECT parent.relname::text FROM pg_constraint JOIN pg_class parent ON parent.oid = confrelid
                 WHERE conrelid = class.oid AND parent.relname <> 'tenants')
    FROM pg_class class
    JOIN pg_attribute key ON key.attrelid = class.oid
        AND key.attname = CASE relname WHEN 'tenants' THEN 'id' ELSE 'tenant_id' END,
    LATERAL (SELECT coalesce(array_agg(attname::text ORDER BY attnum), '{}') AS names,
                    coalesce(array_agg(format_type(atttypid, atttypmod) ORDER BY attnum), '{}') AS types
             FROM pg_attribute
             WHERE attrelid = class.oid AND attnum > 0 AND attnum <> key.attnum AND NOT attisdropped
               AND attgenerated = '') columns
    WHERE relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = 'tenants'::regclass)
      AND relkind IN ('r', 'p') AND NOT relispartition AND relrowsecurity AND $1::uuid IS NOT NULL
    ORDER BY relname";

impl Catalogue {
    pub async fn read(tx: &mut Tx) -> Result<Self> {
        type Names = Vec<String>;
        let rows: Vec<(String, Names, Names, Names)> = tx.all(one_off_sql(TABLES)).await?;
        let tables = rows.into_iter().map(|(name, names, types, parents)| {
            let columns = names.into_iter().zip(types).map(|(name, sql_type)| Column { name, sql_type }).collect();
            Table { name, columns, parents }
        });
        let (mut tenants, tables): (Vec<_>, Vec<_>) = tables.partition(|table| table.name == "tenants");
        let tenants = tenants.pop().ok_or_else(|| Error::internal("the catalogue has no table of tenants"))?;
        let applied = "SELECT ARRAY(SELECT version::text FROM __diesel_schema_migrations ORDER BY version), $1::uuid";
        let (migrations,) = tx.one(one_off_sql(applied)).await?;
        Ok(Self { tenants, tables: parents_first(tables)?, migrations })
    }
}

/// A derived table comes as early as it can, so that a deletion empties it after the tables whose triggers write to it.
fn parents_first(mut waiting: Vec<Table>) -> Result<Vec<Table>> {
    waiting.sort_by_key(|table| !table.is_derived());
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let awaits = |table: &Table, other: &Table| other.name != table.name && table.parents.contains(&other.name);
        let next = waiting.iter().position(|table| !waiting.iter().any(|other| awaits(table, other)));
        let cycle = || Error::internal("tenant tables refer to each other in a circle");
        ordered.push(waiting.remove(next.ok_or_else(cycle)?));
    }
    Ok(ordered)
}

pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
