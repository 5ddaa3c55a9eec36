//! The mutations that define resource types and store resources.

use super::resource::ResourceType;
use crate::graphql::prelude::*;
use crate::resources::types::{self, ActionInput, TypeInput};
use crate::resources::{deleting, storing};

/// The whole definition of a resource type.
#[derive(InputObject)]
struct ResourceTypeInput {
    /// Up to 100 ASCII letters, digits and `_-.:`. The built-in types have `form`, `report` and `template`.
    key: String,
    /// What people call it.
    name: String,
    /// From 1 to 32, in the order of their columns. Leaving out one that has grants is a CONFLICT.
    actions: Vec<ResourceActionInput>,
    /// The name under which an AuthZEN request's `resource.properties` gives a record's owner.
    #[graphql(default = "owner")]
    owner_property: String,
    /// The same for its business unit.
    #[graphql(default = "businessUnit")]
    business_unit_property: String,
    /// The same for its parent's key.
    #[graphql(default = "parent")]
    parent_property: String,
}

/// One action of a resource type.
#[derive(InputObject)]
struct ResourceActionInput {
    /// Up to 100 ASCII letters, digits and `_-.:`.
    key: String,
    /// Its column's heading. By default the key.
    label: Option<String>,
}

/// A whole resource. A field that is left out is cleared.
#[derive(InputObject)]
struct ResourceInput {
    /// Any text of up to 200 characters but "ALL". It is compared exactly.
    key: String,
    /// Without it, the key is shown.
    name: Option<String>,
    /// Null or "ALL" for the top level.
    parent_key: Option<String>,
    /// Its unit, which what it holds does not inherit.
    business_unit_id: Option<ID>,
    /// Its owner, whom what it holds does not inherit.
    owner_id: Option<ID>,
}

impl From<ResourceInput> for storing::ResourceInput {
    fn from(
        ResourceInput { key, name, parent_key, business_unit_id, owner_id }: ResourceInput,
    ) -> Self {
        let (unit, owner) = (business_unit_id.map(|id| id.id()), owner_id.map(|id| id.id()));
        Self { key, name, parent_key, unit, owner }
    }
}

#[derive(Default)]
pub struct ResourceMutation;

#[Object]
impl ResourceMutation {
    /// Creates the type, or brings it up to date. Takes TENANT_ADMINISTRATOR.
    async fn define_resource_type(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The type.")] input: ResourceTypeInput,
    ) -> Guarded<ResourceType> {
        let ResourceTypeInput { key, name, owner_property, parent_property, .. } = input;
        let action = |ResourceActionInput { key, label }| ActionInput { key, label };
        let (actions, unit_property) =
            (input.actions.into_iter().map(action).collect(), input.business_unit_property);
        let input =
            TypeInput { key, name, actions, owner_property, unit_property, parent_property };
        mutation(ctx, Guard::ADMINISTRATOR, |viewer| async move {
            types::define(&viewer, input).await.map(ResourceType)
        })
        .await
    }

    /// Deletes a type with all its resources, and gives its id. With grants it is a CONFLICT. Takes TENANT_ADMINISTRATOR.
    async fn delete_resource_type(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The type's key.")] key: String,
    ) -> Guarded<ID> {
        mutation(ctx, Guard::ADMINISTRATOR, |viewer| async move {
            types::delete(&viewer, &key).await.map(ID::from)
        })
        .await
    }

    /// Creates or replaces resources, all or nothing, and gives how many changed. Takes TENANT_ADMINISTRATOR.
    async fn put_resources(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "The resource type's key.")] type_key: String,
        #[graphql(desc = "At most 10,000, in any order.")] resources: Vec<ResourceInput>,
    ) -> Guarded<usize> {
        let inputs = resources.into_iter().map(Into::into).collect();
        mutation(ctx, Guard::ADMINISTRATOR, |viewer| async move {
            storing::put(&viewer, &type_key, inputs).await
        })
        .await
    }

    /// Deletes resources with their grants, all or nothing, and gives how many there were. Takes TENANT_ADMINISTRATOR.
    async fn delete_resources(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "The resource type's key.")] type_key: String,
        #[graphql(desc = "At most 10,000. What a resource holds must be named too.")] keys: Vec<
            String,
        >,
    ) -> Guarded<usize> {
        mutation(ctx, Guard::ADMINISTRATOR, |viewer| async move {
            deleting::delete(&viewer, &type_key, &keys).await
        })
        .await
    }
}
