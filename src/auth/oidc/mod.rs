//! Tokens from a tenant's own OpenID Connect provider.

mod accounts;
mod claims;
mod jwks;
mod key_sets;
mod provider;

use diesel::prelude::*;
use jsonwebtoken::{Algorithm, Header, Validation};
use serde_json::Value;

use self::claims::invalid_token;
pub use self::key_sets::{KeySets, is_loopback};
pub use self::provider::Provider;
use super::{Credential, Services, Viewer};
use crate::db::schema::identity_providers;
use crate::support::error::Result;
use crate::support::ids::TenantId;

const MAX_TOKEN_BYTES: usize = 16 * 1024;

/// Returns the header if only a provider could have signed the token. Our own tokens are HS256,
/// which no provider's key checks.
pub(super) fn provider_token_header(token: &str) -> Option<Box<Header>> {
    if token.len() > MAX_TOKEN_BYTES {
        return None;
    }
    let header = jsonwebtoken::decode_header(token).ok()?;
    matches!(header.alg, Algorithm::RS256 | Algorithm::ES256).then(|| Box::new(header))
}

pub(super) async fn authenticate(
    services: &Services,
    token: &str,
    header: Box<Header>,
) -> Result<Viewer> {
    let (tenant, provider) = find_provider(services, token).await?.ok_or_else(invalid_token)?;
    let mut validation = Validation::new(header.alg);
    validation.set_issuer(&[&provider.issuer]);
    validation.set_audience(&[&provider.audience]);
    validation.set_required_spec_claims(&["iss", "aud"]);
    (validation.validate_exp, validation.validate_nbf) = (false, false);

    // Keys come from the operator's address alone, never from the token's own `jku` or `jwk`.
    let key_id = header.kid.as_deref();
    let keys = services.key_sets.candidates(&provider.keys_url, header.alg, key_id).await?;
    let verified =
        keys.iter().find_map(|key| jsonwebtoken::decode::<Value>(token, key, &validation).ok());
    let claims = verified.ok_or_else(invalid_token)?.claims;
    claims::require_valid_now(&claims)?;
    let viewer = accounts::load_viewer(services, tenant, &provider, &claims).await?;
    Ok(viewer.with_credential(Credential::Provider))
}

/// Reads claims that are not verified yet, only to choose whose keys will verify them.
async fn find_provider(services: &Services, token: &str) -> Result<Option<(TenantId, Provider)>> {
    let claims: Value =
        jsonwebtoken::dangerous::insecure_decode_claims(token).map_err(|_| invalid_token())?;
    let storable =
        |claim: &Value| claim.as_str().filter(|text| !text.contains('\0')).map(str::to_owned);
    let audiences: Vec<String> = match &claims["aud"] {
        Value::Array(several) => several.iter().filter_map(storable).collect(),
        one => storable(one).into_iter().collect(),
    };
    let issuer = storable(&claims["iss"]).ok_or_else(invalid_token)?;
    let query = identity_providers::table
        .filter(identity_providers::issuer.eq(issuer))
        .filter(identity_providers::audience.eq_any(audiences))
        .select((identity_providers::tenant_id, Provider::as_select()))
        .limit(2);
    let mut found = services.db.across_tenants().await?.fetch_all(query).await?;
    // A token addressed to two tenants is for neither.
    Ok(found.pop().filter(|_| found.is_empty()))
}
