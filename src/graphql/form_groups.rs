//! Form groups in the GraphQL schema.

use chrono::{DateTime, Utc};

use super::batch::batched;
use super::prelude::*;
use crate::templates::form_groups::{self, FormGroupId, FormGroups};

const MANAGER: Guard = Guard::Holds(form_groups::MANAGER);

pub struct FormGroup(pub form_groups::FormGroup);

impl FormGroup {
    pub async fn find(ctx: &Context<'_>, id: Option<FormGroupId>) -> Result<Option<Self>> {
        let Some(id) = id else { return Ok(None) };
        Ok(all(ctx).await?.get(id).cloned().map(Self))
    }

    async fn children(ctx: &Context<'_>, parent: Option<FormGroupId>) -> Result<Vec<Self>> {
        Ok(all(ctx).await?.children(parent).cloned().map(Self).collect())
    }
}

/// Returns all of the tenant's form groups, which are read once for each request.
async fn all(ctx: &Context<'_>) -> Result<FormGroups> {
    let fetch = |viewer, _| async move {
        let groups = form_groups::load(&viewer).await?;
        Ok([((), groups)].into_iter().collect())
    };
    batched(ctx, (), fetch).await?.ok_or_else(|| Error::internal("form groups were not fetched"))
}

/// A label for sorting and filtering templates and their forms. It has no effect on access.
#[Object]
impl FormGroup {
    /// The form group's id.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// When it was made. Null if that was before such times were recorded.
    async fn created_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps.created_at
    }

    /// When its name or parent last changed. Null if that was before such times were recorded.
    async fn updated_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps.updated_at
    }

    /// Unique among the form groups beside it.
    async fn name(&self) -> &str {
        &self.0.name.text
    }

    // This is an id and not an object. `subgroups` is not paged, so a way back up would let a short
    // query multiply without end.
    /// The form group above it. Null at the top level.
    async fn parent_id(&self) -> Option<ID> {
        self.0.parent.map(Into::into)
    }

    /// By name. There are two levels, so a subgroup has none.
    async fn subgroups(&self, ctx: &Context<'_>) -> Result<Vec<FormGroup>> {
        Self::children(ctx, Some(self.0.id)).await
    }
}

#[derive(Default)]
pub struct FormGroupQuery;

#[Object]
impl FormGroupQuery {
    /// The top level of form groups, by name.
    async fn form_groups(&self, ctx: &Context<'_>) -> Guarded<Vec<FormGroup>> {
        guarded(ctx, Guard::SignedIn, |_| FormGroup::children(ctx, None)).await
    }

    /// One form group, of either level.
    async fn form_group(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form group.")] id: ID,
    ) -> Guarded<FormGroup> {
        guarded(ctx, Guard::SignedIn, |_| FormGroup::find(ctx, Some(id.id()))).await
    }
}

#[derive(Default)]
pub struct FormGroupMutation;

#[Object]
impl FormGroupMutation {
    /// Adds a form group. Takes TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR.
    async fn create_form_group(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Unique among the form groups beside it.")] name: String,
        #[graphql(desc = "A top-level form group. Without it, the top level.")] parent_id: Option<
            ID,
        >,
    ) -> Guarded<FormGroup> {
        let parent = parent_id.as_ref().map(ID::id);
        mutation(ctx, MANAGER, |viewer| async move {
            form_groups::create(&viewer, &name, parent).await.map(FormGroup)
        })
        .await
    }

    /// Renames a form group. Takes TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR.
    async fn rename_form_group(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form group.")] id: ID,
        #[graphql(desc = "Unique among the form groups beside it.")] name: String,
    ) -> Guarded<FormGroup> {
        mutation(ctx, MANAGER, |viewer| async move {
            form_groups::rename(&viewer, id.id(), &name).await.map(FormGroup)
        })
        .await
    }

    /// Moves a form group. Takes TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR.
    async fn move_form_group(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form group.")] id: ID,
        #[graphql(desc = "A top-level form group. Without it, the top level.")] parent_id: Option<
            ID,
        >,
    ) -> Guarded<FormGroup> {
        let parent = parent_id.as_ref().map(ID::id);
        mutation(ctx, MANAGER, |viewer| async move {
            form_groups::move_to(&viewer, id.id(), parent).await.map(FormGroup)
        })
        .await
    }

    /// Deletes a form group that has no subgroups, and gives its id. Takes TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR.
    async fn delete_form_group(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form group.")] id: ID,
        #[graphql(desc = "The form group that its templates join. Without it, they have none.")]
        move_contents_to: Option<ID>,
    ) -> Guarded<ID> {
        let destination = move_contents_to.as_ref().map(ID::id);
        mutation(ctx, MANAGER, |viewer| async move {
            form_groups::delete(&viewer, id.id(), destination).await.map(|()| id)
        })
        .await
    }
}
