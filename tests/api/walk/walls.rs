//! The second tenant wall, tried with the server's own role and with no tenant filter at all.

use tokio_postgres::error::SqlState;
use tokio_postgres::{Client as Sql, NoTls};

use super::world::World;
use crate::support::*;

async fn names(sql: &Sql, query: &str) -> Vec<String> {
    sql.query(query, &[]).await.unwrap().iter().map(|row| row.get(0)).collect()
}

async fn tenants_in(sql: &Sql, table: &str) -> Vec<String> {
    let column = if table == "tenants" { "id" } else { "tenant_id" };
    names(sql, &format!("SELECT DISTINCT {column}::text FROM {table}")).await
}

#[tokio::test]
async fn with_the_tenant_filter_left_out_row_level_security_shows_nothing_of_another_tenant() {
    let app = TestApp::start().await;
    let (acme, other) = (World::build(&app, "acme").await, World::build(&app, "other").await);
    let (acme, other, superuser) = (&acme.ids["tenant"], &other.ids["tenant"], app.sql().await);
    let (server, connection) = tokio_postgres::connect(&app.database_url(), NoTls).await.unwrap();
    tokio::spawn(connection);

    let tables = "SELECT relname::text FROM pg_class WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace";
    let unwalled = names(
        &superuser,
        &format!("{tables} AND NOT (relrowsecurity AND relforcerowsecurity) ORDER BY 1"),
    )
    .await;
    assert_eq!(
        unwalled,
        ["__diesel_schema_migrations", "server_secrets", "sign_in_throttles", "standby_marks"]
    );

    let mut holding_rows = 0;
    for table in names(&superuser, &format!("{tables} AND relrowsecurity ORDER BY 1")).await {
        let has_rows = tenants_in(&superuser, &table).await.contains(other);
        holding_rows += usize::from(has_rows);
        assert!(
            tenants_in(&server, &table).await.is_empty(),
            "{table} shows rows with no tenant set"
        );

        server
            .batch_execute(&format!("BEGIN; SET LOCAL bailiwick.tenant = '{acme}'"))
            .await
            .unwrap();
        assert_eq!(
            tenants_in(&server, &table).await,
            Vec::from_iter(has_rows.then(|| acme.clone())),
            "in {table}"
        );
        server.batch_execute("ROLLBACK").await.unwrap();
    }
    assert!(holding_rows >= 30, "only {holding_rows} tables had rows to hide");
    let open_across = names(
        &superuser,
        "SELECT tablename::text FROM pg_policies WHERE qual NOT LIKE '%current_tenant()%' ORDER BY 1",
    )
    .await;
    assert_eq!(
        open_across,
        ["identity_providers", "mails", "report_runs", "report_schedules", "tenants"]
    );

    server.batch_execute(&format!("BEGIN; SET LOCAL bailiwick.tenant = '{acme}'")).await.unwrap();
    assert_eq!(
        server
            .execute(&format!("UPDATE users SET name = 'x' WHERE tenant_id = '{other}'"), &[])
            .await
            .unwrap(),
        0
    );
    let planted = format!(
        "INSERT INTO groups (tenant_id, id, name, name_key) VALUES ('{other}', gen_random_uuid(), 'x', 'x')"
    );
    assert_eq!(
        server.execute(&planted, &[]).await.unwrap_err().code(),
        Some(&SqlState::INSUFFICIENT_PRIVILEGE)
    );
}

#[tokio::test]
async fn every_key_and_foreign_key_of_a_tenant_table_starts_with_the_tenant() {
    let app = TestApp::start().await;
    let others = "SELECT conname::text FROM pg_constraint c JOIN pg_attribute a ON a.attrelid = c.conrelid AND a.attname = 'tenant_id'
                  WHERE contype IN ('p', 'f') AND conkey[1] <> a.attnum";
    assert_eq!(names(&app.sql().await, others).await, Vec::<String>::new());
}

#[tokio::test]
async fn a_server_says_at_start_when_its_role_bypasses_row_level_security() {
    let app = TestApp::start().await;
    let warns = async |url: String| {
        let output = command(&["tenant", "list"]).env("DATABASE_URL", url).output().await.unwrap();
        String::from_utf8(output.stderr).unwrap().contains("bypasses row-level security")
    };
    assert!(!warns(app.database_url()).await);

    let server = Server::start(&app.superuser_url(), &[]).await;
    eventually("it warns", async || {
        server.log().contains("bypasses row-level security").then_some(())
    })
    .await;
}
