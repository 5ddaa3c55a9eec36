//! What the server accepts from its clients.

use clap::{Args, ValueEnum, value_parser};

use crate::support::error::Error;

#[derive(Args, Clone)]
pub struct RequestSettings {
    /// The most bytes in one GraphQL, AuthZEN or SCIM request
    #[arg(long, env = "BAILIWICK_MAX_REQUEST_BYTES", global = true, default_value_t = 1 << 20, value_parser = value_parser!(u32).range(1024..))]
    pub max_request_bytes: u32,

    /// The most levels of fields in one request
    #[arg(long, env = "BAILIWICK_MAX_DEPTH", global = true, default_value_t = 32, value_parser = value_parser!(u8).range(1..=60))]
    pub max_depth: u8,

    /// The most fields in one request, once fragments are expanded
    #[arg(long, env = "BAILIWICK_MAX_FIELDS", global = true, default_value_t = 5_000, value_parser = value_parser!(u32).range(1..))]
    pub max_fields: u32,

    /// The most objects that one request could return, with page sizes multiplied out
    #[arg(long, env = "BAILIWICK_MAX_OBJECTS", global = true, default_value_t = 500_000, value_parser = value_parser!(u64).range(1..))]
    pub max_objects: u64,

    /// The most operations in one batch
    #[arg(long, env = "BAILIWICK_MAX_BATCH_OPERATIONS", global = true, default_value_t = 100, value_parser = value_parser!(u16).range(1..=1000))]
    pub max_batch_operations: u16,

    /// Megabytes of form answers, report rows and other large values in one response
    #[arg(long, env = "BAILIWICK_MAX_ANSWER_MB", global = true, default_value_t = 64, value_parser = value_parser!(u32).range(1..))]
    pub max_answer_mb: u32,

    /// How long one request may take before it is stopped, with its SQL
    #[arg(long, env = "BAILIWICK_REQUEST_SECONDS", global = true, default_value_t = 30, value_parser = value_parser!(u32).range(1..=3600))]
    pub request_seconds: u32,

    /// How long a connection may stay without a whole request head before it is closed
    #[arg(long, env = "BAILIWICK_IDLE_SECONDS", global = true, default_value_t = 75, value_parser = value_parser!(u32).range(1..=3600))]
    pub idle_seconds: u32,

    /// How long a client may read nothing of a response before its connection is closed
    #[arg(long, env = "BAILIWICK_STALL_SECONDS", global = true, default_value_t = 60, value_parser = value_parser!(u32).range(1..=3600))]
    pub stall_seconds: u32,

    /// A tenant's next export is refused while this many megabytes of its exports are still being downloaded
    #[arg(long, env = "BAILIWICK_HELD_EXPORTS_MB", global = true, default_value_t = 1_000, value_parser = value_parser!(u32).range(1..))]
    pub held_exports_mb: u32,

    /// Requests a second for one tenant on this server; 0 is no limit
    #[arg(long, env = "BAILIWICK_RATE_LIMIT", global = true, default_value_t = 50_000)]
    pub rate_limit: u32,

    /// Requests in progress for one tenant on this server; 0 is no limit
    #[arg(long, env = "BAILIWICK_CONCURRENCY_LIMIT", global = true, default_value_t = 256)]
    pub concurrency_limit: u32,

    /// Origins whose pages may call the API, separated by commas, or * for all. Unset: this server's own only
    #[arg(long, env = "BAILIWICK_CORS_ORIGINS", global = true, value_delimiter = ',', value_parser = origin)]
    pub cors_origins: Vec<String>,

    /// How many proxies of your own stand in front of the server, each adding to X-Forwarded-For
    #[arg(long, env = "BAILIWICK_TRUSTED_PROXIES", global = true, default_value_t = 0)]
    pub trusted_proxies: u8,

    /// How log lines are written. Unset: text on a terminal, else JSON
    #[arg(long, env = "BAILIWICK_LOG_FORMAT", global = true, value_enum)]
    pub log_format: Option<LogFormat>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

/// In the form that browsers send, since they are compared as text.
fn origin(text: &str) -> Result<String, &'static str> {
    match (text.trim(), url::Url::parse(text.trim())) {
        (kept @ ("*" | ""), _) => Ok(kept.to_owned()),
        (_, Ok(url)) if url.origin().is_tuple() && url.path() == "/" => {
            Ok(url.origin().ascii_serialization())
        }
        _ => Err("expected * or an origin with no path, such as https://app.example.com"),
    }
}

impl RequestSettings {
    pub fn require_response_fits(&self, bytes: usize) -> crate::support::error::Result<()> {
        let megabytes = self.max_answer_mb;
        if bytes > (megabytes as usize).saturating_mul(1_000_000) {
            return Err(Error::limit(format!(
                "The answer is larger than {megabytes} MB. Ask for a smaller page."
            )));
        }
        Ok(())
    }
}
