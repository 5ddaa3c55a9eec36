//! Checks, filters and complete lists of resources in the API.

use std::sync::Arc;

use super::resource::Resource;
use super::rows::ResourceGrantSource;
use crate::access::{Condition, Parents};
use crate::graphql::documents::VALUE_BYTES;
use crate::graphql::enums::Scope;
use crate::graphql::list::List;
use crate::graphql::prelude::*;
use crate::graphql::response_budget;
use crate::graphql::units::BusinessUnit;
use crate::graphql::users::User;
use crate::resources::checks::{self, ResourceCheck};
use crate::resources::lists;

/// About a stored resource, by its key, or about a record that only the application holds, by its facts.
#[derive(InputObject)]
struct ResourceCheckInput {
    /// The resource type's key.
    #[graphql(name = "type")]
    type_key: String,
    /// The action's key.
    action: String,
    /// If a resource is stored under it, the stored facts count and the three below are ignored.
    key: Option<String>,
    /// The stored resource that the record sits directly in. Null or "ALL" for the top level.
    parent_key: Option<String>,
    /// The record's unit.
    business_unit_id: Option<ID>,
    /// The record's owner.
    owner_id: Option<ID>,
    /// Without it, the caller. Anyone else takes TENANT_ADMINISTRATOR.
    user_id: Option<ID>,
}

impl From<ResourceCheckInput> for ResourceCheck {
    fn from(input: ResourceCheckInput) -> Self {
        let ResourceCheckInput { type_key, action, key, parent_key, .. } = input;
        let unit = input.business_unit_id.map(|id| id.id());
        let (owner, user) = (input.owner_id.map(|id| id.id()), input.user_id.map(|id| id.id()));
        Self { type_key, action, key, parent_key, unit, owner, user }
    }
}

struct ResourceDecision(checks::ResourceDecision);

/// The answer to a check on a resource. If it names anything unknown, it is a no.
#[Object]
impl ResourceDecision {
    /// Yes or no.
    async fn allowed(&self) -> bool {
        self.0.allowed()
    }

    /// Why, in one sentence. A no says what is missing.
    async fn reason(&self) -> String {
        self.0.explain().reason
    }

    /// The user's scope there, whether or not it reaches far enough.
    async fn scope(&self) -> Option<Scope> {
        self.0.value().scope.map(Into::into)
    }

    /// Whether the user has own there, whether or not they are the owner.
    async fn own(&self) -> bool {
        self.0.value().own
    }

    /// Each group's deciding grant, the winners first.
    async fn sources(&self) -> List<ResourceGrantSource> {
        self.0.explain().sources.into_iter().map(ResourceGrantSource).collect()
    }
}

/// A record passes if it meets any one condition. With none, nothing passes.
#[derive(SimpleObject)]
struct ResourceFilter {
    /// At most four.
    any: List<ResourceCondition>,
}

struct ResourceCondition(Condition);

/// A record must meet each part that is not null.
#[Object]
impl ResourceCondition {
    /// The record sits directly in one of these resources; "ALL" stands for none.
    async fn parent_keys(&self, ctx: &Context<'_>) -> Guarded<Vec<&str>> {
        let Parents::Only(keys) = &self.0.parents else { return None };
        Some(charged(ctx, keys))
    }

    /// The record sits directly in none of these. Null unless the filter was asked for `withExceptions`.
    async fn except_parent_keys(&self, ctx: &Context<'_>) -> Guarded<Vec<&str>> {
        let Parents::Except(keys) = &self.0.parents else { return None };
        Some(charged(ctx, keys))
    }

    /// The record's unit is one of these.
    async fn business_units(&self, ctx: &Context<'_>) -> Guarded<List<BusinessUnit>> {
        let positions = self.0.units.clone()?;
        // The estimate of a request's cost takes this for a short list.
        let values = positions.len() * (1 + ctx.item.node.selection_set.node.items.len());
        guarded_now(ctx, Guard::SignedIn, |viewer| {
            response_budget::charge(ctx, || values * VALUE_BYTES)?;
            let units = viewer.directory().units();
            Ok(List::from_iter(positions.map(|unit| BusinessUnit(units.at(unit).clone()))))
        })
    }

    /// The record's owner is this user.
    async fn owner(&self, ctx: &Context<'_>) -> Guarded<User> {
        Some(User::of(ctx, self.0.owner?).await)
    }
}

fn charged<'a>(ctx: &Context<'_>, keys: &'a [Arc<str>]) -> Result<Vec<&'a str>> {
    response_budget::charge(ctx, || keys.iter().map(|key| VALUE_BYTES + key.len()).sum())?;
    Ok(keys.iter().map(|key| &**key).collect())
}

#[derive(Default)]
pub struct ResourceCheckQuery;

#[Object]
impl ResourceCheckQuery {
    /// Decides questions about resources, in order, against one state of the tenant.
    async fn check_resources(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "At most 1,000.")] inputs: Vec<ResourceCheckInput>,
    ) -> Guarded<List<ResourceDecision>> {
        guarded_now(ctx, Guard::SignedIn, |viewer| {
            let decisions = checks::decide(viewer, inputs.into_iter().map(Into::into).collect())?;
            Ok(List::from_iter(decisions.into_iter().map(ResourceDecision)))
        })
    }

    /// The records on which a check would say yes, as a condition for the application's own query.
    async fn resource_filter(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "The resource type's key.")] type_key: String,
        #[graphql(desc = "The action's key.")] action: String,
        #[graphql(desc = "Without it, the caller. Anyone else takes TENANT_ADMINISTRATOR.")]
        user_id: Option<ID>,
        #[graphql(
            default,
            desc = "Lets a condition that holds at the top level give `exceptParentKeys`, which is usually far shorter."
        )]
        with_exceptions: bool,
    ) -> Guarded<ResourceFilter> {
        let user = user_id.map(|id| id.id());
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let conditions =
                checks::filter(&viewer, &type_key, &action, user, with_exceptions).await?;
            Ok(ResourceFilter { any: conditions.into_iter().map(ResourceCondition).collect() })
        })
        .await
    }

    /// All stored resources on which a check would say yes, by key.
    async fn permitted_resources(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "The resource type's key.")] type_key: String,
        #[graphql(desc = "The action's key.")] action: String,
        #[graphql(desc = "Without it, the caller. Anyone else takes TENANT_ADMINISTRATOR.")]
        user_id: Option<ID>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<Resource>> {
        let user = user_id.map(|id| id.id());
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let page = lists::permitted(
                &viewer,
                &type_key,
                &action,
                user,
                page_request(ctx, first, after)?,
            );
            Ok(Connection::of(page.await?, Resource))
        })
        .await
    }

    /// All active users who would get a yes, by name. Takes TENANT_ADMINISTRATOR.
    async fn who_can_on_resource(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "The resource type's key.")] type_key: String,
        #[graphql(desc = "The action's key.")] action: String,
        #[graphql(desc = "As in a check. For a record that has no key, give \"ALL\".")] key: String,
        #[graphql(desc = "As in a check.")] parent_key: Option<String>,
        #[graphql(desc = "As in a check.")] business_unit_id: Option<ID>,
        #[graphql(desc = "As in a check.")] owner_id: Option<ID>,
        #[graphql(desc = "As in `whoCan`.")] search: Option<String>,
        #[graphql(desc = "Without it, by name.")] order_by: Option<RecordOrder>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<User>> {
        let key = Some(key);
        let input = ResourceCheckInput {
            type_key,
            action,
            key,
            parent_key,
            business_unit_id,
            owner_id,
            user_id: None,
        };
        guarded_now(ctx, Guard::ADMINISTRATOR, |viewer| {
            let request = page_request(ctx, first, after)?.ordered_by(order_by);
            Ok(Connection::of(
                checks::who_can(viewer, &input.into(), search.as_deref(), request)?,
                User,
            ))
        })
    }
}
