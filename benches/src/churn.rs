//! Checks while permissions change.

use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::json;

use crate::http::{Connection, Request};
use crate::load::{Measured, ROUND, ROUNDS};
use crate::product::Product;
use crate::reading::CHECK;
use crate::table::{Table, Target, figure};

const BETWEEN_CHANGES: Duration = Duration::from_millis(50);
const GRANTS: &str = "mutation($group: ID!, $changes: PermissionChanges!) { changePermissions(groupId: $group, changes: $changes) { id } }";
const MEMBERS: &str = "mutation($group: ID!, $add: [ID!], $remove: [ID!]) { changeMembers(groupId: $group, add: $add, remove: $remove) { id } }";

pub async fn measure(product: &Product, table: &mut Table) -> Result<()> {
    let (reference, checks) = (&product.reference, CHECK.load(product));
    let token = product.token(reference.user("Admin")?);
    // Each change is followed by its undoing, so the tenant stays as it was drawn.
    let mut pairs =
        reference.samples(10_000).into_iter().zip(reference.groups.iter().cycle()).flat_map(|(sample, group)| {
            let is_granted =
                reference.grants.iter().any(|grant| (grant.group_id, grant.item_id) == (*group, Some(sample.template)));
            let is_member = reference.users.iter().any(|user| user.id == sample.user && user.groups.contains(group));
            let set = json!({ "set": [{ "table": "FORM_VIEW", "itemId": sample.template, "scope": "ORGANIZATION" }] });
            let clear = json!({ "clear": [{ "table": "FORM_VIEW", "itemId": sample.template }] });
            let grants = [set, clear]
                .map(|changes| Request::graphql(&token, GRANTS, json!({ "group": group, "changes": changes })));
            let members = ["add", "remove"]
                .map(|how| Request::graphql(&token, MEMBERS, json!({ "group": group, how: [sample.user] })));
            [(!is_granted).then_some(grants), (!is_member).then_some(members)].into_iter().flatten()
        });

    checks.run_for(ROUND).await?;
    let (mut quiet, mut changing, mut changes, mut spent) =
        (Measured::default(), Measured::default(), 0, 0.0);
    for _ in 0..ROUNDS {
        quiet.add(checks.run_for(ROUND).await?);
        let planned = Vec::from_iter(
            pairs.by_ref().take(ROUND.div_duration_f64(BETWEEN_CHANGES * 2) as usize).flatten(),
        );
        let change = async {
            let (mut admin, mut pace) = (
                Connection::open(&product.server.address).await?,
                tokio::time::interval(BETWEEN_CHANGES),
            );
            for request in &planned {
                pace.tick().await;
                admin.post(request).await?;
            }
            anyhow::Ok(())
        };
        let started = Instant::now();
        changing.add(tokio::try_join!(checks.run_for(ROUND), change)?.0);
        (changes, spent) = (changes + planned.len(), spent + started.elapsed().as_secs_f64());
    }
    let ours = format!(
        "p99 {} at {} changes a second",
        changing.p99.show("ms"),
        figure(changes as f64 / spent)
    );
    let ratio = changing.p99.median() / quiet.p99.median();
    table.add(
        "Checks while permissions change",
        ours,
        format!("quiet: p99 {}", quiet.p99.show("ms")),
        ratio,
        Target::AtMost(2.0),
    );
    Ok(())
}
