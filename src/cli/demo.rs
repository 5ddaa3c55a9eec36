//! The `demo` command.

use clap::Args;

use super::output::{Outcome, print};
use super::serve;
use crate::support::settings::Settings;

#[derive(Args)]
pub struct Arguments {
    /// Also loads the tenant "reference". At 1 it has 10,000 users and 1,000,000 forms
    #[arg(long, value_parser = scale)]
    scale: Option<f64>,
}

fn scale(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|scale| (0.001..=20.0).contains(scale))
        .ok_or("expected a number from 0.001 to 20")
}

pub async fn run(settings: Settings, arguments: Arguments) -> Outcome {
    serve::run_after(settings, async |services| {
        print(Box::pin(crate::demo::prepare(services, arguments.scale)).await?)
    })
    .await
}
