//! Stores the reference tenant's units, groups, users, items and grants, one statement to a table.

use diesel::prelude::*;
use diesel::sql_types::{Integer, Jsonb, Nullable, Text, Uuid};
use serde_json::json;

use super::workload::{Node, Workload};
use crate::access::{ItemKind, Scope};
use crate::db::bulk::{column, unnest};
use crate::db::schema::{
    grants, groups, items, template_versions, templates, tenants, units, users,
};
use crate::db::{Tx, sql};
use crate::directory::memberships;
use crate::support::error::Result;
use crate::support::ids::{GroupId, UserId};

define_sql_function! {
    fn initcap(text: Text) -> Text;
}

pub async fn store(tx: &mut Tx, workload: &Workload) -> Result<()> {
    store_units(tx, &workload.units[1..]).await?;
    store_groups(tx, &workload.groups).await?;
    store_users(tx, workload).await?;
    store_memberships(tx, workload).await?;
    for (kind, nodes) in workload.items() {
        store_items(tx, kind, nodes).await?;
    }
    store_templates(tx, workload).await?;
    let last_numbers = (
        tenants::last_unit_number.eq(workload.units.len() as i32),
        tenants::last_template_number.eq(workload.templates.len() as i32),
    );
    tx.execute(diesel::update(tenants::table.find(tx.tenant())).set(last_numbers)).await?;
    store_grants(tx, workload).await
}

/// Call this after filling a table. Foreign keys are checked row by row, with plans that must know
/// that the table has grown.
pub async fn analyze(tx: &mut Tx, table: &str) -> Result<()> {
    // The query builder has no `ANALYZE`.
    tx.execute(sql(format!("ANALYZE {table}"))).await.map(drop)
}

/// Stores the units below the root, which exists already and has the number 1.
async fn store_units(tx: &mut Tx, nodes: &[Node]) -> Result<()> {
    let rows = diesel::select((
        tx.tenant().into_sql::<Uuid>(),
        unnest::<Uuid, _>(column(nodes, |node| node.id)),
        unnest::<Nullable<Uuid>, _>(column(nodes, |node| node.parent)),
        unnest::<Text, _>(column(nodes, |node| node.name.as_str())),
        unnest::<Text, _>(column(nodes, |node| node.name.to_lowercase())),
        unnest::<Integer, _>(Vec::from_iter((2..).take(nodes.len()))),
    ));
    let columns = (
        units::tenant_id,
        units::id,
        units::parent_id,
        units::name,
        units::name_key,
        units::number,
    );
    tx.execute(diesel::insert_into(units::table).values(rows).into_columns(columns)).await?;
    analyze(tx, "units").await
}

async fn store_groups(tx: &mut Tx, nodes: &[Node]) -> Result<()> {
    let rows = diesel::select((
        tx.tenant().into_sql::<Uuid>(),
        unnest::<Uuid, _>(column(nodes, |node| node.id)),
        unnest::<Text, _>(column(nodes, |node| node.name.as_str())),
        unnest::<Text, _>(column(nodes, |node| node.name.to_lowercase())),
    ));
    let columns = (groups::tenant_id, groups::id, groups::name, groups::name_key);
    tx.execute(diesel::insert_into(groups::table).values(rows).into_columns(columns)).await?;
    analyze(tx, "groups").await
}

async fn store_users(tx: &mut Tx, workload: &Workload) -> Result<()> {
    let people = &workload.users;
    let emails = column(people, |user| format!("{}@reference.example", user.name));
    let rows = diesel::select((
        tx.tenant().into_sql::<Uuid>(),
        unnest::<Uuid, _>(column(people, |user| user.id)),
        initcap(unnest::<Text, _>(column(people, |user| user.name.as_str()))),
        unnest::<Text, _>(emails.clone()),
        unnest::<Text, _>(emails),
        unnest::<Uuid, _>(column(people, |user| workload.units[user.unit].id)),
    ));
    let columns =
        (users::tenant_id, users::id, users::name, users::email, users::email_key, users::unit_id);
    tx.execute(diesel::insert_into(users::table).values(rows).into_columns(columns)).await?;
    analyze(tx, "users").await
}

async fn store_memberships(tx: &mut Tx, workload: &Workload) -> Result<()> {
    let mut pairs = Vec::new();
    for user in &workload.users {
        let groups = user.groups.iter().map(|group| GroupId::from_uuid(workload.groups[*group].id));
        pairs.extend(groups.map(|group| (UserId::from_uuid(user.id), group)));
    }
    memberships::insert(tx, &pairs).await?;
    analyze(tx, "memberships").await
}

async fn store_items(tx: &mut Tx, kind: ItemKind, nodes: &[Node]) -> Result<()> {
    let rows = diesel::select((
        tx.tenant().into_sql::<Uuid>(),
        unnest::<Uuid, _>(column(nodes, |node| node.id)),
        unnest::<Nullable<Uuid>, _>(column(nodes, |node| node.parent)),
        unnest::<Text, _>(column(nodes, |node| node.name.as_str())),
        unnest::<Text, _>(column(nodes, |node| node.name.to_lowercase())),
        kind.as_str().into_sql::<Text>(),
    ));
    let columns =
        (items::tenant_id, items::id, items::parent_id, items::name, items::name_key, items::kind);
    tx.execute(diesel::insert_into(items::table).values(rows).into_columns(columns)).await?;
    analyze(tx, "items").await
}

/// Stores each template as published, numbered by its rank from 1.
async fn store_templates(tx: &mut Tx, workload: &Workload) -> Result<()> {
    let fields = json!([
        { "key": "note", "label": "Note", "type": "TEXT", "required": false },
        { "key": "hours", "label": "Hours", "type": "NUMBER", "required": false },
    ]);
    let rows = diesel::select((
        tx.tenant().into_sql::<Uuid>(),
        unnest::<Uuid, _>(column(&workload.templates, |template| template.id)),
        unnest::<Integer, _>(Vec::from_iter(1..=workload.templates.len() as i32)),
        workload.users[0].id.into_sql::<Uuid>(),
        1.into_sql::<Nullable<Integer>>(),
        fields.into_sql::<Jsonb>(),
    ));
    let insert = diesel::insert_into(templates::table).values(rows).into_columns((
        templates::tenant_id,
        templates::id,
        templates::number,
        templates::created_by,
        templates::published_version,
        templates::draft_fields,
    ));
    tx.execute(insert).await?;
    analyze(tx, "templates").await?;

    let own_templates = templates::table.filter(templates::tenant_id.eq(tx.tenant()));
    let version = 1.into_sql::<Integer>();
    let rows = own_templates.select((
        templates::tenant_id,
        templates::number,
        version,
        templates::draft_fields,
    ));
    let insert = diesel::insert_into(template_versions::table).values(rows).into_columns((
        template_versions::tenant_id,
        template_versions::template_no,
        template_versions::version,
        template_versions::fields,
    ));
    tx.execute(insert).await?;
    analyze(tx, "template_versions").await
}

async fn store_grants(tx: &mut Tx, workload: &Workload) -> Result<()> {
    let all = &workload.grants;
    let rows = diesel::select((
        tx.tenant().into_sql::<Uuid>(),
        unnest::<Uuid, _>(column(all, |grant| workload.groups[grant.group].id)),
        unnest::<Text, _>(column(all, |grant| grant.table.as_str())),
        unnest::<Nullable<Uuid>, _>(column(all, |grant| grant.item)),
        unnest::<Nullable<Text>, _>(column(all, |grant| grant.scope.map(Scope::as_str))),
    ));
    let columns = (
        grants::tenant_id,
        grants::group_id,
        grants::permission_table,
        grants::item_id,
        grants::scope,
    );
    tx.execute(diesel::insert_into(grants::table).values(rows).into_columns(columns)).await?;
    analyze(tx, "grants").await
}
