//! Builds the `App` from the settings, and closes it when the command ends.

use std::sync::Arc;

use tokio::signal::unix::{SignalKind, signal};

use super::output::{Failure, Outcome};
use crate::auth::Services;
use crate::db::Db;
use crate::db::private::Cluster;
use crate::mail::Mailer;
use crate::reports;
use crate::support::settings::Settings;
use crate::support::time_zones;

/// The parts of one process, wired together from its settings.
#[derive(Clone)]
pub struct App {
    pub services: Services,
    /// This is `None` where mail is not set up.
    pub mailer: Option<Arc<Mailer>>,
}

/// Runs a command on a migrated database, then leaves the private cluster if it used one.
pub async fn with_app<T>(
    settings: Settings,
    command: impl AsyncFnOnce(App) -> Outcome<T>,
) -> Outcome<T> {
    time_zones::load(settings.zoneinfo_dir.as_deref()).map_err(Failure)?;
    reports::use_font_folders(&settings.font_dirs).map_err(Failure)?;
    let (url, cluster) = match settings.database_url.clone().filter(|url| !url.is_empty()) {
        Some(url) => (url, None),
        None => join_cluster(&settings).await.map(|cluster| (cluster.url(), Some(cluster)))?,
    };
    let app = open(settings, &url).await?;
    let outcome = command(app.clone()).await;
    app.services.db.close();
    if let Some(cluster) = cluster {
        cluster.leave().await;
    }
    outcome
}

async fn open(settings: Settings, url: &str) -> Outcome<App> {
    let standby_url = settings.standby_url.as_deref().filter(|url| !url.is_empty());
    let db = Db::open(url, standby_url, settings.pool_size.into()).await.map_err(Failure)?;
    let mailer = Mailer::from_settings(&settings)?.map(Arc::new);
    Ok(App { services: Services::new(settings, db).await?, mailer })
}

pub async fn join_cluster(settings: &Settings) -> Outcome<Cluster> {
    let data_dir = settings.data_dir.clone().or_else(|| Some(dirs::data_dir()?.join("bailiwick")));
    let data_dir = data_dir
        .ok_or_else(|| Failure("there is no data directory; set BAILIWICK_DATA_DIR".to_owned()))?;
    let joining =
        Cluster::join(data_dir, settings.postgres_bin.clone(), settings.postgres_mirror.clone());
    joining.await.map_err(|cause| Failure(cause.to_string()))
}

/// Waits for Ctrl-C or SIGTERM. It listens from the moment of the call, so a signal during start-up
/// is neither lost nor fatal.
pub fn stop_signal() -> Outcome<impl Future<Output = ()>> {
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}
