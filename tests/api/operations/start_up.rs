use futures_util::future::join_all;
use tokio::net::TcpListener;

use super::data_dir::DataDir;
use super::{assert_says, complaint};
use crate::support::{Client, Server, TestApp, command};

async fn serve_fails(settings: &[(&str, &str)]) -> String {
    let dir = DataDir::new();
    complaint(dir.command(&["serve"]).envs(settings.iter().copied()).output().await.unwrap())
}

#[tokio::test]
async fn a_bad_setting_gets_one_line_that_names_it() {
    for (variable, value, reason) in [
        ("BAILIWICK_LISTEN", "everywhere", "cannot be \"everywhere\": invalid socket address"),
        ("BAILIWICK_POOL_SIZE", "1", "1 is not in 2.."),
        ("BAILIWICK_LEASE_SECONDS", "soon", "invalid digit"),
        ("BAILIWICK_ROLE", "boss", "expected one of all, api, worker"),
        ("BAILIWICK_PUBLIC_URL", "example.com", "starts with http://"),
        ("BAILIWICK_LOG", "bailiwick=loud", "cannot be \"bailiwick=loud\""),
        ("BAILIWICK_DATA_DIR", "", "needs a value"),
        ("BAILIWICK_FONT_DIRS", "/no/such", "cannot read /no/such"),
        ("BAILIWICK_STANDBY_URL", "postgresql:///db", "names no host"),
        ("DATABASE_URL", "mysql://127.0.0.1/db", "must start with postgresql://"),
        ("DATABASE_URL", "postgresql:///db", "names no host"),
        ("DATABASE_URL", "postgresql:///db?host=/no/such&sslmode=always", "sslmode must be"),
        ("DATABASE_URL", "postgresql:///db?host=/no/such&sslmode=verify-ca", "needs sslrootcert"),
        ("DATABASE_URL", "postgresql:///db?host=/no/such&colour=red", "unknown option `colour`"),
        ("DATABASE_URL", "postgresql://ann:p@ssword@127.0.0.1:port/db", "not valid"),
    ] {
        let line = serve_fails(&[(variable, value)]).await;
        assert_says(&line, variable);
        assert_says(&line, reason);
        assert!(!line.contains("ssword"), "{line}");
    }
}

#[tokio::test]
async fn the_manual_lists_every_setting() {
    let help = super::printed(command(&["--help"]).output().await.unwrap());
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/settings.md")).unwrap();
    let settings: Vec<_> =
        help.split("[env: ").skip(1).filter_map(|rest| rest.split(['=', ']']).next()).collect();
    assert!(settings.contains(&"BAILIWICK_LISTEN"), "{help}");
    let missing: Vec<_> =
        settings.iter().filter(|setting| !manual.contains(&format!("`{setting}`"))).collect();
    assert!(missing.is_empty(), "docs/settings.md lacks {missing:?}");
}

#[tokio::test]
async fn a_short_secret_is_refused_and_not_repeated() {
    let app = TestApp::start().await;
    let line =
        serve_fails(&[("DATABASE_URL", &app.database_url()), ("BAILIWICK_JWT_SECRET", "hunter2")])
            .await;
    assert_says(&line, "BAILIWICK_JWT_SECRET");
    assert!(!line.contains("hunter2"), "{line}");
}

#[tokio::test]
async fn a_taken_port_gets_one_line() {
    let taken = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = taken.local_addr().unwrap().to_string();
    assert_says(
        &serve_fails(&[("BAILIWICK_LISTEN", &address)]).await,
        &format!("cannot listen on {address}"),
    );
}

#[tokio::test]
async fn an_unreachable_database_gets_one_line_without_the_password() {
    let silent = TcpListener::bind("127.0.0.1:0").await.unwrap();
    // Bound and not listening, so it refuses, and no other test can take its port.
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind(([127, 0, 0, 1], 0).into()).unwrap();
    for (address, reason) in
        [(closed.local_addr(), "refused"), (silent.local_addr(), "did not answer in time")]
    {
        let port = address.unwrap().port();
        let url = format!("postgresql://ann:hunter2@127.0.0.1:{port}/db?connect_timeout=2");
        let line = serve_fails(&[("DATABASE_URL", &url)]).await;
        assert_says(&line, &format!("cannot connect to PostgreSQL at 127.0.0.1:{port}"));
        assert_says(&line, reason);
        assert!(!line.contains("hunter2"), "{line}");
    }
}

#[tokio::test]
async fn a_database_newer_than_the_program_is_refused() {
    let app = TestApp::start().await;
    app.sql()
        .await
        .batch_execute("INSERT INTO __diesel_schema_migrations (version) VALUES ('9999')")
        .await
        .unwrap();
    let line = serve_fails(&[("DATABASE_URL", &app.database_url())]).await;
    assert_says(&line, "newer than this program");
    assert_says(&line, "9999");
}

#[tokio::test]
async fn servers_that_start_together_migrate_once_and_share_one_secret() {
    let dir = DataDir::new();
    let holder = dir.hold().await;
    let servers = join_all((0..4).map(|_| Server::start(&holder.url, &[]))).await;

    let applied =
        holder.connect().await.query("SELECT FROM __diesel_schema_migrations", &[]).await.unwrap();
    assert_eq!(
        applied.len(),
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/migrations")).unwrap().count()
    );
    let token =
        command(&["token", "--operator"]).env("DATABASE_URL", &holder.url).output().await.unwrap();
    let token = super::printed(token);
    for server in &servers {
        let operator = Client::new(&server.url).with_token(token.trim());
        assert_eq!(
            operator.ask("{ tenants { totalCount } }", serde_json::json!({})).await["totalCount"],
            0
        );
    }
    drop(servers);
    holder.leave().await;
}
