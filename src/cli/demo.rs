use clap::Args;

use super::{Outcome, print, serve};
use crate::auth::{Operator, passwords};
use crate::demo::reference;
use crate::directory::tenants;
use crate::settings::Settings;

#[derive(Args)]
pub struct Arguments {
    /// Also loads the tenant "reference". At 1 it has 10,000 users and 1,000,000 forms
    #[arg(long, value_parser = scale)]
    scale: Option<f64>,
}

fn scale(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|scale| (0.001..=20.0).contains(scale)).ok_or("expected a number from 0.001 to 20")
}

pub async fn run(settings: Settings, arguments: Arguments) -> Outcome {
    serve::run_after(settings, async |app| {
        let operator = Operator::of_command_line(app);
        if let Some(scale) = arguments.scale
            && tenants::id_of_slug(app, reference::SLUG).await?.is_none()
        {
            let password = passwords::generate();
            Box::pin(reference::load(&operator, scale, &password)).await?;
            print(format_args!("{} {password}", reference::ADMIN_EMAIL))?;
        }
        Ok(())
    })
    .await
}
