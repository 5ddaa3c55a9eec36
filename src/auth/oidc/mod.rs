//! Tokens from a tenant's own OpenID Connect provider.

mod accounts;
mod key_sets;
mod published;

use chrono::Utc;
use jsonwebtoken::{Algorithm, Header, Validation};
pub use key_sets::{KeySets, is_loopback};
use serde_json::Value;

use super::{Credential, Viewer};
use crate::auth::Services;
use crate::db::sql;
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;

const MAX_TOKEN_BYTES: usize = 16 * 1024;
/// How far the provider's clock may run ahead of ours. Expiry gets no such allowance.
const CLOCK_ALLOWANCE_SECONDS: f64 = 60.0;

#[derive(Clone)]
pub struct Provider {
    pub issuer: String,
    pub audience: String,
    pub keys_url: String,
    pub email_claim: String,
}

/// The header of a token that only a provider could have signed. Our own are HS256, which no provider's key checks.
pub(super) fn header_of(token: &str) -> Option<Box<Header>> {
    let header = (token.len() <= MAX_TOKEN_BYTES).then(|| jsonwebtoken::decode_header(token).ok()).flatten()?;
    matches!(header.alg, Algorithm::RS256 | Algorithm::ES256).then(|| Box::new(header))
}

pub(super) async fn authenticate(services: &Services, token: &str, header: Box<Header>) -> Result<Viewer> {
    let (tenant, provider) = provider_named_by(services, token).await?.ok_or_else(invalid)?;
    let mut validation = Validation::new(header.alg);
    validation.set_issuer(&[&provider.issuer]);
    validation.set_audience(&[&provider.audience]);
    validation.set_required_spec_claims(&["iss", "aud"]);
    (validation.validate_exp, validation.validate_nbf) = (false, false);

    // Keys come from the operator's address alone, never from the token's own `jku` or `jwk`.
    let keys = services.key_sets.candidates(&provider.keys_url, header.alg, header.kid.as_deref()).await?;
    let verified = keys.iter().find_map(|key| jsonwebtoken::decode::<Value>(token, key, &validation).ok());
    let claims = verified.ok_or_else(invalid)?.claims;
    require_current(&claims)?;
    Ok(accounts::viewer_named_by(services, tenant, &provider, &claims).await?.with_credential(Credential::Provider))
}

/// Reads claims that are not verified yet, only to choose whose keys will verify them.
async fn provider_named_by(services: &Services, token: &str) -> Result<Option<(TenantId, Provider)>> {
    let claims: Value = jsonwebtoken::dangerous::insecure_decode_claims(token).map_err(|_| invalid())?;
    let storable = |claim: &Value| claim.as_str().filter(|text| !text.contains('\0')).map(str::to_owned);
    let audiences: Vec<String> = match &claims["aud"] {
        Value::Array(several) => several.iter().filter_map(storable).collect(),
        one => storable(one).into_iter().collect(),
    };
    let find = sql("SELECT tenant_id, issuer, audience, keys_url, email_claim FROM identity_providers
                    WHERE issuer = $1 AND audience = ANY ($2) LIMIT 2");
    let find = find.bind(storable(&claims["iss"]).ok_or_else(invalid)?).bind(audiences);
    let mut found = services.db.across_tenants().await?.all(find).await?;
    // A token addressed to two tenants is for neither.
    let only = found.pop().filter(|_| found.is_empty());
    Ok(only.map(|(tenant, issuer, audience, keys_url, email_claim)| {
        (tenant, Provider { issuer, audience, keys_url, email_claim })
    }))
}

/// The library refuses a time with a fraction, which RFC 7519 allows, so the times are checked here.
fn require_current(claims: &Value) -> Result<()> {
    let now = Utc::now().timestamp_micros() as f64 / 1e6;
    if claims["exp"].as_f64().ok_or_else(invalid)? <= now {
        return Err(Error::unauthenticated("The token has expired."));
    }
    if !claims["nbf"].is_null() && claims["nbf"].as_f64().ok_or_else(invalid)? > now + CLOCK_ALLOWANCE_SECONDS {
        return Err(Error::unauthenticated("The token is not valid yet."));
    }
    Ok(())
}

fn invalid() -> Error {
    Error::unauthenticated("The token is not valid.")
}
