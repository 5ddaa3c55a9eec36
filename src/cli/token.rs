//! The `token` command.

use chrono::TimeDelta;
use clap::{Args, value_parser};

use super::output::{Failure, Outcome, print};
use super::startup::{App, with_app};
use crate::auth::{Identity, Services, Viewer};
use crate::directory::tenants;
use crate::support::settings::Settings;
use crate::support::text::fold;

#[derive(Args)]
pub struct Arguments {
    /// For the operator, who manages tenants and reads nothing inside them
    #[arg(long, conflicts_with_all = ["tenant", "email"])]
    operator: bool,
    /// The slug of the user's tenant
    #[arg(long, value_name = "SLUG", required_unless_present = "operator")]
    tenant: Option<String>,
    /// The user's address
    #[arg(long, value_name = "ADDRESS", required_unless_present = "operator")]
    email: Option<String>,
    /// How long it is valid
    #[arg(long, default_value_t = 12 * 3600, value_parser = value_parser!(i64).range(1..=366 * 86_400))]
    seconds: i64,
}

pub async fn run(settings: Settings, arguments: Arguments) -> Outcome {
    with_app(settings, async |App { services, .. }| {
        let identity = match (&arguments.tenant, &arguments.email) {
            (Some(slug), Some(email)) => {
                let viewer = viewer(&services, slug, email).await?;
                Identity::of(viewer.tenant_id(), viewer.user(), None)
            }
            _ => Identity::Operator,
        };
        print(services.tokens.issue(identity, TimeDelta::seconds(arguments.seconds))?.0)
    })
    .await
}

/// Returns the viewer for the user that a command acts as.
pub async fn viewer(services: &Services, slug: &str, email: &str) -> Outcome<Viewer> {
    let no_tenant = || Failure(format!("there is no tenant {slug}"));
    let tenant = tenants::id_of_slug(services, slug).await?.ok_or_else(no_tenant)?;
    let (directory, key) =
        (services.directories.current(tenant).await?.ok_or_else(no_tenant)?, fold(email));
    let user = directory.users().find(|user| user.email_key == key).map(|user| user.id);
    Ok(Viewer::within(
        services,
        directory,
        user.ok_or_else(|| Failure(format!("{slug} has no user {email}")))?,
    )?)
}
