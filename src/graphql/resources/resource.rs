//! Resource types and resources in the API.

use std::sync::Arc;

use chrono::{DateTime, Utc};

use crate::access::{self, ALL_KEY, Node, ResourceTable};
use crate::graphql::prelude::*;
use crate::graphql::response_budget;
use crate::graphql::units::BusinessUnit;
use crate::graphql::users::User;

pub struct ResourceType(pub Arc<ResourceTable>);

/// A kind of object that an application guards, such as an invoice. It is one more permission table.
#[Object]
impl ResourceType {
    /// The type's id.
    pub async fn id(&self) -> ID {
        self.0.definition.id.into()
    }

    /// When it was first defined.
    async fn created_at(&self) -> Option<DateTime<Utc>> {
        self.0.definition.timestamps.created_at
    }

    /// When its definition last changed.
    async fn updated_at(&self) -> Option<DateTime<Utc>> {
        self.0.definition.timestamps.updated_at
    }

    /// What requests call it. Unique in the tenant.
    async fn key(&self) -> &str {
        &self.0.definition.key
    }

    /// What people call it.
    async fn name(&self) -> &str {
        &self.0.definition.name
    }

    /// The table's columns, in order.
    async fn actions(&self) -> Vec<ResourceAction> {
        self.0.definition.actions.iter().map(ResourceAction::from).collect()
    }

    /// The property that gives a record's owner in an AuthZEN request.
    async fn owner_property(&self) -> &str {
        &self.0.definition.owner_property
    }

    /// The property that gives its business unit.
    async fn business_unit_property(&self) -> &str {
        &self.0.definition.unit_property
    }

    /// The property that gives its parent's key.
    async fn parent_property(&self) -> &str {
        &self.0.definition.parent_property
    }

    /// How many resources are stored. For Tenant Administrators.
    async fn resource_count(&self, ctx: &Context<'_>) -> Guarded<usize> {
        guarded_now(ctx, Guard::ADMINISTRATOR, |_| Ok(self.0.resources.count()))
    }
}

/// Something that can be done to a resource. No action implies another.
#[derive(SimpleObject)]
pub struct ResourceAction {
    /// What requests call it.
    key: String,
    /// Its column's heading.
    label: String,
}

impl From<&access::ResourceAction> for ResourceAction {
    fn from(action: &access::ResourceAction) -> Self {
        Self { key: action.key.clone(), label: action.label.clone() }
    }
}

pub struct Resource(pub Arc<access::Resource>);

impl Resource {
    fn table(&self, ctx: &Context<'_>) -> Result<Arc<ResourceTable>> {
        let table = ctx.directory()?.resource_table_with_id(self.0.type_id).cloned();
        table.ok_or_else(|| Error::not_found("resource type"))
    }
}

pub(super) fn unit_of(ctx: &Context<'_>, resource: &access::Resource) -> Option<BusinessUnit> {
    ctx.directory().ok()?.unit(resource.unit?).cloned().map(BusinessUnit)
}

pub(super) fn owner_of(ctx: &Context<'_>, resource: &access::Resource) -> Option<User> {
    ctx.directory().ok()?.user(resource.owner?).cloned().map(User)
}

/// One stored object of a resource type. It is a row of the type's table, and can hold others.
#[Object]
impl Resource {
    /// The resource's id.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// When it was first stored.
    async fn created_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps.created_at
    }

    /// When its name, parent, unit or owner last changed.
    async fn updated_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps.updated_at
    }

    /// What the application calls it. Unique in its type.
    async fn key(&self) -> &str {
        &self.0.key
    }

    /// Its name, or its key if it was given none.
    async fn name(&self) -> &str {
        self.0.name()
    }

    /// Its type.
    #[graphql(name = "type")]
    async fn resource_type(&self, ctx: &Context<'_>) -> Result<ResourceType> {
        self.table(ctx).map(ResourceType)
    }

    /// The key of the resource that holds it, or "ALL" at the top level.
    async fn parent_key(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(self
            .table(ctx)?
            .row_with_id(self.0.parent)
            .map_or(ALL_KEY, |parent| &parent.key)
            .to_owned())
    }

    /// The names from the top, such as "All > Payroll > March".
    async fn path(&self, ctx: &Context<'_>) -> Result<String> {
        let path = self.table(ctx)?.path_text(self.0.id);
        response_budget::charge(ctx, || path.len()).map(|()| path)
    }

    /// Its unit. Without one, only the scope ORGANIZATION reaches it.
    async fn business_unit(&self, ctx: &Context<'_>) -> Option<BusinessUnit> {
        unit_of(ctx, &self.0)
    }

    /// The user for whom `own` reaches it.
    async fn owner(&self, ctx: &Context<'_>) -> Option<User> {
        owner_of(ctx, &self.0)
    }
}
