//! Sessions: a short access token, and a refresh token that is traded once for the next pair.

use chrono::{DateTime, TimeDelta, Utc};
use uuid::Uuid;

use super::tickets::{REFRESH, Ticket};
use crate::auth::Services;
use crate::auth::{Credential, Identity, Viewer};
use crate::db::{Tx, sql};
use crate::directory::Change;
use crate::directory::audit::Event;
use crate::support::error::{Error, Result};
use crate::support::ids::UserId;

const ACCESS_LIFETIME: TimeDelta = TimeDelta::minutes(15);
const REFRESH_LIFETIME: TimeDelta = TimeDelta::days(30);
/// A repeat within this time is a second tab or a lost answer, and gets the same successor.
const GRACE: TimeDelta = TimeDelta::seconds(10);
/// An ended session is remembered until its last access token has expired, with room for skewed clocks.
const REMEMBERED_MINUTES: i32 = 30;
const MAX_SESSIONS: i64 = 100;

pub struct SignIn {
    pub user: UserId,
    pub token: String,
    pub expires_at: DateTime<Utc>,
    pub refresh_token: String,
    pub refresh_expires_at: DateTime<Utc>,
}

/// Past the limit, the session that was used longest ago makes room.
pub(super) async fn start(tx: &mut Tx, viewer: &Viewer) -> Result<SignIn> {
    let session = Uuid::new_v4();
    let start = sql("WITH crowded_out AS (
             DELETE FROM sessions WHERE tenant_id = $1 AND id IN (
                 SELECT id FROM sessions WHERE tenant_id = $1 AND user_id = $3 AND ended_at IS NULL
                 ORDER BY refreshed_at DESC OFFSET $5))
         INSERT INTO sessions (tenant_id, id, user_id, epoch) VALUES ($1, $2, $3, $4) RETURNING refreshed_at");
    let start = start.bind(session).bind(viewer.id()).bind(viewer.user().token_epoch).bind(MAX_SESSIONS - 1);
    let (now,) = tx.one(start).await?;
    tokens(viewer, session, 0, now)
}

pub async fn refresh(services: &Services, refresh_token: &str) -> Result<SignIn> {
    let over = || Error::unauthenticated("This session has ended. Sign in again.");
    let ticket = REFRESH.read(services, refresh_token).await?.ok_or_else(over)?;
    let directory = services.directories.current(ticket.tenant).await?.ok_or_else(over)?;

    let mut tx = services.db.begin(ticket.tenant).await?;
    let find = sql("SELECT user_id, epoch, generation, refreshed_at, clock_now() FROM sessions
                    WHERE tenant_id = $1 AND id = $2 AND ended_at IS NULL FOR UPDATE");
    let (user, epoch, generation, refreshed_at, now): (UserId, i32, i32, DateTime<Utc>, DateTime<Utc>) =
        tx.optional(find.bind(ticket.row)).await?.ok_or_else(over)?;
    let viewer = Viewer::within(services, directory, user)?;
    if epoch != viewer.user().token_epoch || now >= refreshed_at + REFRESH_LIFETIME {
        return Err(over());
    }

    if ticket.generation == generation {
        let rotate = sql("UPDATE sessions SET generation = $3, refreshed_at = $4 WHERE tenant_id = $1 AND id = $2");
        tx.execute(rotate.bind(ticket.row).bind(generation + 1).bind(now)).await?;
        tx.commit().await?;
        return tokens(&viewer, ticket.row, generation + 1, now);
    }
    // Lets go of the session's row, because ending it takes the tenant's lock first.
    tx.commit().await?;
    if ticket.generation + 1 == generation && now < refreshed_at + GRACE {
        return tokens(&viewer, ticket.row, generation, refreshed_at);
    }

    // Two parties hold this session, and nothing tells which is the thief.
    let mut change = Change::begin_on_own_account(&viewer).await?;
    end(&mut change, ticket.row).await?;
    change.audit(Event::new("user.refresh_token_reused", user, &viewer.user().name)).await?;
    change.commit().await?;
    Err(over())
}

/// False when there was nothing to end: the token is not one of a session.
pub async fn sign_out(viewer: &Viewer, everywhere: bool) -> Result<bool> {
    super::refuse_api_key(viewer)?;
    let session = match viewer.credential() {
        _ if everywhere => None,
        Credential::Session(session) => Some(session),
        _ => return Ok(false),
    };
    let mut change = Change::begin_on_own_account(viewer).await?;
    match session {
        Some(session) => end(&mut change, session).await?,
        None => {
            end_all(&mut change.tx, viewer.id()).await?;
            let event = Event::new("user.signed_out_everywhere", viewer.id(), &viewer.user().name);
            change.audit(event).await?;
        }
    }
    change.commit().await?;
    Ok(true)
}

/// Lists the session with the user, where every request looks without a query of its own.
async fn end(change: &mut Change, session: Uuid) -> Result<()> {
    let user = change.viewer.id();
    // It may have been crowded out while its access token lives on.
    let end = sql("INSERT INTO sessions (tenant_id, id, user_id, epoch, ended_at) VALUES ($1, $2, $3, 0, now())
                   ON CONFLICT (tenant_id, id) DO UPDATE SET ended_at = excluded.ended_at");
    change.tx.execute(end.bind(session).bind(user)).await?;
    let list = sql("UPDATE users SET ended_sessions = ARRAY(
                        SELECT id FROM sessions
                        WHERE tenant_id = $1 AND user_id = $2 AND ended_at > now() - make_interval(mins => $3))
                    WHERE tenant_id = $1 AND id = $2 RETURNING cardinality(ended_sessions)::bigint");
    let (listed,): (i64,) = change.tx.one(list.bind(user).bind(REMEMBERED_MINUTES)).await?;
    if listed > MAX_SESSIONS { end_all(&mut change.tx, user).await } else { Ok(()) }
}

/// Ends every access token, refresh token and link of the user.
pub(super) async fn end_all(tx: &mut Tx, user: UserId) -> Result<()> {
    let end =
        sql("UPDATE users SET token_epoch = new_token_epoch(), ended_sessions = '{}' WHERE tenant_id = $1 AND id = $2");
    tx.execute(end.bind(user)).await?;
    tx.execute(sql("DELETE FROM sessions WHERE tenant_id = $1 AND user_id = $2").bind(user)).await?;
    Ok(())
}

pub(super) async fn purge_expired(tx: &mut Tx) -> Result<()> {
    let delete = sql("DELETE FROM sessions WHERE tenant_id = $1 AND coalesce(
                          ended_at < now() - make_interval(mins => $2),
                          refreshed_at < (SELECT clock_now()) - make_interval(secs => $3))");
    tx.execute(delete.bind(REMEMBERED_MINUTES).bind(REFRESH_LIFETIME.as_seconds_f64())).await?;
    Ok(())
}

fn tokens(viewer: &Viewer, session: Uuid, generation: i32, refreshed_at: DateTime<Utc>) -> Result<SignIn> {
    let (services, tenant) = (viewer.services(), viewer.tenant_id());
    let (token, expires_at) =
        services.tokens.issue(Identity::of(tenant, viewer.user(), Some(session)), ACCESS_LIFETIME)?;
    let refresh_token = REFRESH.write(services, &Ticket { tenant, row: session, generation })?;
    Ok(SignIn {
        user: viewer.id(),
        token,
        expires_at,
        refresh_token,
        refresh_expires_at: refreshed_at + REFRESH_LIFETIME,
    })
}
