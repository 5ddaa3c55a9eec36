//! The mail server, and how to sign in to it.

use clap::{Args, value_parser};

#[derive(Args, Clone)]
pub struct MailSettings {
    /// The mail server: smtp://HOST, smtp://HOST?tls=required or smtps://USER:PASSWORD@HOST. Unset: no mail
    #[arg(long, env = "BAILIWICK_SMTP_URL", global = true, hide_env_values = true)]
    pub smtp_url: Option<String>,

    /// The sender of mail, such as "Reports <reports@example.com>"
    #[arg(long, env = "BAILIWICK_MAIL_FROM", global = true)]
    pub mail_from: Option<String>,

    /// The most connections that this server opens to the mail server. It uses fewer if that asks it to
    #[arg(long, env = "BAILIWICK_SMTP_CONNECTIONS", global = true, default_value_t = 8, value_parser = value_parser!(u8).range(1..=64))]
    pub smtp_connections: u8,

    /// Where to get OAuth tokens for the mail server, to sign in with XOAUTH2. Unset: the password in the mail server's URL
    #[arg(long, env = "BAILIWICK_SMTP_OAUTH_TOKEN_URL", global = true, hide_env_values = true)]
    pub smtp_oauth_token_url: Option<String>,

    /// The OAuth client that asks for those tokens
    #[arg(long, env = "BAILIWICK_SMTP_OAUTH_CLIENT_ID", global = true)]
    pub smtp_oauth_client_id: Option<String>,

    /// That client's secret
    #[arg(long, env = "BAILIWICK_SMTP_OAUTH_CLIENT_SECRET", global = true, hide_env_values = true)]
    pub smtp_oauth_client_secret: Option<String>,

    /// The mail account's refresh token. Unset: the client signs in as itself
    #[arg(long, env = "BAILIWICK_SMTP_OAUTH_REFRESH_TOKEN", global = true, hide_env_values = true)]
    pub smtp_oauth_refresh_token: Option<String>,

    /// The scope to ask for, such as https://outlook.office365.com/.default
    #[arg(long, env = "BAILIWICK_SMTP_OAUTH_SCOPE", global = true)]
    pub smtp_oauth_scope: Option<String>,
}
