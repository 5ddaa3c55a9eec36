//! `previewAccessChange`, against the model before and after the change.

use super::change::Change;
use super::model::*;
use super::run::{Run, sorted};
use crate::support::*;

const PREVIEW: &str = "query($change: AccessChange!) { previewAccessChange(change: $change) {
    usersGaining { nodes { id } }
    usersLosing { nodes { id } }
    users { nodes { user { id } differences(first: 500) { nodes { gains loses privilege table itemId before after } }
        ofResources: differences(first: 500) { nodes {
            kind gains loses resourceType { key } resourceAction { key } resourceKey itemName before after } } } }
} }";

impl Run {
    pub async fn compare_preview(&self, actor: &str, change: &Change, refusals: &[Word]) {
        let Some(input) = change.as_preview() else { return };
        // A preview learns an item's kind from its id, so it cannot be given the wrong kind.
        let item =
            if let Change::Move { kind, id, .. } = change { Some((*kind, id)) } else { None };
        if item.is_some_and(|(kind, id)| {
            self.world.find(kind, id).is_none() || !self.world.shows(actor, id)
        }) {
            return;
        }
        let reply = self.client(actor).send(PREVIEW, json!({ "change": input })).await;
        if !refusals.is_empty() {
            assert!(
                refusals.contains(&reply.code().as_str()),
                "expected one of {refusals:?}, got {}",
                reply.0
            );
            return;
        }
        assert!(reply.0.get("errors").is_none(), "the preview failed: {}", reply.0);

        let (impact, after) = (reply.first(), self.world.foreseen(actor, change));
        for user in self.world.user_ids(|_| true) {
            let mut lines = differences(&self.world, &after, &user);
            let of_resources = self.resource_differences(&after, &user);
            for (list, effect) in [("usersGaining", "gains"), ("usersLosing", "loses")] {
                let expected = lines.iter().chain(&of_resources).any(|line| line[effect] == true);
                assert_eq!(
                    each(&impact[list], "id").contains(&user),
                    expected,
                    "{user} in {list}, given {lines:?} and {of_resources:?}"
                );
            }
            lines.retain(|line| {
                line["itemId"].as_str().is_none_or(|item| self.world.shows(actor, item))
            });
            let entry = impact["users"]["nodes"]
                .as_array()
                .unwrap()
                .iter()
                .find(|entry| entry["user"]["id"] == user);
            let listed = |alias: &str| {
                entry.map_or(&[][..], |entry| entry[alias]["nodes"].as_array().unwrap())
            };
            // Those of resources come last, and in a stated order.
            let built_in = listed("ofResources").partition_point(|it| it["resourceType"].is_null());
            assert_eq!(
                sorted(&json!(listed("differences")[..built_in])),
                sorted(&json!(lines)),
                "what changes for {user}"
            );
            assert_eq!(listed("ofResources")[built_in..], of_resources, "what changes for {user}");
        }
    }
}

fn differences(before: &World, after: &World, user: &str) -> Vec<Value> {
    let mut lines = Vec::new();
    let mut note = |gains: bool,
                    loses: bool,
                    subject: [Option<&str>; 3],
                    labels: [Option<&str>; 2]| {
        let ([privilege, table, item], [was, is]) = (subject, labels);
        lines.extend((gains || loses).then(|| {
            json!({
                "gains": gains, "loses": loses, "privilege": privilege, "table": table, "itemId": item,
                "before": was, "after": is,
            })
        }));
    };
    for privilege in PRIVILEGES {
        let [was, is] = [before, after].map(|world| world.holds(user, privilege).then_some("Held"));
        note(is > was, is < was, [Some(privilege), None, None], [was, is]);
    }
    for table in TABLES {
        for row in before.rows(table) {
            let [was, is] = [before, after].map(|world| world.given(user, table, &row));
            let reach =
                |world: &World| (table == "FORM_VIEW").then(|| world.units_reached(user, &row));
            let [reached, reaches] = [before, after].map(|world| reach(world).unwrap_or_default());
            let (gains, loses) = (
                is > was || !reaches.is_subset(&reached),
                is < was || !reached.is_subset(&reaches),
            );
            note(
                gains,
                loses,
                [None, Some(table), Some(&row)],
                [was, is].map(|it| it.map(|it| it.label(table))),
            );
        }
    }
    if before.holds(user, "FORM_CREATE") && after.holds(user, "FORM_CREATE") {
        for template in before.nodes.iter().filter(|node| node.kind == Kind::Template) {
            let [was, is] =
                [before, after].map(|world| world.fills(user, template).then_some("Fill out"));
            note(is > was, is < was, [None, None, Some(&template.id)], [was, is]);
        }
    }
    lines
}
