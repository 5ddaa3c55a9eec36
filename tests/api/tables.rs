//! `src/db/schema.rs` tells Diesel what the migrations create. If the two differ, the compiler
//! checks a fiction.

use std::fmt::Write;

use crate::support::*;

const COMMITTED: &str = include_str!("../../src/db/schema.rs");

const HEADER: &str = "\
//! Every table, for Diesel's query builder. Do not edit it: the test in `tests/api/tables.rs`
//! writes it anew.
//!
//! It follows `diesel print-schema`, with two differences. Arrays never hold nulls here, so their
//! elements are not `Nullable`. A table with no primary key, which that command refuses, is given
//! `tenant_id` as its key.
";

const TABLES: &str = "
    SELECT c.relname::text AS name,
           coalesce((SELECT string_agg(a.attname, ', ' ORDER BY array_position(k.conkey, a.attnum))
                     FROM pg_constraint k JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = ANY (k.conkey)
                     WHERE k.conrelid = c.oid AND k.contype = 'p'), 'tenant_id') AS key
    FROM pg_class c
    WHERE c.relnamespace = 'public'::regnamespace AND c.relkind = 'r' AND c.relname <> '__diesel_schema_migrations'
    ORDER BY c.relname";

const COLUMNS: &str = "
    SELECT column_name::text AS name, udt_name::text AS type, is_nullable = 'YES' AS nullable
    FROM information_schema.columns WHERE table_schema = 'public' AND table_name::text = $1 ORDER BY ordinal_position";

/// PostgreSQL names an array type after its element, with a leading underscore.
fn diesel_type(postgres_type: &str) -> String {
    match postgres_type.strip_prefix('_') {
        Some(element) => format!("Array<{}>", diesel_type(element)),
        None => postgres_type[..1].to_uppercase() + &postgres_type[1..],
    }
}

async fn print_schema(database: &tokio_postgres::Client) -> String {
    let (mut printed, mut names) = (HEADER.to_owned(), String::new());
    for table in database.query(TABLES, &[]).await.unwrap() {
        let (name, key): (&str, &str) = (table.get("name"), table.get("key"));
        writeln!(printed, "\ndiesel::table! {{\n    {name} ({key}) {{").unwrap();
        for column in database.query(COLUMNS, &[&name]).await.unwrap() {
            let sql_type = diesel_type(column.get("type"));
            let sql_type =
                if column.get("nullable") { format!("Nullable<{sql_type}>") } else { sql_type };
            let name = match column.get("name") {
                // Diesel's macro has a module of that name.
                "columns" => "#[sql_name = \"columns\"]\n        columns_",
                name => name,
            };
            writeln!(printed, "        {name} -> {sql_type},").unwrap();
        }
        printed.push_str("    }\n}\n");
        writeln!(names, "    {name},").unwrap();
    }
    format!("{printed}\ndiesel::allow_tables_to_appear_in_same_query!(\n{names});\n")
}

#[tokio::test]
async fn the_diesel_schema_is_what_the_migrations_create() {
    let app = TestApp::start().await;
    let printed = print_schema(&app.sql().await).await;
    if printed != COMMITTED {
        let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/schema.rs");
        std::fs::write(path, printed).unwrap();
        panic!(
            "src/db/schema.rs differs from the migrations. To update it, run `cp {path} src/db/schema.rs`."
        );
    }
}
