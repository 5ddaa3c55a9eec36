//! The first release, commit a62127f. The files in `release_1/` came from its binary and are never
//! regenerated.

use std::fs;
use std::path::PathBuf;

use sha2::{Digest, Sha256};

use crate::support::Database;

/// A dump of the rows of a database that the release filled through its API.
const ROWS: &str = include_str!("release_1/rows.sql");
/// What the release answered on that database, and the secrets that it had handed out.
pub const RECORDING: &str = include_str!("release_1/recording.json");
const CHECKSUMS: &str = include_str!("release_1/migrations.sha256");

/// Makes the release's tables, as the server's own role. Its migrations must not have been edited
/// since.
pub async fn migrate(database: &Database) {
    let sql = database.sql().await;
    let ledger = "SET ROLE bailiwick; CREATE TABLE __diesel_schema_migrations (
        version varchar(50) PRIMARY KEY NOT NULL, run_on timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP)";
    sql.batch_execute(ledger).await.unwrap();
    for (checksum, path) in CHECKSUMS.lines().map(|line| line.split_once("  ").unwrap()) {
        let migration =
            fs::read_to_string(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap();
        assert_eq!(
            hex::encode(Sha256::digest(&migration)),
            checksum,
            "{path} is released, and must not be edited"
        );
        sql.batch_execute(&migration).await.unwrap();
        let version = path.split(['/', '_']).nth(1).unwrap();
        sql.execute("INSERT INTO __diesel_schema_migrations (version) VALUES ($1)", &[&version])
            .await
            .unwrap();
    }
}

/// Makes the release's tables, with rows in every one.
pub async fn load(database: &Database) {
    migrate(database).await;
    // The dump has the rows that triggers wrote, so they must not write them again.
    database
        .sql()
        .await
        .batch_execute(&format!("SET session_replication_role = replica; {ROWS}"))
        .await
        .unwrap();
}
