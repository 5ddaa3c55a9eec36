//! Stores a plan, with a few statements for any number of rows.

use serde_json::json;

use super::Summary;
use super::plan::Plan;
use crate::access::{Comparison, Group, Unit, User};
use crate::db::{Tx, sql};
use crate::directory::audit::{self, Event};
use crate::directory::{Change, memberships, users};
use crate::support::error::Result;

const EVENTS_A_STATEMENT: usize = 1_000;
const MANY_PEOPLE: usize = 1_000;

pub async fn write(change: &mut Change, plan: &Plan, summary: &Summary) -> Result<()> {
    let people: Vec<&User> = plan.people.iter().map(|(_, user)| user).collect();
    if people.len() > MANY_PEOPLE {
        // The connection's plans for foreign-key checks may date from when the tables were tiny, and scan them whole.
        change.tx.execute(sql("DISCARD PLANS")).await?;
    }
    insert_units(&mut change.tx, &plan.units).await?;
    insert_groups(&mut change.tx, &plan.groups).await?;
    upsert_users(&mut change.tx, &people).await?;

    let (mut joining, mut leaving) = (Vec::new(), Vec::new());
    for user in &people {
        let had = plan.before.user(user.id).map_or(&[][..], |known| &known.groups);
        joining.extend(
            user.groups.iter().filter(|group| had.binary_search(group).is_err()).map(|group| (user.id, *group)),
        );
        leaving.extend(had.iter().filter(|group| !user.is_in(**group)).map(|group| (user.id, *group)));
    }
    memberships::write(&mut change.tx, &joining, &leaving).await?;
    record(change, plan, summary).await
}

async fn insert_units(tx: &mut Tx, units: &[Unit]) -> Result<()> {
    if units.is_empty() {
        return Ok(());
    }
    // All numbers at once: the column's default would update the tenant's row for each.
    let reserve = sql("UPDATE tenants SET last_unit_number = last_unit_number + $2 WHERE id = $1
                       RETURNING last_unit_number - $2");
    let (last_number,): (i32,) = tx.one(reserve.bind(units.len() as i32)).await?;
    let insert = sql("INSERT INTO units (tenant_id, number, id, parent_id, name, name_key)
                      SELECT $1, $2 + place, id, parent_id, name, name_key
                      FROM unnest($3, $4, $5, $6) WITH ORDINALITY AS given (id, parent_id, name, name_key, place)")
    .bind(last_number)
    .bind(Vec::from_iter(units.iter().map(|unit| unit.id)))
    .bind(Vec::from_iter(units.iter().map(|unit| unit.parent)))
    .bind(Vec::from_iter(units.iter().map(|unit| unit.name.as_str())))
    .bind(Vec::from_iter(units.iter().map(|unit| unit.key.as_str())));
    tx.execute(insert).await.map(drop)
}

async fn insert_groups(tx: &mut Tx, groups: &[Group]) -> Result<()> {
    let insert = sql("INSERT INTO groups (tenant_id, id, name, name_key) SELECT $1, * FROM unnest($2, $3, $4)")
        .bind(Vec::from_iter(groups.iter().map(|group| group.id)))
        .bind(Vec::from_iter(groups.iter().map(|group| group.name.as_str())))
        .bind(Vec::from_iter(groups.iter().map(|group| group.key.as_str())));
    tx.execute(insert).await.map(drop)
}

/// One statement, because a supervisor may come after those who report to them.
async fn upsert_users(tx: &mut Tx, users: &[&User]) -> Result<()> {
    let upsert = sql("INSERT INTO users (tenant_id, id, name, email, email_key, active, unit_id, supervisor_id)
                      SELECT $1, * FROM unnest($2, $3, $4, $5, $6, $7, $8)
                      ON CONFLICT (tenant_id, id) DO UPDATE SET name = excluded.name, active = excluded.active,
                          unit_id = excluded.unit_id, supervisor_id = excluded.supervisor_id")
    .bind(Vec::from_iter(users.iter().map(|user| user.id)))
    .bind(Vec::from_iter(users.iter().map(|user| user.name.as_str())))
    .bind(Vec::from_iter(users.iter().map(|user| user.email.as_str())))
    .bind(Vec::from_iter(users.iter().map(|user| user.email_key.as_str())))
    .bind(Vec::from_iter(users.iter().map(|user| user.active)))
    .bind(Vec::from_iter(users.iter().map(|user| user.unit)))
    .bind(Vec::from_iter(users.iter().map(|user| user.supervisor)));
    tx.execute(upsert).await.map(drop)
}

/// The same events as the changes would leave one by one, and then one for the import as a whole.
async fn record(change: &mut Change, plan: &Plan, summary: &Summary) -> Result<()> {
    let actor = change.viewer.id();
    let widened = plan.people.iter().any(|(_, user)| user.id == actor)
        && Comparison::new(&plan.before, &change.directory_now().await?).gains(actor);

    let mut events = Vec::new();
    for unit in &plan.units {
        let parent = unit.parent.map(|parent| plan.after.units().path_text(parent));
        events.push(
            Event::new("unit.created", unit.id, &unit.name).after(json!({ "name": unit.name, "parent": parent })),
        );
    }
    for group in &plan.groups {
        events.push(Event::new("group.created", group.id, &group.name).after(json!({ "name": group.name })));
    }
    for (_, user) in &plan.people {
        let event = match plan.before.user(user.id) {
            None => Event::new("user.created", user.id, &user.name),
            Some(known) => {
                Event::new("user.updated", user.id, &user.name).before(users::described(&plan.before, known))
            }
        };
        events.push(event.after(users::described(&plan.after, user)).widening_own_access(widened && user.id == actor));
        if events.len() >= EVENTS_A_STATEMENT {
            audit::record_all(&mut change.tx, actor, &std::mem::take(&mut events)).await?;
        }
    }
    audit::record_all(&mut change.tx, actor, &events).await?;

    let tenant = &plan.before.tenant;
    let counts = json!({ "created": summary.created, "updated": summary.updated, "unchanged": summary.unchanged });
    change.audit(Event::new("people.imported", tenant.id, &tenant.name).after(counts)).await
}
