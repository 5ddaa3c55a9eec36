use rust_xlsxwriter::{Format, Workbook};

use super::sheet;
use super::storage::{SET_QUOTA, usage};
use crate::support::*;

const JOBS: &str = "Job,Site,Rate\n007,Zürich Süd,1234.5\n70,Pier 7,2.25\n7,100% Depot,3\n";
const CREATE: &str = "mutation($name: String! = \"Jobs\", $file: SpreadsheetInput!, $key: String) {
    createDataSource(name: $name, file: $file, keyColumn: $key) { id columns keyColumn rowCount notes rows { nodes { cells } } } }";
const REPLACE: &str = "mutation($id: ID!, $file: SpreadsheetInput!) { replaceDataSource(id: $id, file: $file) { keyColumn rowCount } }";
const RENAME: &str = "mutation($id: ID!, $name: String! = \"Sites\") { renameDataSource(id: $id, name: $name) { name } }";
const DELETE: &str = "mutation($id: ID!) { deleteDataSource(id: $id) }";
const ROWS: &str = "query($id: ID!) { dataSource(id: $id) { rows { nodes { value } } } }";
const LIST: &str =
    "query($search: String) { dataSources(search: $search) { totalCount nodes { name } } }";
const OPTIONS: &str =
    "query($template: ID!, $key: String! = \"job\", $form: ID, $search: String, $first: Int! = 50, $after: String) {
    lookupOptions(templateId: $template, fieldKey: $key, formId: $form, search: $search, first: $first, after: $after) {
        totalCount nodes { value } pageInfo { endCursor hasNextPage } } }";

async fn keeper(tenant: &Tenant) -> Client {
    tenant.user_with("Keeper", &["DATA_CONNECTION_ADMINISTRATOR"]).await
}

async fn jobs(keeper: &Client) -> String {
    keeper.create(CREATE, json!({ "file": sheet(keeper, JOBS).await })).await
}

async fn timesheet(tenant: &Tenant, source: &str) -> String {
    let fields =
        json!([{ "key": "job", "label": "Job", "type": "LOOKUP", "dataSourceId": source }]);
    tenant.template_from(json!({ "name": "Timesheet", "fields": fields })).await
}

#[tokio::test]
async fn a_clean_file_a_german_export_and_a_workbook_load_the_same_rows() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let keeper = keeper(&acme).await;

    let german = b"Jobs, March\r\n\r\n Job ;Site;Rate\r\n007;Z\xFCrich S\xFCd;1.234,5\r\n;;\r\n70;Pier 7;2,25\r\n7;100% Depot;3\r\n";
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "A cover sheet").unwrap();
    let cells = workbook.add_worksheet();
    cells.write_row(0, 0, ["Job", "Site", "Rate"]).unwrap();
    cells
        .write_with_format(1, 0, 7, &Format::new().set_num_format("000"))
        .unwrap()
        .write_column(2, 0, [70, 7])
        .unwrap();
    cells
        .write_column(1, 1, ["Zürich Süd", "Pier 7", "100% Depot"])
        .unwrap()
        .write_column(1, 2, [1234.5, 2.25, 3.0])
        .unwrap();

    let expected =
        [["007", "Zürich Süd", "1234.5"], ["70", "Pier 7", "2.25"], ["7", "100% Depot", "3"]];
    for (name, bytes, notes) in [
        ("A", JOBS.into(), 0),
        ("B", german.to_vec(), 3),
        ("C", workbook.save_to_buffer().unwrap(), 1),
    ] {
        let source =
            keeper.ask(CREATE, json!({ "name": name, "file": sheet(&keeper, bytes).await })).await;
        assert_eq!(source["columns"], json!(["Job", "Site", "Rate"]), "{name}");
        assert_eq!(
            source["rows"]["nodes"],
            json!(expected.map(|cells| json!({ "cells": cells }))),
            "{name}"
        );
        assert_eq!(source["notes"].as_array().unwrap().len(), notes, "{}", source["notes"]);
    }
    assert_eq!((usage(&acme, "DATA_SOURCE").await.0, usage(&acme, "UPLOAD").await.0), (3, 0));
    assert_eq!(
        keeper.ask(LIST, json!({ "search": "b" })).await,
        json!({ "totalCount": 1, "nodes": [{ "name": "B" }] })
    );
}

#[tokio::test]
async fn a_bad_replacement_names_every_line_and_leaves_the_old_rows() {
    let app = TestApp::start().await;
    let (acme, operator) = (app.tenant("acme").await, app.operator().await);
    let keeper = keeper(&acme).await;
    let id = jobs(&keeper).await;
    let replace = async |bytes: &[u8]| {
        keeper.send(REPLACE, json!({ "id": id, "file": sheet(&keeper, bytes).await })).await
    };

    let reply = replace(b"Site,JOB\nA,1\nB,\nC,1\nD,1.23457E+11\nE,#N/A\n").await;
    let problems = [
        "Line 3: The key column \"JOB\" is empty.",
        "Line 4: The key column \"JOB\" repeats \"1\" from line 2.",
        "Line 5: The key column \"JOB\" holds \"1.23457E+11\", a long code that a spreadsheet shortened. Format it as text.",
        "Line 6: The key column \"JOB\" holds the formula error #N/A.",
    ];
    assert_eq!(each(&reply.error()["extensions"]["problems"], "message"), problems);
    assert_eq!(replace(b"Site,Rate\nA,1\n").await.field(), "keyColumn");
    assert_eq!(replace(b"Job,Site\n").await.message(), "The file has a header and no rows.");
    assert!(
        replace(b"Job,Site\n1,\"open\n2,B\n")
            .await
            .message()
            .starts_with("Line 2: column B starts with a quote")
    );
    assert_eq!(
        replace(format!("Job\n{}", "1\n".repeat(200_001)).as_bytes()).await.code(),
        "LIMIT_EXCEEDED"
    );

    let larger = sheet(&keeper, format!("{JOBS}8,Annex,4\n")).await;
    operator.ask(SET_QUOTA, json!({ "tenant": acme.id, "bytes": 10 })).await;
    assert_eq!(
        keeper.refusal(REPLACE, json!({ "id": id, "file": larger })).await,
        "LIMIT_EXCEEDED"
    );
    assert_eq!(
        each(&keeper.ask(ROWS, json!({ "id": id })).await["rows"], "value"),
        ["007", "70", "7"]
    );
}

#[tokio::test]
async fn a_refused_upload_can_be_read_again_with_its_encoding_and_key_named() {
    let app = TestApp::start().await;
    let keeper = keeper(&app.tenant("acme").await).await;
    let mut file =
        sheet(&keeper, encoding_rs::WINDOWS_1251.encode("City,Code\nМосква,01\n").0).await;

    assert!(
        keeper
            .send(CREATE, json!({ "file": file }))
            .await
            .message()
            .starts_with("Line 2: the text is neither UTF-8")
    );
    file["encoding"] = "windows-1251".into();
    let source = keeper.ask(CREATE, json!({ "file": file, "key": "code" })).await;
    assert_eq!(
        (&source["keyColumn"], &source["rows"]["nodes"][0]["cells"]),
        (&json!("Code"), &json!(["Москва", "01"]))
    );
    assert_eq!(
        keeper
            .refusal(CREATE, json!({ "name": " JOBS", "file": sheet(&keeper, JOBS).await }))
            .await,
        "CONFLICT"
    );
}

#[tokio::test]
async fn whoever_fills_the_form_searches_its_choices() {
    let app = TestApp::start().await;
    let (acme, other) = (app.tenant("acme").await, app.tenant("other").await);
    let template = timesheet(&acme, &jobs(&keeper(&acme).await).await).await;
    let ann = acme.user("Ann", &acme.root).await;
    acme.let_fill(&[&ann], &[&template]).await;
    let found = async |search: &str| {
        each(&ann.ask(OPTIONS, json!({ "template": template, "search": search })).await, "value")
    };

    assert_eq!(found("").await, ["007", "70", "7"]);
    assert_eq!(found("SÜD zür").await, ["007"]);
    assert_eq!(found("%").await, ["7"]);
    assert!(found("_").await.is_empty());

    // The exact value comes first, and paging goes on from there.
    let (mut paged, mut after) = (Vec::new(), Value::Null);
    for has_next in [true, true, false] {
        let page = ann
            .ask(
                OPTIONS,
                json!({ "template": template, "search": "7", "first": 1, "after": after }),
            )
            .await;
        assert_eq!(
            (&page["totalCount"], &page["pageInfo"]["hasNextPage"]),
            (&json!(3), &json!(has_next))
        );
        paged.extend(each(&page, "value"));
        after = page["pageInfo"]["endCursor"].clone();
    }
    assert_eq!(paged, ["7", "007", "70"]);

    let variables = json!({ "template": template });
    assert_eq!(
        ann.send(OPTIONS, json!({ "template": template, "key": "other" })).await.field(),
        "fieldKey"
    );
    assert_eq!(acme.admin.refusal(OPTIONS, variables.clone()).await, "FORBIDDEN");
    let reader = acme.user_with("Bo", &["FORM_CREATE", "TEMPLATE_VIEW"]).await;
    assert_eq!(reader.refusal(OPTIONS, variables.clone()).await, "FORBIDDEN");
    for tenant in [&acme, &other] {
        let stranger = tenant.user_with("Cy", &["FORM_CREATE"]).await;
        assert_eq!(stranger.ask(OPTIONS, variables.clone()).await, Value::Null);
    }
}

#[tokio::test]
async fn a_form_keeps_its_value_when_the_source_changes() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let keeper = keeper(&acme).await;
    let id = jobs(&keeper).await;
    let (template, ann) = (timesheet(&acme, &id).await, acme.user("Ann", &acme.root).await);
    acme.let_fill(&[&ann], &[&template]).await;
    let form = ann.submit(&template, json!({ "job": "007" })).await;
    let mut input = json!({ "templateId": template, "answers": { "job": "007" } });
    let draft = ann
        .create(
            "mutation($input: FormInput!) { saveDraft(input: $input) { id } }",
            json!({ "input": input }),
        )
        .await;

    let replaced = keeper
        .ask(REPLACE, json!({ "id": id, "file": sheet(&keeper, "Site,Job\nAnnex,8\n").await }))
        .await;
    assert_eq!(replaced, json!({ "keyColumn": "Job", "rowCount": 1 }));
    assert_eq!(
        ann.send(Client::SUBMIT_FORM, json!({ "input": input })).await.field(),
        "answers.job"
    );
    input["id"] = draft.clone().into();
    ann.ask(Client::SUBMIT_FORM, json!({ "input": input })).await;
    ann.submit(&template, json!({ "job": "8" })).await;

    // The source is in use until a version without the field is published. A started form still has
    // the field.
    let without = json!({ "fields": [{ "key": "note", "label": "Note", "type": "TEXT" }] });
    assert_eq!(keeper.refusal(DELETE, json!({ "id": id })).await, "CONFLICT");
    acme.builder()
        .await
        .ask(Tenant::UPDATE_TEMPLATE, json!({ "id": template, "input": without }))
        .await;
    assert_eq!(keeper.refusal(DELETE, json!({ "id": id })).await, "CONFLICT");
    acme.update_template(&template, without).await;
    assert_eq!(
        each(&ann.ask(OPTIONS, json!({ "template": template, "form": draft })).await, "value"),
        ["8"]
    );
    keeper.ask(DELETE, json!({ "id": id })).await;

    let read =
        ann.ask("query($id: ID!) { form(id: $id) { answers } }", json!({ "id": form })).await;
    assert_eq!(read["answers"], json!({ "job": "007" }));
    let log = acme
        .admin
        .ask("{ auditLog(action: \"data_source\") { nodes { action } } }", json!({}))
        .await;
    assert_eq!(
        each(&log, "action"),
        ["data_source.deleted", "data_source.replaced", "data_source.created"]
    );
}

#[tokio::test]
async fn managing_sources_takes_the_privilege_and_stops_at_the_tenant() {
    let app = TestApp::start().await;
    let (acme, other) = (app.tenant("acme").await, app.tenant("other").await);
    let (insider, outsider) = (keeper(&acme).await, keeper(&other).await);
    let id = jobs(&insider).await;

    let variables = json!({ "id": id, "file": sheet(&acme.admin, JOBS).await });
    for operation in [CREATE, REPLACE, RENAME, DELETE, ROWS, LIST] {
        assert_eq!(
            acme.admin.refusal(operation, variables.clone()).await,
            "FORBIDDEN",
            "{operation}"
        );
    }
    let builder = acme.builder().await;
    assert_eq!(each(&builder.ask(LIST, json!({})).await, "name"), ["Jobs"]);
    for operation in
        [REPLACE, RENAME, DELETE, ROWS, "query($id: ID!) { dataSource(id: $id) { notes } }"]
    {
        assert_eq!(builder.refusal(operation, variables.clone()).await, "FORBIDDEN", "{operation}");
    }

    assert_eq!(insider.send(CREATE, variables.clone()).await.field(), "uploadId");
    assert_eq!(outsider.send(CREATE, variables).await.field(), "uploadId");
    let variables = json!({ "id": id, "file": sheet(&outsider, JOBS).await });
    for operation in [REPLACE, RENAME, DELETE] {
        assert_eq!(
            outsider.refusal(operation, variables.clone()).await,
            "NOT_FOUND",
            "{operation}"
        );
    }
    assert_eq!(outsider.ask(ROWS, variables).await, Value::Null);
    assert_eq!(outsider.ask(LIST, json!({})).await["totalCount"], 0);
    assert_eq!(insider.ask(RENAME, json!({ "id": id })).await["name"], "Sites");
}
