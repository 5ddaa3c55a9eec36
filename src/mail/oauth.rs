//! Access tokens for XOAUTH2, by client credentials or by a refresh token (RFC 6749, sections 4.4
//! and 6).

use std::time::{Duration, Instant};

use reqwest::header::{ACCEPT, CONTENT_TYPE};
use serde_json::Value;
use tokio::sync::Mutex;
use url::{Url, form_urlencoded};

use super::failure::{Cause, Failure, Step, root_cause};
use super::secrets;
use super::setting::{invalid_setting, is_loopback, non_empty};
use crate::support::error::Result;
use crate::support::settings::MailSettings;

const TOKEN_URL: &str = "BAILIWICK_SMTP_OAUTH_TOKEN_URL";
const FETCH_TIMEOUT: Duration = Duration::from_secs(30);
const MAX_RESPONSE_BYTES: usize = 256 << 10;
const DEFAULT_LIFETIME_SECONDS: f64 = 3_600.0;
const MAX_LIFETIME_SECONDS: f64 = 86_400.0;
/// The rest of a token's life is a margin, so that none runs out on its way.
const SHARE_OF_LIFE_USED: f64 = 0.9;

pub struct OAuth {
    url: Url,
    client_id: String,
    client_secret: Option<String>,
    scope: Option<String>,
    /// This is locked during a fetch, so that connections which open together share one fetch.
    tokens: Mutex<Tokens>,
}

struct Tokens {
    /// The access token, and the time at which to renew it.
    access: Option<(String, Instant)>,
    refresh: Option<String>,
}

impl OAuth {
    /// Returns `None` if none of the OAuth settings is given.
    pub fn from_settings(settings: &MailSettings) -> Result<Option<Self>> {
        let owned = |setting| non_empty(setting).map(str::to_owned);
        let (client_id, client_secret) =
            (owned(&settings.smtp_oauth_client_id), owned(&settings.smtp_oauth_client_secret));
        let (refresh, scope) =
            (owned(&settings.smtp_oauth_refresh_token), owned(&settings.smtp_oauth_scope));
        let Some(url) = non_empty(&settings.smtp_oauth_token_url) else {
            let is_meant = [client_id, client_secret, refresh, scope].iter().any(Option::is_some);
            return if is_meant {
                Err(invalid_setting(TOKEN_URL, "the other OAuth settings need it"))
            } else {
                Ok(None)
            };
        };
        let is_safe =
            |url: &Url| url.scheme() == "https" || url.scheme() == "http" && is_loopback(url);
        let url = Url::parse(url).ok().filter(is_safe);
        let url = url.ok_or_else(|| {
            invalid_setting(TOKEN_URL, "it must be an address that starts with https://")
        })?;
        let client_id = client_id
            .ok_or_else(|| invalid_setting("BAILIWICK_SMTP_OAUTH_CLIENT_ID", "OAuth needs it"))?;
        if client_secret.is_none() && refresh.is_none() {
            return Err(invalid_setting(
                "BAILIWICK_SMTP_OAUTH_CLIENT_SECRET",
                "OAuth needs it, or a refresh token",
            ));
        }
        Ok(Some(Self {
            url,
            client_id,
            client_secret,
            scope,
            tokens: Mutex::new(Tokens { access: None, refresh }),
        }))
    }

    pub async fn token(&self) -> Result<String, Failure> {
        let late = |_| {
            Err(format!(
                "The token endpoint did not answer within {} seconds.",
                FETCH_TIMEOUT.as_secs()
            ))
        };
        let token = tokio::time::timeout(FETCH_TIMEOUT, self.cached_or_fetched())
            .await
            .unwrap_or_else(late);
        token.map_err(|detail| Failure::new(Step::Token, Cause::Server, detail))
    }

    /// Drops a token that the mail server has refused, so that the next connection gets a new one.
    pub async fn forget(&self, token: &str) {
        self.tokens.lock().await.access.take_if(|(kept, _)| kept == token);
    }

    async fn cached_or_fetched(&self) -> Result<String, String> {
        let mut tokens = self.tokens.lock().await;
        let now = Instant::now();
        if let Some((token, _)) = tokens.access.as_ref().filter(|(_, renew_at)| now < *renew_at) {
            return Ok(token.clone());
        }
        let response = self.fetch(tokens.refresh.as_deref()).await?;
        let text = |name: &str| response[name].as_str().filter(|text| !text.is_empty());
        if let (Some(kept), Some(newer)) = (&mut tokens.refresh, text("refresh_token")) {
            *kept = newer.to_owned();
        }
        let token =
            text("access_token").ok_or("The token endpoint's answer has no access_token.")?;
        // Some providers write the number as a string.
        let lifetime = response["expires_in"]
            .as_f64()
            .or_else(|| text("expires_in")?.parse::<u32>().ok().map(f64::from));
        let lifetime =
            lifetime.unwrap_or(DEFAULT_LIFETIME_SECONDS).clamp(0.0, MAX_LIFETIME_SECONDS);
        tokens.access =
            Some((token.to_owned(), now + Duration::from_secs_f64(lifetime * SHARE_OF_LIFE_USED)));
        Ok(token.to_owned())
    }

    async fn fetch(&self, refresh_token: Option<&str>) -> Result<Value, String> {
        let fields = [
            (
                "grant_type",
                Some(if refresh_token.is_some() { "refresh_token" } else { "client_credentials" }),
            ),
            ("client_id", Some(&self.client_id)),
            ("client_secret", self.client_secret.as_deref()),
            ("refresh_token", refresh_token),
            ("scope", self.scope.as_deref()),
        ];
        let fields = fields.into_iter().filter_map(|(name, value)| Some((name, value?)));
        let form = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        let failed = |error: reqwest::Error| {
            format!("The token endpoint cannot be reached: {}.", root_cause(&error.without_url()))
        };
        let (status, body) = self.post(form).await.map_err(failed)?;
        let response: Value = serde_json::from_slice(&body).unwrap_or_default();
        if status.is_success() {
            return Ok(response);
        }
        let said = ["error", "error_description"].iter().filter_map(|name| response[name].as_str());
        let said: String = said.map(|words| format!(": {words}")).collect();
        let plain = [self.client_secret.as_deref(), refresh_token].map(Option::unwrap_or_default);
        let sent = plain
            .map(|secret| form_urlencoded::byte_serialize(secret.as_bytes()).collect::<String>());
        let said = secrets::redact(&[plain[0], plain[1], &sent[0], &sent[1]], &said);
        Err(format!("The token endpoint answered {status}{said}"))
    }

    async fn post(&self, form: String) -> reqwest::Result<(reqwest::StatusCode, Vec<u8>)> {
        // The operator trusts this address with the secrets, and none that it redirects to.
        let client = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none());
        let client = if is_loopback(&self.url) { client.no_proxy() } else { client };
        let client = client.user_agent(concat!("bailiwick/", env!("CARGO_PKG_VERSION"))).build()?;
        let request = client.post(self.url.clone()).header(ACCEPT, "application/json");
        let mut response = request
            .header(CONTENT_TYPE, "application/x-www-form-urlencoded")
            .body(form)
            .send()
            .await?;
        let mut body = Vec::new();
        while body.len() < MAX_RESPONSE_BYTES
            && let Some(chunk) = response.chunk().await?
        {
            body.extend_from_slice(&chunk);
        }
        Ok((response.status(), body))
    }
}
