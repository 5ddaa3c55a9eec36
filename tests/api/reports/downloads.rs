//! Downloads whose client stops reading, and the names of downloaded files.

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpSocket, TcpStream};

use super::site::*;
use crate::data::upload;
use crate::support::*;
use crate::transport::metric;

/// More than the buffers of a socket hold.
const LARGE: usize = 8_000_000;

/// The path of an export of that size.
async fn large_export(site: &Site) -> String {
    let form = site.log(&site.ann, json!({ "note": "x".repeat(4_000) })).await;
    copy_form(&site.app, &form, LARGE / 4_000).await;
    format!("/files/reports/{}", site.report(json!({})).await)
}

/// Reads the status, and no more.
async fn begin(client: &Client, path: &str) -> TcpStream {
    let socket = TcpSocket::new_v4().unwrap();
    socket.set_recv_buffer_size(16 << 10).unwrap();
    let mut stream =
        socket.connect(client.url.trim_start_matches("http://").parse().unwrap()).await.unwrap();
    let token = client.token.as_ref().unwrap();
    let request = format!(
        "GET {path} HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer {token}\r\nConnection: close\r\n\r\n"
    );
    stream.write_all(request.as_bytes()).await.unwrap();
    let mut status = [0; 12];
    stream.read_exact(&mut status).await.unwrap();
    assert_eq!(&status, b"HTTP/1.1 200");
    stream
}

async fn wait_until_nothing_is_held(site: &Site) {
    let held = async || metric(&site.app.anonymous(), "bailiwick_export_held_bytes").await;
    eventually("the files are freed", async || (held().await == 0.0).then_some(())).await;
}

#[tokio::test]
async fn a_download_that_nobody_reads_is_dropped_and_its_file_freed() {
    let site = Site::with(&[("BAILIWICK_STALL_SECONDS", "1")]).await;
    let template =
        site.template(json!({ "name": "Photos", "fields": [field("photos", "FILE")] })).await;
    let photo = upload(&site.ann, "large.jpg", vec![7; LARGE]).await;
    site.ann.submit(&template, json!({ "photos": [photo] })).await;

    for path in [large_export(&site).await, format!("/files/attachments/{photo}")] {
        let stalled = begin(&site.rita, &path).await;
        eventually("the server hangs up", async || stalled.take_error().unwrap()).await;
    }

    wait_until_nothing_is_held(&site).await;
    assert_eq!(metric(&site.app.anonymous(), "bailiwick_stalled_responses_total").await, 2.0);
}

#[tokio::test]
async fn a_tenant_whose_unread_exports_fill_its_space_is_refused_until_one_is_read() {
    let site =
        Site::with(&[("BAILIWICK_HELD_EXPORTS_MB", "12"), ("BAILIWICK_STALL_SECONDS", "3600")])
            .await;
    let path = large_export(&site).await;
    let (mut first, second) = (begin(&site.rita, &path).await, begin(&site.rita, &path).await);

    let refused = site.rita.get(&path).await;
    assert_eq!(refused.status(), 429);
    assert!(refused.text().await.unwrap().contains("12 MB"));
    assert!(
        metric(&site.app.anonymous(), "bailiwick_export_held_bytes").await > 2.0 * LARGE as f64
    );
    let other = site.app.tenant("other").await;
    let input = json!({ "name": "All", "templateIds": [other.template("Log", "ALL").await], "columns": columns(&["note"]) });
    let report = other.builder().await.create(CREATE_REPORT, json!({ "input": input })).await;
    other.grant(&other.group("Readers", &[&other.admin], &[]).await, "REPORT_VIEW", "ALL").await;
    assert_eq!(other.admin.get(&format!("/files/reports/{report}")).await.status(), 200);

    assert!(first.read_to_end(&mut Vec::new()).await.unwrap() > LARGE);
    drop((begin(&site.rita, &path).await, second));
    wait_until_nothing_is_held(&site).await;
}

#[tokio::test]
async fn a_long_name_is_shortened_to_what_a_disk_takes_and_keeps_its_ending() {
    let site = Site::open().await;
    site.app.set_clock("2027-07-01T12:00:00Z").await;
    let template =
        site.template(json!({ "name": "Photos", "fields": [field("photos", "FILE")] })).await;
    let photo = upload(&site.ann, &format!("{}.jpeg", "日".repeat(195)), "pixels").await;
    site.ann.submit(&template, json!({ "photos": [photo] })).await;
    let report = site.report(json!({ "name": "é".repeat(195) })).await;

    for (path, expected) in [
        (format!("/files/attachments/{photo}"), format!("{}.jpeg", "日".repeat(65))),
        (
            format!("/files/reports/{report}?format=xlsx"),
            format!("{} 2027-07-01.xlsx", "é".repeat(92)),
        ),
    ] {
        let response = site.rita.get(&path).await;
        let name = response.headers()["content-disposition"]
            .to_str()
            .unwrap()
            .split_once("UTF-8''")
            .unwrap()
            .1;
        assert_eq!(percent_encoding::percent_decode_str(name).decode_utf8().unwrap(), expected);
    }
}
