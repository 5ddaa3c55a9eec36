//! XOAUTH2, with a token endpoint on loopback.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use axum::http::StatusCode;
use axum::routing::post;
use axum::{Json, Router};
use tokio::net::TcpListener;

use super::{count, queue_notices, test_mail, wait_until};
use crate::support::smtp::*;
use crate::support::*;

const SECRET: &str = "s3cr&t+of=the~client";
const MAILBOX: &str = "reports@bailiwick.test";

type Form = HashMap<String, String>;

/// Gives out `access-token-1`, `-2` and so on, and takes each refresh token once.
struct Provider {
    url: String,
    granted: Arc<Mutex<Vec<Form>>>,
}

impl Provider {
    async fn start(expires_in: Value) -> Self {
        let granted = Arc::<Mutex<Vec<Form>>>::default();
        let shared = granted.clone();
        let grant = move |body: String| {
            let form: Form = url::form_urlencoded::parse(body.as_bytes()).into_owned().collect();
            let mut granted = shared.lock().unwrap();
            let is_spent = |token: &String| *token != format!("refresh-token-{}", granted.len());
            std::future::ready(
                if form["client_secret"] != SECRET
                    || form.get("refresh_token").is_some_and(is_spent)
                {
                    let description = format!("{} is wrong in {body}", form["client_secret"]);
                    (
                        StatusCode::UNAUTHORIZED,
                        Json(
                            json!({ "error": "invalid_client", "error_description": description }),
                        ),
                    )
                } else {
                    granted.push(form);
                    let [access, refresh] =
                        ["access", "refresh"].map(|kind| format!("{kind}-token-{}", granted.len()));
                    let answer = json!({ "access_token": access, "refresh_token": refresh, "expires_in": expires_in });
                    (StatusCode::OK, Json(answer))
                },
            )
        };
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}/token", listener.local_addr().unwrap());
        tokio::spawn(
            axum::serve(listener, Router::new().route("/token", post(grant))).into_future(),
        );
        Self { url, granted }
    }

    fn settings<'a>(&'a self, more: &[(&'a str, &'a str)]) -> Vec<(&'a str, &'a str)> {
        let own = [
            ("BAILIWICK_SMTP_OAUTH_TOKEN_URL", self.url.as_str()),
            ("BAILIWICK_SMTP_OAUTH_CLIENT_ID", "bailiwick"),
            ("BAILIWICK_SMTP_OAUTH_CLIENT_SECRET", SECRET),
        ];
        [&own, more].concat()
    }

    fn granted(&self, field: &str) -> Vec<String> {
        self.granted.lock().unwrap().iter().map(|form| form[field].clone()).collect()
    }
}

#[tokio::test]
async fn client_credentials_get_one_token_for_all_connections_and_another_when_it_is_refused() {
    let (smtp, provider) =
        (Smtp::start_with(Security::StartTls, None).await, Provider::start(json!(3600)).await);
    smtp.take_only_tokens(MAILBOX, &["access-token-1"]);
    let app = smtp
        .app(&provider.settings(&[("BAILIWICK_SMTP_OAUTH_SCOPE", "https://mail.test/.default")]))
        .await;
    let acme = app.tenant("acme").await;

    queue_notices(&app, &acme.admin, 20).await;
    wait_until(&app, 0, "status = 'QUEUED' AND reason IS NULL").await;
    assert_eq!(smtp.mails().len(), 20);
    assert_eq!(provider.granted("grant_type"), ["client_credentials"]);
    assert_eq!(
        [provider.granted("client_id"), provider.granted("scope")],
        [["bailiwick"], ["https://mail.test/.default"]]
    );

    smtp.wait_until_all_have_left().await;
    smtp.take_only_tokens(MAILBOX, &["access-token-2"]);
    queue_notices(&app, &acme.admin, 1).await;
    wait_until(&app, 21, "status = 'SENT' AND attempts = 1").await;
    let log = eventually("it is logged", async || {
        Some(app.server.log()).filter(|log| log.contains("535 5.7.8"))
    })
    .await;
    assert!(!log.contains("access-token") && !log.contains("dXNlcj1"), "{log}");
}

#[tokio::test]
async fn a_refresh_token_is_replaced_by_its_successor_and_a_token_that_has_run_out_is_renewed() {
    let (smtp, provider) =
        (Smtp::start_with(Security::Tls, None).await, Provider::start(json!("0")).await);
    smtp.take_only_tokens("shared@acme.example", &["access-token-1", "access-token-2"]);
    let url = smtp.url().replace("://", "://shared%40acme.example@");
    let more =
        [("BAILIWICK_SMTP_OAUTH_REFRESH_TOKEN", "refresh-token-0"), ("BAILIWICK_SMTP_URL", &url)];
    let app = smtp.app(&provider.settings(&more)).await;
    let acme = app.tenant("acme").await;

    for sent in [1, 2] {
        queue_notices(&app, &acme.admin, 1).await;
        wait_until(&app, sent, "status = 'SENT'").await;
        smtp.wait_until_all_have_left().await;
    }

    assert_eq!(provider.granted("refresh_token"), ["refresh-token-0", "refresh-token-1"]);
    assert_eq!(provider.granted("grant_type"), ["refresh_token"; 2]);
}

#[tokio::test]
async fn a_refused_client_keeps_mail_waiting_and_its_secrets_out_of_every_message() {
    let (smtp, provider) = (Smtp::start().await, Provider::start(json!(3600)).await);
    smtp.take_only_tokens(MAILBOX, &[]);
    let settings =
        provider.settings(&[("BAILIWICK_SMTP_OAUTH_REFRESH_TOKEN", "spent/refresh-token")]);
    let app = smtp.app(&settings).await;

    queue_notices(&app, &app.tenant("acme").await.admin, 1).await;

    wait_until(&app, 1, "attempts = 0 AND reason LIKE '%no token to sign in with.'").await;
    assert_eq!(count(&app, "status = 'QUEUED'").await, 1);
    let log = eventually("it is logged", async || {
        Some(app.server.log()).filter(|log| log.contains("mail held"))
    })
    .await;
    let (code, said) = test_mail(&smtp, &settings, "ann@acme.example").await;
    assert!(
        code == 1 && said.contains("getting an OAuth token") && said.contains("OAUTH_TOKEN_URL"),
        "{said}"
    );
    for text in [log, said] {
        assert!(text.contains("401 Unauthorized: invalid_client"), "{text}");
        assert!(!text.contains("s3cr") && !text.contains("spent"), "{text}");
    }
}

#[tokio::test]
async fn oauth_settings_that_cannot_work_or_would_expose_a_secret_are_refused_by_name() {
    let (smtp, provider) = (Smtp::start().await, Provider::start(json!(3600)).await);
    let with_password = smtp.url().replace("://", "://me:hunter2@");
    // The listeners' own ports, spelt in a way that does not count as loopback.
    let [plain_smtp, plain_http] = [smtp.url(), provider.url.clone()]
        .map(|url| url.replace("127.0.0.1", "[::ffff:127.0.0.1]"));
    for (setting, value) in [
        ("BAILIWICK_SMTP_OAUTH_TOKEN_URL", ""),
        ("BAILIWICK_SMTP_OAUTH_TOKEN_URL", plain_http.as_str()),
        ("BAILIWICK_SMTP_OAUTH_CLIENT_ID", ""),
        ("BAILIWICK_SMTP_OAUTH_CLIENT_SECRET", ""),
        ("BAILIWICK_SMTP_URL", &with_password),
        ("BAILIWICK_SMTP_URL", &plain_smtp),
    ] {
        let (code, said) =
            test_mail(&smtp, &provider.settings(&[(setting, value)]), "ann@acme.example").await;
        assert!(code == 1 && said.contains(&format!("{setting} is wrong")), "{said}");
        assert!(!said.contains("hunter2") && !said.contains("s3cr"), "{said}");
    }
    assert_eq!(smtp.connections(), 0);

    let help = command(&["--help"])
        .envs(provider.settings(&[("BAILIWICK_SMTP_OAUTH_REFRESH_TOKEN", SECRET)]))
        .output();
    assert!(!String::from_utf8(help.await.unwrap().stdout).unwrap().contains("s3cr"));
}
