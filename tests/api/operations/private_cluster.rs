use std::fs;
use std::os::unix::fs::MetadataExt;

use futures_util::future::join_all;
use rustix::process::{Signal, geteuid, getpgid, kill_process};

use super::data_dir::{DataDir, Holder, set_mode};
use super::{assert_says, complaint};
use crate::support::{Client, Server, eventually};

#[tokio::test]
async fn commands_started_together_share_one_cluster_and_the_last_to_leave_stops_it() {
    let dir = DataDir::new();
    let mut holders = join_all([dir.hold(), dir.hold(), dir.hold()]).await;
    let postmaster = dir.postmaster().unwrap();
    dir.create_tenant("acme").await;

    let last = holders.pop().unwrap();
    join_all(holders.into_iter().map(Holder::leave)).await;
    assert_eq!(dir.postmaster(), Some(postmaster));
    last.leave().await;
    assert_eq!(dir.postmaster(), None);

    assert_says(&dir.run(&["tenant", "list"]).await, "acme\tactive");
    assert_eq!(dir.postmaster(), None);
}

#[tokio::test]
async fn it_is_private_durable_and_bound_by_row_security_however_long_and_odd_its_path() {
    let dir = DataDir::named(&format!("it's 100% a long, odd päth/{}", "x".repeat(150)));
    let holder = dir.hold().await;
    let facts = "SELECT concat_ws('|', rolsuper, rolbypassrls, lower('ÉÄ'), current_setting('listen_addresses'),
                                  current_setting('fsync'), current_setting('synchronous_commit'))
                 FROM pg_roles WHERE rolname = current_user";
    assert_eq!(
        holder.connect().await.query_one(facts, &[]).await.unwrap().get::<_, &str>(0),
        "f|f|éä||on|on"
    );

    let cluster = fs::metadata(dir.cluster()).unwrap();
    assert_eq!(cluster.mode() & 0o077, 0, "the socket's directory is shut to other accounts");
    assert_ne!(cluster.uid(), 0);
    let postmaster = dir.postmaster().unwrap();
    assert_eq!(
        getpgid(Some(postmaster)).unwrap(),
        postmaster,
        "a terminal's Ctrl-C does not reach it"
    );
    holder.leave().await;
}

#[tokio::test]
async fn an_ordinary_account_runs_it_as_itself() {
    let dir = DataDir::new();
    let account = if geteuid().is_root() { 65534 } else { geteuid().as_raw() };
    let mut command = dir.command(&["database"]);
    if geteuid().is_root() {
        // The account may be unable to reach the build directory. Another process makes the copy,
        // because a file that this one had open for writing during a fork could not be run.
        let program = dir.scratch.path().join("bailiwick");
        let copied = std::process::Command::new("cp")
            .arg(env!("CARGO_BIN_EXE_bailiwick"))
            .arg(&program)
            .status();
        assert!(copied.unwrap().success());
        set_mode(&program, 0o755);
        std::os::unix::fs::chown(dir.scratch.path(), Some(account), Some(account)).unwrap();
        command = tokio::process::Command::new(program);
        command
            .arg("database")
            .env("BAILIWICK_DATA_DIR", &dir.path)
            .uid(account)
            .gid(account)
            .kill_on_drop(true);
    }
    let holder = Holder::spawn(&mut command).await;
    holder.connect().await.batch_execute("CREATE TABLE kept ()").await.unwrap();
    assert_eq!(fs::metadata(dir.cluster()).unwrap().uid(), account);
    holder.leave().await;
    assert_eq!(dir.postmaster(), None);
}

#[tokio::test]
async fn a_cluster_outlives_a_killed_server_and_a_server_outlives_a_killed_cluster() {
    let dir = DataDir::new();
    let mut killed = Server::spawn(&mut dir.command(&["serve"])).await;
    dir.create_tenant("acme").await;
    killed.stop(Signal::KILL).await;
    let orphan = dir.postmaster().unwrap();

    let mut server = Server::spawn(&mut dir.command(&["serve"])).await;
    assert_eq!(dir.postmaster(), Some(orphan), "it was adopted");

    kill_process(orphan, Signal::KILL).unwrap();
    eventually("PostgreSQL is started again", async || {
        dir.postmaster().filter(|new| *new != orphan)
    })
    .await;
    let visitor = Client::new(&server.url);
    eventually("it is ready", async || {
        visitor.get("/readyz").await.status().is_success().then_some(())
    })
    .await;
    assert_says(&dir.run(&["tenant", "list"]).await, "acme");

    assert!(server.stop(Signal::INT).await.success());
    assert_eq!(dir.postmaster(), None);
}

#[tokio::test]
async fn a_cluster_that_cannot_start_says_why() {
    let dir = DataDir::new();
    let fails =
        async |arguments: &[&str]| complaint(dir.command(arguments).output().await.unwrap());
    assert_says(
        &fails(&["database", "--postgres-bin", "/no/such"]).await,
        "cannot run /no/such/postgres",
    );
    assert_says(
        &fails(&["database", "--data-dir", "/dev/null/data"]).await,
        "cannot create the data directory",
    );

    // As an interrupted first start leaves it.
    fs::create_dir_all(dir.path.join("postgres/data.new/base")).unwrap();
    dir.run(&["database"]).await;

    fs::write(dir.cluster().join("postgresql.auto.conf"), "shared_buffers = plenty").unwrap();
    let line = fails(&["database"]).await;
    assert_says(&line, "did not start");
    assert_says(&line, "postgres.log");

    fs::write(dir.cluster().join("PG_VERSION"), "99\n").unwrap();
    assert_says(&fails(&["database"]).await, "PostgreSQL 99");
}
