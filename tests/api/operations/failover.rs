//! The database's address comes to lead to a standby, or to a promoted one that lacks the last
//! commits.

use std::fs;

use tokio::net::TcpListener;
use tokio::process::Command;

use super::data_dir::{DataDir, Holder};
use super::relay::Address;
use super::two_histories::Company;
use super::{assert_says, complaint, printed};
use crate::support::{Client, Server, command, eventually, json};

/// With no background work, a server connects only when a test makes it.
const API_ONLY: [(&str, &str); 1] = [("BAILIWICK_ROLE", "api")];

/// A primary, and a standby that has all that was done before `new` and nothing since.
struct Pair {
    primary: Holder,
    standby: Holder,
    company: Company,
    _directories: [DataDir; 2],
}

impl Pair {
    async fn new(ann_views_reports: bool) -> Self {
        let (original, copy) = (DataDir::new(), DataDir::new());
        let primary = original.hold().await;
        let server = Server::start(&primary.url, &API_ONLY).await;
        let operator = Client::new(&server.url)
            .with_token(original.run(&["token", "--operator"]).await.trim());
        let company = Company::found(&operator).await;
        if ann_views_reports {
            company.let_ann_view_reports(&server, true).await;
        }
        drop(server);
        primary.leave().await;

        printed(
            Command::new("cp").arg("-a").args([&original.path, &copy.path]).output().await.unwrap(),
        );
        fs::write(copy.cluster().join("standby.signal"), "").unwrap();
        let standby = Holder::spawn(&mut copy.command(&["database", "--admin"])).await;
        Self { primary: original.hold().await, standby, company, _directories: [original, copy] }
    }

    /// Promotes the standby, and gives it a history of its own.
    async fn promote(&self) {
        self.standby.connect().await.batch_execute("SELECT pg_promote()").await.unwrap();
        let server = Server::start(&Address::of(&self.standby.url).await.url(), &API_ONLY).await;
        self.company.go_the_other_way(&server).await;
    }
}

#[tokio::test]
async fn nothing_is_answered_from_a_standby_and_writes_return_with_the_primary() {
    let pair = Pair::new(true).await;
    let address = Address::of(&pair.primary.url).await;
    let server = Server::start(&address.url(), &API_ONLY).await;
    let ann = pair.company.ann.at(&server);
    pair.company.let_ann_view_reports(&server, false).await;

    address.lead_to(&pair.standby.url);
    address.cut_connections().await;
    assert_eq!(ann.refusal(Company::CHECK, json!({})).await, "UNAVAILABLE");
    let sign_in = "mutation { signIn(tenant: \"acme\", email: \"ann@acme.example\", password: \"any\") { token } }";
    assert_eq!(Client::new(&server.url).refusal(sign_in, json!({})).await, "UNAVAILABLE");
    assert_eq!(ann.get("/readyz").await.status(), 503);
    let started_there =
        command(&["serve"]).env("DATABASE_URL", address.url()).output().await.unwrap();
    assert_says(&complaint(started_there), "it is a standby");

    address.lead_to(&pair.primary.url);
    assert_eq!(ann.ask(Company::CHECK, json!({})).await["allowed"], false);
    assert_eq!(ann.get("/readyz").await.status(), 200);
    pair.company.let_ann_view_reports(&server, true).await;
    assert_eq!(ann.ask(Company::CHECK, json!({})).await["allowed"], true);
}

#[tokio::test]
async fn the_primary_is_found_behind_a_standby_and_a_host_that_hangs() {
    let pair = Pair::new(true).await;
    let silent = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (standby, primary) =
        (Address::of(&pair.standby.url).await, Address::of(&pair.primary.url).await);
    let ports = [standby.port, silent.local_addr().unwrap().port(), primary.port];
    let hosts = ports.map(|port| format!("127.0.0.1:{port}")).join(",");
    let server = Server::start(
        &format!("postgresql://bailiwick@{hosts}/bailiwick?connect_timeout=5"),
        &API_ONLY,
    )
    .await;

    pair.company.let_ann_view_reports(&server, false).await;
    assert_eq!(pair.company.ann.at(&server).ask(Company::CHECK, json!({})).await["allowed"], false);
}

#[tokio::test]
async fn no_cache_outlives_a_failover_that_lost_commits() {
    let pair = Pair::new(false).await;
    let (cut_off, left_connected) =
        (Address::of(&pair.primary.url).await, Address::of(&pair.primary.url).await);
    let server = Server::start(&cut_off.url(), &API_ONLY).await;
    pair.company.go_one_way(&server).await;
    let other_server = Server::start(&left_connected.url(), &API_ONLY).await;
    assert_eq!(
        pair.company.ann.at(&other_server).ask(Company::CHECK, json!({})).await["allowed"],
        true
    );
    pair.promote().await;

    cut_off.lead_to(&pair.standby.url);
    cut_off.cut_connections().await;
    pair.company.assert_the_other_way_is_seen_at(&server).await;

    // The old primary lives on. One connection to the new one is enough for a server to give up all
    // the others.
    left_connected.lead_to(&pair.standby.url);
    let end_pooled = "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
                      WHERE application_name = 'bailiwick' AND query NOT LIKE '%directory_versions%'";
    let ann = pair.company.ann.at(&other_server);
    ann.ask(Company::CHECK, json!({})).await;
    pair.primary.connect().await.batch_execute(end_pooled).await.unwrap();
    let count = async || {
        ann.send("{ forms { totalCount } }", json!({})).await.first()["totalCount"].as_i64()
    };
    assert_eq!(eventually("the pool has a new connection", count).await, 1);
    pair.company.assert_the_other_way_is_seen_at(&other_server).await;
}
