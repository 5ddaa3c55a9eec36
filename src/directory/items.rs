//! Names and places in the two item trees: categories and templates, folders and reports.
//!
//! Templates and reports have more to them, so their features call the steps that take a `Change`.

use std::sync::Arc;

use diesel::{ExpressionMethods, QueryDsl};
use serde_json::json;

use super::audit::Event;
use super::trees::TreeRules;
use super::{Change, grants, written};
use crate::access::{Comparison, Directory, Item, ItemKind, Position, Privilege};
use crate::auth::Viewer;
use crate::db::schema::items;
use crate::db::sql;
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;
use crate::support::text;

const MAX_ITEMS_IN_A_TREE: usize = 200_000;

/// What it takes to move an item. Whoever holds it sees every item of the kind, and every place for one.
pub fn managing_privilege(kind: ItemKind) -> Privilege {
    match kind {
        ItemKind::All | ItemKind::Category => Privilege::TemplateCategoryAdministrator,
        ItemKind::Template => Privilege::TemplateEdit,
        ItemKind::Folder | ItemKind::Report => Privilege::ReportAdministrator,
    }
}

fn rules(directory: &Directory, kind: ItemKind) -> TreeRules<'_, Item> {
    TreeRules { tree: directory.items(kind.tree()), root_counts: false, max_nodes: MAX_ITEMS_IN_A_TREE }
}

fn position(directory: &Directory, kind: ItemKind, id: ItemId) -> Result<Position> {
    let tree = directory.items(kind.tree());
    tree.position(id).filter(|item| tree.at(*item).kind == kind).ok_or_else(|| Error::not_found(kind.as_str()).at("id"))
}

/// A category or folder, or All, that can hold an item of `kind`.
fn place(directory: &Directory, kind: ItemKind, id: ItemId) -> Result<Position> {
    let tree = directory.items(kind.tree());
    let (container, field) = match kind {
        ItemKind::Template => (ItemKind::Category, "categoryId"),
        ItemKind::Report => (ItemKind::Folder, "folderId"),
        _ => (kind, "parentId"),
    };
    let place = tree.position(id).filter(|place| !tree.at(*place).kind.is_leaf());
    place.ok_or_else(|| Error::not_found(container.as_str()).at(field))
}

fn event(kind: ItemKind, what: &str, id: ItemId, name: &str) -> Event {
    Event::new(format!("{}.{what}", kind.as_str()), id, name)
}

/// Checks, stores and audits a new item. With no parent it sits under All.
pub async fn insert(change: &mut Change, kind: ItemKind, name: &str, parent: Option<ItemId>) -> Result<ItemId> {
    let (directory, name) = (change.directory(), text::name("name", name)?);
    let (id, parent) = (ItemId::random(), parent.unwrap_or(ItemId::ALL));
    rules(&directory, kind).check_new(place(&directory, kind, parent)?, (kind.is_leaf(), &name.key))?;
    let row = (
        items::tenant_id.eq(directory.tenant.id.uuid()),
        items::id.eq(id.uuid()),
        items::kind.eq(kind.as_str()),
        items::parent_id.eq(parent.unless_all().map(ItemId::uuid)),
        items::name.eq(&name.text),
        items::name_key.eq(&name.key),
    );
    change.tx.execute(diesel::insert_into(items::table).values(row)).await?;
    let after = json!({ "name": name.text, "parent": directory.items(kind.tree()).path_text(parent) });
    change.audit(event(kind, "created", id, &name.text).after(after)).await?;
    Ok(id)
}

/// Checks, stores and audits a new name.
pub async fn set_name(change: &mut Change, kind: ItemKind, id: ItemId, name: &str) -> Result<()> {
    let (directory, name) = (change.directory(), text::name("name", name)?);
    let item = position(&directory, kind, id)?;
    rules(&directory, kind).check_rename(item, &name.key)?;
    let row = items::table.find((directory.tenant.id.uuid(), id.uuid()));
    change.tx.execute(diesel::update(row).set((items::name.eq(&name.text), items::name_key.eq(&name.key)))).await?;
    let before = json!({ "name": directory.items(kind.tree()).at(item).name });
    change.audit(event(kind, "renamed", id, &name.text).before(before).after(json!({ "name": name.text }))).await
}

/// Deletes and audits an item, with its grants. A category or folder that holds anything needs an heir.
pub async fn remove(change: &mut Change, kind: ItemKind, id: ItemId, heir: Option<ItemId>) -> Result<()> {
    let before = change.directory();
    let (tree, item) = (before.items(kind.tree()), position(&before, kind, id)?);
    let name = &tree.at(item).name;
    let mut was = json!({ "path": tree.path_text(id) });
    let lost_grants = grants::on_item(&before, id);
    if !lost_grants.is_empty() {
        was["grants"] = lost_grants.into();
        let outdate = sql("UPDATE groups SET version = version + 1 WHERE tenant_id = $1
                           AND id IN (SELECT group_id FROM grants WHERE tenant_id = $1 AND item_id = $2)");
        change.tx.execute(outdate.bind(id)).await?;
    }
    let mut event = event(kind, "deleted", id, name).before(was);
    if let Some(heir) = heir {
        let destination = place(&before, kind, heir).map_err(|error| error.at("moveContentsTo"))?;
        rules(&before, kind).check_handover(item, destination)?;
        let hand_over = sql("UPDATE items SET parent_id = $3 WHERE tenant_id = $1 AND parent_id = $2");
        change.tx.execute(hand_over.bind(id).bind(heir.unless_all())).await?;
        let after = change.directory_now().await?;
        event = event.after(json!({ "contentsMovedTo": tree.path_text(heir) }));
        event.widened_own_access = Comparison::new(&before, &after).gains(change.viewer.id());
    } else if tree.children(item).next().is_some() {
        return Err(Error::conflict(format!("\"{name}\" is not empty. Name a place to move its contents to.")));
    }
    change.tx.execute(diesel::delete(items::table.find((before.tenant.id.uuid(), id.uuid())))).await?;
    change.audit(event).await
}

/// The item as the move would leave it.
pub(super) fn plan_move(directory: &Directory, kind: ItemKind, id: ItemId, parent: ItemId) -> Result<Item> {
    let item = position(directory, kind, id)?;
    rules(directory, kind).check_move(item, place(directory, kind, parent)?)?;
    Ok(Item { parent: Some(parent), ..Item::clone(directory.items(kind.tree()).at(item)) })
}

/// Moves an item of any kind. Its grants stay on it.
pub async fn move_to(viewer: &Viewer, kind: ItemKind, id: ItemId, parent: ItemId) -> Result<Arc<Item>> {
    let mut change = Change::begin(viewer, managing_privilege(kind)).await?;
    let before = change.directory();
    let item = plan_move(&before, kind, id, parent)?;
    let row = items::table.find((before.tenant.id.uuid(), id.uuid()));
    change.tx.execute(diesel::update(row).set(items::parent_id.eq(parent.unless_all().map(ItemId::uuid)))).await?;

    let after = change.directory_now().await?;
    let path = |directory: &Directory| json!({ "path": directory.items(kind.tree()).path_text(id) });
    let event = event(kind, "moved", id, &item.name).before(path(&before)).after(path(&after));
    change.audit(event.widening_own_access(Comparison::new(&before, &after).gains(viewer.id()))).await?;
    written(change.commit().await?.item(kind, id))
}

pub async fn create_container(
    viewer: &Viewer,
    kind: ItemKind,
    name: &str,
    parent: Option<ItemId>,
) -> Result<Arc<Item>> {
    let mut change = Change::begin(viewer, managing_privilege(kind)).await?;
    let id = insert(&mut change, kind, name, parent).await?;
    written(change.commit().await?.item(kind, id))
}

pub async fn rename_container(viewer: &Viewer, kind: ItemKind, id: ItemId, name: &str) -> Result<Arc<Item>> {
    let mut change = Change::begin(viewer, managing_privilege(kind)).await?;
    set_name(&mut change, kind, id, name).await?;
    written(change.commit().await?.item(kind, id))
}

pub async fn delete_container(viewer: &Viewer, kind: ItemKind, id: ItemId, heir: Option<ItemId>) -> Result<()> {
    let mut change = Change::begin(viewer, managing_privilege(kind)).await?;
    remove(&mut change, kind, id, heir).await?;
    change.commit().await.map(drop)
}
