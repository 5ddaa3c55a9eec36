//! Which user a provider's verified token stands for: found by address, and held to the first subject.

use serde_json::Value;

use super::{Provider, invalid};
use crate::auth::Services;
use crate::auth::viewer::{Viewer, no_account};
use crate::db::sql;
use crate::support::error::{Error, Result};
use crate::support::ids::{TenantId, UserId};
use crate::support::text;

pub async fn viewer_named_by(
    services: &Services,
    tenant: TenantId,
    provider: &Provider,
    claims: &Value,
) -> Result<Viewer> {
    let (email, subject) = (address(provider, claims)?, subject(claims)?);
    let find = sql("SELECT u.id, u.email, s.subject
                    FROM users u LEFT JOIN provider_subjects s ON (s.tenant_id, s.user_id) = ($1, u.id)
                    WHERE u.tenant_id = $1 AND u.email_key = $2");
    let found: Option<(UserId, String, Option<String>)> =
        services.db.read(tenant, find.bind(text::fold(email))).await?.pop();
    // The key folds ß to ss and the Kelvin sign to k, and to a provider those are other people's addresses.
    let (user, _, first) = found.filter(|(_, known, _)| known.eq_ignore_ascii_case(email)).ok_or_else(no_account)?;
    let viewer = Viewer::load(services, tenant, user).await?;

    let first = match (first, &subject) {
        (None, Some(subject)) => Some(keep_first(&viewer, provider, subject).await?),
        (first, _) => first,
    };
    if first != subject {
        return Err(Error::unauthenticated(
            "The token's \"sub\" is not the one that this user first signed in with. A Tenant Administrator can reset it.",
        ));
    }
    Ok(viewer)
}

fn address<'a>(provider: &Provider, claims: &'a Value) -> Result<&'a str> {
    let claim = &provider.email_claim;
    let Some(email) = claims[claim].as_str().filter(|email| !email.contains('\0')) else {
        return Err(Error::unauthenticated(format!("The token has no \"{claim}\" claim.")));
    };
    // Some providers write the flag as text, and some leave it out.
    if claims["email_verified"] == false || claims["email_verified"] == "false" {
        return Err(Error::unauthenticated("The identity provider has not verified the token's e-mail address."));
    }
    Ok(email)
}

/// Some providers write it as a number, and some leave it out of access tokens.
fn subject(claims: &Value) -> Result<Option<String>> {
    match &claims["sub"] {
        Value::Null => Ok(None),
        Value::Number(number) => Ok(Some(number.to_string())),
        Value::String(text) if !text.contains('\0') => Ok(Some(text.clone()).filter(|text| !text.is_empty())),
        _ => Err(invalid()),
    }
}

/// Gives the subject that is kept, which is another token's if that one won a race.
async fn keep_first(viewer: &Viewer, provider: &Provider, subject: &str) -> Result<String> {
    // The lock keeps a token of a provider that has just been replaced from leaving its subject to the new one.
    let keep = sql("INSERT INTO provider_subjects (tenant_id, user_id, subject)
                    SELECT $1, $2, $3 FROM identity_providers
                    WHERE tenant_id = $1 AND issuer = $4 AND audience = $5 FOR KEY SHARE
                    ON CONFLICT (tenant_id, user_id) DO UPDATE SET subject = provider_subjects.subject
                    RETURNING subject");
    let keep = keep.bind(viewer.id()).bind(subject).bind(&provider.issuer).bind(&provider.audience);
    let mut tx = viewer.begin().await?;
    let (kept,) = tx.optional(keep).await?.ok_or_else(invalid)?;
    tx.commit().await?;
    Ok(kept)
}
