//! Every setting is an environment variable and a flag.

mod mail;
mod requests;

use std::net::SocketAddr;
use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};
pub use mail::MailSettings;
pub use requests::{LogFormat, RequestSettings};

#[derive(Args, Clone)]
#[command(next_help_heading = "Settings")]
pub struct Settings {
    /// The PostgreSQL to use. Unset: a private one in the data directory
    #[arg(long, env = "DATABASE_URL", global = true, hide_env_values = true)]
    pub database_url: Option<String>,

    /// A streaming standby of that PostgreSQL, for the scans behind runs and exports
    #[arg(long, env = "BAILIWICK_STANDBY_URL", global = true, hide_env_values = true)]
    pub standby_url: Option<String>,

    /// Where the private PostgreSQL keeps its data. Unset: the platform's data directory
    #[arg(long, env = "BAILIWICK_DATA_DIR", global = true)]
    pub data_dir: Option<PathBuf>,

    /// The folder with initdb and postgres, for the private PostgreSQL. Unset: searched for
    #[arg(long, env = "BAILIWICK_POSTGRES_BIN", global = true)]
    pub postgres_bin: Option<PathBuf>,

    /// Downloads the private PostgreSQL from this mirror of its releases, even if one is installed
    #[arg(long, env = "BAILIWICK_POSTGRES_MIRROR", global = true, value_parser = web_address)]
    pub postgres_mirror: Option<String>,

    /// The most connections that requests and workers hold to PostgreSQL
    #[arg(long, env = "BAILIWICK_POOL_SIZE", global = true, default_value_t = 16, value_parser = value_parser!(u16).range(2..))]
    pub pool_size: u16,

    /// Megabytes of tenants' directories to keep in memory
    #[arg(long, env = "BAILIWICK_CACHE_MB", global = true, default_value_t = 512)]
    pub cache_mb: u32,

    /// Megabytes of tenants' indexes of forms to keep in memory; 0 keeps none
    #[arg(long, env = "BAILIWICK_FORM_INDEX_MB", global = true, default_value_t = 512)]
    pub form_index_mb: u32,

    /// The address to listen on
    #[arg(long, env = "BAILIWICK_LISTEN", global = true, default_value = "127.0.0.1:8080")]
    pub listen: SocketAddr,

    /// Where links in mail lead. Unset: the listening address
    #[arg(long, env = "BAILIWICK_PUBLIC_URL", global = true, value_parser = web_address)]
    pub public_url: Option<String>,

    #[command(flatten)]
    pub requests: RequestSettings,

    #[command(flatten)]
    pub mail: MailSettings,

    /// What this server does
    #[arg(long, env = "BAILIWICK_ROLE", global = true, value_enum, default_value_t = Role::All)]
    pub role: Role,

    /// Signs tokens; at least 32 bytes. Unset: made at first start and kept in the database
    #[arg(long, env = "BAILIWICK_JWT_SECRET", global = true, hide_env_values = true)]
    pub jwt_secret: Option<String>,

    /// How long a dead worker's claim holds
    #[arg(long, env = "BAILIWICK_LEASE_SECONDS", global = true, default_value_t = 30, value_parser = value_parser!(u32).range(1..=3600))]
    pub lease_seconds: u32,

    /// A schedule that fires more often is refused
    #[arg(long, env = "BAILIWICK_MIN_SCHEDULE_SECONDS", global = true, default_value_t = 60)]
    pub min_schedule_seconds: u32,

    /// A folder of compiled time zone rules. Unset: the bundled rules, or the system's if they are newer
    #[arg(long, env = "BAILIWICK_ZONEINFO_DIR", global = true)]
    pub zoneinfo_dir: Option<PathBuf>,

    /// Folders of fonts for PDFs, separated by commas. Unset: the system's
    #[arg(long, env = "BAILIWICK_FONT_DIRS", global = true, value_delimiter = ',')]
    pub font_dirs: Vec<PathBuf>,

    /// How many scheduled runs this server works on at once
    #[arg(long, env = "BAILIWICK_REPORT_WORKERS", global = true, default_value_t = 4, value_parser = value_parser!(u16).range(1..=256))]
    pub report_workers: u16,

    /// A report's file above this many KiB is linked from its mail, not attached
    #[arg(long, env = "BAILIWICK_MAX_ATTACHMENT_KB", global = true, default_value_t = 10_240)]
    pub max_attachment_kb: u32,

    /// A report's file is cut after this many rows. Unset: at its format's own limit
    #[arg(long, env = "BAILIWICK_MAX_REPORT_ROWS", global = true, value_parser = value_parser!(u64).range(1..))]
    pub max_report_rows: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Role {
    /// Answers requests and does the background work
    All,
    /// Answers requests only
    Api,
    /// Runs schedules, mail and housekeeping only
    Worker,
}

impl Settings {
    /// With no trailing slash.
    pub fn public_url(&self) -> String {
        self.public_url.clone().unwrap_or_else(|| format!("http://{}", self.listen))
    }
}

fn web_address(text: &str) -> Result<String, &'static str> {
    match url::Url::parse(text) {
        Ok(url) if matches!(url.scheme(), "http" | "https") => {
            Ok(url.as_str().trim_end_matches('/').to_owned())
        }
        _ => Err("expected an address that starts with http:// or https://"),
    }
}
