//! Brings a database up to this binary's schema.

use diesel::migration::MigrationSource;
use diesel::pg::Pg;
use diesel_async::AsyncMigrationHarness;
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::tls::Session;

const MIGRATIONS: EmbeddedMigrations = embed_migrations!("migrations");

/// Servers that start together migrate one after another, and all but the first find nothing to do.
/// The lock is a transaction's, because a pooler would keep a session's after we had gone.
const LOCK: &str = "BEGIN; SET LOCAL idle_in_transaction_session_timeout = 0;
                    SELECT pg_advisory_xact_lock(hashtext('bailiwick migrations'))";

/// A copy that was made from a dump of the schema alone has the view and not its row.
const FILL_IDENTITY: &str = "
    DO $$ BEGIN
        IF NOT (SELECT relispopulated FROM pg_class WHERE oid = 'database_identity'::regclass) THEN
            REFRESH MATERIALIZED VIEW database_identity;
        END IF;
    END $$;
    COMMIT";

type Failure = Box<dyn std::error::Error + Send + Sync>;

/// One connection holds the lock while the other migrates.
pub(super) async fn run(mut locking: Session, migrating: Session) -> Result<(), Failure> {
    locking.query_value(LOCK).await?;
    let mut harness = AsyncMigrationHarness::new(migrating.into_diesel().await?);
    let known = MigrationSource::<Pg>::migrations(&MIGRATIONS)?;
    let is_known =
        |version: &_| known.iter().any(|migration| migration.name().version() == *version);
    if let Some(version) =
        harness.applied_migrations()?.into_iter().find(|version| !is_known(version))
    {
        return Err(format!(
            "it is newer than this program (it has migration {version}); upgrade Bailiwick"
        )
        .into());
    }
    harness.run_pending_migrations(MIGRATIONS)?;
    locking.query_value(FILL_IDENTITY).await?;
    Ok(())
}
