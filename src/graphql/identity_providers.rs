//! A tenant's OpenID Connect provider.

use super::prelude::*;
use super::tenants::Tenant;
use super::users::User;
use crate::auth::oidc::Provider;
use crate::sign_in::{providers, subjects};
use crate::support::ids::TenantId;

/// An OpenID Connect provider whose tokens a tenant's users may send as their bearer token.
#[derive(SimpleObject, InputObject)]
#[graphql(input_name = "IdentityProviderInput")]
pub struct IdentityProvider {
    /// The tokens' `iss`, exactly.
    issuer: String,
    /// What the tokens' `aud` must hold. No two tenants share an issuer and an audience.
    audience: String,
    /// The provider's `jwks_uri`. It starts with https://, unless it is on loopback.
    keys_url: String,
    /// The claim that holds the user's e-mail address.
    #[graphql(default = "email")]
    email_claim: String,
}

impl IdentityProvider {
    pub async fn of(ctx: &Context<'_>, tenant: TenantId) -> Guarded<Self> {
        let found = match ctx.operator() {
            Ok(operator) => Box::pin(providers::of_tenant(&operator, tenant)).await.transpose(),
            Err(_) => {
                guarded(ctx, Guard::ADMINISTRATOR, |viewer| async move {
                    providers::of_own_tenant(&viewer).await
                })
                .await
            }
        };
        Some(found?.map(|Provider { issuer, audience, keys_url, email_claim }| Self {
            issuer,
            audience,
            keys_url,
            email_claim,
        }))
    }
}

#[derive(Default)]
pub struct IdentityProviderMutation;

#[Object]
impl IdentityProviderMutation {
    /// Sets whose tokens a tenant accepts besides its own. A new issuer or audience resets every user's `providerSubject`. For the operator only.
    async fn set_identity_provider(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The tenant.")] tenant_id: ID,
        #[graphql(desc = "Null removes it.")] provider: Option<IdentityProvider>,
    ) -> Guarded<Tenant> {
        let provider =
            provider.map(|IdentityProvider { issuer, audience, keys_url, email_claim }| Provider {
                issuer,
                audience,
                keys_url,
                email_claim,
            });
        as_operator(ctx, |operator| async move {
            providers::set(&operator, tenant_id.id(), provider).await.map(Tenant)
        })
        .await
    }

    /// Forgets a user's `providerSubject`, so that the next token for their address sets it. Takes TENANT_ADMINISTRATOR, and not by an API key.
    async fn reset_provider_subject(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user.")] user_id: ID,
    ) -> Guarded<User> {
        mutation(ctx, Guard::ADMINISTRATOR, |viewer| async move {
            subjects::reset(&viewer, user_id.id()).await.map(User)
        })
        .await
    }
}
