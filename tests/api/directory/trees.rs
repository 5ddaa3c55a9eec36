//! Names, depth, moves and deletion in the three trees.

use super::site::*;
use crate::support::*;

const CREATE_UNIT: &str =
    "mutation($name: String!, $in: ID!) { createBusinessUnit(name: $name, parentId: $in) { id } }";
const CREATE_CATEGORY: &str =
    "mutation($name: String!, $in: ID) { createCategory(name: $name, parentId: $in) { id } }";
const CREATE_FOLDER: &str =
    "mutation($name: String!, $in: ID) { createReportFolder(name: $name, parentId: $in) { id } }";
const DELETE_UNIT: &str =
    "mutation($id: ID!, $to: ID) { deleteBusinessUnit(id: $id, moveContentsTo: $to) }";
const DELETE_CATEGORY: &str =
    "mutation($id: ID!, $to: ID) { deleteCategory(id: $id, moveContentsTo: $to) }";

#[tokio::test]
async fn a_name_is_taken_among_siblings_whatever_its_case_spaces_or_composition() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let builder = acme.builder().await;
    for (client, create, top) in [
        (&acme.admin, CREATE_UNIT, &*acme.root),
        (builder, CREATE_CATEGORY, "ALL"),
        (builder, CREATE_FOLDER, "ALL"),
    ] {
        let first = client.create(create, json!({ "name": "Café Straße", "in": top })).await;
        for (name, code) in [
            (" CAFE\u{301} STRASSE ".to_owned(), "CONFLICT"),
            (" ".to_owned(), "BAD_USER_INPUT"),
            ("a\0b".to_owned(), "BAD_USER_INPUT"),
            ("x".repeat(201), "LIMIT_EXCEEDED"),
        ] {
            let reply = client.send(create, json!({ "name": name, "in": top })).await;
            assert_eq!([reply.code(), reply.field()], [code, "name"]);
        }
        client.create(create, json!({ "name": "Café Straße", "in": first })).await;
    }
}

#[tokio::test]
async fn the_deepest_template_follows_its_category_into_a_granted_parent_and_out_again() {
    let site = Site::open().await;
    let third = site.acme.category("Third", &site.inspections).await;
    site.acme.move_template(&site.template, &site.acme.category("Fourth", &third).await).await;
    site.give_ann("One", &[(&site.payroll, UNIT)]).await;

    let builder = site.acme.builder().await;
    builder.ask(MOVE_CATEGORY, json!({ "id": site.safety, "to": site.payroll })).await;
    assert_eq!(site.ann_sees().await, ["East"]);
    builder.ask(MOVE_CATEGORY, json!({ "id": site.safety, "to": "ALL" })).await;
    assert!(site.ann_sees().await.is_empty());
}

#[tokio::test]
async fn access_reaches_the_bottom_of_64_levels_and_a_65th_is_refused() {
    let site = Site::open().await;
    let (acme, builder) = (&site.acme, site.acme.builder().await);
    let (mut unit, mut category) = (site.boston.clone(), site.inspections.clone());
    for level in 4..=64 {
        unit = acme.unit(&format!("Level {level}"), &unit).await;
    }
    for level in 3..=64 {
        category = acme.category(&format!("Level {level}"), &category).await;
    }
    acme.move_template(&site.template, &category).await;
    acme.update_user(&site.author, json!({ "businessUnitId": unit })).await;
    site.author.submit(&site.template, json!({})).await;
    site.give_ann("One", &[(&site.safety, CHILDREN)]).await;

    assert_eq!(site.ann_sees().await, ["Boston", "East", "Level 64"]);
    let input = json!({ "action": "VIEW_FORMS", "itemId": site.template, "businessUnitId": unit });
    assert_eq!(check(&site.ann, input).await["allowed"], true);
    for (client, query, variables) in [
        (&acme.admin, CREATE_UNIT, json!({ "name": "65", "in": unit })),
        (builder, CREATE_CATEGORY, json!({ "name": "65", "in": category })),
        (&acme.admin, MOVE_UNIT, json!({ "id": site.east, "to": site.west })),
        (builder, MOVE_CATEGORY, json!({ "id": site.safety, "to": site.payroll })),
    ] {
        assert_eq!(client.refusal(query, variables).await, "LIMIT_EXCEEDED", "{query}");
    }
}

#[tokio::test]
async fn the_root_unit_can_be_renamed_and_never_moved_or_deleted() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let root = json!({ "id": acme.root, "to": acme.unit("East", &acme.root).await });
    assert_eq!(acme.admin.refusal(MOVE_UNIT, root.clone()).await, "CONFLICT");
    assert_eq!(acme.admin.refusal(DELETE_UNIT, root).await, "CONFLICT");

    let rename = r#"mutation($id: ID!) { renameBusinessUnit(id: $id, name: "Acme") { children { nodes { path } } } }"#;
    assert_eq!(
        each(&acme.admin.ask(rename, json!({ "id": acme.root })).await["children"], "path"),
        ["Acme > East"]
    );
}

#[tokio::test]
async fn a_unit_with_anything_in_it_is_deleted_only_with_a_place_for_its_units_users_and_forms() {
    let site = Site::open().await;
    let admin = &site.acme.admin;
    site.give_ann("One", &[("ALL", UNIT)]).await;
    // Boston has nothing but a form.
    for refused in [json!({ "id": site.boston }), json!({ "id": site.east, "to": site.boston })] {
        assert_eq!(admin.refusal(DELETE_UNIT, refused).await, "CONFLICT");
    }

    admin.ask(DELETE_UNIT, json!({ "id": site.east, "to": site.west })).await;
    assert_eq!(site.ann_sees().await, ["West", "West"]);
    let paths = each(&admin.ask("{ businessUnits { nodes { path } } }", json!({})).await, "path");
    assert_eq!(paths, ["Organization > West > Boston", "Organization", "Organization > West"]);
}

#[tokio::test]
async fn a_deleted_category_hands_over_its_contents_and_takes_its_grants_with_it() {
    let site = Site::open().await;
    let builder = site.acme.builder().await;
    site.give_ann("One", &[(&site.safety, EVERYWHERE), (&site.payroll, UNIT)]).await;
    assert_eq!(builder.refusal(DELETE_CATEGORY, json!({ "id": site.safety })).await, "CONFLICT");

    builder.ask(DELETE_CATEGORY, json!({ "id": site.safety, "to": site.payroll })).await;
    assert_eq!(site.ann_sees().await, ["East"]);
    let template = site
        .ann
        .ask("query($id: ID!) { template(id: $id) { path } }", json!({ "id": site.template }))
        .await;
    assert_eq!(template["path"], "All > Payroll > Inspections > T");
}
