//! The `Node` interface, and the queries that find any object by its id.

mod lookup;

use std::sync::Arc;

use async_graphql::Interface;

use super::alerts::Alert;
use super::api_keys::ApiKey;
use super::audit::AuditEvent;
use super::batch::batched;
use super::categories::Category;
use super::data_sources::DataSource;
use super::folders::ReportFolder;
use super::form_groups::FormGroup;
use super::forms::Form;
use super::groups::Group;
use super::notifications::NotificationNode;
use super::own_sessions::SessionNode;
use super::permissions::Permissions;
use super::prelude::*;
use super::reports::Report;
use super::schedules::{Delivery, ReportRun, ReportSchedule, ScheduleSubscription};
use super::templates::Template;
use super::tenants::Tenant;
use super::units::BusinessUnit;
use super::users::User;
use crate::auth::Viewer;
use crate::directory::tables::PermissionTables;
use crate::support::text;

const MAX_IDS: usize = 1_000;

/// An object with an id of its own, which no other object of the tenant has.
#[derive(Interface)]
#[graphql(field(name = "id", ty = "ID", desc = "Pass it to `node` to read the object again."))]
pub enum Node {
    Alert(Alert),
    ApiKey(ApiKey),
    AuditEvent(AuditEvent),
    BusinessUnit(BusinessUnit),
    Category(Category),
    DataSource(DataSource),
    Delivery(Delivery),
    Form(Form),
    FormGroup(FormGroup),
    Group(Group),
    Notification(NotificationNode),
    Permissions(Permissions),
    Report(Report),
    ReportFolder(ReportFolder),
    ReportRun(ReportRun),
    ReportSchedule(ReportSchedule),
    ScheduleSubscription(ScheduleSubscription),
    Session(SessionNode),
    Template(Template),
    Tenant(Tenant),
    User(User),
}

#[derive(Default)]
pub struct NodeQuery;

#[Object]
impl NodeQuery {
    /// Any object that the caller can see. A hidden, foreign or made-up id gives null. The operator finds only tenants.
    async fn node(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The object's id.")] id: ID,
    ) -> Guarded<Arc<Node>> {
        Box::pin(find(ctx, id)).await.transpose()
    }

    /// What `node` gives for each id, in the same order.
    async fn nodes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "At most 1,000.")] ids: Vec<ID>,
    ) -> Guarded<Vec<Option<Arc<Node>>>> {
        Some(Box::pin(find_all(ctx, &ids)).await)
    }
}

/// The `node` fields of one request are looked up together.
async fn find(ctx: &Context<'_>, id: ID) -> Result<Option<Arc<Node>>> {
    if ctx.operator().is_ok() {
        return Ok(find_all(ctx, &[id]).await?.pop().flatten());
    }
    if let Some(permissions) = permissions(&ctx.viewer()?, &id) {
        return Ok(Some(permissions));
    }
    let fetch = |viewer, ids| async move { lookup::for_user(&viewer, ids).await };
    batched(ctx, id.id(), fetch).await
}

async fn find_all(ctx: &Context<'_>, ids: &[ID]) -> Result<Vec<Option<Arc<Node>>>> {
    let parsed =
        || text::bounded_list("ids", ids.len(), MAX_IDS).map(|()| ids.iter().map(ID::id).collect());
    if let Ok(operator) = ctx.operator() {
        let found = lookup::for_operator(&operator, parsed()?).await?;
        return Ok(ids.iter().map(|id| found.get(&id.id()).cloned()).collect());
    }
    let viewer = ctx.viewer()?;
    let found = lookup::for_user(&viewer, parsed()?).await?;
    let node = |id: &ID| found.get(&id.id()).cloned().or_else(|| permissions(&viewer, id));
    Ok(ids.iter().map(node).collect())
}

/// Permissions are no stored record, so their id is no UUID.
fn permissions(viewer: &Viewer, id: &ID) -> Option<Arc<Node>> {
    PermissionTables::find(viewer, id).map(|tables| Arc::new(Permissions(tables).into()))
}
