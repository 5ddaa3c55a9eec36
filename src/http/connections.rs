//! Accepts connections. It replaces `axum::serve`, which would wait for a request's headers for
//! ever.

use std::time::Duration;

use axum::Router;
use axum::extract::{ConnectInfo, Request};
use axum::serve::Listener;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio_util::task::TaskTracker;

use super::write_timeout::WriteTimeoutStream;
use crate::auth::Services;

/// Serves requests until `services.shutdown` is cancelled and the open requests are answered.
pub async fn serve(services: &Services, mut listener: TcpListener, router: Router) {
    let mut http = http1::Builder::new();
    let idle_limit = Duration::from_secs(services.settings.requests.idle_seconds.into());
    http.timer(TokioTimer::new()).header_read_timeout(idle_limit);
    let stall_limit = Duration::from_secs(services.settings.requests.stall_seconds.into());
    let open = TaskTracker::new();
    // This `accept` waits out errors, such as a lack of file descriptors.
    while let Some((stream, address)) =
        services.shutdown.run_until_cancelled(Listener::accept(&mut listener)).await
    {
        // Small writes, such as events, must not wait for the one before them to be acknowledged.
        stream.set_nodelay(true).ok();
        let router = TowerToHyperService::new(router.clone());
        let service = service_fn(move |mut request: Request<Incoming>| {
            request.extensions_mut().insert(ConnectInfo(address));
            router.call(request)
        });
        let stream = TokioIo::new(WriteTimeoutStream::new(stream, stall_limit));
        let connection = http.serve_connection(stream, service).with_upgrades();
        // Each connection gets its own token, because every poll locks the token.
        let shutdown = services.shutdown.child_token();
        open.spawn(async move {
            let mut connection = std::pin::pin!(connection);
            if shutdown.run_until_cancelled(&mut connection).await.is_none() {
                connection.as_mut().graceful_shutdown();
                connection.await.ok();
            }
        });
    }
    drop(listener);
    open.close();
    open.wait().await;
}
