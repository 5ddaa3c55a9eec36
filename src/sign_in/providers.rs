//! A tenant's identity provider. Only the operator sets it, because the server fetches from its address.

use serde_json::{Value, json};
use url::Url;

use crate::access::{Privilege, Tenant};
use crate::auth::oidc::{Provider, is_loopback};
use crate::auth::{Operator, Viewer};
use crate::db::{Tx, sql};
use crate::directory::audit::{self, Event};
use crate::directory::tenants;
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;
use crate::support::text;

const MAX_CHARS: usize = 300;

/// With no provider, the tenant's is removed.
pub async fn set(operator: &Operator, id: TenantId, provider: Option<Provider>) -> Result<Tenant> {
    let provider = provider.map(checked).transpose()?;
    let mut tx = operator.services().db.begin(id).await?;
    let tenant = tenants::lock(&mut tx).await.map_err(|error| error.at("tenantId"))?;
    let before = stored(&mut tx).await?;
    // Its users' subjects go with the row. Some providers give each audience its own, so that counts as a new one too.
    let is_same = |(old, new): (&Provider, &Provider)| old.issuer == new.issuer && old.audience == new.audience;
    if !before.as_ref().zip(provider.as_ref()).is_some_and(is_same) {
        tx.execute(sql("DELETE FROM identity_providers WHERE tenant_id = $1")).await?;
    }
    if let Some(Provider { issuer, audience, keys_url, email_claim }) = &provider {
        let insert = sql("INSERT INTO identity_providers VALUES ($1, $2, $3, $4, $5)
                          ON CONFLICT (tenant_id) DO UPDATE SET keys_url = $4, email_claim = $5");
        let taken = || Error::conflict("Another tenant has this issuer and audience.").at("audience");
        let inserted = tx.execute(insert.bind(issuer).bind(audience).bind(keys_url).bind(email_claim)).await;
        inserted.map_err(|error| error.on_violation("identity_providers_audience", taken))?;
    }
    // Announced as a change of the tenant, on which every server looks again at its open subscriptions.
    tx.execute(sql("UPDATE tenants SET version = version + 1 WHERE id = $1")).await?;
    let event = Event::new("tenant.identity_provider_set", id, &tenant.name);
    audit::record(&mut tx, None, event.before(described(before)).after(described(provider))).await?;
    tx.commit().await?;
    Ok(tenant)
}

pub async fn of_tenant(operator: &Operator, id: TenantId) -> Result<Option<Provider>> {
    stored(&mut operator.services().db.begin(id).await?).await
}

pub async fn of_own_tenant(viewer: &Viewer) -> Result<Option<Provider>> {
    viewer.require(Privilege::TenantAdministrator)?;
    stored(&mut viewer.begin().await?).await
}

pub(super) async fn stored(tx: &mut Tx) -> Result<Option<Provider>> {
    let find = sql("SELECT issuer, audience, keys_url, email_claim FROM identity_providers WHERE tenant_id = $1");
    let found = tx.optional(find).await?;
    Ok(found.map(|(issuer, audience, keys_url, email_claim)| Provider { issuer, audience, keys_url, email_claim }))
}

fn checked(provider: Provider) -> Result<Provider> {
    let required = |field: &str, raw: &str| match text::prose(field, raw, MAX_CHARS)? {
        empty if empty.is_empty() => Err(Error::bad_input(field, format!("The {field} is empty."))),
        text => Ok(text),
    };
    let keys_url = required("keysUrl", &provider.keys_url)?;
    // Whoever can change the keys on their way here can sign in as anyone.
    let is_safe = |url: Url| {
        (url.scheme() == "https" || (url.scheme() == "http" && is_loopback(&url))) && url.password().is_none()
    };
    if !Url::parse(&keys_url).is_ok_and(is_safe) {
        let message = "The keysUrl is an https:// address with no password in it; http:// is for loopback only.";
        return Err(Error::bad_input("keysUrl", message));
    }
    Ok(Provider {
        issuer: required("issuer", &provider.issuer)?,
        audience: required("audience", &provider.audience)?,
        email_claim: required("emailClaim", &provider.email_claim)?,
        keys_url,
    })
}

fn described(provider: Option<Provider>) -> Value {
    provider.map_or(Value::Null, |Provider { issuer, audience, keys_url, email_claim }| {
        json!({ "issuer": issuer, "audience": audience, "keysUrl": keys_url, "emailClaim": email_claim })
    })
}
