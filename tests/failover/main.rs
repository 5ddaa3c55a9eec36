//! Fails a real Patroni cluster over, again and again, under two servers that check, submit and run
//! schedules.
//!
//! It takes minutes and needs Patroni and etcd, so plain `cargo test` leaves it out:
//!
//!     cargo test --test failover                      # synchronous replication, as the manual sets it up
//!     cargo test --test failover -- --asynchronous    # shows what asynchronous replication loses

#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "a test fails by panicking"
)]

mod audit;
mod cluster;
mod company;
#[allow(dead_code, unused_imports, reason = "the tests of the API use the rest")]
#[path = "../api/support/mod.rs"]
mod support;
mod traffic;

use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use cluster::{Cluster, Fault};
use company::Company;
use support::Server;
use support::smtp::Smtp;
use traffic::Traffic;

const FAULTS: [Fault; 6] =
    [Fault::Switchover, Fault::Crash, Fault::Hang, Fault::Switchover, Fault::Crash, Fault::Hang];
/// How long the traffic runs undisturbed before and after each fault.
const CALM: Duration = Duration::from_secs(5);

#[tokio::main]
async fn main() -> ExitCode {
    let is_synchronous = !std::env::args().any(|argument| argument == "--asynchronous");
    tokio::select! {
        passed = run(is_synchronous) => if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE },
        // Dropping the run stops every process that it started.
        _ = tokio::signal::ctrl_c() => ExitCode::FAILURE,
    }
}

async fn run(is_synchronous: bool) -> bool {
    println!("Starting etcd, Patroni and two PostgreSQL nodes on loopback");
    let mut cluster = Cluster::start(is_synchronous).await;
    let smtp = Smtp::start().await;
    let mail = smtp.settings();
    let mut settings = vec![("BAILIWICK_MIN_SCHEDULE_SECONDS", "1")];
    settings.extend(mail.iter().map(|(name, value)| (*name, value.as_str())));
    let servers = [
        Server::start(&cluster.url(), &settings).await,
        Server::start(&cluster.url(), &settings).await,
    ];
    let company = Arc::new(Company::found(&cluster.url(), &servers).await);
    let traffic = Traffic::start(&company);

    println!(
        "\n| Fault | Longest wait for a check | Longest wait for a submission |\n|---|---|---|"
    );
    for (number, fault) in FAULTS.into_iter().enumerate() {
        tokio::time::sleep(CALM).await;
        if !is_synchronous {
            cluster.let_standby_fall_behind(fault).await;
        }
        traffic.remove_recipient(number).await;
        let began = Instant::now();
        cluster.fail_over(fault).await;
        traffic.wait_until_served().await;
        let (check, submission) = traffic.longest_waits(began);
        println!(
            "| {fault:?} | {:.1} s | {:.1} s |",
            check.as_secs_f64(),
            submission.as_secs_f64()
        );
    }
    tokio::time::sleep(CALM).await;

    let record = traffic.stop().await;
    let findings = audit::compare(&company, &record, &cluster.sql().await, &smtp).await;
    println!("\n| Counted | Number |\n|---|---|");
    for finding in &findings {
        println!("| {} | {} |", finding.what, finding.number);
    }
    let failed: Vec<_> =
        findings.iter().filter(|finding| !finding.passes(is_synchronous)).collect();
    failed.iter().for_each(|finding| println!("FAILED: {}", finding.what));
    record.surprises.iter().take(10).for_each(|reply| println!("Unexpected: {reply}"));
    println!("\n{} passed, {} failed", findings.len() - failed.len(), failed.len());
    failed.is_empty()
}
