//! The `database` command, which gives access to the private PostgreSQL.

use std::ffi::OsString;

use clap::Args;
use tokio::process::Command;

use super::output::{Failure, Outcome, print};
use super::startup::{join_cluster, stop_signal};
use crate::support::settings::Settings;

#[derive(Args)]
pub struct Arguments {
    /// As the superuser, whom row-level security does not bind; pg_dump needs it
    #[arg(long)]
    admin: bool,
    /// Runs this program, such as psql or pg_dump, on the database instead of printing its address
    #[arg(last = true)]
    program: Vec<OsString>,
}

pub async fn run(settings: Settings, Arguments { admin, program }: Arguments) -> Outcome {
    let stop = stop_signal()?;
    let cluster = join_cluster(&settings).await?;
    if let Some((name, arguments)) = program.split_first() {
        // Ctrl-C is left to the program, because psql only cancels its statement on it.
        let mut command = Command::new(name);
        command.args(arguments).env_remove("PGHOSTADDR").env_remove("PGSERVICE");
        let status = command.envs(cluster.environment(admin)).status().await;
        let status =
            status.map_err(|cause| Failure(format!("cannot run {}: {cause}", name.display())))?;
        if !status.success() {
            return Err(Failure(format!("{} ended with {status}", name.display())));
        }
    } else {
        print(if admin { cluster.admin_url() } else { cluster.url() })?;
        let (mut input, mut nowhere) = (tokio::io::stdin(), tokio::io::sink());
        tokio::select! {
            () = stop => {}
            _ = tokio::io::copy(&mut input, &mut nowhere) => {}
        }
    }
    cluster.leave().await;
    Ok(())
}
