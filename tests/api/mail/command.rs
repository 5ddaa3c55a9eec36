//! `bailiwick mail test`.

use super::test_mail;
use crate::support::smtp::*;

const ANN: &str = "ann@acme.example";

async fn assert_fails(smtp: &Smtp, settings: &[(&str, &str)], to: &str, parts: &[&str]) {
    let (code, said) = test_mail(smtp, settings, to).await;
    assert!(
        code == 1 && parts.iter().all(|part| said.contains(part)),
        "expected {parts:?} in {code}: {said}"
    );
    assert!(!said.contains("hunter2"), "{said}");
}

#[tokio::test]
async fn it_sends_a_mail_without_a_database() {
    let smtp = Smtp::start_with(Security::StartTls, Some(("reports", "hunter2"))).await;
    smtp.announce("SIZE 1048576");

    let (code, said) =
        test_mail(&smtp, &[("BAILIWICK_PUBLIC_URL", "https://acme.example")], ANN).await;

    assert!(code == 0 && said.contains("was encrypted") && said.contains("1024 KiB"), "{said}");
    let [mail] = &smtp.mails()[..] else { panic!("expected one mail") };
    assert!(mail.to == ANN && mail.text().contains("https://acme.example"));
    assert_eq!(test_mail(&smtp, &[], "nobody").await.0, 2);
}

#[tokio::test]
async fn it_names_the_step_and_the_setting_when_no_connection_can_be_opened() {
    let (plain, tls) = (
        Smtp::start_with(Security::Plain, Some(("me", "hunter2"))).await,
        Smtp::start_with(Security::Tls, None).await,
    );
    // Bound and not listening, so that the port is ours and refuses.
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let cases = [
        (String::new(), ["not set up", "BAILIWICK_SMTP_URL"]),
        (format!("smtp://{}", closed.local_addr().unwrap()), ["while connecting", "host and port"]),
        (tls.url(), ["while starting TLS", "certificate: "]),
        (plain.url().replace("smtp:", "smtps:"), ["while starting TLS", "port 587"]),
        (
            format!("{}?tls=required", plain.url()),
            ["while starting TLS", "STARTTLS is not supported"],
        ),
        (plain.url().replace("hunter2", "hunter2x"), ["while signing in", "535 5.7.8"]),
        (
            plain.url().replace("me:hunter2@", ""),
            ["while naming the sender", "a user and password"],
        ),
    ];
    for (url, parts) in cases {
        assert_fails(&plain, &[("BAILIWICK_SMTP_URL", &url)], ANN, &parts).await;
    }
    plain.behave(Behaviour::Down);
    assert_fails(&plain, &[], ANN, &["while waiting for the greeting", "hung up"]).await;
}

#[tokio::test]
async fn it_tells_the_accounts_trouble_from_the_addresses() {
    let smtp = Smtp::start().await;
    for (stage, reply, step, advice) in [
        (
            Stage::Greeting,
            "421 Too many concurrent SMTP connections",
            "greeting",
            "BAILIWICK_SMTP_CONNECTIONS",
        ),
        (Stage::Mail, "550 5.7.1 not yours", "naming the sender", "BAILIWICK_MAIL_FROM"),
        (
            Stage::Rcpt,
            "554 5.7.1 Relay access denied",
            "naming the recipient",
            "BAILIWICK_SMTP_URL signs in",
        ),
        (Stage::Rcpt, "550 5.1.1 no such mailbox", "naming the recipient", "Check --to"),
        (
            Stage::Message,
            "454 Throttling failure: Daily message quota exceeded",
            "handing over",
            "used up its quota",
        ),
    ] {
        smtp.answer(move |asked| (asked.stage == stage).then_some(reply));
        assert_fails(&smtp, &[], ANN, &[reply, step, advice]).await;
    }
}

#[tokio::test]
async fn only_letters_before_the_at_sign_need_smtputf8() {
    let smtp = Smtp::start().await;
    assert_fails(&smtp, &[], "zoë@acme.example", &["SMTPUTF8", "Check --to"]).await;
    assert_fails(
        &smtp,
        &[("BAILIWICK_MAIL_FROM", "zoë@acme.example")],
        ANN,
        &["SMTPUTF8", "BAILIWICK_MAIL_FROM"],
    )
    .await;

    smtp.announce("SMTPUTF8");

    assert_eq!(test_mail(&smtp, &[], "zoë@straße.example").await.0, 0);
    assert_eq!(smtp.mails()[0].to, "zoë@xn--strae-oqa.example");
}
