//! Names and places in the two item trees: categories and templates, folders and reports.
//!
//! Templates and reports also have rows in other tables, so their features call the functions here
//! that accept a `Change`.

use std::sync::Arc;

use diesel::prelude::*;
use serde_json::json;

use super::audit::Event;
use super::trees::TreeRules;
use super::{Change, grants, just_written};
use crate::access::{Comparison, Directory, Item, ItemKind, Position, Privilege};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::schema::{self, groups, items};
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;
use crate::support::text;

const MAX_ITEMS_PER_TREE: usize = 200_000;

/// Returns the privilege that moving an item requires. Whoever holds it sees every item of the
/// kind, and every place for one.
pub fn managing_privilege(kind: ItemKind) -> Privilege {
    match kind {
        ItemKind::All | ItemKind::Category => Privilege::TemplateCategoryAdministrator,
        ItemKind::Template => Privilege::TemplateEdit,
        ItemKind::Folder | ItemKind::Report => Privilege::ReportAdministrator,
    }
}

fn rules(directory: &Directory, kind: ItemKind) -> TreeRules<'_, Item> {
    TreeRules {
        tree: directory.items(kind.tree()),
        root_is_a_level: false,
        max_nodes: MAX_ITEMS_PER_TREE,
    }
}

fn position(directory: &Directory, kind: ItemKind, id: ItemId) -> Result<Position> {
    let tree = directory.items(kind.tree());
    let position = tree.position(id).filter(|item| tree.at(*item).kind == kind);
    position.ok_or_else(|| Error::not_found(kind.as_str()).at("id"))
}

/// Returns the position of a category, a folder or All, which must be able to hold an item of
/// `kind`.
fn container_position(directory: &Directory, kind: ItemKind, id: ItemId) -> Result<Position> {
    let tree = directory.items(kind.tree());
    let (container, field) = match kind {
        ItemKind::Template => (ItemKind::Category, "categoryId"),
        ItemKind::Report => (ItemKind::Folder, "folderId"),
        _ => (kind, "parentId"),
    };
    let place = tree.position(id).filter(|place| !tree.at(*place).kind.is_leaf());
    place.ok_or_else(|| Error::not_found(container.as_str()).at(field))
}

fn event(kind: ItemKind, verb: &str, id: ItemId, name: &str) -> Event {
    Event::new(format!("{}.{verb}", kind.as_str()), id, name)
}

/// Checks, stores and audits a new item. With no parent it sits under All.
pub async fn insert(
    change: &mut Change,
    kind: ItemKind,
    name: &str,
    parent: Option<ItemId>,
) -> Result<ItemId> {
    let (directory, name) = (change.directory(), text::name("name", name)?);
    let (id, parent) = (ItemId::random(), parent.unwrap_or(ItemId::ALL));
    let container = container_position(&directory, kind, parent)?;
    rules(&directory, kind).check_new(container, (kind.is_leaf(), &name.key))?;
    let row = (
        items::tenant_id.eq(directory.tenant.id),
        items::id.eq(id),
        items::kind.eq(kind.as_str()),
        items::parent_id.eq(parent.unless_all()),
        items::name.eq(&name.text),
        items::name_key.eq(&name.key),
    );
    change.tx.execute(diesel::insert_into(items::table).values(row)).await?;
    let after =
        json!({ "name": name.text, "parent": directory.items(kind.tree()).path_text(parent) });
    change.audit(event(kind, "created", id, &name.text).after(after)).await?;
    Ok(id)
}

/// Checks, stores and audits a new name.
pub async fn set_name(change: &mut Change, kind: ItemKind, id: ItemId, name: &str) -> Result<()> {
    let (directory, name) = (change.directory(), text::name("name", name)?);
    let item = position(&directory, kind, id)?;
    rules(&directory, kind).check_rename(item, &name.key)?;
    let row = items::table.find((directory.tenant.id, id));
    let values = (items::name.eq(&name.text), items::name_key.eq(&name.key));
    change.tx.execute(diesel::update(row).set(values)).await?;
    let before = json!({ "name": directory.items(kind.tree()).at(item).name });
    let after = json!({ "name": name.text });
    change.audit(event(kind, "renamed", id, &name.text).before(before).after(after)).await
}

/// Deletes and audits an item, with its grants. A category or folder that holds anything requires
/// `move_contents_to`.
pub async fn remove(
    change: &mut Change,
    kind: ItemKind,
    id: ItemId,
    move_contents_to: Option<ItemId>,
) -> Result<()> {
    let before = change.directory();
    let (tree, item) = (before.items(kind.tree()), position(&before, kind, id)?);
    let name = &tree.at(item).name;
    let mut old_state = json!({ "path": tree.path_text(id) });
    let lost_grants = grants::audit_json_of_item(&before, id);
    if !lost_grants.is_empty() {
        old_state["grants"] = lost_grants.into();
        raise_versions_of_granted_groups(&mut change.tx, id).await?;
    }
    let mut event = event(kind, "deleted", id, name).before(old_state);
    if let Some(destination) = move_contents_to {
        let container = container_position(&before, kind, destination);
        let container = container.map_err(|error| error.at("moveContentsTo"))?;
        rules(&before, kind).check_move_contents(item, container)?;
        let move_children = diesel::update(items::table)
            .filter(items::tenant_id.eq(before.tenant.id))
            .filter(items::parent_id.eq(id))
            .set(items::parent_id.eq(destination.unless_all()));
        change.tx.execute(move_children).await?;
        let after = change.directory_now().await?;
        event = event.after(json!({ "contentsMovedTo": tree.path_text(destination) }));
        event.widened_own_access = Comparison::new(&before, &after).gains(change.viewer.id());
    } else if tree.children(item).next().is_some() {
        return Err(Error::conflict(format!(
            "\"{name}\" is not empty. Name a place to move its contents to."
        )));
    }
    change.tx.execute(diesel::delete(items::table.find((before.tenant.id, id)))).await?;
    change.audit(event).await
}

/// Raises the version of each group that has a grant on the item.
async fn raise_versions_of_granted_groups(tx: &mut Tx, item: ItemId) -> Result<()> {
    let granted_groups = schema::grants::table
        .filter(schema::grants::tenant_id.eq(tx.tenant()))
        .filter(schema::grants::item_id.eq(item))
        .select(schema::grants::group_id);
    let update = diesel::update(groups::table)
        .filter(groups::tenant_id.eq(tx.tenant()))
        .filter(groups::id.eq_any(granted_groups))
        .set(groups::version.eq(groups::version + 1));
    tx.execute(update).await.map(drop)
}

/// Returns the item as the move would leave it.
pub(super) fn plan_move(
    directory: &Directory,
    kind: ItemKind,
    id: ItemId,
    parent: ItemId,
) -> Result<Item> {
    let item = position(directory, kind, id)?;
    rules(directory, kind).check_move(item, container_position(directory, kind, parent)?)?;
    Ok(Item { parent: Some(parent), ..Item::clone(directory.items(kind.tree()).at(item)) })
}

/// Moves an item of any kind. Its grants stay on it.
pub async fn move_to(
    viewer: &Viewer,
    kind: ItemKind,
    id: ItemId,
    parent: ItemId,
) -> Result<Arc<Item>> {
    let mut change = Change::begin(viewer, managing_privilege(kind)).await?;
    let before = change.directory();
    let item = plan_move(&before, kind, id, parent)?;
    let row = items::table.find((before.tenant.id, id));
    change.tx.execute(diesel::update(row).set(items::parent_id.eq(parent.unless_all()))).await?;

    let after = change.directory_now().await?;
    let path =
        |directory: &Directory| json!({ "path": directory.items(kind.tree()).path_text(id) });
    let event = event(kind, "moved", id, &item.name).before(path(&before)).after(path(&after));
    let widened = Comparison::new(&before, &after).gains(viewer.id());
    change.audit(event.widening_own_access(widened)).await?;
    just_written(change.commit().await?.item(kind, id))
}

pub async fn create_container(
    viewer: &Viewer,
    kind: ItemKind,
    name: &str,
    parent: Option<ItemId>,
) -> Result<Arc<Item>> {
    let mut change = Change::begin(viewer, managing_privilege(kind)).await?;
    let id = insert(&mut change, kind, name, parent).await?;
    just_written(change.commit().await?.item(kind, id))
}

pub async fn rename_container(
    viewer: &Viewer,
    kind: ItemKind,
    id: ItemId,
    name: &str,
) -> Result<Arc<Item>> {
    let mut change = Change::begin(viewer, managing_privilege(kind)).await?;
    set_name(&mut change, kind, id, name).await?;
    just_written(change.commit().await?.item(kind, id))
}

pub async fn delete_container(
    viewer: &Viewer,
    kind: ItemKind,
    id: ItemId,
    move_contents_to: Option<ItemId>,
) -> Result<()> {
    let mut change = Change::begin(viewer, managing_privilege(kind)).await?;
    remove(&mut change, kind, id, move_contents_to).await?;
    change.commit().await.map(drop)
}
