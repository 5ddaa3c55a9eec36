//! Changes that meet, through two servers on one database.

use std::cell::Cell;

use super::site::*;
use crate::support::*;

/// Every way for one request to take the privilege from a user who has it through one group.
fn demotions(user: &Client, group: &str) -> [(&'static str, Value); 5] {
    [
        (UPDATE_USER, json!({ "id": user.id, "input": { "active": false } })),
        (UPDATE_USER, json!({ "id": user.id, "input": { "groupIds": [] } })),
        (MEMBERS, json!({ "group": group, "remove": [user.id] })),
        (
            Tenant::CHANGE_PERMISSIONS,
            json!({ "group": group, "changes": { "revoke": ["TENANT_ADMINISTRATOR"] } }),
        ),
        (DELETE_GROUP, json!({ "id": group })),
    ]
}

async fn own_group(user: &Client) -> String {
    each(&user.ask("{ me { groups { id } } }", json!({})).await["groups"], "id").remove(0)
}

fn went_through(reply: &Reply) -> bool {
    reply.0.get("errors").is_none()
}

#[tokio::test]
async fn the_last_administrator_stays_on_every_path() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let inactive = acme.user_with("Bob", &["TENANT_ADMINISTRATOR"]).await;
    acme.update_user(&inactive, json!({ "active": false })).await;
    for (query, variables) in demotions(&acme.admin, &own_group(&acme.admin).await) {
        let reply = acme.admin.send(query, variables).await;
        assert_eq!(reply.code(), "CONFLICT", "{query}");
        assert!(reply.message().contains("no active Tenant Administrator"));
    }
}

#[tokio::test]
async fn of_two_administrators_who_demote_each_other_or_themselves_at_once_one_remains() {
    let app = TestApp::start().await;
    let other_server = app.another_server(&[]).await;
    for round in 0..10 {
        let acme = app.tenant(&format!("acme{round}")).await;
        let (ann, bob) =
            (&acme.admin, acme.user_with("Bob", &["TENANT_ADMINISTRATOR"]).await.at(&other_server));
        let (query, of_ann) = demotions(ann, &own_group(ann).await)[round % 5].clone();
        let (_, of_bob) = demotions(&bob, &own_group(&bob).await)[round % 5].clone();
        let (by_ann, by_bob) = if round < 5 { (of_bob, of_ann) } else { (of_ann, of_bob) };

        let (first, second) = tokio::join!(ann.send(query, by_ann), bob.send(query, by_bob));
        assert_ne!(went_through(&first), went_through(&second), "{first:?} {second:?}");
        let reads_the_log = async |user: &Client| {
            went_through(&user.send("{ auditLog { totalCount } }", json!({})).await)
        };
        assert_ne!(reads_the_log(ann).await, reads_the_log(&bob).await, "{query}");
    }
}

#[tokio::test]
async fn of_two_moves_that_would_make_a_cycle_one_is_refused() {
    let site = Site::open().await;
    let other_server = site.app.another_server(&[]).await;
    for (mover, query, one, other, top) in [
        (&site.acme.admin, MOVE_UNIT, &site.east, &site.west, &*site.acme.root),
        (site.acme.builder().await, MOVE_CATEGORY, &site.safety, &site.payroll, "ALL"),
    ] {
        let twin = mover.at(&other_server);
        for _ in 0..10 {
            let (first, second) = tokio::join!(
                mover.send(query, json!({ "id": one, "to": other })),
                twin.send(query, json!({ "id": other, "to": one }))
            );
            let (moved, refused) =
                if went_through(&first) { (one, second) } else { (other, first) };
            assert_eq!(refused.code(), "CONFLICT");
            mover.ask(query, json!({ "id": moved, "to": top })).await;
        }
    }
}

#[tokio::test]
async fn a_reader_who_is_removed_before_her_group_gets_a_secret_never_sees_it() {
    let site = Site::open().await;
    let other_server = site.app.another_server(&[]).await;
    let (admin, group) = (&site.acme.admin, site.give_ann("One", &[]).await);
    site.acme.grant(&group, "REPORT_VIEW", &site.acme.folder("Open", "ALL").await).await;
    let (is_done, as_member, as_outsider) = (Cell::new(false), Cell::new(0), Cell::new(0));

    let write = async {
        for round in 0.. {
            if round >= 40 && as_member.get() > 0 && as_outsider.get() > 0 {
                break;
            }
            assert!(round < 4_000, "the reads did not meet the writes");
            admin.ask(MEMBERS, json!({ "group": group, "remove": [site.ann.id] })).await;
            site.acme.grant(&group, "REPORT_VIEW", &site.ops).await;
            site.acme.clear(&group, "REPORT_VIEW", &site.ops).await;
            admin.ask(MEMBERS, json!({ "group": group, "add": [site.ann.id] })).await;
        }
        is_done.set(true);
    };
    let read = async |ann: Client| {
        while !is_done.get() {
            let folders =
                each(&ann.ask("{ reportFolders { nodes { name } } }", json!({})).await, "name");
            assert!(folders.is_empty() || folders == ["Open"], "she saw {folders:?}");
            (if folders.is_empty() { &as_outsider } else { &as_member }).update(|reads| reads + 1);
        }
    };
    tokio::join!(
        write,
        read(site.ann.clone()),
        read(site.ann.at(&other_server)),
        read(site.ann.at(&other_server))
    );
}
