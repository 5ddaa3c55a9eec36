//! The process's Prometheus metrics. Labels are fixed words, so none can name a tenant or a person.

use std::sync::LazyLock;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use prometheus_client::encoding::text;
use prometheus_client::metrics::counter::{ConstCounter, Counter};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

const PREFIX: &str = "bailiwick";
const REQUEST_SECONDS: [f64; 12] =
    [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0, 30.0];
const LAG_SECONDS: [f64; 9] = [0.5, 1.0, 2.0, 5.0, 15.0, 60.0, 300.0, 900.0, 3600.0];

type Label<V> = [(&'static str, V); 1];
type Labelled = Family<Label<&'static str>, Counter>;

struct Metrics {
    registry: Registry,
    requests: Family<(Label<&'static str>, Label<u16>), Counter>,
    request_seconds: Histogram,
    refusals: Labelled,
    document_hits: Counter,
    document_misses: Counter,
    persisted_hits: Counter,
    persisted_misses: Counter,
    stalled_responses: Counter,
    export_bytes: Gauge,
    scans: Labelled,
    standby_setbacks: Labelled,
    indexed_forms: Gauge,
    sockets: Gauge,
    subscriptions: Gauge,
    listener_connections: Counter,
    scheduler_lag: Histogram,
    deliveries: Labelled,
    mails: Labelled,
    mail_troubles: Labelled,
    mail_connections: Gauge,
    mail_gap: Gauge<f64, AtomicU64>,
    mail_paused: Gauge,
}

static METRICS: LazyLock<Metrics> = LazyLock::new(|| {
    let mut registry = Registry::with_prefix(PREFIX);
    macro_rules! registered {
        ($name:literal, $help:literal) => {
            registered!($name, $help, Default::default())
        };
        ($name:literal, $help:literal, $metric:expr) => {
            register(&mut registry, $name, $help, $metric)
        };
    }
    let metrics = Metrics {
        requests: registered!("http_requests", "HTTP requests answered"),
        request_seconds: registered!(
            "http_request_seconds",
            "Time to answer",
            Histogram::new(REQUEST_SECONDS)
        ),
        refusals: registered!("refusals", "GraphQL and AuthZEN answers with an error, by its code"),
        document_hits: registered!(
            "document_cache_hits",
            "GraphQL documents found already validated"
        ),
        document_misses: registered!(
            "document_cache_misses",
            "GraphQL documents that had to be parsed"
        ),
        persisted_hits: registered!("persisted_query_hits", "Hashes whose document was known"),
        persisted_misses: registered!(
            "persisted_query_misses",
            "Hashes whose document had to be asked for"
        ),
        stalled_responses: registered!(
            "stalled_responses",
            "Responses dropped because their client stopped reading"
        ),
        export_bytes: registered!(
            "export_held_bytes",
            "Size of the exports that are being downloaded"
        ),
        scans: registered!(
            "scans",
            "Scans behind runs and exports, by the database that served them"
        ),
        standby_setbacks: registered!(
            "standby_setbacks",
            "Times the standby was tried and did not serve a scan"
        ),
        indexed_forms: registered!("indexed_forms", "Forms in this server's indexes of forms"),
        sockets: registered!("websockets", "Open WebSocket connections"),
        subscriptions: registered!("subscriptions", "Live subscriptions"),
        listener_connections: registered!(
            "listener_connections",
            "Times the server began to listen for events"
        ),
        scheduler_lag: registered!(
            "scheduler_lag_seconds",
            "How late runs started",
            Histogram::new(LAG_SECONDS)
        ),
        deliveries: registered!("deliveries", "Report deliveries finished"),
        mails: registered!("mails", "Attempts to send a mail"),
        mail_troubles: registered!(
            "mail_server_troubles",
            "Times the mail server or the account held a mail up"
        ),
        mail_connections: registered!(
            "mail_connection_limit",
            "Connections that the sender allows itself"
        ),
        mail_gap: registered!("mail_gap_seconds", "Time that the sender leaves between two mails"),
        mail_paused: registered!(
            "mail_paused",
            "1 from trouble with the mail server until a mail goes again"
        ),
        registry,
    };
    // A series that exists from the start shows its first event as a rise.
    for database in ["primary", "standby"] {
        metrics.scans.get_or_create(&[("database", database)]).inc_by(0);
    }
    for cause in ["unreachable", "behind", "failed"] {
        metrics.standby_setbacks.get_or_create(&[("cause", cause)]).inc_by(0);
    }
    for status in ["delivered", "skipped", "failed"] {
        metrics.deliveries.get_or_create(&[("status", status)]).inc_by(0);
    }
    for outcome in ["sent", "held", "deferred", "too_large", "failed", "withheld"] {
        metrics.mails.get_or_create(&[("outcome", outcome)]).inc_by(0);
    }
    for cause in ["connections", "rate", "quota", "unreachable", "tls", "sign_in", "refused"] {
        metrics.mail_troubles.get_or_create(&[("cause", cause)]).inc_by(0);
    }
    metrics
});

fn register<M: prometheus_client::registry::Metric + Clone>(
    to: &mut Registry,
    name: &str,
    help: &str,
    metric: M,
) -> M {
    to.register(name, help, metric.clone());
    metric
}

pub fn record_request(route: &'static str, status: u16, took: Duration) {
    METRICS.requests.get_or_create(&([("route", route)], [("status", status)])).inc();
    METRICS.request_seconds.observe(took.as_secs_f64());
}

pub fn record_refusal(code: &'static str) {
    METRICS.refusals.get_or_create(&[("code", code)]).inc();
}

pub fn record_document_lookup(found: bool) {
    if found { &METRICS.document_hits } else { &METRICS.document_misses }.inc();
}

pub fn record_persisted_query_lookup(found: bool) {
    if found { &METRICS.persisted_hits } else { &METRICS.persisted_misses }.inc();
}

pub fn record_stalled_response() {
    METRICS.stalled_responses.inc();
}

/// The change is negative when an export is freed.
pub fn record_export_bytes(change: i64) {
    METRICS.export_bytes.inc_by(change);
}

pub fn record_scan(database: &'static str) {
    METRICS.scans.get_or_create(&[("database", database)]).inc();
}

pub fn record_standby_setback(cause: &'static str) {
    METRICS.standby_setbacks.get_or_create(&[("cause", cause)]).inc();
}

/// The change is negative when an index shrinks or is dropped.
pub fn record_indexed_forms(change: i64) {
    METRICS.indexed_forms.inc_by(change);
}

pub fn record_listener_connection() {
    METRICS.listener_connections.inc();
}

/// Records that a run started this long after it was due.
pub fn record_scheduler_lag(lag: Duration) {
    METRICS.scheduler_lag.observe(lag.as_secs_f64());
}

pub fn record_deliveries(status: &'static str, count: u64) {
    METRICS.deliveries.get_or_create(&[("status", status)]).inc_by(count);
}

pub fn record_mails(outcome: &'static str, count: u64) {
    METRICS.mails.get_or_create(&[("outcome", outcome)]).inc_by(count);
}

pub fn record_mail_trouble(cause: &'static str) {
    METRICS.mail_troubles.get_or_create(&[("cause", cause)]).inc();
}

pub fn record_mail_pace(connections: usize, gap: Duration, is_paused: bool) {
    METRICS.mail_connections.set(connections as i64);
    METRICS.mail_gap.set(gap.as_secs_f64());
    METRICS.mail_paused.set(is_paused.into());
}

/// Something open, which counts in a gauge until it is dropped.
pub struct Open(&'static Gauge);

impl Open {
    pub fn socket() -> Self {
        METRICS.sockets.inc();
        Open(&METRICS.sockets)
    }

    pub fn subscription() -> Self {
        METRICS.subscriptions.inc();
        Open(&METRICS.subscriptions)
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        self.0.dec();
    }
}

/// One response of `/metrics`: what was recorded, and figures that other parts of the server keep
/// for themselves.
pub struct Scrape(Registry);

impl Scrape {
    pub fn start() -> Self {
        Scrape(Registry::with_prefix(PREFIX))
    }

    pub fn counter(&mut self, name: &str, help: &str, value: u64) {
        self.0.register(name, help, ConstCounter::new(value));
    }

    pub fn gauge(&mut self, name: &str, help: &str, value: u64) {
        self.0.register(name, help, ConstGauge::new(i64::try_from(value).unwrap_or(i64::MAX)));
    }

    /// Adds a gauge that is always 1, and carries its facts in labels.
    pub fn info(&mut self, name: &str, help: &str, labels: &[(&'static str, &'static str)]) {
        let labels = labels.iter().map(|(label, value)| ((*label).into(), (*value).into()));
        self.0.sub_registry_with_labels(labels).register(
            format!("{name}_info"),
            help,
            ConstGauge::new(1_i64),
        );
    }

    pub fn finish(self) -> Result<String, std::fmt::Error> {
        let mut page = String::new();
        text::encode_registry(&mut page, &METRICS.registry)?;
        text::encode(&mut page, &self.0)?;
        Ok(page)
    }
}
