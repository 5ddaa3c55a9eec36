//! Starts the log, as text on a terminal and as JSON elsewhere.

use std::io::IsTerminal;

use tracing_subscriber::EnvFilter;

use crate::support::settings::LogFormat;

pub fn start(format: Option<LogFormat>) -> Result<(), String> {
    let on_terminal = std::io::stderr().is_terminal();
    let wanted =
        std::env::var("BAILIWICK_LOG").unwrap_or_else(|_| "warn,bailiwick=info".to_owned());
    let filter = EnvFilter::try_new(&wanted)
        .map_err(|cause| format!("BAILIWICK_LOG cannot be {wanted:?}: {cause}"))?;
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr);
    match format.unwrap_or(if on_terminal { LogFormat::Text } else { LogFormat::Json }) {
        LogFormat::Text => log.with_ansi(on_terminal).init(),
        LogFormat::Json => log.json().flatten_event(true).with_span_list(false).init(),
    }
    Ok(())
}
