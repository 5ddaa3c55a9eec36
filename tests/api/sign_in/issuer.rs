//! An identity provider on loopback that signs whatever a test asks for. web/tests tries an
//! independent one.

use std::sync::{Arc, Mutex};

use axum::http::{HeaderMap, StatusCode, header};
use axum::routing::get;
use axum::{Json, Router};
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use tokio::net::TcpListener;

use crate::support::*;

pub const SET_PROVIDER: &str = "mutation($tenant: ID!, $provider: IdentityProviderInput) {
    setIdentityProvider(tenantId: $tenant, provider: $provider) { identityProvider { audience emailClaim } } }";

pub struct Issuer {
    pub url: String,
    published: Arc<Mutex<Published>>,
}

#[derive(Default)]
struct Published {
    /// Nothing while the provider is broken.
    keys: Option<Vec<Value>>,
    wants_user_agent: bool,
    fetches: usize,
}

pub struct Key {
    pub id: String,
    algorithm: Algorithm,
    private: EncodingKey,
}

impl Key {
    pub fn new(id: &str) -> Self {
        let pair = rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256).unwrap();
        Self {
            id: id.to_owned(),
            algorithm: Algorithm::ES256,
            private: EncodingKey::from_ec_der(&pair.serialize_der()),
        }
    }

    pub fn rsa(id: &str) -> Self {
        /// What PKCS #8 puts before the PKCS #1 form of a 2,048-bit key.
        const WRAPPER_BYTES: usize = 26;
        let wrapped =
            rcgen::KeyPair::generate_for(&rcgen::PKCS_RSA_SHA256).unwrap().serialize_der();
        let private = EncodingKey::from_rsa_der(&wrapped[WRAPPER_BYTES..]);
        Self { id: id.to_owned(), algorithm: Algorithm::RS256, private }
    }

    pub fn sign(&self, claims: &Value) -> String {
        let header = Header { kid: Some(self.id.clone()), ..Header::new(self.algorithm) };
        jsonwebtoken::encode(&header, claims, &self.private).unwrap()
    }

    pub fn public(&self) -> Value {
        let mut public = json!(Jwk::from_encoding_key(&self.private, self.algorithm).unwrap());
        public["kid"] = json!(self.id);
        public
    }
}

impl Issuer {
    pub async fn start() -> Self {
        let published = Arc::<Mutex<Published>>::default();
        let shared = published.clone();
        let keys = move |headers: HeaderMap| {
            let mut published = shared.lock().unwrap();
            published.fetches += 1;
            let is_welcome =
                !published.wants_user_agent || headers.contains_key(header::USER_AGENT);
            let keys = published
                .keys
                .as_ref()
                .filter(|_| is_welcome)
                .map(|keys| Json(json!({ "keys": keys })));
            std::future::ready(keys.ok_or(StatusCode::BAD_GATEWAY))
        };
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        tokio::spawn(axum::serve(listener, Router::new().route("/keys", get(keys))).into_future());
        Self { url, published }
    }

    /// Beside a key of a kind that the server does not know.
    pub fn publish(&self, keys: &[&Key]) {
        let exotic = json!({ "kty": "AKP", "alg": "ML-DSA-44", "pub": "AA" });
        self.publish_as_given(keys.iter().map(|key| key.public()).chain([exotic]).collect(), false);
    }

    pub fn publish_as_given(&self, keys: Vec<Value>, wants_user_agent: bool) {
        let mut published = self.published.lock().unwrap();
        (published.keys, published.wants_user_agent) = (Some(keys), wants_user_agent);
    }

    pub fn fetches(&self) -> usize {
        self.published.lock().unwrap().fetches
    }

    /// The tenant's slug is its audience.
    pub fn settings(&self, tenant: &Tenant) -> Value {
        json!({ "issuer": self.url, "audience": tenant.slug, "keysUrl": format!("{}/keys", self.url) })
    }

    pub async fn serve(&self, app: &TestApp, tenant: &Tenant) {
        app.operator()
            .await
            .ask(SET_PROVIDER, json!({ "tenant": tenant.id, "provider": self.settings(tenant) }))
            .await;
    }

    pub fn claims(&self, tenant: &Tenant, email: &str) -> Value {
        let in_an_hour = chrono::Utc::now().timestamp() + 3_600;
        json!({ "iss": self.url, "aud": tenant.slug, "sub": "248289761001", "email": email, "exp": in_an_hour })
    }
}
