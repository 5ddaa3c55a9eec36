use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};
use tokio::io::{AsyncBufReadExt, BufReader};

use super::company::*;
use super::traps::*;
use crate::support::*;

const SCHEDULES: i64 = 12;

async fn many_schedules(acme: &Company, cron: &str) -> Vec<String> {
    let mut schedules = Vec::new();
    for _ in 0..SCHEDULES {
        schedules.push(acme.schedule(json!({ "cron": cron, "userIds": [acme.cal.id] })).await);
    }
    schedules
}

/// Nothing stays RUNNING, nothing is delivered twice or not at all, and no dead worker has left a
/// file behind.
async fn each_delivered_once(acme: &Company, schedules: &[String], sql: &tokio_postgres::Client) {
    for schedule in schedules {
        assert_eq!(
            outcomes(&acme.ended_runs(schedule, 1).await[0]),
            "Ann DELIVERED, Bob DELIVERED, Cal NO_REPORT_VIEW"
        );
    }
    for (user, row) in [(&acme.ann, "east pour,8"), (&acme.bob, "west dig,13")] {
        let inbox = inbox(user).await;
        assert_eq!(inbox.len(), schedules.len());
        for delivery in &inbox {
            assert!(String::from_utf8(download(user, delivery).await).unwrap().contains(row));
        }
    }
    let expected = 2 * schedules.len() as i64;
    assert_eq!(
        [count(sql, "files").await, count(sql, "notifications").await],
        [expected, expected]
    );
}

#[tokio::test]
async fn servers_killed_while_rendering_and_while_saving_leave_one_delivery_each() {
    let (app, acme) = open_without_workers().await;
    let schedules = many_schedules(&acme, "0 8 * * *").await;
    let (url, sql) = (app.superuser_url(), app.sql().await);
    app.set_clock(FRIDAY_AT_EIGHT).await;

    for while_saving in [false, true] {
        let trap =
            if while_saving { Trap::in_saving(&url).await } else { Trap::in_rendering(&url).await };
        let start = async || app.another_server(&[("BAILIWICK_REPORT_WORKERS", "2")]).await;
        let (mut one, mut another) = tokio::join!(start(), start());
        trap.catches(4).await;
        one.stop(Signal::KILL).await;
        another.stop(Signal::KILL).await;
    }
    assert_eq!(
        [
            count(&sql, "report_runs WHERE status = 'RUNNING'").await,
            count(&sql, "deliveries").await
        ],
        [8, 0]
    );

    // The dead workers' claims hold until their leases end.
    let _survivor = app.another_server(&[]).await;
    let finished = async || count(&sql, "report_runs WHERE status = 'FINISHED'").await;
    eventually("the unclaimed runs finish", async || {
        (finished().await >= SCHEDULES - 8).then_some(())
    })
    .await;
    assert_eq!(finished().await, SCHEDULES - 8);
    pass(&app, 31).await;
    each_delivered_once(&acme, &schedules, &sql).await;
}

#[tokio::test]
async fn a_worker_that_lost_its_lease_cannot_write() {
    let (app, acme) = open_without_workers().await;
    let schedule = acme.schedule(json!({})).await;
    let trap = Trap::in_rendering(&app.superuser_url()).await;
    let run = acme.start_run(&schedule).await;
    let frozen = app.another_server(&[("BAILIWICK_LEASE_SECONDS", "600")]).await;
    trap.catches(1).await;
    frozen.signal(Signal::STOP);
    drop(trap);

    pass(&app, 601).await;
    let _successor = app.another_server(&[]).await;
    let as_finished = acme.ended(&run).await;

    frozen.signal(Signal::CONT);
    eventually("it gives up", async || frozen.log().contains("has taken over a run").then_some(()))
        .await;
    assert_eq!(acme.run(&run).await, as_finished);
    assert_eq!(
        [inbox(&acme.ann).await.len() as i64, count(&app.sql().await, "files").await],
        [1, 2]
    );
}

#[tokio::test]
async fn a_slow_worker_keeps_its_lease_and_a_stopping_one_hands_its_run_back() {
    let (app, acme) = open_without_workers().await;
    let trap = Trap::in_rendering(&app.superuser_url()).await;
    let run = acme.start_run(&acme.schedule(json!({})).await).await;
    let mut slow = app.another_server(&[("BAILIWICK_LEASE_SECONDS", "3")]).await;
    trap.catches(1).await;

    let sql = app.sql().await;
    for _ in 0..2 {
        pass(&app, 2).await;
        let renewed =
            "report_runs WHERE claims = 1 AND available_at = clock_now() + interval '3 seconds'";
        eventually("the lease is renewed", async || {
            (count(&sql, renewed).await == 1).then_some(())
        })
        .await;
    }
    assert!(slow.stop(Signal::TERM).await.success());
    drop(trap);

    // The clock stands still, so no lease runs out.
    let _successor = app.another_server(&[]).await;
    assert_eq!(outcomes(&acme.ended(&run).await), "Ann DELIVERED, Bob DELIVERED");
}

#[tokio::test]
async fn a_database_that_crashes_in_the_middle_of_runs_loses_and_repeats_nothing() {
    // A cluster of this test's own. It lasts until the holder's input is closed, and is restarted
    // when it dies.
    let directory = tempfile::tempdir().unwrap();
    let in_directory = |arguments: &[&str]| {
        let mut command = command(arguments);
        command.env("BAILIWICK_DATA_DIR", directory.path()).kill_on_drop(false);
        command
    };
    let mut holder = in_directory(&["database", "--admin"]);
    let mut holder =
        holder.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let url =
        BufReader::new(holder.stdout.take().unwrap()).lines().next_line().await.unwrap().unwrap();
    let mut server = Server::spawn(
        in_directory(&["serve"]).env("BAILIWICK_LEASE_SECONDS", "3").kill_on_drop(true),
    )
    .await;
    let token =
        String::from_utf8(in_directory(&["token", "--operator"]).output().await.unwrap().stdout)
            .unwrap();
    let acme = Company::found(
        Tenant::create(&Client::new(&server.url).with_token(token.trim()), "acme").await,
    )
    .await;
    let schedules = many_schedules(&acme, &cron_months_away()).await;

    for (batch, while_saving) in schedules.chunks(6).zip([true, false]) {
        let sql = connect(&url).await;
        let trap =
            if while_saving { Trap::in_saving(&url).await } else { Trap::in_rendering(&url).await };
        for schedule in batch {
            acme.builder.ask(PAUSE, json!({ "id": schedule })).await;
            acme.start_run(schedule).await;
        }
        trap.catches(2).await;
        let read_pid = "SELECT split_part(pg_read_file('postmaster.pid'), E'\\n', 1)::int";
        let postmaster = Pid::from_raw(sql.query_one(read_pid, &[]).await.unwrap().get(0)).unwrap();
        // An immediate shutdown: the next start has to recover from the log.
        kill_process(postmaster, Signal::QUIT).unwrap();
        eventually("the database is gone", async || sql.is_closed().then_some(())).await;

        let finished = "query($id: ID!) { reportSchedule(id: $id) { lastRun { status } } }";
        for schedule in batch {
            let status = async || {
                acme.builder.send(finished, json!({ "id": schedule })).await.first()["lastRun"]
                    .clone()
            };
            eventually("the run finishes", async || {
                (status().await["status"] == "FINISHED").then_some(())
            })
            .await;
        }
    }
    each_delivered_once(&acme, &schedules, &connect(&url).await).await;
    server.stop(Signal::TERM).await;
    holder.wait().await.unwrap();
}

#[tokio::test]
async fn no_run_is_queued_while_a_restore_is_under_way() {
    let (app, acme) = open().await;
    let (schedule, sql) = (acme.schedule(json!({})).await, app.sql().await);
    sql.batch_execute("REFRESH MATERIALIZED VIEW database_identity WITH NO DATA").await.unwrap();
    let ticks = || app.server.log().matches("has not been populated").count();
    eventually("the ticks fail", async || (ticks() > 0).then_some(())).await;
    app.set_clock(FRIDAY_AT_EIGHT).await;
    let before = ticks();
    eventually("a tick has seen that time", async || (ticks() > before + 1).then_some(())).await;
    assert_eq!(count(&sql, "report_runs").await, 0);

    sql.batch_execute("REFRESH MATERIALIZED VIEW database_identity").await.unwrap();
    assert_eq!(acme.ended_runs(&schedule, 1).await[0]["status"], "FINISHED");
}
