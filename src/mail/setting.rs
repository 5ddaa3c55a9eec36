//! Reading one mail setting.

use std::net::IpAddr;

use crate::auth::Services;
use crate::support::error::Error;

/// Returns whether this server is set up to send mail.
pub fn is_on(services: &Services) -> bool {
    given(&services.settings.mail.smtp_url).is_some()
}

/// An empty setting counts as unset.
pub fn given(setting: &Option<String>) -> Option<&str> {
    setting.as_deref().filter(|text| !text.is_empty())
}

pub fn wrong(setting: &str, why: &str) -> Error {
    Error::bad_input(setting, format!("{setting} is wrong: {why}."))
}

/// By the host's text, because `Url` leaves an IPv4 address unparsed under a scheme such as smtp.
pub fn is_loopback(url: &url::Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}
