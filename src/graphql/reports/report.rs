//! The `Report` type.

use std::sync::Arc;

use chrono::{DateTime, Utc};

use super::definition::{Condition, ReportColumn};
use super::result::ReportResult;
use super::view::{DateRange, ReportView};
use super::{CsvStyle, FileFormat, Period};
use crate::access::{Item, ItemKind, ItemTree, Privilege};
use crate::auth::Viewer;
use crate::graphql::batch::batched;
use crate::graphql::date::Date;
use crate::graphql::folders::ReportFolder;
use crate::graphql::forms::{self, ListedForm};
use crate::graphql::prelude::*;
use crate::graphql::schedules::ReportSchedule;
use crate::graphql::templates::Template;
use crate::reports::{self, Definition, ExportOptions, View, coverage, drill_down};

pub(super) const ADMINISTRATOR: Guard = Guard::Holds(Privilege::ReportAdministrator);

/// Only for a report whose name shows to the caller.
pub struct Report(pub Arc<Item>);

impl Report {
    async fn definition(&self, ctx: &Context<'_>) -> Result<Definition> {
        let fetch = |viewer, ids| async move { reports::definitions(&viewer, ids).await };
        batched(ctx, self.0.id, fetch).await?.ok_or_else(|| Error::not_found("report"))
    }

    async fn for_reader_or_editor(&self, ctx: &Context<'_>) -> Result<Definition> {
        if !administers(ctx)? {
            reports::require_view(&ctx.viewer()?, self.0.id)?;
        }
        self.definition(ctx).await
    }

    async fn viewed(
        &self,
        ctx: &Context<'_>,
        viewer: &Viewer,
        view: Option<ReportView>,
    ) -> Result<Definition> {
        reports::require_view(viewer, self.0.id)?;
        self.definition(ctx).await?.viewed(view.unwrap_or_default().into(), viewer.directory())
    }
}

fn administers(ctx: &Context<'_>) -> Result<bool> {
    Ok(ctx.viewer()?.holds(Privilege::ReportAdministrator))
}

/// A table made from submitted forms. Each reader gets the rows that their own FORM_VIEW allows.
#[Object]
impl Report {
    /// The report's id.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// When it was made. Null if that was before such times were recorded.
    async fn created_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps.created_at
    }

    /// When its name, place or definition last changed. Null if that was before such times were recorded.
    async fn updated_at(&self) -> Option<DateTime<Utc>> {
        self.0.timestamps.updated_at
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
        #[graphql(desc = "How to sort and narrow it.")] view: Option<ReportView>,
    ) -> Guarded<ReportResult> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let definition = self.viewed(ctx, &viewer, view).await?;
            ReportResult::read(ctx, &viewer, &definition, first, after).await
        })
        .await
    }

    /// The forms that the caller's rows are made from, newest first. Takes REPORT_VIEW.
    async fn forms(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those behind one row, named by one of the result's `rowKeys`.")]
        row_key: Option<String>,
        #[graphql(desc = "The same as for the result.")] view: Option<ReportView>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<ListedForm>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let definition = self.viewed(ctx, &viewer, view).await?;
            let request = page_request(ctx, first, after)?;
            let page = drill_down::forms(&viewer, &definition, row_key.as_deref(), request).await?;
            forms::connection(ctx, &viewer, page).await
        })
        .await
    }

    /// A sentence that says whose forms the caller's rows come from. Takes REPORT_VIEW.
    async fn coverage(&self, ctx: &Context<'_>) -> Guarded<String> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            reports::require_view(&viewer, self.0.id)?;
            coverage::describe(&viewer, &self.definition(ctx).await?)
        })
        .await
    }

    /// A path on this server that gives the caller's own rows as a file, for the same bearer token. Takes REPORT_VIEW.
    async fn export_url(
        &self,
        ctx: &Context<'_>,
        #[graphql(default, desc = "The kind of file.")] format: FileFormat,
        #[graphql(default, desc = "For CSV, its separators.")] csv_style: CsvStyle,
        #[graphql(desc = "How to sort and narrow it.")] view: Option<ReportView>,
    ) -> Guarded<String> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            reports::require_view(&viewer, self.0.id)?;
            let view = view.map(View::from);
            if let Some(view) = view {
                self.definition(ctx).await?.viewed(view, viewer.directory())?;
            }
            let (format, csv_style, view) =
                (format.into(), csv_style.into(), view.unwrap_or_default());
            let options = ExportOptions { format, csv_style, zone: None, view };
            Ok(format!("/files/reports/{}?{}", self.0.id, options.to_query()))
        })
        .await
    }

    /// Null for all time. Takes REPORT_VIEW or REPORT_ADMINISTRATOR.
    async fn period(&self, ctx: &Context<'_>) -> Guarded<Period> {
        guarded(ctx, Guard::SignedIn, |_| async {
            Ok(self.for_reader_or_editor(ctx).await?.period.map(Period::from))
        })
        .await
    }

    /// The days of its period today, in the tenant's zone. Null for all time. Takes REPORT_VIEW or REPORT_ADMINISTRATOR.
    async fn period_days(&self, ctx: &Context<'_>) -> Guarded<DateRange> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let definition = self.for_reader_or_editor(ctx).await?;
            let days = reports::period_days(&viewer, &definition).await?;
            Ok(days.map(|(from, to)| DateRange { from: Date(from), to: Date(to) }))
        })
        .await
    }

    /// What to call the date that its period is about. Takes REPORT_VIEW or REPORT_ADMINISTRATOR.
    async fn period_label(&self, ctx: &Context<'_>) -> Guarded<String> {
        guarded(ctx, Guard::SignedIn, |_| async {
            Ok(self.for_reader_or_editor(ctx).await?.period_source.label)
        })
        .await
    }

    /// The source of the date that its period is about, such as $submittedAt. Takes REPORT_ADMINISTRATOR.
    async fn period_source(&self, ctx: &Context<'_>) -> Guarded<String> {
        guarded(ctx, ADMINISTRATOR, |_| async {
            Ok(self.definition(ctx).await?.period_source.source)
        })
        .await
    }

    /// Whether a totals row follows its rows, if it is grouped. Takes REPORT_ADMINISTRATOR.
    async fn shows_totals(&self, ctx: &Context<'_>) -> Guarded<bool> {
        guarded(ctx, ADMINISTRATOR, |_| async { Ok(self.definition(ctx).await?.shows_totals) })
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
