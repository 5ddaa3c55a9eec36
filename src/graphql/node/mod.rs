//! The `Node` interface, and the queries that find any object by its id.

mod lookup;

use std::sync::Arc;

use async_graphql::Interface;
use futures_util::future::try_join_all;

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
use super::resources::{Resource, ResourceType};
use super::schedules::{Delivery, ReportRun, ReportSchedule, ScheduleSubscription};
use super::templates::Template;
use super::tenants::Tenant;
use super::units::BusinessUnit;
use super::users::User;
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
    Resource(Resource),
    ResourceType(ResourceType),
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
        Box::pin(find_all(ctx, &[id])).await.map(|mut found| found.pop().flatten()).transpose()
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

/// All the ids of one request are looked up together, whichever fields they are in.
async fn find(ctx: &Context<'_>, id: &ID) -> Result<Option<Arc<Node>>> {
    let viewer = ctx.viewer()?;
    // Permissions are no stored record, so their id is no UUID.
    if let Some(tables) = PermissionTables::find(&viewer, id) {
        return Ok(Some(Arc::new(Permissions(tables).into())));
    }
    let fetch = |viewer, ids| async move { lookup::for_user(&viewer, ids).await };
    batched(ctx, id.id(), fetch).await
}

async fn find_all(ctx: &Context<'_>, ids: &[ID]) -> Result<Vec<Option<Arc<Node>>>> {
    let operator = ctx.operator();
    if operator.is_err() {
        ctx.viewer()?;
    }
    text::bounded_list("ids", ids.len(), MAX_IDS)?;
    let Ok(operator) = operator else {
        return try_join_all(ids.iter().map(|id| find(ctx, id))).await;
    };
    let found = lookup::for_operator(&operator, ids.iter().map(ID::id).collect()).await?;
    Ok(ids.iter().map(|id| found.get(&id.id()).cloned()).collect())
}
