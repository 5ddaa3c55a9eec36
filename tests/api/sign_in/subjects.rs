//! Which user a provider's token stands for.

use futures_util::future::join_all;

use super::issuer::SET_PROVIDER;
use super::providers::{federated, with};
use super::*;

const RESET: &str =
    "mutation($user: ID!) { resetProviderSubject(userId: $user) { providerSubject } }";

#[tokio::test]
async fn only_ascii_case_is_folded_in_a_providers_address() {
    let (app, acme, issuer, key) = federated().await;
    let ann = acme.user("Ann", &acme.root).await;
    for (stored, in_token, matches) in [
        ("ann@strasse.example", "ANN@Strasse.example", true),
        ("ann@strasse.example", "ann@straße.example", false),
        ("ann@straße.example", "ann@strasse.example", false),
        ("ann@straße.example", "Ann@Straße.example", true),
        ("kim@acme.example", "\u{212A}im@acme.example", false),
        ("kim@acme.example", "kim@acme.example\u{A0}", false),
        ("ann@müller.example", "ann@MÜLLER.example", false),
    ] {
        acme.update_user(&ann, json!({ "email": stored })).await;
        let found = holder(&app, &key.sign(&issuer.claims(&acme, in_token))).await;
        assert_eq!(found, matches.then(|| ann.id.clone()), "{in_token} for {stored}");
    }
}

#[tokio::test]
async fn of_racing_first_tokens_one_subject_is_kept() {
    let (app, acme, issuer, key) = federated().await;
    let claims = issuer.claims(&acme, &acme.admin.email);
    let tokens = Vec::from_iter(
        (0..16).map(|place| key.sign(&with(&claims, "sub", json!(format!("s{}", place % 8))))),
    );
    let let_in = async || {
        let holders = join_all(tokens.iter().map(|token| holder(&app, token))).await;
        Vec::from_iter((0..16).filter(|place| holders[*place].is_some()))
    };

    let first = let_in().await;

    assert_eq!(first, [first[0], first[0] + 8]);
    assert_eq!(let_in().await, first);
}

#[tokio::test]
async fn the_first_subject_is_kept_until_an_administrator_resets_it() {
    let (app, acme, issuer, key) = federated().await;
    let (ann, other) = (acme.user("Ann", &acme.root).await, app.tenant("other").await);
    let signs_in = async |subject: Value| {
        holder(&app, &key.sign(&with(&issuer.claims(&acme, &ann.email), "sub", subject)))
            .await
            .is_some()
    };
    acme.update_user(&ann, json!({ "active": false })).await;
    assert!(!signs_in(json!("while inactive")).await);
    acme.update_user(&ann, json!({ "active": true })).await;
    assert!(signs_in(Value::Null).await && !signs_in(json!("nul\0")).await);

    assert!(signs_in(json!("first")).await);
    for another in [json!("second"), json!("FIRST"), json!(""), json!(["first"]), Value::Null] {
        assert!(!signs_in(another.clone()).await, "{another}");
    }
    let users = acme.admin.ask("{ users { nodes { providerSubject } } }", json!({})).await;
    assert_eq!(
        users["nodes"],
        json!([{ "providerSubject": null }, { "providerSubject": "first" }])
    );

    let key =
        acme.admin.ask("mutation { createApiKey(name: \"Sync\") { secret } }", json!({})).await;
    assert_eq!(
        acme.admin
            .with_token(&text(&key["secret"]))
            .refusal(RESET, json!({ "user": ann.id }))
            .await,
        "FORBIDDEN"
    );
    assert_eq!(other.admin.refusal(RESET, json!({ "user": ann.id })).await, "NOT_FOUND");
    assert!(!signs_in(json!(2)).await);

    for _ in 0..2 {
        assert_eq!(
            acme.admin.ask(RESET, json!({ "user": ann.id })).await["providerSubject"],
            Value::Null
        );
    }
    assert!(signs_in(json!(2)).await && !signs_in(json!("first")).await);
    assert_eq!(
        audited(&acme, "user.provider_subject_reset").await,
        json!([{ "subjectName": "Ann", "before": { "subject": "first" }, "after": null }])
    );
}

#[tokio::test]
async fn a_new_issuer_or_audience_starts_afresh_and_other_settings_do_not() {
    let (app, acme, issuer, key) = federated().await;
    let (operator, mut settings) = (app.operator().await, issuer.settings(&acme));
    let mut claims = with(&issuer.claims(&acme, &acme.admin.email), "upn", json!(acme.admin.email));
    assert!(holder(&app, &key.sign(&claims)).await.is_some());

    for (setting, value, is_new) in [
        ("emailClaim", "upn", false),
        ("keysUrl", &format!("{}/keys?again", issuer.url), false),
        ("audience", "another client", true),
        ("issuer", "https://login.acme.example", true),
    ] {
        settings[setting] = json!(value);
        operator.ask(SET_PROVIDER, json!({ "tenant": acme.id, "provider": settings })).await;
        (claims["iss"], claims["aud"]) = (settings["issuer"].clone(), settings["audience"].clone());
        claims["sub"] = json!(setting);
        assert_eq!(holder(&app, &key.sign(&claims)).await.is_some(), is_new, "{setting}");
    }
}
