use reqwest::Method;

use super::company::*;
use crate::support::smtp::{Mail, Smtp};
use crate::support::*;

const UNSUBSCRIBE: &str = "mutation($token: String!) { unsubscribe(token: $token) }";

fn token(mail: &Mail) -> String {
    mail.text().split_once("/#/unsubscribe?token=").unwrap().1.trim().to_owned()
}

#[tokio::test]
async fn the_link_in_a_mail_unsubscribes_its_reader_from_that_schedule_alone() {
    let smtp = Smtp::start().await;
    let (app, acme) = open_on(smtp.app(&[]).await).await;
    let (schedule, another) = (acme.schedule(json!({})).await, acme.schedule(json!({})).await);
    acme.run_now(&schedule).await;
    let (anns, bobs) = (
        smtp.wait_for_mail_to(&acme.ann.email).await,
        smtp.wait_for_mail_to(&acme.bob.email).await,
    );
    let (nobody, path) = (app.anonymous(), format!("/unsubscribe/{}", token(&bobs)));
    assert!(
        bobs.header("List-Unsubscribe").unwrap().contains(&format!("{}{path}", app.server.url))
    );

    // A token is the tenant, schedule and user in 64 characters, and then their seal.
    let forged = format!("{}{}", &token(&bobs)[..64], &token(&anns)[64..]);
    for wrong in [forged.as_str(), "", "nonsense", &token(&anns)[..64]] {
        assert_eq!(nobody.refusal(UNSUBSCRIBE, json!({ "token": wrong })).await, "NOT_FOUND");
    }
    let scanner = reqwest::Client::builder()
        .no_proxy()
        .redirect(reqwest::redirect::Policy::none())
        .build()
        .unwrap();
    let followed = scanner.get(format!("{}{path}", app.server.url)).send().await.unwrap();
    assert_eq!(
        followed.headers()["location"],
        format!("{}/#/unsubscribe?token={}", app.server.url, token(&bobs))
    );
    for _ in 0..2 {
        assert_eq!(nobody.ask(UNSUBSCRIBE, json!({ "token": token(&anns) })).await, "Hours");
    }
    assert_eq!(outcomes(&acme.run_now(&schedule).await), "Ann UNSUBSCRIBED, Bob DELIVERED");

    let one_click = nobody.http(Method::POST, &path).body("List-Unsubscribe=One-Click");
    assert_eq!(one_click.send().await.unwrap().status(), 200);
    assert_eq!(outcomes(&acme.run_now(&schedule).await), "Ann UNSUBSCRIBED, Bob UNSUBSCRIBED");
    assert_eq!(outcomes(&acme.run_now(&another).await), "Ann DELIVERED, Bob DELIVERED");
}

#[tokio::test]
async fn a_user_sees_and_changes_only_their_own_subscriptions() {
    let (_app, acme) = open().await;
    let schedule = acme.schedule(json!({ "userIds": [acme.cal.id] })).await;
    acme.schedule(json!({ "userIds": [acme.bob.id], "groupIds": [] })).await;
    let list =
        "{ mySubscriptions { totalCount nodes { report { name } description subscribed } } }";

    acme.ann.ask(SUBSCRIBE, json!({ "id": schedule })).await;
    let hers = json!({ "report": { "name": "Hours" }, "description": "At 08:00, every day", "subscribed": false });
    assert_eq!(acme.ann.ask(list, json!({})).await, json!({ "totalCount": 1, "nodes": [hers] }));
    assert_eq!(
        acme.cal.ask(list, json!({})).await["totalCount"],
        0,
        "he is named, but the report is hidden from him"
    );

    acme.ann.ask(SUBSCRIBE, json!({ "id": schedule, "subscribed": true })).await;
    assert_eq!(
        outcomes(&acme.run_now(&schedule).await),
        "Ann DELIVERED, Bob DELIVERED, Cal NO_REPORT_VIEW"
    );
}
