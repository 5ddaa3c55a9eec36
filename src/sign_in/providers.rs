//! A tenant's identity provider. Only the operator sets it, because the server fetches from its
//! address.

use diesel::prelude::*;
use serde_json::{Value, json};
use url::Url;

use crate::access::{Privilege, Tenant};
use crate::auth::oidc::{Provider, is_loopback};
use crate::auth::{Operator, Viewer};
use crate::db::Tx;
use crate::db::schema::{identity_providers, tenants};
use crate::directory;
use crate::directory::audit::{self, Event};
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;
use crate::support::text;

const MAX_CHARS: usize = 300;

#[derive(Queryable, Selectable)]
#[diesel(table_name = identity_providers)]
struct ProviderRow {
    issuer: String,
    audience: String,
    keys_url: String,
    email_claim: String,
}

/// Sets the tenant's provider, or removes it if `provider` is `None`.
pub async fn set(operator: &Operator, id: TenantId, provider: Option<Provider>) -> Result<Tenant> {
    let provider = provider.map(validate).transpose()?;
    let mut tx = operator.services().db.begin(id).await?;
    let tenant = directory::tenants::lock(&mut tx).await.map_err(|error| error.at("tenantId"))?;
    let before = stored(&mut tx).await?;
    // Deleting the row also deletes its users' subjects. Some providers give each audience its own
    // subjects, so a new audience counts as a new provider too.
    let is_same = |(old, new): (&Provider, &Provider)| {
        old.issuer == new.issuer && old.audience == new.audience
    };
    if !before.as_ref().zip(provider.as_ref()).is_some_and(is_same) {
        tx.execute(diesel::delete(identity_providers::table.find(id))).await?;
    }
    if let Some(provider) = &provider {
        upsert(&mut tx, provider).await?;
    }
    // A new version of the tenant makes every server check its open subscriptions again.
    let next_version = tenants::version.eq(tenants::version + 1);
    tx.execute(diesel::update(tenants::table.find(id)).set(next_version)).await?;
    let event = Event::new("tenant.identity_provider_set", id, &tenant.name);
    audit::record(&mut tx, None, event.before(audit_json(before)).after(audit_json(provider)))
        .await?;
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
    let query = identity_providers::table.find(tx.tenant()).select(ProviderRow::as_select());
    let Some(row) = tx.fetch_optional::<ProviderRow>(query).await? else { return Ok(None) };
    let ProviderRow { issuer, audience, keys_url, email_claim } = row;
    Ok(Some(Provider { issuer, audience, keys_url, email_claim }))
}

/// Inserts the provider, or updates the settings of the one that has its issuer and audience.
async fn upsert(tx: &mut Tx, provider: &Provider) -> Result<()> {
    let keys_url = identity_providers::keys_url.eq(&provider.keys_url);
    let email_claim = identity_providers::email_claim.eq(&provider.email_claim);
    let upsert = diesel::insert_into(identity_providers::table)
        .values((
            identity_providers::tenant_id.eq(tx.tenant()),
            identity_providers::issuer.eq(&provider.issuer),
            identity_providers::audience.eq(&provider.audience),
            keys_url,
            email_claim,
        ))
        .on_conflict(identity_providers::tenant_id)
        .do_update()
        .set((keys_url, email_claim));
    let taken = || Error::conflict("Another tenant has this issuer and audience.").at("audience");
    let written = tx.execute(upsert).await;
    written.map(drop).map_err(|error| error.on_violation("identity_providers_audience", taken))
}

fn validate(provider: Provider) -> Result<Provider> {
    let required = |field: &str, raw: &str| match text::prose(field, raw, MAX_CHARS)? {
        empty if empty.is_empty() => Err(Error::bad_input(field, format!("The {field} is empty."))),
        text => Ok(text),
    };
    let keys_url = required("keysUrl", &provider.keys_url)?;
    // Whoever can change the keys on their way here can sign in as anyone.
    let is_safe = |url: Url| {
        (url.scheme() == "https" || (url.scheme() == "http" && is_loopback(&url)))
            && url.password().is_none()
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

fn audit_json(provider: Option<Provider>) -> Value {
    provider.map_or(Value::Null, |Provider { issuer, audience, keys_url, email_claim }| {
        json!({ "issuer": issuer, "audience": audience, "keysUrl": keys_url, "emailClaim": email_claim })
    })
}
