//! Trading a password for a token.

use chrono::{DateTime, TimeDelta, Utc};

use crate::app::App;
use crate::auth::{Identity, Viewer, passwords};
use crate::db::sql;
use crate::directory::tenants;
use crate::error::{Error, Result};
use crate::ids::UserId;
use crate::text;

pub async fn with_password(
    app: &App,
    slug: &str,
    email: &str,
    password: &str,
) -> Result<(UserId, String, DateTime<Utc>)> {
    text::no_nul("email", email)?;
    let tenant = tenants::id_of_slug(app, slug).await?.unwrap_or(crate::ids::Id::UNKNOWN);
    let lookup =
        sql("SELECT u.id, c.password_hash FROM users u JOIN credentials c ON (c.tenant_id, c.user_id) = ($1, u.id)
                      WHERE u.tenant_id = $1 AND u.email_key = $2 AND u.active");
    let (user, hash) = app.db.read::<(UserId, String)>(tenant, lookup.bind(text::fold(email))).await?.pop().unzip();
    let (true, Some(user)) = (passwords::verify(password, hash).await?, user) else {
        return Err(Error::unauthenticated("The tenant, e-mail address or password is wrong."));
    };
    let viewer = Viewer::load(app, tenant, user).await?;
    let (token, expires_at) = app.tokens.issue(Identity::of(tenant, viewer.user(), None), TimeDelta::hours(1))?;
    Ok((user, token, expires_at))
}
