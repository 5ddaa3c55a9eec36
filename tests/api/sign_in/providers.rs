use base64::Engine;
use base64::engine::general_purpose::{URL_SAFE, URL_SAFE_NO_PAD};
use jsonwebtoken::{EncodingKey, Header};

use super::issuer::{Issuer, Key, SET_PROVIDER};
use super::*;

pub async fn federated() -> (TestApp, Tenant, Issuer, Key) {
    let (app, issuer, key) = (TestApp::start().await, Issuer::start().await, Key::new("first"));
    let acme = app.tenant("acme").await;
    issuer.publish(&[&key]);
    issuer.serve(&app, &acme).await;
    (app, acme, issuer, key)
}

pub fn with(claims: &Value, name: &str, value: Value) -> Value {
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
    assert_eq!(
        holder(&with(&claims, "aud", json!(["some api", "acme"]))).await,
        Some(ann.id.clone())
    );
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
    let public_key_as_secret =
        EncodingKey::from_secret(key.public().to_string().as_bytes()).unwrap();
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
    let (operator, other, ann) =
        (app.operator().await, app.tenant("other").await, acme.user("Ann", &acme.root).await);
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
        assert_eq!(
            set(&other.id, with(&issuer.settings(&other), "keysUrl", json!(url))).await.field(),
            "keysUrl"
        );
    }

    let token = key.sign(&with(&issuer.claims(&acme, &acme.admin.email), "upn", json!(ann.email)));
    set(&acme.id, with(&issuer.settings(&acme), "emailClaim", json!("upn"))).await;
    assert_eq!(holder(&app, &token).await, Some(ann.id));
    set(&acme.id, Value::Null).await;
    assert_eq!(holder(&app, &token).await, None);
}

#[tokio::test]
async fn times_may_have_fractions() {
    let (app, acme, issuer, key) = federated().await;
    let (claims, now) =
        (issuer.claims(&acme, &acme.admin.email), chrono::Utc::now().timestamp() as f64);
    for (name, value, works) in [
        ("exp", json!(now + 3_600.25), true),
        ("exp", serde_json::from_str("9e9").unwrap(), true),
        ("nbf", json!(now - 0.25), true),
        ("iat", json!(now - 0.25), true),
        ("exp", json!(now - 0.25), false),
        ("nbf", json!(now + 3_000.25), false),
        ("exp", json!("never"), false),
        ("nbf", json!("now"), false),
    ] {
        let token = key.sign(&with(&claims, name, value.clone()));
        assert_eq!(holder(&app, &token).await.is_some(), works, "{name}: {value}");
    }
}

#[tokio::test]
async fn a_key_set_may_have_nulls_and_padding_and_its_host_may_want_a_user_agent() {
    let (app, key) = (TestApp::start().await, Key::rsa("first"));
    let acme = app.tenant("acme").await;
    let modulus = URL_SAFE_NO_PAD.decode(text(&key.public()["n"])).unwrap();
    let changed = |member, value| vec![with(&key.public(), member, value)];

    let mut refused = Vec::new();
    for (quirk, keys) in [
        ("none", vec![key.public()]),
        ("a null key", vec![Value::Null, key.public()]),
        ("a null member", changed("crv", Value::Null)),
        ("padding", changed("n", json!(URL_SAFE.encode(&modulus)))),
        (
            "a leading zero",
            changed("n", json!(URL_SAFE_NO_PAD.encode([&[0], &modulus[..]].concat()))),
        ),
        ("a User-Agent", vec![key.public()]),
    ] {
        let issuer = Issuer::start().await;
        issuer.publish_as_given(keys, quirk == "a User-Agent");
        issuer.serve(&app, &acme).await;
        let reply = acme
            .admin
            .with_token(&key.sign(&issuer.claims(&acme, &acme.admin.email)))
            .send(ME, json!({}))
            .await;
        refused.extend(reply.first().is_null().then_some(quirk));
    }
    assert_eq!(refused, [""; 0]);
}

#[tokio::test]
async fn the_list_of_api_keys_tells_how_each_was_made() {
    let (app, acme, issuer, key) = federated().await;
    let printed =
        app.run(&["token", "--tenant", "acme", "--email", &acme.admin.email]).await.stdout;
    let (session, of_provider) =
        (acme.admin.token.clone().unwrap(), key.sign(&issuer.claims(&acme, &acme.admin.email)));
    let ways = [
        (json!("SESSION"), session.as_str()),
        (json!("COMMAND_LINE_TOKEN"), str::from_utf8(&printed).unwrap().trim()),
        (json!("PROVIDER_TOKEN"), &of_provider),
        (Value::Null, &session),
    ];
    for (way, token) in &ways {
        let create = "mutation($name: String!) { createApiKey(name: $name) { secret } }";
        acme.admin.with_token(token).ask(create, json!({ "name": way.to_string() })).await;
    }
    app.sql()
        .await
        .batch_execute("UPDATE api_keys SET created_with = DEFAULT WHERE name = 'null'")
        .await
        .unwrap();

    let listed =
        acme.admin.ask("{ apiKeys { nodes { name createdWith } } }", json!({})).await["nodes"]
            .take();
    for (way, _) in &ways {
        let key = json!({ "name": way.to_string(), "createdWith": way });
        assert!(listed.as_array().unwrap().contains(&key), "{key} is not in {listed}");
    }
    let events = audited(&acme, "api_key.created").await;
    assert!(
        events
            .as_array()
            .unwrap()
            .iter()
            .any(|event| event["after"]["createdWith"] == "PROVIDER_TOKEN")
    );
}
