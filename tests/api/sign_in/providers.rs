use jsonwebtoken::{EncodingKey, Header};

use super::issuer::{Issuer, Key, SET_PROVIDER};
use super::*;

async fn federated() -> (TestApp, Tenant, Issuer, Key) {
    let (app, issuer, key) = (TestApp::start().await, Issuer::start().await, Key::new("first"));
    let acme = app.tenant("acme").await;
    issuer.publish(&[&key]);
    issuer.serve(&app, &acme).await;
    (app, acme, issuer, key)
}

fn with(claims: &Value, name: &str, value: Value) -> Value {
    let mut claims = claims.clone();
    claims[name] = value;
    claims
}

#[tokio::test]
async fn a_providers_token_stands_for_an_existing_active_user_of_that_tenant_only() {
    let (app, acme, issuer, key) = federated().await;
    let (ann, other) = (acme.user("Ann", &acme.root).await, app.tenant("other").await);
    issuer.serve(&app, &other).await;
    let claims = issuer.claims(&acme, "ANN@acme.example");
    let holder = async |claims: &Value| holder(&app, &key.sign(claims)).await;

    assert_eq!(holder(&claims).await, Some(ann.id.clone()));
    assert_eq!(holder(&with(&claims, "aud", json!(["some api", "acme"]))).await, Some(ann.id.clone()));
    assert_eq!(issuer.fetches(), 1);

    assert_eq!(holder(&issuer.claims(&acme, "nobody@acme.example")).await, None);
    assert_eq!(holder(&issuer.claims(&acme, &other.admin.email)).await, None);
    assert_eq!(holder(&issuer.claims(&other, &ann.email)).await, None);
    assert_eq!(holder(&with(&claims, "aud", json!(["acme", "other"]))).await, None);
    acme.update_user(&ann, json!({ "active": false })).await;
    assert_eq!(holder(&claims).await, None);
}

#[tokio::test]
async fn a_token_with_a_wrong_claim_or_signature_is_refused() {
    let (app, acme, issuer, key) = federated().await;
    let (claims, now) = (issuer.claims(&acme, &acme.admin.email), chrono::Utc::now().timestamp());
    assert!(holder(&app, &key.sign(&claims)).await.is_some());

    let wrong = [
        ("iss", json!("https://elsewhere.example")),
        ("iss", json!("nul\u{0}")),
        ("aud", json!("another app")),
        ("aud", Value::Null),
        ("exp", json!(now - 1)),
        ("exp", Value::Null),
        ("nbf", json!(now + 3_000)),
        ("email", Value::Null),
        ("email_verified", json!(false)),
        ("email_verified", json!("false")),
    ];
    for (name, value) in wrong {
        assert_eq!(holder(&app, &key.sign(&with(&claims, name, value))).await, None, "{name}");
    }
    let public_key_as_secret = EncodingKey::from_secret(key.public().to_string().as_bytes()).unwrap();
    let forged = [
        Key::new(&key.id).sign(&claims),
        jsonwebtoken::encode(&Header::default(), &claims, &public_key_as_secret).unwrap(),
        // The header is {"alg":"none"}.
        format!("eyJhbGciOiJub25lIn0.{}.", key.sign(&claims).split('.').nth(1).unwrap()),
    ];
    for token in forged {
        assert_eq!(holder(&app, &token).await, None);
    }
}

#[tokio::test]
async fn a_new_key_is_picked_up_and_a_withdrawn_one_dropped() {
    let (app, acme, issuer, old) = federated().await;
    let (claims, new) = (issuer.claims(&acme, &acme.admin.email), Key::new("second"));
    assert!(holder(&app, &old.sign(&claims)).await.is_some());
    assert_eq!(holder(&app, &new.sign(&claims)).await, None);

    issuer.publish(&[&new]);

    eventually("the new key works", async || holder(&app, &new.sign(&claims)).await).await;
    assert_eq!(holder(&app, &old.sign(&claims)).await, None);
}

#[tokio::test]
async fn a_broken_provider_is_unavailable_and_passwords_still_work() {
    let (app, issuer, key) = (TestApp::start().await, Issuer::start().await, Key::new("first"));
    let acme = app.tenant("acme").await;
    issuer.serve(&app, &acme).await;
    let federated = acme.admin.with_token(&key.sign(&issuer.claims(&acme, &acme.admin.email)));

    assert_eq!(federated.refusal(ME, json!({})).await, "UNAVAILABLE");
    acme.admin.ask(ME, json!({})).await;

    issuer.publish(&[&key]);
    eventually("the provider is back", async || {
        federated.send(ME, json!({})).await.0.get("errors").is_none().then_some(())
    })
    .await;
}

#[tokio::test]
async fn only_the_operator_sets_and_removes_a_provider() {
    let (app, acme, issuer, key) = federated().await;
    let (operator, other, ann) = (app.operator().await, app.tenant("other").await, acme.user("Ann", &acme.root).await);
    let set = async |tenant: &str, provider| {
        operator.send(SET_PROVIDER, json!({ "tenant": tenant, "provider": provider })).await
    };
    let read = "{ tenant { identityProvider { audience } } }";

    assert_eq!(acme.admin.refusal(SET_PROVIDER, json!({ "tenant": acme.id })).await, "FORBIDDEN");
    assert_eq!(acme.admin.ask(read, json!({})).await["identityProvider"]["audience"], "acme");
    assert_eq!(other.admin.ask(read, json!({})).await["identityProvider"], Value::Null);
    assert_eq!(ann.refusal(read, json!({})).await, "FORBIDDEN");
    assert_eq!(set(&other.id, issuer.settings(&acme)).await.code(), "CONFLICT");
    assert_eq!(set(MADE_UP_ID, Value::Null).await.code(), "NOT_FOUND");
    for url in ["http://keys.invalid/", "keys", ""] {
        assert_eq!(set(&other.id, with(&issuer.settings(&other), "keysUrl", json!(url))).await.field(), "keysUrl");
    }

    let token = key.sign(&with(&issuer.claims(&acme, &acme.admin.email), "upn", json!(ann.email)));
    set(&acme.id, with(&issuer.settings(&acme), "emailClaim", json!("upn"))).await;
    assert_eq!(holder(&app, &token).await, Some(ann.id));
    set(&acme.id, Value::Null).await;
    assert_eq!(holder(&app, &token).await, None);
}
