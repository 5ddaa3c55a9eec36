//! Databases that Bailiwick cannot work well on, and URLs as psql takes them.

use std::process::Output;

use super::relay::transaction_pooler;
use super::{assert_says, complaint, printed};
use crate::promises::release_1;
use crate::support::{Database, command};

async fn list_tenants(url: &str) -> Output {
    command(&["tenant", "list"]).env("DATABASE_URL", url).output().await.unwrap()
}

async fn count(database: &Database, rows: &str) -> i64 {
    database
        .sql()
        .await
        .query_one(&format!("SELECT count(*) FROM {rows}"), &[])
        .await
        .unwrap()
        .get(0)
}

#[tokio::test]
async fn another_encoding_is_refused_before_anything_is_written_and_warned_of_once_in_use() {
    for encoding in ["LATIN1", "SQL_ASCII"] {
        let database =
            Database::create_with(&format!("TEMPLATE template0 LOCALE 'C' ENCODING '{encoding}'"))
                .await;
        assert_says(
            &complaint(list_tenants(&database.url()).await),
            &format!("its encoding is {encoding}"),
        );
        assert_eq!(count(&database, "pg_tables WHERE schemaname = 'public'").await, 0);

        release_1::migrate(&database).await;
        let tenant =
            "INSERT INTO tenants (id, slug, name) VALUES (gen_random_uuid(), 'acme', 'Acme')";
        database.sql().await.batch_execute(tenant).await.unwrap();
        let output = list_tenants(&database.url()).await;
        assert_says(
            &String::from_utf8_lossy(&output.stderr),
            &format!("its encoding is {encoding}"),
        );
        assert_says(&printed(output), "acme");
    }
}

#[tokio::test]
async fn a_pooler_in_transaction_mode_is_named_and_left_holding_no_lock() {
    let database = Database::create().await;
    let pooled = transaction_pooler(&database.url()).await;
    assert_says(&complaint(list_tenants(&pooled).await), "a pooler in transaction mode");
    assert_eq!(count(&database, "pg_tables WHERE schemaname = 'public'").await, 0);

    release_1::load(&database).await;
    let log = String::from_utf8(list_tenants(&pooled).await.stderr).unwrap();
    assert_says(
        log.lines().find(|line| line.contains("WARN")).unwrap(),
        "a pooler in transaction mode",
    );
    let locks = "pg_locks JOIN pg_database d ON d.oid = database WHERE locktype = 'advisory' AND datname = current_database()";
    assert_eq!(count(&database, locks).await, 0);
}

#[tokio::test]
async fn the_parameters_of_libpq_are_taken_or_refused_by_name() {
    let database = Database::create().await;
    let with =
        async |parameters: &str| list_tenants(&format!("{}&{parameters}", database.url())).await;
    for parameters in [
        "target_session_attrs=primary&keepalives_count=3&gssencmode=disable&client_encoding=UTF8",
        "target_session_attrs=prefer-standby&gssencmode=prefer&client_encoding=LATIN1&sslcompression=0&sslsni=0",
        "target_session_attrs=read-write&fallback_application_name=x&krbsrvname=postgres&tcp_user_timeout=9000",
        "ssl_min_protocol_version=TLSv1.3&load_balance_hosts=random&replication=false&options=-c%20work_mem%3D8MB",
    ] {
        printed(with(parameters).await);
    }
    for (parameters, reason) in [
        ("target_session_attrs=standby", "target_session_attrs must be primary"),
        ("gssencmode=require", "gssencmode=require is not supported"),
        ("sslcrl=revoked.pem", "sslcrl is not supported"),
        ("sslpassword=hunter2", "sslpassword is not supported"),
        (
            "target_session_attrs=read-write&options=-c%20default_transaction_read_only%3Don",
            "it is read-only",
        ),
    ] {
        let line = complaint(with(parameters).await);
        assert_says(&line, reason);
        assert!(!line.contains("hunter2"), "{line}");
    }
}
