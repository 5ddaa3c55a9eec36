//! The queries that find resource types, resources and the groups that hold grants on them.

use super::resource::{Resource, ResourceType};
use super::rows::ResourceGrantSource;
use crate::graphql::list::List;
use crate::graphql::prelude::*;
use crate::resources::{lists, types};

#[derive(Default)]
pub struct ResourceQuery;

#[Object]
impl ResourceQuery {
    /// The tenant's resource types, by name.
    async fn resource_types(&self, ctx: &Context<'_>) -> Guarded<List<ResourceType>> {
        guarded_now(ctx, Guard::SignedIn, |viewer| {
            Ok(List::from_iter(types::list(viewer).into_iter().map(ResourceType)))
        })
    }

    /// One resource type.
    async fn resource_type(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its key.")] key: String,
    ) -> Guarded<ResourceType> {
        guarded_now(ctx, Guard::SignedIn, |viewer| {
            Ok(viewer.directory().resource_table(&key).cloned().map(ResourceType))
        })
    }

    /// One stored resource, if it shows to the caller.
    async fn resource(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "The resource type's key.")] type_key: String,
        #[graphql(desc = "The resource's key.")] key: String,
    ) -> Guarded<Resource> {
        guarded_now(ctx, Guard::SignedIn, |viewer| {
            Ok(lists::find(viewer, &type_key, &key)?.map(Resource))
        })
    }

    /// The stored resources that show to the caller, by name.
    async fn resources(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "The resource type's key.")] type_key: String,
        #[graphql(desc = "Only those directly in this resource, or in \"ALL\".")]
        parent_key: Option<String>,
        #[graphql(desc = "Words that the name or key must hold, whatever the case and accents.")]
        search: Option<String>,
        #[graphql(desc = "Without it, by name.")] order_by: Option<RecordOrder>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<Resource>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let request = page_request(ctx, first, after)?.ordered_by(order_by);
            let page =
                lists::visible(&viewer, &type_key, parent_key, search.as_deref(), request).await?;
            Ok(Connection::of(page, Resource))
        })
        .await
    }

    /// The groups that hold a grant on a resource or above it, each with its deciding grant. Takes TENANT_ADMINISTRATOR.
    async fn resource_grant_holders(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "The resource type's key.")] type_key: String,
        #[graphql(desc = "The action's key.")] action: String,
        #[graphql(default = "ALL", desc = "The row's key.")] key: String,
        #[graphql(default, desc = "Only the groups whose grant is on the row itself.")]
        explicit_only: bool,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<ResourceGrantSource>> {
        guarded_now(ctx, Guard::ADMINISTRATOR, |viewer| {
            let request = page_request(ctx, first, after)?;
            let page =
                lists::grant_holders(viewer, &type_key, &action, &key, explicit_only, request)?;
            Ok(Connection::of(page, ResourceGrantSource))
        })
    }
}
