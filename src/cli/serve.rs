//! The `serve` command, which runs the HTTP server and the background workers.

use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use tokio::net::TcpListener;
use tokio::task::JoinSet;

use super::output::{Failure, Outcome, print};
use super::startup::{App, stop_signal, with_app};
use crate::auth::Services;
use crate::mail::Mailer;
use crate::support::settings::{Role, Settings};
use crate::support::time_zones;
use crate::{mail, notifications, scheduler, sign_in};

const LONGEST_DRAIN: Duration = Duration::from_secs(25);

pub async fn run(settings: Settings) -> Outcome {
    run_after(settings, async |_| Ok(())).await
}

/// `prepare` runs once the database is ready, before the first request.
pub async fn run_after(
    mut settings: Settings,
    prepare: impl AsyncFnOnce(&Services) -> Outcome,
) -> Outcome {
    let mut stop = std::pin::pin!(stop_signal()?);
    // The port is bound first, so that a port in use is reported before a database is started.
    let listener = TcpListener::bind(settings.listen).await;
    let listener = listener
        .map_err(|cause| Failure(format!("cannot listen on {}: {cause}", settings.listen)))?;
    settings.listen = listener.local_addr()?;

    with_app(settings, async |App { services, mailer }| {
        tokio::select! {
            prepared = prepare(&services) => prepared?,
            () = &mut stop => return Ok(()),
        }
        time_zones::rules().log();
        let mut tasks = JoinSet::new();
        tasks.spawn(crate::http::serve(services.clone(), listener));
        if services.settings.role != Role::Api {
            start_workers(&services, mailer, &mut tasks);
        }
        print(format_args!("Listening on http://{}", services.settings.listen))?;

        let ended_early = tokio::select! {
            () = stop => None,
            ended = tasks.join_next() => ended,
        };
        services.shutdown.cancel();
        if tokio::time::timeout(LONGEST_DRAIN, async { while tasks.join_next().await.is_some() {} })
            .await
            .is_err()
        {
            tracing::warn!("stopping with work still open");
        }
        ended_early.map_or(Ok(()), |ended| Ok(ended.map_err(std::io::Error::other)??))
    })
    .await
}

/// Starts the scheduler and the mail worker. Each runs until `services.shutdown` is cancelled.
fn start_workers(
    services: &Services,
    mailer: Option<Arc<Mailer>>,
    tasks: &mut JoinSet<std::io::Result<()>>,
) {
    tasks.spawn(scheduler::work(services.clone()));
    if let Some(mailer) = mailer {
        let composers = mail::Composers {
            delivery: scheduler::email::compose,
            notification: notifications::compose,
            link: sign_in::compose,
        };
        tasks.spawn(
            mail::work(services.clone(), mailer, composers, services.shutdown.clone()).map(Ok),
        );
    }
}
