//! The filters on users.

use crate::support::*;

async fn found(client: &Client, arguments: &str) -> Vec<String> {
    each(
        &client.ask(&format!("{{ users({arguments}) {{ nodes {{ name }} }} }}"), json!({})).await,
        "name",
    )
}

#[tokio::test]
async fn users_are_found_by_group_unit_and_privilege_together() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let east = acme.unit("East", &acme.root).await;
    let boston = acme.unit("Boston", &east).await;
    let (ann, bo, cy) = (
        acme.user("Ann", &east).await,
        acme.user("Bo", &boston).await,
        acme.user("Cy", &east).await,
    );
    let crew = acme.group("Crew", &[&bo, &cy], &["FORM_CREATE"]).await;
    acme.group("Leads", &[&ann], &["FORM_CREATE", "SUPERVISOR"]).await;
    acme.update_user(&cy, json!({ "active": false })).await;

    let (crew, east) = (format!(r#"groupId: "{crew}""#), format!(r#"businessUnitId: "{east}""#));
    for (arguments, expected) in [
        (crew.clone(), &["Bo"][..]),
        (format!("{crew} includeInactive: true"), &["Bo", "Cy"]),
        (east.clone(), &["Ann"]),
        (format!("{east} includeDescendants: true"), &["Ann", "Bo"]),
        (format!("{east} {crew} includeInactive: true"), &["Cy"]),
        ("privilege: FORM_CREATE includeInactive: true".into(), &["Ann", "Bo"]),
        (format!("privilege: FORM_CREATE {east}"), &["Ann"]),
        (format!("awaitingInvitation: true {east}"), &[]),
        (format!(r#"groupId: "{MADE_UP_ID}""#), &[]),
        (format!(r#"businessUnitId: "{MADE_UP_ID}" includeDescendants: true"#), &[]),
    ] {
        assert_eq!(found(&acme.admin, &arguments).await, expected, "{arguments}");
    }
    assert_eq!(found(&bo, &format!("privilege: SUPERVISOR {east}")).await, ["Ann"]);
}

#[tokio::test]
async fn an_address_must_match_whole_and_only_an_administrator_searches_in_addresses() {
    let app = TestApp::start().await;
    let (acme, other) = (app.tenant("acme").await, app.tenant("other").await);
    let (ann, joann) = (acme.user("Ann", &acme.root).await, acme.user("Joann", &acme.root).await);
    assert_eq!(found(&acme.admin, r#"email: " ANN@acme.example ""#).await, ["Ann"]);
    for email in ["ann@", "", &other.admin.email] {
        assert_eq!(found(&acme.admin, &format!(r#"email: "{email}""#)).await, [""; 0]);
    }

    acme.update_user(&joann, json!({ "email": "jo@strasse.example" })).await;
    assert_eq!(found(&acme.admin, r#"email: "jo@straße.example""#).await, [""; 0]);
    assert_eq!(found(&acme.admin, r#"search: "joann strasse""#).await, ["Joann"]);
    assert_eq!(found(&ann, r#"search: "strasse""#).await, [""; 0]);

    let reporter = acme.user_with("Reporter", &["REPORT_ADMINISTRATOR"]).await;
    acme.grant(&acme.group("Readers", &[&joann], &[]).await, "REPORT_VIEW", "ALL").await;
    let who_can =
        r#"{ whoCan(action: VIEW_REPORT, itemId: "ALL", search: "strasse") { totalCount } }"#;
    assert_eq!(acme.admin.ask(who_can, json!({})).await["totalCount"], 1);
    assert_eq!(reporter.ask(who_can, json!({})).await["totalCount"], 0);
}
