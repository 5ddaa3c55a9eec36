//! Checks that Bailiwick can work on the database that it was given, before anything is written to
//! it.
//!
//! A fault that a database in use has lived with is a warning, so that an upgrade locks nobody out
//! of their data.

use super::tls::Session;

pub const OLDEST_POSTGRES: u32 = 15;
const BACKEND: &str = "SELECT pg_backend_pid()";

/// Requires two connections, because a pooler can be detected only by how it shares PostgreSQL's
/// backends among them.
pub async fn check(one: &mut Session, other: &mut Session) -> Result<(), String> {
    let major =
        one.query_value("SELECT current_setting('server_version_num')::int / 10000").await?;
    if major.parse().is_ok_and(|major: u32| major < OLDEST_POSTGRES) {
        return Err(format!(
            "it is PostgreSQL {major}, and Bailiwick needs {OLDEST_POSTGRES} or later"
        ));
    }
    let is_in_use = holds_tenants(one).await?;
    let refuse_or_warn = |fault: String| {
        if !is_in_use {
            return Err(fault);
        }
        tracing::warn!("the database is not suitable: {fault}");
        Ok(())
    };

    let encoding = one.query_value("SHOW server_encoding").await?;
    if encoding != "UTF8" {
        refuse_or_warn(format!(
            "its encoding is {encoding}, which cannot hold every text rightly; use a database made with ENCODING 'UTF8'"
        ))?;
    }
    if shares_backends(one, other).await? {
        let fault = "a pooler in transaction mode, such as PgBouncer, stands in front of it, where Bailiwick needs a \
                     session for LISTEN and its prepared statements; set pool_mode = session, or connect directly";
        refuse_or_warn(fault.to_owned())?;
    }
    if one
        .query_value("SELECT rolsuper OR rolbypassrls FROM pg_roles WHERE rolname = current_user")
        .await?
        == "t"
    {
        tracing::warn!(
            "the database role bypasses row-level security, so only one of the two tenant walls stands; \
             use a role that is no superuser and has no BYPASSRLS"
        );
    }
    Ok(())
}

async fn holds_tenants(session: &mut Session) -> Result<bool, String> {
    let any_tenant =
        "SET LOCAL bailiwick.across_tenants = 'on'; SELECT EXISTS (SELECT FROM tenants)";
    Ok(session.query_value("SELECT to_regclass('tenants') IS NOT NULL").await? == "t"
        && session.query_value(any_tenant).await? == "t")
}

/// Whichever free backend a pooler prefers, it either gives the second connection the first one's,
/// or moves the first.
async fn shares_backends(one: &mut Session, other: &mut Session) -> Result<bool, String> {
    let first_backend = one.query_value(BACKEND).await?;
    let other_backend = other.query_value(&format!("BEGIN; {BACKEND}")).await?;
    let is_shared =
        other_backend == first_backend || one.query_value(BACKEND).await? != first_backend;
    other.query_value("ROLLBACK").await?;
    Ok(is_shared)
}
