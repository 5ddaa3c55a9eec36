//! Brings a database up to this binary's schema.

use diesel::migration::MigrationSource;
use diesel::pg::Pg;
use diesel_async::{AsyncMigrationHarness, AsyncPgConnection, SimpleAsyncConnection};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::{load_outside_transaction, sql};

const MIGRATIONS: EmbeddedMigrations = embed_migrations!("migrations");
pub(super) const OLDEST_POSTGRES: i32 = 15;

type Failure = Box<dyn std::error::Error + Send + Sync>;

/// Takes the connection, because closing it is what frees the lock.
pub async fn run(mut connection: AsyncPgConnection) -> Result<(), Failure> {
    let about = sql("SELECT current_setting('server_version_num')::int / 10000, rolsuper OR rolbypassrls
                     FROM pg_roles WHERE rolname = current_user");
    let about: Vec<(i32, bool)> =
        load_outside_transaction(&mut connection, about).await.map_err(|error| error.message)?;
    for (major, bypasses_row_security) in about {
        if major < OLDEST_POSTGRES {
            return Err(format!("it is PostgreSQL {major}, and Bailiwick needs {OLDEST_POSTGRES} or later").into());
        }
        if bypasses_row_security {
            tracing::warn!(
                "the database role bypasses row-level security, so only one of the two tenant walls stands; \
                 use a role that is no superuser and has no BYPASSRLS"
            );
        }
    }

    // Servers that start together migrate one after another, and all but the first find nothing to do.
    connection.batch_execute("SELECT pg_advisory_lock(hashtext('bailiwick migrations'))").await?;
    let mut harness = AsyncMigrationHarness::new(connection);
    let known = MigrationSource::<Pg>::migrations(&MIGRATIONS)?;
    let is_known = |version: &_| known.iter().any(|migration| migration.name().version() == *version);
    if let Some(version) = harness.applied_migrations()?.into_iter().find(|version| !is_known(version)) {
        return Err(format!("it is newer than this program (it has migration {version}); upgrade Bailiwick").into());
    }
    harness.run_pending_migrations(MIGRATIONS)?;
    Ok(())
}
