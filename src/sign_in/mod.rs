//! How people and programs get their tokens, and lose them.

pub mod api_keys;
mod link_email;
pub mod links;
mod passwords;
pub mod providers;
mod sessions;
pub mod subjects;
mod throttle;
mod tickets;

pub use link_email::compose;
pub use passwords::{change_password, sign_in};
pub use sessions::{SignIn, refresh, sign_out};
pub use throttle::purge_expired as tidy_throttles;

use crate::auth::{Credential, Viewer};
use crate::db::Tx;
use crate::support::error::{Error, Result};

/// Removes one tenant's sessions and links that have run out.
pub async fn purge_expired(tx: &mut Tx) -> Result<()> {
    sessions::purge_expired(tx).await?;
    links::purge_expired(tx).await
}

/// Otherwise a leaked key could make itself a successor, and revoking it would end nothing.
fn refuse_api_key(viewer: &Viewer) -> Result<()> {
    match viewer.credential() {
        Credential::ApiKey => Err(not_for_api_keys()),
        _ => Ok(()),
    }
}

fn not_for_api_keys() -> Error {
    Error::forbidden("An API key cannot do this. Sign in as a person.")
}
