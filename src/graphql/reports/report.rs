//! The `Report` type.

use std::sync::Arc;

use super::definition::{Condition, ReportColumn};
use super::result::ReportResult;
use super::{FileFormat, Period};
use crate::access::{Item, ItemKind, ItemTree, Privilege};
use crate::graphql::batch::batched;
use crate::graphql::folders::ReportFolder;
use crate::graphql::prelude::*;
use crate::graphql::schedules::ReportSchedule;
use crate::graphql::templates::Template;
use crate::reports::{self, Definition};

pub(super) const ADMINISTRATOR: Guard = Guard::Holds(Privilege::ReportAdministrator);

/// Only for a report whose name shows to the caller.
pub struct Report(pub Arc<Item>);

impl Report {
    async fn definition(&self, ctx: &Context<'_>) -> Result<Definition> {
        let fetch = |viewer, ids| async move { reports::definitions(&viewer, ids).await };
        batched(ctx, self.0.id, fetch).await?.ok_or_else(|| Error::not_found("report"))
    }
}

fn administers(ctx: &Context<'_>) -> Result<bool> {
    Ok(ctx.viewer()?.holds(Privilege::ReportAdministrator))
}

/// A table made from submitted forms. Each reader gets the rows that their own FORM_VIEW allows.
#[Object]
impl Report {
    /// The report's id.
    async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// Unique among the reports beside it.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// Null directly under All.
    async fn folder(&self, ctx: &Context<'_>) -> Result<Option<ReportFolder>> {
        ReportFolder::containing(ctx, &self.0)
    }

    /// The names from the top down, such as "All > Operations > Weekly hours".
    async fn path(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(ctx.directory()?.items(ItemTree::Reports).path_text(self.0.id))
    }

    /// The caller's own rows. Takes REPORT_VIEW.
    async fn result(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 100, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<ReportResult> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            reports::require_view(&viewer, self.0.id)?;
            let mut request = page_request(ctx, first, after)?;
            request.wants_rows |= ctx.look_ahead().field("rows").exists();
            let definition = self.definition(ctx).await?;
            Ok(ReportResult::of(
                &definition,
                reports::result::page(&viewer, &definition, &request).await?,
            ))
        })
        .await
    }

    /// A path on this server that gives the caller's own rows as a file, for the same bearer token. Takes REPORT_VIEW.
    async fn export_url(
        &self,
        ctx: &Context<'_>,
        #[graphql(default, desc = "The kind of file.")] format: FileFormat,
    ) -> Guarded<String> {
        let extension = reports::FileFormat::from(format).extension();
        let path = format!("/files/reports/{}?format={extension}", self.0.id);
        guarded_now(ctx, Guard::SignedIn, |viewer| {
            reports::require_view(viewer, self.0.id).map(|_| path)
        })
    }

    /// Null for all time. Takes REPORT_VIEW or REPORT_ADMINISTRATOR.
    async fn period(&self, ctx: &Context<'_>) -> Guarded<Period> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            if !administers(ctx)? {
                reports::require_view(&viewer, self.0.id)?;
            }
            Ok(self.definition(ctx).await?.period.map(Period::from))
        })
        .await
    }

    /// Whose forms it is made from. Takes REPORT_ADMINISTRATOR.
    async fn templates(&self, ctx: &Context<'_>) -> Guarded<Vec<Template>> {
        guarded(ctx, ADMINISTRATOR, |viewer| async move {
            let template =
                |id: &_| viewer.directory().item(ItemKind::Template, *id).cloned().map(Template);
            Ok(self
                .definition(ctx)
                .await?
                .templates
                .iter()
                .filter_map(template)
                .collect::<Vec<_>>())
        })
        .await
    }

    /// From left to right. Takes REPORT_ADMINISTRATOR.
    async fn columns(&self, ctx: &Context<'_>) -> Guarded<Vec<ReportColumn>> {
        guarded(ctx, ADMINISTRATOR, |_| async {
            Ok(Vec::from_iter(self.definition(ctx).await?.columns.iter().map(ReportColumn::from)))
        })
        .await
    }

    /// A form must meet them all. Takes REPORT_ADMINISTRATOR.
    async fn conditions(&self, ctx: &Context<'_>) -> Guarded<Vec<Condition>> {
        guarded(ctx, ADMINISTRATOR, |_| async {
            Ok(Vec::from_iter(self.definition(ctx).await?.conditions.iter().map(Condition::from)))
        })
        .await
    }

    /// Rises with each `updateReport`. Takes REPORT_ADMINISTRATOR.
    async fn revision(&self, ctx: &Context<'_>) -> Guarded<i32> {
        guarded(ctx, ADMINISTRATOR, |_| async { Ok(self.definition(ctx).await?.revision) }).await
    }

    /// Newest first. Takes REPORT_ADMINISTRATOR.
    async fn schedules(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<ReportSchedule>> {
        ReportSchedule::list(ctx, Some(self.0.id), first, after).await
    }

    /// Whether the caller may see and export its rows.
    async fn viewer_can_view(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(ctx.viewer()?.access().can_view_report(self.0.id))
    }

    /// Whether the caller may read and change its definition.
    async fn viewer_can_edit(&self, ctx: &Context<'_>) -> Result<bool> {
        administers(ctx)
    }

    /// Whether the caller may move it to another folder.
    async fn viewer_can_move(&self, ctx: &Context<'_>) -> Result<bool> {
        administers(ctx)
    }

    /// Whether the caller may delete it.
    async fn viewer_can_delete(&self, ctx: &Context<'_>) -> Result<bool> {
        administers(ctx)
    }

    /// Whether the caller may set up its schedules.
    async fn viewer_can_schedule(&self, ctx: &Context<'_>) -> Result<bool> {
        administers(ctx)
    }
}
