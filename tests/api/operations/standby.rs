//! A streaming standby serves the scans behind files, but only while it is as good as the primary.

use std::fs;

use rustix::process::{Signal, kill_process};
use tokio::process::Command;

use super::data_dir::{DataDir, Holder};
use super::printed;
use super::relay::Address;
use crate::reports::files::csv_rows;
use crate::schedules::company::Company;
use crate::support::{Client, Server, Tenant, eventually, json};
use crate::transport::metric;

const ON_STANDBY: &str = r#"bailiwick_scans_total{database="standby"}"#;
const ON_PRIMARY: &str = r#"bailiwick_scans_total{database="primary"}"#;

struct Pair {
    company: Company,
    /// It has no standby and runs no schedules. The company's clients talk to it.
    _server: Server,
    primary: Holder,
    standby: Holder,
    standby_url: String,
    /// A superuser's connections.
    on_primary: tokio_postgres::Client,
    on_standby: tokio_postgres::Client,
    standby_dir: DataDir,
    _primary_dir: DataDir,
}

impl Pair {
    async fn new() -> Self {
        let (primary_dir, standby_dir) = (DataDir::new(), DataDir::new());
        primary_dir.hold().await.leave().await;
        let mut copy = Command::new("cp");
        copy.arg("-a").args([&primary_dir.path, &standby_dir.path]);
        printed(copy.output().await.unwrap());

        let primary = primary_dir.hold().await;
        let admin = Holder::spawn(&mut primary_dir.command(&["database", "--admin"])).await;
        let settings = format!(
            "primary_conninfo = 'host=127.0.0.1 port={} user=postgres'\nmax_standby_streaming_delay = 0\n",
            Address::of(&primary.url).await.port
        );
        fs::write(standby_dir.cluster().join("postgresql.auto.conf"), settings).unwrap();
        fs::write(standby_dir.cluster().join("standby.signal"), "").unwrap();
        let standby = Holder::spawn(&mut standby_dir.command(&["database", "--admin"])).await;

        let server = Server::start(&primary.url, &[("BAILIWICK_ROLE", "api")]).await;
        let token = primary_dir.run(&["token", "--operator"]).await;
        let operator = Client::new(&server.url).with_token(token.trim());
        Self {
            company: Company::found(Tenant::create(&operator, "acme").await).await,
            _server: server,
            standby_url: Address::of(&standby.url).await.url(),
            on_primary: admin.connect().await,
            on_standby: standby.connect().await,
            primary,
            standby,
            standby_dir,
            _primary_dir: primary_dir,
        }
    }

    /// A new server has not yet had a setback, so it tries the standby.
    async fn server(&self) -> Server {
        let settings = [("BAILIWICK_STANDBY_URL", &*self.standby_url), ("BAILIWICK_ROLE", "api")];
        Server::start(&self.primary.url, &settings).await
    }

    /// One that has just had a scan served by the standby.
    async fn server_on_standby(&self) -> Server {
        let server = self.server().await;
        eventually("the standby serves", async || {
            self.notes(&server).await;
            (count(&server, ON_STANDBY).await == 1.0).then_some(())
        })
        .await;
        server
    }

    /// The notes in Ann's export, newest first.
    async fn notes(&self, server: &Server) -> Vec<String> {
        let path = format!("/files/reports/{}", self.company.report);
        let response = self.company.ann.at(server).get(&path).await;
        assert_eq!(response.status(), 200);
        csv_rows(&response.bytes().await.unwrap())[1..].iter().map(|row| row[0].clone()).collect()
    }

    async fn log(&self, note: &str) {
        self.company.ann.submit(&self.company.template, json!({ "note": note })).await;
    }

    async fn wait_on_standby(&self, condition: &str) {
        let query = format!("SELECT {condition}");
        let holds =
            async || self.on_standby.query_one(&query, &[]).await.unwrap().get::<_, bool>(0);
        eventually(condition, async || holds().await.then_some(())).await;
    }
}

async fn count(server: &Server, series: &str) -> f64 {
    metric(&Client::new(&server.url), series).await
}

async fn setbacks(server: &Server, cause: &str) -> f64 {
    count(server, &format!("bailiwick_standby_setbacks_total{{cause=\"{cause}\"}}")).await
}

#[tokio::test]
async fn the_standby_serves_only_while_it_has_every_commit_of_this_primary() {
    let mut pair = Pair::new().await;
    let company = &pair.company;
    let server = pair.server_on_standby().await;

    // Such a commit is not even flushed when it is acknowledged.
    let correct = r#"SET synchronous_commit = off;
        UPDATE forms SET answers = answers || '{"note": "east"}' WHERE answers->>'note' = 'east pour'"#;
    pair.on_primary.batch_execute(correct).await.unwrap();
    assert_eq!(pair.notes(&server).await, ["east"]);

    let schedule = company.schedule(json!({ "cron": crate::support::cron_months_away() })).await;
    let settings = [("BAILIWICK_STANDBY_URL", &*pair.standby_url)];
    let worker = Server::start(&pair.primary.url, &settings).await;
    eventually("the standby serves a run", async || {
        assert_eq!(company.run_now(&schedule).await["deliveredCount"], 2);
        (count(&worker, ON_STANDBY).await > 0.0).then_some(())
    })
    .await;
    drop(worker);

    let server = pair.server().await;
    pair.on_standby.batch_execute("SELECT pg_wal_replay_pause()").await.unwrap();
    pair.wait_on_standby("pg_get_wal_replay_pause_state() = 'paused'").await;
    pair.log("newest").await;
    assert_eq!(pair.notes(&server).await, ["newest", "east"]);
    assert_eq!((count(&server, ON_PRIMARY).await, count(&server, ON_STANDBY).await), (1.0, 0.0));
    assert_eq!(setbacks(&server, "behind").await, 1.0);

    // Neither revocation has reached the standby.
    company.tenant.clear(&company.crew, "FORM_VIEW", "ALL").await;
    assert_eq!(pair.notes(&pair.server().await).await, [""; 0]);
    company.tenant.clear(&company.crew, "REPORT_VIEW", &company.ops).await;
    let path = format!("/files/reports/{}", company.report);
    assert_eq!(company.ann.at(&server).get(&path).await.status(), 404);
    company.tenant.grant_forms(&company.crew, "ALL", "BUSINESS_UNIT").await;
    company.tenant.grant(&company.crew, "REPORT_VIEW", &company.ops).await;

    pair.on_standby.batch_execute("SELECT pg_wal_replay_resume()").await.unwrap();
    let connected = pair.server_on_standby().await;
    pair.on_standby.batch_execute("SELECT pg_promote()").await.unwrap();
    pair.log("after").await;
    for server in [connected, pair.server().await] {
        assert_eq!(pair.notes(&server).await, ["after", "newest", "east"]);
        assert_eq!(setbacks(&server, "unreachable").await, 1.0);
    }

    // It is a standby again, with the same system identifier and more WAL than the primary.
    let outrun = "CREATE TABLE filler AS SELECT generate_series(1, 10000); SELECT pg_switch_wal()";
    pair.on_standby.batch_execute(outrun).await.unwrap();
    pair.standby.leave().await;
    fs::write(pair.standby_dir.cluster().join("standby.signal"), "").unwrap();
    pair.standby = pair.standby_dir.hold().await;
    pair.standby_url = Address::of(&pair.standby.url).await.url();
    let server = pair.server().await;
    assert_eq!(pair.notes(&server).await, ["after", "newest", "east"]);
    assert_eq!(setbacks(&server, "behind").await, 1.0);
}

#[tokio::test]
async fn a_scan_that_the_standby_fails_is_made_again_on_the_primary() {
    let pair = Pair::new().await;
    pair.log("newest").await;
    let stall = "CREATE POLICY stall ON forms AS RESTRICTIVE
                 USING (CASE WHEN pg_is_in_recovery() THEN pg_sleep(600) IS NULL ELSE true END)";
    pair.on_primary.batch_execute(stall).await.unwrap();
    pair.wait_on_standby("EXISTS (SELECT FROM pg_policy WHERE polname = 'stall')").await;
    let stalled = "EXISTS (SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep')";
    let postmaster = pair.standby_dir.postmaster().unwrap();

    for fault in ["conflict", "hang", "crash"] {
        let interrupted_export = async || {
            let server = pair.server().await;
            let mut exporting = std::pin::pin!(pair.notes(&server));
            tokio::select! {
                // On a busy machine, the standby may not catch up in time to be used.
                _ = &mut exporting => return None,
                () = pair.wait_on_standby(stalled) => {}
            }
            match fault {
                "conflict" => {
                    pair.on_primary.batch_execute("BEGIN; LOCK forms; COMMIT").await.unwrap()
                }
                "hang" => kill_process(postmaster, Signal::STOP).unwrap(),
                _ => kill_process(postmaster, Signal::QUIT).unwrap(),
            }
            Some((exporting.await, setbacks(&server, "failed").await))
        };
        let (notes, failures) = eventually("a scan is on the standby", interrupted_export).await;
        kill_process(postmaster, Signal::CONT).ok();
        assert_eq!(notes, ["newest", "east pour"], "{fault}");
        assert_eq!(failures, 1.0, "{fault}");
        if fault != "crash" {
            pair.wait_on_standby(&format!("NOT {stalled}")).await;
        }
    }

    let gone = pair.standby_dir.scratch.path().join("gone");
    let url = format!("postgresql://bailiwick@/bailiwick?host={}", gone.display());
    let server = Server::start(&pair.primary.url, &[("BAILIWICK_STANDBY_URL", &url)]).await;
    assert_eq!(pair.notes(&server).await, ["newest", "east pour"]);
    assert_eq!(setbacks(&server, "unreachable").await, 1.0);
}
