use clap::Args;

use super::startup::{join_cluster, stop_signal};
use super::{Outcome, print};
use crate::settings::Settings;

#[derive(Args)]
pub struct Arguments {
    /// The superuser's address, which row-level security does not bind; pg_dump needs it
    #[arg(long)]
    admin: bool,
}

pub async fn run(settings: Settings, arguments: Arguments) -> Outcome {
    let stop = stop_signal()?;
    let cluster = join_cluster(&settings).await?;
    print(if arguments.admin { cluster.admin_url() } else { cluster.url() })?;
    let (mut input, mut nowhere) = (tokio::io::stdin(), tokio::io::sink());
    tokio::select! {
        () = stop => {}
        _ = tokio::io::copy(&mut input, &mut nowhere) => {}
    }
    cluster.leave().await;
    Ok(())
}
