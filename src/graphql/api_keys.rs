//! API keys: listing, making and revoking them.

use chrono::{DateTime, Utc};

use super::prelude::*;
use super::users::User;
use crate::sign_in::api_keys;

/// How the maker of an API key had signed in.
#[derive(async_graphql::Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "api_keys::Origin")]
enum ApiKeyOrigin {
    /// In a session, which began with a password, a password link or single sign-on.
    Session,
    /// With a token from `bailiwick token`.
    CommandLineToken,
    /// With a token from the tenant's identity provider. The key outlives their account there.
    ProviderToken,
}

/// What a limited API key is for.
#[derive(async_graphql::Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::auth::ApiKeyPurpose")]
enum ApiKeyPurpose {
    /// Checks and lists of who may do what, about any user. It changes nothing, and reads no form, report or file.
    Check,
    /// The routes under /scim/v2.
    Scim,
    /// Defining resource types, and storing and deleting resources.
    Resources,
}

pub struct ApiKey(pub api_keys::ApiKey);

/// A key with which a program acts as one user, with whatever access that user has at the time.
#[Object]
impl ApiKey {
    /// The key's id, which is no secret.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// What it is for.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// Whom it acts as.
    async fn user(&self, ctx: &Context<'_>) -> Result<User> {
        User::of(ctx, self.0.user).await
    }

    /// Who made it, and so has seen its secret.
    async fn created_by(&self, ctx: &Context<'_>) -> Result<User> {
        User::of(ctx, self.0.created_by).await
    }

    /// How its maker had signed in. Null for a key from before this was recorded.
    async fn created_with(&self) -> Option<ApiKeyOrigin> {
        self.0.created_with.map(Into::into)
    }

    /// What the key is limited to. Null for a key that can do whatever its user may.
    async fn only(&self) -> Option<Vec<ApiKeyPurpose>> {
        self.0.purposes.as_ref().map(|only| only.iter().copied().map(Into::into).collect())
    }

    /// The last four characters of the secret.
    async fn hint(&self) -> &str {
        &self.0.hint
    }

    /// When it was made.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at
    }

    /// When it stops working; null for never.
    async fn expires_at(&self) -> Option<DateTime<Utc>> {
        self.0.expires_at
    }

    /// When it was last used, to within a minute.
    async fn last_used_at(&self) -> Option<DateTime<Utc>> {
        self.0.last_used_at
    }
}

/// A key that has just been made.
#[derive(SimpleObject)]
struct NewApiKey {
    /// The key as it will be listed.
    key: ApiKey,
    /// Send it as "Authorization: Bearer SECRET". It is never shown again.
    secret: String,
}

#[derive(Default)]
pub struct ApiKeyQuery;

#[Object]
impl ApiKeyQuery {
    /// The caller's API keys, newest first. Anyone else's take TENANT_ADMINISTRATOR.
    async fn api_keys(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "This user's instead.")] user_id: Option<ID>,
        #[graphql(default = false, desc = "With no `userId`, all the tenant's instead.")] everyone: bool,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<ApiKey>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let user = user_id.as_ref().map(ID::id).or((!everyone).then_some(viewer.id()));
            let page = api_keys::list(&viewer, user, page_request(ctx, first, after)?).await?;
            Ok(page.map(|page| Connection::of(page, ApiKey)))
        })
        .await
    }
}

#[derive(Default)]
pub struct ApiKeyMutation;

#[Object]
impl ApiKeyMutation {
    /// Makes an API key. One for another user takes TENANT_ADMINISTRATOR, and a key cannot make a key.
    async fn create_api_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What it is for.")] name: String,
        #[graphql(desc = "Whom it acts as; the caller by default.")] user_id: Option<ID>,
        #[graphql(desc = "When it stops working; never by default.")] expires_at: Option<
            DateTime<Utc>,
        >,
        #[graphql(
            desc = "With this, the key can do nothing else, whatever its user may. Its user must be a Tenant Administrator."
        )]
        only: Option<Vec<ApiKeyPurpose>>,
    ) -> Guarded<NewApiKey> {
        let only =
            only.map(|only| only.into_iter().map(crate::auth::ApiKeyPurpose::from).collect());
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            let user = user_id.as_ref().map_or(viewer.id(), ID::id);
            let (key, secret) = api_keys::create(&viewer, user, &name, expires_at, only).await?;
            Ok(NewApiKey { key: ApiKey(key), secret })
        })
        .await
    }

    /// Ends an API key from the next request: one's own, or anyone's for a Tenant Administrator.
    async fn revoke_api_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The key.")] id: ID,
    ) -> Guarded<ID> {
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            api_keys::revoke(&viewer, id.id()).await.map(|()| id)
        })
        .await
    }
}
