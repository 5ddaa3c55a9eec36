use chrono::{DateTime, Utc};

use super::prelude::*;
use crate::sign_in;

/// A signed-in session.
#[derive(SimpleObject)]
struct SignIn {
    /// Send it as "Authorization: Bearer TOKEN".
    token: String,
    /// When the token stops working.
    expires_at: DateTime<Utc>,
    /// Who is signed in.
    user_id: ID,
}

#[derive(Default)]
pub struct SignInMutation;

#[Object]
impl SignInMutation {
    /// Trades a password for a token.
    async fn sign_in(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The tenant's slug.")] tenant: String,
        #[graphql(desc = "The user's address.")] email: String,
        #[graphql(secret, desc = "The user's password.")] password: String,
    ) -> Guarded<SignIn> {
        let signing_in = async {
            let (user, token, expires_at) = sign_in::with_password(ctx.app()?, &tenant, &email, &password).await?;
            Ok(SignIn { token, expires_at, user_id: user.into() })
        };
        Some(Box::pin(signing_in).await)
    }
}
