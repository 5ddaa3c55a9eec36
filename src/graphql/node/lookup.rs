//! Finds the objects behind ids, which do not say what kind of thing they name.
//!
//! Each feature is asked in turn for the ids that are still open, through a function that checks the
//! viewer's access. So any number of ids costs at most one query for each kind.

use std::convert::identity;
use std::sync::Arc;

use foldhash::HashMap;

use super::*;
use crate::access::{Item, ItemKind, ItemTree};
use crate::auth::{Operator, Viewer};
use crate::directory::{audit, browse, tenants};
use crate::forms::LoadAnswers;
use crate::scheduler::{deliveries, runs, schedules, subscriptions};
use crate::sign_in::{api_keys, own_sessions};
use crate::support::error::Code;
use crate::support::ids::{Id, ItemId, id_types};
use crate::templates::form_groups;
use crate::{alerts, data_sources, forms, notifications, resources};

id_types!(NodeId: NodeTag);

pub type Found = HashMap<NodeId, Arc<Node>>;

pub async fn for_operator(operator: &Operator, ids: Vec<NodeId>) -> Result<Found> {
    let mut lookup = Lookup::new(ids);
    lookup.add(tenants::find_all(operator, &lookup.ids()).await, |it| (it.id, Tenant(it)))?;
    Ok(lookup.found)
}

pub async fn for_user(viewer: &Viewer, ids: Vec<NodeId>) -> Result<Found> {
    let mut lookup = Lookup::new(ids);
    let records = lookup.ids().into_iter().filter_map(|id| Some((id, record(viewer, id)?)));
    lookup.add(Ok(records), identity)?;
    for tree in [ItemTree::Templates, ItemTree::Reports] {
        lookup.add(visible_items(viewer, tree, lookup.ids()).await, identity)?;
    }
    lookup
        .add(Ok(resources::lists::find_all(viewer, &lookup.ids())), |it| (it.id, Resource(it)))?;
    // The kinds that clients refetch most come first.
    if lookup.is_open() {
        let found = forms::reading::find_all(viewer, &lookup.ids(), LoadAnswers::No).await;
        lookup.add(found, |it| (it.summary.id, Form::from(it)))?;
    }
    if lookup.is_open() {
        let found = notifications::find_all(viewer, lookup.ids()).await;
        lookup.add(found, |it| (it.id, NotificationNode(it)))?;
    }
    if lookup.is_open() {
        let found = deliveries::get_many(viewer, lookup.ids()).await;
        lookup.add(found, |(id, it)| (id, Delivery(it)))?;
    }
    if lookup.is_open() {
        let found = schedules::find_all(viewer, &lookup.ids()).await;
        lookup.add(found, |it| (it.id, ReportSchedule(it)))?;
    }
    if lookup.is_open() {
        lookup.add(runs::find_all(viewer, &lookup.ids()).await, |it| (it.id, ReportRun(it)))?;
    }
    if lookup.is_open() {
        let found = subscriptions::find_all(viewer, &lookup.ids()).await;
        lookup.add(found, |it| (subscriptions::id(viewer, it.id), ScheduleSubscription(it)))?;
    }
    if lookup.is_open() {
        let found = alerts::reading::find_all(viewer, &lookup.ids()).await;
        lookup.add(found, |it| (it.id, Alert(it)))?;
    }
    if lookup.is_open() {
        let found = data_sources::find_all(viewer, &lookup.ids()).await;
        lookup.add(found, |it| (it.id, DataSource(it)))?;
    }
    if lookup.is_open() {
        let groups = form_groups::load(viewer).await?;
        lookup.add(Ok(groups.iter().cloned()), |it| (it.id, FormGroup(it)))?;
    }
    if lookup.is_open() {
        lookup.add(api_keys::find_all(viewer, lookup.ids()).await, |it| (it.id, ApiKey(it)))?;
    }
    if lookup.is_open() {
        lookup.add(own_sessions::all(viewer).await, |it| (it.id, SessionNode(it)))?;
    }
    if lookup.is_open() {
        let ids = Vec::from_iter(lookup.ids().into_iter().map(NodeId::uuid));
        let found = audit::find_all(viewer, &ids).await;
        lookup.add(found, |it| (NodeId::from_uuid(it.id), AuditEvent(it)))?;
    }
    Ok(lookup.found)
}

/// Finds one of the records that every user of the tenant may see.
fn record(viewer: &Viewer, id: NodeId) -> Option<Node> {
    let directory = viewer.directory();
    if directory.tenant.id == id.cast() {
        return Some(Tenant(directory.tenant.clone()).into());
    }
    let user = directory.user(id.cast()).map(|user| User(user.clone()).into());
    user.or_else(|| Some(BusinessUnit(directory.unit(id.cast())?.clone()).into()))
        .or_else(|| Some(Group(directory.group(id.cast())?.clone()).into()))
        .or_else(|| Some(ResourceType(directory.resource_table_with_id(id.cast())?.clone()).into()))
}

async fn visible_items(
    viewer: &Viewer,
    tree: ItemTree,
    ids: Vec<ItemId>,
) -> Result<Vec<(ItemId, Node)>> {
    let items =
        Vec::from_iter(ids.into_iter().filter_map(|id| viewer.directory().items(tree).get(id)));
    if items.is_empty() {
        return Ok(Vec::new());
    }
    let visibility = browse::item_visibility(viewer, tree).await?;
    let node = |item: &Arc<Item>| {
        let visible = visibility.item(item.kind, item.id)?.clone();
        let node = match item.kind {
            ItemKind::All => return None,
            ItemKind::Category => Category(visible).into(),
            ItemKind::Template => Template(visible).into(),
            ItemKind::Folder => ReportFolder(visible).into(),
            ItemKind::Report => Report(visible).into(),
        };
        Some((item.id, node))
    };
    Ok(items.into_iter().filter_map(node).collect())
}

struct Lookup {
    wanted: Vec<NodeId>,
    found: Found,
}

impl Lookup {
    fn new(mut wanted: Vec<NodeId>) -> Self {
        wanted.retain(|id| *id != Id::UNKNOWN);
        Self { wanted, found: Found::default() }
    }

    /// Returns the ids that have not been found yet, as ids of any one kind.
    fn ids<Tag>(&self) -> Vec<Id<Tag>> {
        self.wanted.iter().filter(|id| !self.found.contains_key(id)).map(|id| id.cast()).collect()
    }

    fn is_open(&self) -> bool {
        self.wanted.iter().any(|id| !self.found.contains_key(id))
    }

    /// A kind that the viewer may not read at all is as good as empty. An error would tell what an id names.
    fn add<Record, Tag, T: Into<Node>>(
        &mut self,
        records: Result<impl IntoIterator<Item = Record>>,
        node: impl Fn(Record) -> (Id<Tag>, T),
    ) -> Result<()> {
        let records = match records {
            Err(error) if error.code == Code::Forbidden => return Ok(()),
            other => other?,
        };
        let nodes = records.into_iter().map(node);
        self.found.extend(nodes.map(|(id, node)| (id.cast(), Arc::new(node.into()))));
        Ok(())
    }
}
