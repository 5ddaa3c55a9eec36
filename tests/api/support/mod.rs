mod app;
mod authzen;
mod client;
mod cluster;
mod forms;
mod server;
pub mod smtp;
mod socket;
mod tenant;
mod zone_rules;

use std::time::{Duration, Instant};

pub use app::TestApp;
pub use client::{Client, Reply};
pub use cluster::Database;
pub use forms::copy_form;
pub use serde_json::{Value, json};
pub use server::{Server, command};
pub use socket::Socket;
pub use tenant::{PASSWORD, Tenant};
pub use zone_rules::ZoneRules;

/// Well formed, and the id of nothing.
pub const MADE_UP_ID: &str = "7b0e6c1e-3f0a-4c57-9d55-0d6f6a2f4b11";

/// Polls until `attempt` gives something.
pub async fn eventually<T>(what: &str, mut attempt: impl AsyncFnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(90);
    loop {
        if let Some(found) = attempt().await {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
}

/// For a schedule on the real clock that must not come due, on whatever day the tests run.
pub fn cron_months_away() -> String {
    format!("0 8 1 {} *", (chrono::Datelike::month0(&chrono::Utc::now()) + 6) % 12 + 1)
}

pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string")).to_owned()
}

/// One field of each entry of a list, or of each node of a connection.
pub fn each(list: &Value, field: &str) -> Vec<String> {
    let entries =
        list.get("nodes").unwrap_or(list).as_array().unwrap_or_else(|| panic!("{list} is no list"));
    entries.iter().map(|entry| text(&entry[field])).collect()
}
