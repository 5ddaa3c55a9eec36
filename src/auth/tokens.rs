//! Access tokens. A token says who the caller is, and never what they may do.

use std::sync::Arc;

use chrono::{DateTime, TimeDelta, Utc};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation, crypto};
use parking_lot::RwLock;
use quick_cache::sync::Cache;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use crate::access::User;
use crate::db::{Connection, Db, shared_secret};
use crate::support::error::{Error, Result};
use crate::support::ids::{TenantId, UserId};

const ISSUER: &str = "bailiwick";
const OPERATOR: &str = "operator";
const SECRET_NAME: &str = "jwt";
const MIN_SECRET_BYTES: usize = 32;
const MAX_CACHED_TOKENS: usize = 150_000;

#[derive(Clone, Copy)]
pub enum Identity {
    Operator,
    User { tenant: TenantId, user: UserId, epoch: i32, session: Option<Uuid> },
}

impl Identity {
    pub fn of(tenant: TenantId, user: &User, session: Option<Uuid>) -> Self {
        Self::User { tenant, user: user.id, epoch: user.token_epoch, session }
    }
}

#[derive(Clone, Copy)]
pub struct Token {
    pub identity: Identity,
    pub expires_at: DateTime<Utc>,
}

#[derive(Serialize, Deserialize)]
struct Claims {
    iss: String,
    sub: String,
    exp: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    tenant: Option<TenantId>,
    #[serde(default)]
    epoch: i32,
    #[serde(skip_serializing_if = "Option::is_none")]
    session: Option<Uuid>,
}

pub struct Tokens {
    keys: RwLock<Arc<Keys>>,
    /// This is true if the secret is kept in the database, where a restore can replace it, and
    /// false if it is given as a setting.
    is_stored: bool,
    validation: Validation,
}

struct Keys {
    secret: String,
    signing: EncodingKey,
    verifying: DecodingKey,
    /// Verified tokens are cached by their hash, which spares the signature check and the parsing.
    /// Expiry is checked every time.
    verified: Cache<[u8; 32], Token>,
}

/// A marker for the secret that was in use at some moment. Pass it to `Tokens::still_uses`.
pub(super) struct SecretInUse(Arc<Keys>);

impl Keys {
    fn new(secret: String) -> Result<Arc<Self>> {
        Ok(Arc::new(Self {
            signing: EncodingKey::from_secret(secret.as_bytes()).map_err(Error::internal)?,
            verifying: DecodingKey::from_secret(secret.as_bytes()).map_err(Error::internal)?,
            secret,
            verified: Cache::new(MAX_CACHED_TOKENS),
        }))
    }
}

fn random_secret() -> String {
    hex::encode(rand::random::<[u8; 32]>())
}

impl Tokens {
    pub async fn new(db: &Db, configured: Option<&str>) -> Result<Self> {
        let secret = match configured {
            Some(secret) if secret.len() < MIN_SECRET_BYTES => {
                let message =
                    format!("BAILIWICK_JWT_SECRET must have at least {MIN_SECRET_BYTES} bytes.");
                return Err(Error::bad_input("BAILIWICK_JWT_SECRET", message));
            }
            Some(secret) => secret.to_owned(),
            None => db.shared_secret(SECRET_NAME, random_secret()).await?,
        };
        let mut validation = Validation::new(Algorithm::HS256);
        validation.set_issuer(&[ISSUER]);
        validation.set_required_spec_claims(&["exp", "iss", "sub"]);
        validation.validate_exp = false;
        Ok(Self {
            keys: RwLock::new(Keys::new(secret)?),
            is_stored: configured.is_none(),
            validation,
        })
    }

    /// Switches to the secret that the database holds now. Call it when the database's history has
    /// changed.
    pub(super) async fn reload(&self, connection: &mut Connection) -> Result<()> {
        if self.is_stored {
            let secret = shared_secret(connection, SECRET_NAME, random_secret()).await?;
            if secret != self.keys().secret {
                tracing::warn!(
                    "the database holds another signing secret, so tokens signed with the old one have ended"
                );
                *self.keys.write() = Keys::new(secret)?;
            }
        }
        Ok(())
    }

    pub(super) fn is_stored(&self) -> bool {
        self.is_stored
    }

    pub(super) fn secret_in_use(&self) -> SecretInUse {
        SecretInUse(self.keys())
    }

    pub(super) fn still_uses(&self, secret: &SecretInUse) -> bool {
        Arc::ptr_eq(&self.keys.read(), &secret.0)
    }

    fn keys(&self) -> Arc<Keys> {
        self.keys.read().clone()
    }

    /// Returns a new token and the time at which it expires.
    pub fn issue(
        &self,
        identity: Identity,
        lifetime: TimeDelta,
    ) -> Result<(String, DateTime<Utc>)> {
        let exp = Utc::now().timestamp() + lifetime.num_seconds();
        let (sub, tenant, epoch, session) = match identity {
            Identity::Operator => (OPERATOR.to_owned(), None, 0, None),
            Identity::User { tenant, user, epoch, session } => {
                (user.to_string(), Some(tenant), epoch, session)
            }
        };
        let claims = Claims { iss: ISSUER.to_owned(), sub, exp, tenant, epoch, session };
        let header = Header::new(Algorithm::HS256);
        let token = jsonwebtoken::encode(&header, &claims, &self.keys().signing);
        let expires_at = DateTime::from_timestamp(exp, 0).unwrap_or_default();
        Ok((token.map_err(Error::internal)?, expires_at))
    }

    pub fn verify(&self, text: &str) -> Result<Token> {
        let key: [u8; 32] = Sha256::digest(text).into();
        let keys = self.keys();
        let token = match keys.verified.get(&key) {
            Some(token) => token,
            None => {
                let invalid = || Error::unauthenticated("The token is not valid.");
                let token = self.decode(text, &keys).ok_or_else(invalid)?;
                keys.verified.insert(key, token);
                token
            }
        };
        if token.expires_at <= Utc::now() {
            return Err(Error::unauthenticated("The token has expired."));
        }
        Ok(token)
    }

    /// Appends a signature. `text` must hold no dot, so that the result can never pass for an
    /// access token.
    pub fn seal(&self, text: &str) -> Result<String> {
        let signature = crypto::sign(text.as_bytes(), &self.keys().signing, Algorithm::HS256);
        Ok(format!("{text}.{}", signature.map_err(Error::internal)?))
    }

    /// Returns the text that `seal` signed, or `None` if the signature is wrong.
    pub fn unseal<'a>(&self, sealed: &'a str) -> Option<&'a str> {
        let (text, signature) = sealed.split_once('.')?;
        crypto::verify(signature, text.as_bytes(), &self.keys().verifying, Algorithm::HS256)
            .ok()?
            .then_some(text)
    }

    fn decode(&self, text: &str, keys: &Keys) -> Option<Token> {
        let Claims { sub, exp, tenant, epoch, session, .. } =
            jsonwebtoken::decode(text, &keys.verifying, &self.validation).ok()?.claims;
        let identity = match tenant {
            Some(tenant) => Identity::User { tenant, user: UserId::parse(&sub), epoch, session },
            None if sub == OPERATOR => Identity::Operator,
            None => return None,
        };
        Some(Token { identity, expires_at: DateTime::from_timestamp(exp, 0)? })
    }
}
