//! The `mail test` command.

use clap::Subcommand;

use super::output::{Failure, Outcome, print};
use crate::mail::{self, Mailer};
use crate::support::settings::Settings;
use crate::support::text;

#[derive(Subcommand)]
pub enum Command {
    /// Sends a test mail, and says what went wrong if it does not go. Needs no database
    Test {
        /// Who gets it
        #[arg(long, value_name = "ADDRESS", value_parser = address)]
        to: String,
    },
}

pub async fn run(settings: Settings, Command::Test { to }: Command) -> Outcome {
    let not_set_up =
        || Failure("mail is not set up; set BAILIWICK_SMTP_URL and BAILIWICK_MAIL_FROM".to_owned());
    let mailer = Mailer::from_settings(&settings)?.ok_or_else(not_set_up)?;
    print(mail::send_test(&mailer, &to, &settings.public_url()).await.map_err(Failure)?)
}

fn address(raw: &str) -> Result<String, &'static str> {
    text::email("to", raw)
        .map(|address| address.text)
        .map_err(|_| "expected an address such as ann@example.com")
}
