//! Secrets that all servers of one database share.

use diesel::{ExpressionMethods, OptionalExtension, QueryDsl};
use diesel_async::{AsyncPgConnection, RunQueryDsl};

use super::schema::server_secrets::dsl::{name, server_secrets, value};
use crate::support::error::Result;

/// Returns the secret with this name. The first server to propose one decides it.
///
/// It reads before it writes, because a primary that has lost its synchronous standby answers reads
/// and holds writes.
pub async fn shared_secret(
    connection: &mut AsyncPgConnection,
    secret_name: &str,
    proposal: String,
) -> Result<String> {
    let stored = server_secrets.find(secret_name).select(value);
    if let Some(secret) = stored.get_result(connection).await.optional()? {
        return Ok(secret);
    }
    let insert =
        diesel::insert_into(server_secrets).values((name.eq(secret_name), value.eq(proposal)));
    insert.on_conflict_do_nothing().execute(connection).await?;
    Ok(stored.get_result(connection).await?)
}
