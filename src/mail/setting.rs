//! Helpers for reading the mail settings.

use std::net::IpAddr;

use crate::auth::Services;
use crate::support::error::Error;

/// Returns whether this server is set up to send mail.
pub fn is_on(services: &Services) -> bool {
    non_empty(&services.settings.mail.smtp_url).is_some()
}

/// Returns the setting's text. An empty setting counts as unset.
pub fn non_empty(setting: &Option<String>) -> Option<&str> {
    setting.as_deref().filter(|text| !text.is_empty())
}

pub fn invalid_setting(setting: &str, why: &str) -> Error {
    Error::bad_input(setting, format!("{setting} is wrong: {why}."))
}

/// Judges by the host's text, because `Url` leaves an IPv4 address unparsed under a scheme such as
/// smtp.
pub fn is_loopback(url: &url::Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}
