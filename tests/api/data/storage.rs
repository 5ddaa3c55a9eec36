use futures_util::future::join_all;
use reqwest::Method;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::{download, refused, send_file, upload};
use crate::support::*;

pub const STORAGE: &str =
    "{ tenant { storage { usedBytes quotaBytes byKind { kind count bytes } } } }";
pub const SET_QUOTA: &str = "mutation($tenant: ID!, $bytes: Float) { setStorageQuota(tenantId: $tenant, quotaBytes: $bytes) { slug } }";
const DELETE_UPLOAD: &str = "mutation($id: ID!) { deleteUpload(id: $id) }";

/// The count and the bytes of one kind.
pub async fn usage(tenant: &Tenant, kind: &str) -> (u64, f64) {
    let storage = tenant.admin.ask(STORAGE, json!({})).await["storage"].clone();
    let usage =
        storage["byKind"].as_array().unwrap().iter().find(|usage| usage["kind"] == kind).unwrap();
    (usage["count"].as_u64().unwrap(), usage["bytes"].as_f64().unwrap())
}

/// Announces an upload, and sends none of it yet.
async fn start_upload(client: &Client, size: usize) -> TcpStream {
    let mut socket = TcpStream::connect(client.url.trim_start_matches("http://")).await.unwrap();
    let token = client.token.as_ref().unwrap();
    let headers =
        format!("Host: localhost\r\nAuthorization: Bearer {token}\r\nContent-Length: {size}");
    socket
        .write_all(format!("POST /files/uploads?name=a HTTP/1.1\r\n{headers}\r\n\r\n").as_bytes())
        .await
        .unwrap();
    socket
}

async fn status_line(mut socket: TcpStream) -> String {
    let mut start = [0; 12];
    socket.read_exact(&mut start).await.unwrap();
    String::from_utf8_lossy(&start).into()
}

#[tokio::test]
async fn a_file_comes_back_byte_for_byte_on_either_side_of_a_chunk_boundary() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;

    let sizes = [1, 512 * 1024, 512 * 1024 + 1, 3 * 512 * 1024 + 7];
    for size in sizes {
        let bytes: Vec<u8> = (0..size).map(|at| (at % 251) as u8).collect();
        let response =
            download(&acme.admin, &upload(&acme.admin, "scan.bin", bytes.clone()).await).await;
        assert_eq!(response.content_length(), Some(size));
        assert!(response.bytes().await.unwrap() == bytes, "{size} bytes came back changed");
    }
    assert_eq!(usage(&acme, "UPLOAD").await, (4, sizes.iter().sum::<u64>() as f64));
}

#[tokio::test]
async fn a_browser_saves_a_file_under_its_name_and_never_runs_it() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;

    let opaque = "application/octet-stream";
    for (announced, served) in
        [("text/html", opaque), ("image/svg+xml", opaque), ("Image/JPEG; a=b", "image/jpeg")]
    {
        let response =
            send_file(&acme.admin, "C:\\photos\\coupé \"日本\".jpg", announced, "<p>Hello</p>")
                .await;
        let file: Value = response.json().await.unwrap();
        assert_eq!(file["name"], "coupé \"日本\".jpg");

        let response = download(&acme.admin, &text(&file["id"])).await;
        let headers = response.headers();
        assert_eq!(headers["content-type"], served);
        assert_eq!(headers["x-content-type-options"], "nosniff");
        assert_eq!(headers["content-security-policy"], "default-src 'none'; sandbox");
        assert_eq!(
            headers["content-disposition"],
            "attachment; filename=\"coup_ ____.jpg\"; filename*=UTF-8''coup%C3%A9%20%22%E6%97%A5%E6%9C%AC%22.jpg"
        );
    }
}

#[tokio::test]
async fn an_upload_takes_a_privilege_and_is_its_senders_alone() {
    let app = TestApp::start().await;
    let (acme, other) = (app.tenant("acme").await, app.tenant("other").await);
    let (ann, bo) =
        (acme.user_with("Ann", &["FORM_CREATE"]).await, acme.user("Bo", &acme.root).await);
    let file = upload(&ann, "photo.jpg", "pixels").await;

    assert_eq!(send_file(&app.anonymous(), "a.jpg", "image/jpeg", "x").await.status(), 401);
    let (status, message) = refused(send_file(&bo, "a.jpg", "image/jpeg", "x").await).await;
    assert!(status == 403 && message.contains("FORM_CREATE"), "{message}");
    assert_eq!(bo.refusal(DELETE_UPLOAD, json!({ "id": file })).await, "FORBIDDEN");
    for stranger in [&acme.admin, &other.admin] {
        assert_eq!(
            refused(download(stranger, &file).await).await,
            refused(download(stranger, MADE_UP_ID).await).await
        );
        assert_eq!(stranger.refusal(DELETE_UPLOAD, json!({ "id": file })).await, "NOT_FOUND");
    }

    ann.ask(DELETE_UPLOAD, json!({ "id": file })).await;
    assert_eq!(download(&ann, &file).await.status(), 404);
}

#[tokio::test]
async fn a_bad_upload_is_refused_with_its_cause_and_leaves_nothing() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;

    for (name, content_type, body, cause) in [
        ("a.txt", "text/plain", "", "The file is empty."),
        (" ", "text/plain", "x", "The name is empty."),
        ("a\r\nb.txt", "text/plain", "x", "control character"),
        ("a.txt", "multipart/form-data; boundary=x", "x", "not a multipart form"),
    ] {
        let (status, message) =
            refused(send_file(&acme.admin, name, content_type, body).await).await;
        assert!(status == 400 && message.contains(cause), "{status} {message}");
    }
    assert_eq!(
        acme.admin.http(Method::POST, "/files/uploads").body("x").send().await.unwrap().status(),
        400
    );

    let too_large = start_upload(&acme.admin, 50 * 1024 * 1024 + 1).await;
    assert_eq!(status_line(too_large).await, "HTTP/1.1 413");
    let mut cut_off = start_upload(&acme.admin, 100).await;
    cut_off.write_all(b"only this").await.unwrap();
    cut_off.shutdown().await.unwrap();
    assert_eq!(status_line(cut_off).await, "HTTP/1.1 400");
    assert_eq!(usage(&acme, "UPLOAD").await, (0, 0.0));
}

#[tokio::test]
async fn uploads_that_race_never_pass_the_quota() {
    let app = TestApp::start().await;
    let (acme, other, operator) =
        (app.tenant("acme").await, app.tenant("other").await, app.operator().await);
    operator.ask(SET_QUOTA, json!({ "tenant": acme.id, "bytes": 3000 })).await;

    let responses =
        join_all((0..10).map(|_| send_file(&acme.admin, "a.bin", "image/png", [7; 1000]))).await;
    let mut statuses: Vec<u16> =
        responses.iter().map(|response| response.status().as_u16()).collect();
    statuses.sort();
    assert_eq!(statuses, [201, 201, 201, 413, 413, 413, 413, 413, 413, 413]);
    let storage = acme.admin.ask(STORAGE, json!({})).await["storage"].clone();
    assert_eq!(
        (storage["usedBytes"].as_f64(), storage["quotaBytes"].as_f64()),
        (Some(3000.0), Some(3000.0))
    );
    assert_eq!(usage(&other, "UPLOAD").await, (0, 0.0));

    operator.ask(SET_QUOTA, json!({ "tenant": acme.id, "bytes": null })).await;
    upload(&acme.admin, "a.bin", [7; 1000]).await;
}

#[tokio::test]
async fn only_the_operator_sets_a_quota_and_only_an_administrator_reads_usage() {
    let app = TestApp::start().await;
    let (acme, operator) = (app.tenant("acme").await, app.operator().await);
    let ann = acme.user_with("Ann", &["DATA_CONNECTION_ADMINISTRATOR"]).await;

    assert_eq!(ann.refusal(STORAGE, json!({})).await, "FORBIDDEN");
    assert_eq!(
        operator.refusal("{ tenants { nodes { storage { usedBytes } } } }", json!({})).await,
        "FORBIDDEN"
    );
    assert_eq!(
        acme.admin.refusal(SET_QUOTA, json!({ "tenant": acme.id, "bytes": 1 })).await,
        "FORBIDDEN"
    );
    assert_eq!(
        operator.refusal(SET_QUOTA, json!({ "tenant": MADE_UP_ID, "bytes": 1 })).await,
        "NOT_FOUND"
    );
    for bytes in [-1.0, 0.5, 1e300] {
        assert_eq!(
            operator.send(SET_QUOTA, json!({ "tenant": acme.id, "bytes": bytes })).await.field(),
            "quotaBytes"
        );
    }
}

#[tokio::test]
async fn a_client_that_sends_everything_before_it_listens_still_gets_the_refusal() {
    let app = TestApp::start().await;
    let (acme, operator) = (app.tenant("acme").await, app.operator().await);
    operator.ask(SET_QUOTA, json!({ "tenant": acme.id, "bytes": 1000 })).await;

    let photo = vec![0; 12_000_000];
    let mut socket = start_upload(&acme.admin, photo.len()).await;
    socket.write_all(&photo).await.unwrap();
    assert_eq!(status_line(socket).await, "HTTP/1.1 413");
}

#[tokio::test]
async fn a_tenant_can_hold_only_so_many_uploads_open_and_holds_up_no_other() {
    let app = TestApp::start().await;
    let (acme, other) = (app.tenant("acme").await, app.tenant("other").await);
    let status = async |tenant: &Tenant| {
        send_file(&tenant.admin, "a", "text/plain", "a").await.status().as_u16()
    };

    let mut open = Vec::new();
    while status(&acme).await == 201 {
        assert!(open.len() < 200, "no upload was refused");
        open.push(start_upload(&acme.admin, 10).await);
    }
    assert!(open.len() >= 64);
    assert_eq!(status(&other).await, 201);
    open.clear();
    eventually("there is room again", async || (status(&acme).await == 201).then_some(())).await;
}
