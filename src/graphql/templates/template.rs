//! The `Template` type.

use std::sync::Arc;

use chrono::{DateTime, Utc};

use super::Field;
use crate::access::{Item, ItemTree, PermissionTable, Privilege, TemplateFacts};
use crate::data_sources::SourceState;
use crate::forms::{approvers, lookups, permissions};
use crate::graphql::batch::batched;
use crate::graphql::categories::Category;
use crate::graphql::form_groups::FormGroup;
use crate::graphql::groups::Group;
use crate::graphql::prelude::*;
use crate::graphql::users::User;
use crate::templates::form_groups::FormGroupId;
use crate::templates::publications::{self, Publication};
use crate::templates::reading::{self, Draft};
use crate::templates::versions::Version;

/// Construct this only for a template whose name the caller can see.
pub struct Template(pub Arc<Item>);

impl Template {
    fn facts(&self) -> Result<&TemplateFacts> {
        reading::facts(&self.0)
    }

    /// Returns the template's settings, or fails if the caller may not read the template.
    fn guarded_facts(&self, ctx: &Context<'_>) -> Result<&TemplateFacts> {
        reading::require_can_read(&ctx.viewer()?, &self.0)?;
        self.facts()
    }

    async fn draft(&self, ctx: &Context<'_>) -> Result<Draft> {
        self.guarded_facts(ctx)?;
        let fetch = |viewer, ids| async move { reading::drafts(&viewer, ids).await };
        batched(ctx, self.0.id, fetch).await?.ok_or_else(|| Error::not_found("template"))
    }

    /// Returns the fields of a published version, or of the latest one if `number` is `None`.
    async fn published_fields(
        &self,
        ctx: &Context<'_>,
        number: Option<i32>,
    ) -> Result<Option<Vec<Field>>> {
        reading::require_can_read_published_fields(&ctx.viewer()?, &self.0)?;
        let facts = self.facts()?;
        match number.or(facts.published_version) {
            Some(number) => {
                Field::of_version(ctx, Version { template_no: facts.number, number }).await
            }
            None => Ok(None),
        }
    }
}

/// The design of a form: its fields, whether it needs approval, and who can fill it out.
#[Object]
impl Template {
    /// The template's id.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// When it was made. Null if that was before such times were recorded.
    async fn created_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps.created_at
    }

    /// When its name, place, settings, draft or published version last changed. Null if that was before such times were recorded. For those who may read the template.
    async fn updated_at(&self, ctx: &Context<'_>) -> Guarded<DateTime<Utc>> {
        self.guarded_facts(ctx).map(|_| self.0.timestamps.updated_at).transpose()
    }

    /// Unique among the templates beside it.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The names from the top down, such as "All > Safety > Daily log".
    async fn path(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(ctx.directory()?.items(ItemTree::Templates).path_text(self.0.id))
    }

    /// Null directly under All.
    async fn category(&self, ctx: &Context<'_>) -> Result<Option<Category>> {
        Category::containing(ctx, &self.0)
    }

    /// The label under which it and its forms are sorted.
    async fn form_group(&self, ctx: &Context<'_>) -> Guarded<FormGroup> {
        let id = self.0.template.as_ref()?.form_group_id.map(FormGroupId::from_uuid);
        FormGroup::find(ctx, id).await.transpose()
    }

    /// Whether its forms go to approvers.
    async fn requires_approval(&self) -> Result<bool> {
        Ok(self.facts()?.requires_approval)
    }

    /// The version that new forms get. Null until first published.
    async fn published_version(&self) -> Option<i32> {
        self.0.template.as_ref()?.published_version
    }

    /// An archived template takes no new forms.
    async fn archived(&self) -> Result<bool> {
        Ok(self.facts()?.archived)
    }

    /// As last published. For those who may read the template, fill it out, or build alerts or reports on it.
    async fn fields(&self, ctx: &Context<'_>) -> Guarded<Vec<Field>> {
        self.published_fields(ctx, None).await.transpose()
    }

    /// As they were in one version; null if there is none such. Guarded as `fields` is.
    async fn fields_of_version(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Counted from 1.")] version: i32,
    ) -> Guarded<Vec<Field>> {
        self.published_fields(ctx, Some(version)).await.transpose()
    }

    /// Its published versions, newest first. Guarded as `fields` is.
    async fn versions(&self, ctx: &Context<'_>) -> Guarded<Vec<TemplateVersion>> {
        let fetch = |viewer, ids| async move { publications::of_templates(&viewer, ids).await };
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            reading::require_can_read_published_fields(&viewer, &self.0)?;
            let found = batched(ctx, self.0.id, fetch).await?.unwrap_or_default().into_iter();
            let version =
                |Publication { number, published_at }| TemplateVersion { number, published_at };
            Ok(Vec::from_iter(found.map(version)))
        })
        .await
    }

    /// The data sources of its published LOOKUP fields, so that a device can keep them offline. For those who may fill it out.
    async fn lookup_sources(&self, ctx: &Context<'_>) -> Guarded<Vec<LookupSource>> {
        let fetch = |viewer, ids| async move { lookups::sources(&viewer, ids).await };
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            permissions::require_can_fill(&viewer, &self.0)?;
            let found = batched(ctx, self.0.id, fetch).await?.unwrap_or_default().into_iter();
            let source = |SourceState { id, row_count, loaded_at }| LookupSource {
                data_source_id: id.into(),
                row_count,
                loaded_at,
            };
            Ok(Vec::from_iter(found.map(source)))
        })
        .await
    }

    /// As being edited. For those who may read the template.
    async fn draft_fields(&self, ctx: &Context<'_>) -> Guarded<Vec<Field>> {
        Some(self.draft(ctx).await.map(|draft| Field::list(draft.fields)))
    }

    /// Whether publishing would make a new version. For those who may read the template.
    async fn has_unpublished_changes(&self, ctx: &Context<'_>) -> Guarded<bool> {
        Some(self.draft(ctx).await.map(|draft| draft.has_unpublished_changes))
    }

    /// Rises with each change; see `expectedRevision`. For those who may read the template.
    async fn revision(&self, ctx: &Context<'_>) -> Guarded<i32> {
        Some(self.draft(ctx).await.map(|draft| draft.revision))
    }

    /// Who made it. For those who may read the template.
    async fn created_by(&self, ctx: &Context<'_>) -> Guarded<User> {
        guarded_now(ctx, Guard::SignedIn, |viewer| {
            let creator = self.guarded_facts(ctx)?.created_by;
            Ok(viewer.directory().user(creator).cloned().map(User))
        })
    }

    /// The users in "who can fill out this form", by name. For those who may read the template.
    async fn filler_users(&self, ctx: &Context<'_>) -> Guarded<Vec<User>> {
        guarded_now(ctx, Guard::SignedIn, |viewer| {
            let ids = self.guarded_facts(ctx)?.filler_users.iter();
            let found = ids.filter_map(|id| viewer.directory().user(*id));
            let mut users: Vec<_> = found.cloned().map(User).collect();
            users.sort_by(|a, b| a.0.key.cmp(&b.0.key));
            Ok(users)
        })
    }

    /// The groups in "who can fill out this form", by name. For those who may read the template.
    async fn filler_groups(&self, ctx: &Context<'_>) -> Guarded<Vec<Group>> {
        guarded_now(ctx, Guard::SignedIn, |viewer| {
            let ids = self.guarded_facts(ctx)?.filler_groups.iter();
            let found = ids.filter_map(|id| viewer.directory().group(*id));
            let mut groups: Vec<_> = found.cloned().map(Group).collect();
            groups.sort_by(|a, b| a.0.key.cmp(&b.0.key));
            Ok(groups)
        })
    }

    /// The first approver to offer: the caller's supervisor, if the template needs approval and they can give it.
    async fn suggested_approver(&self, ctx: &Context<'_>) -> Guarded<User> {
        guarded_now(ctx, Guard::SignedIn, |viewer| {
            Ok(approvers::suggested(viewer, self.facts()?).map(User))
        })
    }

    /// Whether the caller may read its draft and its fillers.
    async fn viewer_can_read(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(ctx.viewer()?.access().can_read_template(&self.0))
    }

    /// Whether the caller may update and publish it, and delete it while it has no forms.
    async fn viewer_can_edit(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(ctx.viewer()?.access().can_edit_template(&self.0))
    }

    /// Whether the caller may copy it.
    async fn viewer_can_copy(&self, ctx: &Context<'_>) -> Result<bool> {
        let viewer = ctx.viewer()?;
        Ok(viewer.holds(Privilege::TemplateCreate) && viewer.access().can_read_template(&self.0))
    }

    /// Whether the caller may move it.
    async fn viewer_can_move(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(ctx.viewer()?.holds(Privilege::TemplateEdit))
    }

    /// Whether the caller may archive and restore it.
    async fn viewer_can_archive(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(ctx.viewer()?.holds(Privilege::TemplateEdit))
    }

    /// Whether the caller may fill it out.
    async fn viewer_can_fill(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(ctx.viewer()?.access().can_fill(&self.0))
    }

    /// Whether the caller has FORM_VIEW on it, in any scope.
    async fn viewer_can_view_forms(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(ctx.viewer()?.access().has(PermissionTable::FormView, self.0.id))
    }

    /// Whether the caller may create alerts on it.
    async fn viewer_can_create_alert(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(ctx.viewer()?.access().can_create_alert(self.0.id))
    }
}

/// A published version of a template.
#[derive(SimpleObject)]
struct TemplateVersion {
    /// Counted from 1.
    number: i32,
    /// Null for a version from before this was recorded.
    published_at: Option<DateTime<Utc>>,
}

/// A data source that a template's published fields use.
#[derive(SimpleObject)]
struct LookupSource {
    /// As in `Field.dataSourceId`.
    data_source_id: ID,
    /// How many rows it has.
    row_count: i32,
    /// Its rows change only when this does.
    loaded_at: DateTime<Utc>,
}
