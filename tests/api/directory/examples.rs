//! The worked examples of `docs/permissions.md`. The one with a schedule is among the schedules'
//! tests.

use super::site::*;
use crate::support::*;

const EVERY_UNIT: [&str; 4] = ["Boston", "East", "Organization", "West"];

#[tokio::test]
async fn of_three_groups_the_most_permissive_wins() {
    let site = Site::open().await;
    assert!(site.ann_sees().await.is_empty());
    site.give_ann("One", &[("ALL", UNIT)]).await;
    site.give_ann("Two", &[("ALL", EVERYWHERE)]).await;
    site.give_ann("Three", &[("ALL", CHILDREN)]).await;
    // Each form is reached through up to three groups, and is listed and counted once.
    assert_eq!(site.ann_sees().await, EVERY_UNIT);
}

#[tokio::test]
async fn a_category_at_unit_and_children_reaches_down_and_not_up_or_across() {
    let site = Site::open().await;
    site.give_ann("One", &[(&site.safety, CHILDREN)]).await;
    assert_eq!(site.ann_sees().await, ["Boston", "East"]);

    site.acme.update_user(&site.ann, json!({ "businessUnitId": site.acme.root })).await;
    assert_eq!(
        site.ann_sees().await,
        EVERY_UNIT,
        "her current unit counts, and children go to any depth"
    );
}

#[tokio::test]
async fn the_nearest_grant_narrows_its_own_group_and_no_other() {
    let site = Site::open().await;
    site.give_ann("One", &[(&site.safety, EVERYWHERE), (&site.template, UNIT)]).await;
    assert_eq!(site.ann_sees().await, ["East"]);
    site.give_ann("Two", &[("ALL", CHILDREN)]).await;
    assert_eq!(site.ann_sees().await, ["Boston", "East"]);
}

#[tokio::test]
async fn joining_a_narrower_group_takes_nothing_away() {
    let site = Site::open().await;
    site.give_ann("Wide", &[("ALL", EVERYWHERE)]).await;
    site.give_ann("Narrow", &[(&site.template, UNIT)]).await;
    assert_eq!(site.ann_sees().await, EVERY_UNIT);
}

#[tokio::test]
async fn a_moved_template_keeps_its_explicit_grant() {
    let site = Site::open().await;
    site.give_ann("One", &[(&site.template, UNIT), (&site.payroll, EVERYWHERE)]).await;
    site.acme.move_template(&site.template, &site.payroll).await;
    assert_eq!(site.ann_sees().await, ["East"]);
}

#[tokio::test]
async fn a_moved_template_takes_what_its_new_place_gives() {
    let site = Site::open().await;
    site.give_ann("One", &[(&site.payroll, EVERYWHERE)]).await;
    assert!(site.ann_sees().await.is_empty());
    site.acme.move_template(&site.template, &site.payroll).await;
    assert_eq!(site.ann_sees().await, EVERY_UNIT);
}

#[tokio::test]
async fn a_moved_template_loses_what_it_inherited() {
    let site = Site::open().await;
    site.give_ann("One", &[(&site.safety, EVERYWHERE)]).await;
    assert_eq!(site.ann_sees().await, EVERY_UNIT);
    site.acme.move_template(&site.template, &site.payroll).await;
    assert!(site.ann_sees().await.is_empty());
}

#[tokio::test]
async fn a_report_that_inherits_cannot_be_checked_and_the_refusal_names_its_folder() {
    let site = Site::open().await;
    let group = site.give_ann("One", &[]).await;
    site.acme.grant(&group, "REPORT_VIEW", &site.ops).await;

    let changes = json!({ "set": [{ "table": "REPORT_VIEW", "itemId": site.report }] });
    let reply = site
        .acme
        .admin
        .send(Tenant::CHANGE_PERMISSIONS, json!({ "group": group, "changes": changes }))
        .await;
    assert_eq!(reply.code(), "CONFLICT");
    assert_eq!(reply.message(), r#""R" inherits View from "Ops". Clear that row first."#);
}
