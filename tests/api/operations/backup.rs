use super::data_dir::DataDir;
use super::furnished::furnish;
use super::{assert_says, complaint, postgres_programs, printed};
use crate::support::{Server, TestApp, json};

#[tokio::test]
async fn a_dump_restored_into_a_new_data_directory_serves_the_same_tokens_and_forms() {
    let app = TestApp::start().await;
    let acme = furnish(&app, "acme").await.tenant;
    let token =
        printed(app.run(&["token", "--tenant", "acme", "--email", "ann@acme.example"]).await);
    let (dir, programs) = (DataDir::new(), postgres_programs(&app).await);
    let file = format!("{}/backup.dump", dir.scratch.path().display());
    let mut dump = tokio::process::Command::new(format!("{programs}/pg_dump"));
    printed(
        dump.args(["--format=custom", "--file", &file, &app.superuser_url()])
            .output()
            .await
            .unwrap(),
    );

    let pg_restore = format!("{programs}/pg_restore");
    let restore = [
        "database",
        "--admin",
        "--",
        &pg_restore,
        "--single-transaction",
        "--dbname=bailiwick",
        &file,
    ];
    dir.run(&restore).await;
    assert_eq!(dir.postmaster(), None);

    let mut restored = Server::spawn(&mut dir.command(&["serve"])).await;
    let (ann, forms) =
        (acme.admin.with_token(token.trim()), "{ forms { totalCount nodes { answers } } }");
    let seen = ann.at(&restored).ask(forms, json!({})).await;
    assert_eq!(seen["totalCount"], 1);
    assert_eq!(seen, ann.ask(forms, json!({})).await);
    assert_says(
        &complaint(dir.command(&["database", "--", "false"]).output().await.unwrap()),
        "false ended with",
    );
    restored.stop(rustix::process::Signal::TERM).await;
}
