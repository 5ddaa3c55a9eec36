use super::sheet;
use crate::support::*;

const PREVIEW: &str = "query($file: SpreadsheetInput!, $key: String, $id: ID) {
    previewDataSource(file: $file, keyColumn: $key, id: $id) { columns keyColumn rowCount notes rows problem } }";
const CREATE: &str = r#"mutation($file: SpreadsheetInput!, $key: String) {
    createDataSource(name: "Jobs", file: $file, keyColumn: $key) { id columns notes rows(first: 20) { nodes { cells } } } }"#;

#[tokio::test]
async fn a_preview_shows_what_loading_would_store_and_stores_nothing() {
    let app = TestApp::start().await;
    let keeper =
        app.tenant("acme").await.user_with("Keeper", &["DATA_CONNECTION_ADMINISTRATOR"]).await;
    let rows: String = (1..=25).map(|job| format!("Pier;{job:03};1.234,{job}\n")).collect();
    let file = sheet(&keeper, format!("Jobs of 2026\nSite;Job;Rate\n{rows}")).await;

    let by_site = keeper.ask(PREVIEW, json!({ "file": file })).await;
    let problem = text(&by_site["problem"]);
    assert!(
        problem.starts_with(r#"Line 4: The key column "Site" repeats "Pier" from line 3."#),
        "{problem}"
    );
    let unknown = keeper.ask(PREVIEW, json!({ "file": file, "key": "Code" })).await;
    assert!(text(&unknown["problem"]).starts_with(r#"The file has no column "Code"."#));

    let by_job = json!({ "file": file, "key": "job" });
    let preview = keeper.ask(PREVIEW, by_job.clone()).await;
    assert_eq!((&preview["problem"], &preview["rowCount"]), (&Value::Null, &json!(25)));
    assert_eq!(preview["rows"][0], json!(["Pier", "001", "1234.1"]));
    assert_eq!(keeper.ask("{ dataSources { totalCount } }", json!({})).await["totalCount"], 0);

    let loaded = keeper.ask(CREATE, by_job).await;
    let cells = loaded["rows"]["nodes"].as_array().unwrap().iter().map(|row| row["cells"].clone());
    assert_eq!(preview["rows"], Value::from_iter(cells));
    assert_eq!((&preview["columns"], &preview["notes"]), (&loaded["columns"], &loaded["notes"]));

    let replacement =
        json!({ "file": sheet(&keeper, "Site,Job\nPier,9\n").await, "id": loaded["id"] });
    assert_eq!(keeper.ask(PREVIEW, replacement).await["keyColumn"], "Job");
    let broken = json!({ "file": sheet(&keeper, "Site,Job\n\"Pier,9\n").await });
    assert_eq!(keeper.send(PREVIEW, broken).await.field(), "file");
}
