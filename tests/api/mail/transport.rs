use super::{after_attempt, mail_a_link, wait_until};
use crate::support::smtp::*;
use crate::support::*;

const LOGIN: Option<(&str, &str)> = Some(("reports@acme", "p#ss/wörd"));

#[tokio::test]
async fn mail_goes_over_starttls_and_over_tls_after_signing_in() {
    for security in [Security::StartTls, Security::Tls] {
        let smtp = Smtp::start_with(security, LOGIN).await;
        let app = smtp.app(&[]).await;
        let acme = app.tenant("acme").await;

        mail_a_link(&acme, &acme.admin).await;

        assert!(smtp.wait_for_mail_to(&acme.admin.email).await.encrypted);
        assert_eq!(after_attempt(&app, &acme.admin, 1).await.0, "SENT");
    }
}

#[tokio::test]
async fn mail_waits_for_a_server_that_is_untrusted_offers_no_tls_or_refuses_our_password() {
    let (tls, plain) = (
        Smtp::start_with(Security::Tls, None).await,
        Smtp::start_with(Security::Plain, LOGIN).await,
    );
    let wrong_password = plain.url().replace("rd@", "rd-mistyped@");
    let no_password = format!("smtp://{}", plain.url().rsplit('@').next().unwrap());
    let cases = [
        (tls.url(), "certificate"),
        (format!("{}?tls=required", plain.url()), "STARTTLS is not supported"),
        (wrong_password, "535"),
        (no_password, "530"),
    ];
    for (url, cause) in cases {
        // It trusts the plain listener's certificate, and so not the other's.
        let app = plain.app(&[("BAILIWICK_SMTP_URL", &url)]).await;
        app.set_clock("2027-01-04T08:00:00Z").await;
        let acme = app.tenant("acme").await;

        mail_a_link(&acme, &acme.admin).await;

        wait_until(
            &app,
            1,
            &format!("status = 'QUEUED' AND attempts = 0 AND reason LIKE '%{cause}%'"),
        )
        .await;
        assert!(!app.server.log().contains("mistyped"));
    }
    assert!(tls.mails().is_empty() && plain.mails().is_empty());
}

#[tokio::test]
async fn wrong_mail_settings_stop_the_start_without_printing_the_password() {
    let app = TestApp::start().await;
    let cases = [
        ("smtp://me:hunter2@127.0.0.1:1?tls=requierd", "a@acme.example", "BAILIWICK_SMTP_URL"),
        ("smtp://me:hunter2#@127.0.0.1:1?tls=required", "a@acme.example", "BAILIWICK_SMTP_URL"),
        ("http://me:hunter2@127.0.0.1:1", "a@acme.example", "BAILIWICK_SMTP_URL"),
        ("smtp://me:hunter2@127.0.0.1:1", "nobody", "BAILIWICK_MAIL_FROM"),
    ];
    for (url, from, setting) in cases {
        let output =
            app.run(&["token", "--operator", "--smtp-url", url, "--mail-from", from]).await;
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(
            !output.status.success() && said.contains(setting) && !said.contains("hunter2"),
            "{said}"
        );
    }
}

#[tokio::test]
async fn names_stay_text_in_the_subject_and_in_both_parts() {
    let smtp = Smtp::start().await;
    let app = smtp.app(&[]).await;
    let acme = app.tenant("acme").await;
    let name = "coupé 日本 <b>&\u{2028}Bcc: eve@acme.example";
    acme.admin
        .ask(
            "mutation($name: String) { updateSettings(input: { name: $name }) { id } }",
            json!({ "name": name }),
        )
        .await;
    acme.update_user(&acme.admin, json!({ "name": "<i>Zoë</i>" })).await;

    mail_a_link(&acme, &acme.admin).await;

    let mail = smtp.wait_for_mail_to(&acme.admin.email).await;
    assert_eq!(mail.subject(), "Reset your password for coupé 日本 <b>& Bcc: eve@acme.example");
    assert_eq!(mail.header("Bcc"), None);
    assert_eq!(mail.header("Auto-Submitted").unwrap(), "auto-generated");
    assert!(mail.text().contains("Hello <i>Zoë</i>,"));
    assert!(mail.html().contains("Hello &lt;i&gt;Zoë&lt;/i&gt;,"));
}

#[tokio::test]
async fn a_domain_outside_ascii_goes_in_punycode_to_a_server_without_smtputf8() {
    let smtp = Smtp::start().await;
    let app = smtp.app(&[("BAILIWICK_MAIL_FROM", "Büro <reports@bücher.example>")]).await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    acme.update_user(&ann, json!({ "email": "ann@Müller.example" })).await;

    mail_a_link(&acme, &ann).await;

    assert_eq!(after_attempt(&app, &ann, 1).await, ("SENT".to_owned(), String::new()));
    let mail = smtp.wait_for_mail_to("ann@xn--mller-kva.example").await;
    assert_eq!(mail.header("To").unwrap(), mail.to);
    assert!(
        mail.header("From").unwrap().ends_with("<reports@xn--bcher-kva.example>")
            && mail.raw.is_ascii()
    );
}
