//! The mutations that create, change and delete templates.

use super::Template;
use super::field::{FieldInput, into_fields};
use crate::access::{ItemKind, Privilege};
use crate::directory::items;
use crate::graphql::prelude::*;
use crate::templates::editing::{self, NewTemplate, TemplateUpdate};
use crate::templates::lifecycle;

const CREATOR: Guard = Guard::Holds(Privilege::TemplateCreate);
const EDITOR: Guard = Guard::Holds(Privilege::TemplateEdit);
const EDITOR_OR_CREATOR: Guard = Guard::HoldsAny(editing::EDITORS);

/// A new, unpublished template.
#[derive(InputObject)]
struct CreateTemplateInput {
    /// Unique among the templates beside it.
    name: String,
    /// Without it, All.
    category_id: Option<ID>,
    /// The label under which it and its forms are sorted.
    form_group_id: Option<ID>,
    /// In the order in which they are asked; at most 500.
    fields: Vec<FieldInput>,
    /// Whether its forms go to approvers.
    #[graphql(default = false)]
    requires_approval: bool,
    /// Users who can fill it out, if they hold FORM_CREATE.
    filler_user_ids: Option<Vec<ID>>,
    /// Groups whose members can fill it out, if they hold FORM_CREATE.
    filler_group_ids: Option<Vec<ID>>,
}

impl TryFrom<CreateTemplateInput> for NewTemplate {
    type Error = Error;

    fn try_from(input: CreateTemplateInput) -> Result<Self> {
        Ok(Self {
            name: input.name,
            category: input.category_id.as_ref().map(ID::id),
            form_group: input.form_group_id.as_ref().map(ID::id),
            fields: into_fields(input.fields)?,
            requires_approval: input.requires_approval,
            filler_users: input.filler_user_ids.ids(),
            filler_groups: input.filler_group_ids.ids(),
        })
    }
}

/// What is absent is left alone. Fields wait to be published; the rest counts at once.
#[derive(InputObject)]
struct UpdateTemplateInput {
    /// Unique among the templates beside it.
    name: MaybeUndefined<String>,
    /// Null takes it out of its form group.
    form_group_id: MaybeUndefined<ID>,
    /// Replaces all the draft's fields.
    fields: MaybeUndefined<Vec<FieldInput>>,
    /// Whether forms submitted from now on go to approvers.
    requires_approval: MaybeUndefined<bool>,
    /// Replaces the users who can fill it out.
    filler_user_ids: MaybeUndefined<Vec<ID>>,
    /// Replaces the groups whose members can fill it out.
    filler_group_ids: MaybeUndefined<Vec<ID>>,
}

impl UpdateTemplateInput {
    fn into_update(self) -> Result<TemplateUpdate> {
        Ok(TemplateUpdate {
            name: self.name.not_clearable("name")?,
            form_group: self.form_group_id.clearable().map(|id| id.as_ref().map(ID::id)),
            fields: self.fields.not_clearable("fields")?.map(into_fields).transpose()?,
            requires_approval: self.requires_approval.not_clearable("requiresApproval")?,
            filler_users: self.filler_user_ids.clearable().map(|ids| ids.ids()),
            filler_groups: self.filler_group_ids.clearable().map(|ids| ids.ids()),
        })
    }
}

#[derive(Default)]
pub struct TemplateMutation;

#[Object]
impl TemplateMutation {
    /// Adds an unpublished template. Takes TEMPLATE_CREATE.
    async fn create_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The template.")] input: CreateTemplateInput,
    ) -> Guarded<Template> {
        mutation(ctx, CREATOR, |viewer| async move {
            editing::create(&viewer, input.try_into()?).await.map(Template)
        })
        .await
    }

    /// Edits a template. Takes TEMPLATE_EDIT, or TEMPLATE_CREATE for one's own until it is first published.
    async fn update_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The template.")] id: ID,
        #[graphql(desc = "What to change.")] input: UpdateTemplateInput,
        #[graphql(desc = "CONFLICT if the template's revision is another.")]
        expected_revision: Option<i32>,
    ) -> Guarded<Template> {
        mutation(ctx, EDITOR_OR_CREATOR, |viewer| async move {
            editing::update(&viewer, id.id(), input.into_update()?, expected_revision)
                .await
                .map(Template)
        })
        .await
    }

    /// Makes the draft's fields the next version, unless they are unchanged. Takes what editing takes.
    async fn publish_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The template.")] id: ID,
        #[graphql(desc = "CONFLICT if the template's revision is another.")]
        expected_revision: Option<i32>,
    ) -> Guarded<Template> {
        mutation(ctx, EDITOR_OR_CREATOR, |viewer| async move {
            lifecycle::publish(&viewer, id.id(), expected_revision).await.map(Template)
        })
        .await
    }

    /// Makes an unpublished copy, without grants, of a template that the caller may read. Takes TEMPLATE_CREATE.
    async fn copy_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The original.")] id: ID,
        #[graphql(desc = "Unique among the templates beside the copy.")] name: String,
        #[graphql(desc = "A category or \"ALL\". Without it, the original's.")] category_id: Option<
            ID,
        >,
    ) -> Guarded<Template> {
        let category = category_id.as_ref().map(ID::id);
        mutation(ctx, CREATOR, |viewer| async move {
            editing::copy(&viewer, id.id(), name, category).await.map(Template)
        })
        .await
    }

    /// Moves a template. Explicit grants go along; inherited ones do not. Takes TEMPLATE_EDIT.
    async fn move_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The template.")] id: ID,
        #[graphql(desc = "A category or \"ALL\".")] category_id: ID,
    ) -> Guarded<Template> {
        mutation(ctx, EDITOR, |viewer| async move {
            items::move_to(&viewer, ItemKind::Template, id.id(), category_id.id())
                .await
                .map(Template)
        })
        .await
    }

    /// Stops new forms of a template. Those that it has stay readable. Takes TEMPLATE_EDIT.
    async fn archive_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The template.")] id: ID,
    ) -> Guarded<Template> {
        mutation(ctx, EDITOR, |viewer| async move {
            lifecycle::set_archived(&viewer, id.id(), true).await.map(Template)
        })
        .await
    }

    /// Takes a template out of the archive. Takes TEMPLATE_EDIT.
    async fn restore_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The template.")] id: ID,
    ) -> Guarded<Template> {
        mutation(ctx, EDITOR, |viewer| async move {
            lifecycle::set_archived(&viewer, id.id(), false).await.map(Template)
        })
        .await
    }

    /// Deletes a template that has no forms, with its grants, and gives its id. Takes what editing takes.
    async fn delete_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The template.")] id: ID,
    ) -> Guarded<ID> {
        mutation(ctx, EDITOR_OR_CREATOR, |viewer| async move {
            lifecycle::delete(&viewer, id.id()).await.map(|()| id)
        })
        .await
    }
}
