//! The `/metrics` route. It asks nothing of the database, so it answers during an outage.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};

use super::gateway::Gateway;
use crate::db;
use crate::support::metrics::Scrape;
use crate::support::time_zones;

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub async fn scrape(State(gateway): State<Arc<Gateway>>) -> Response {
    let mut scrape = Scrape::start();
    scrape.counter(
        "sql_statements",
        "SQL statements sent, without BEGIN and COMMIT",
        db::statements_sent(),
    );

    let pool = gateway.services.db.pool_status();
    scrape.gauge("pool_max_connections", "The pool's size", pool.max_size as u64);
    scrape.gauge("pool_connections", "Pooled connections that are open", pool.size as u64);
    scrape.gauge(
        "pool_idle_connections",
        "Pooled connections that are free",
        pool.available as u64,
    );
    scrape.gauge("pool_waiting", "Transactions that wait for a connection", pool.waiting as u64);

    let cache = gateway.services.directories.statistics();
    scrape.gauge(
        "directory_cache_tenants",
        "Tenants whose directory is in memory",
        cache.tenants as u64,
    );
    scrape.gauge(
        "directory_cache_bytes",
        "Estimated size of those directories",
        cache.bytes as u64,
    );
    scrape.counter("directory_cache_lookups", "Times a directory was needed", cache.lookups);
    scrape.counter(
        "directory_cache_loads",
        "Times a directory was loaded or brought up to date",
        cache.loads,
    );
    let document_bytes = gateway.engine.cached_document_bytes();
    scrape.gauge("document_cache_bytes", "Estimated size of cached documents", document_bytes);
    let persisted_bytes = gateway.engine.persisted_query_bytes();
    scrape.gauge("persisted_query_bytes", "Estimated size of persisted queries", persisted_bytes);

    let rules = time_zones::rules();
    let labels = [("version", rules.version.as_str()), ("source", rules.source.word())];
    scrape.info("time_zone_rules", "The time zone rules in use", &labels);

    match scrape.finish() {
        Ok(page) => ([(CONTENT_TYPE, OPEN_METRICS)], page).into_response(),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}
