//! Creating, copying, changing, moving and deleting reports.

use super::definition::{ColumnInput, ConditionInput, column_specs, condition_specs};
use super::report::ADMINISTRATOR;
use super::{Period, Report};
use crate::access::ItemKind;
use crate::directory::items;
use crate::graphql::prelude::*;
use crate::reports::editing::{self, ReportSpec, ReportUpdate};
use crate::scheduler;

/// A new report.
#[derive(InputObject)]
struct ReportInput {
    /// Unique among the reports beside it.
    name: String,
    /// Without it, All.
    folder_id: Option<ID>,
    /// Published templates, at most 200. Fields with the same key share a column.
    template_ids: Vec<ID>,
    /// From left to right, at most 100.
    columns: Vec<ColumnInput>,
    /// A form must meet them all. At most 50.
    conditions: Option<Vec<ConditionInput>>,
    /// Without it, all time.
    period: Option<Period>,
    /// The date that the period is about: $firstSubmittedAt, or the key of a DATE or DATE_TIME field. Without it, $submittedAt.
    period_source: Option<String>,
    /// Whether a totals row follows the rows, if the report is grouped.
    #[graphql(default)]
    shows_totals: bool,
}

/// Each part that is given replaces the old one.
#[derive(InputObject)]
struct UpdateReportInput {
    /// Unique among the reports beside it.
    name: MaybeUndefined<String>,
    /// Published templates, at most 200. The columns and conditions must fit them.
    template_ids: MaybeUndefined<Vec<ID>>,
    /// From left to right, at most 100.
    columns: MaybeUndefined<Vec<ColumnInput>>,
    /// Null for none.
    conditions: MaybeUndefined<Vec<ConditionInput>>,
    /// Null for all time.
    period: MaybeUndefined<Period>,
    /// The date that the period is about: $firstSubmittedAt, or the key of a DATE or DATE_TIME field. Null for $submittedAt.
    period_source: MaybeUndefined<String>,
    /// Whether a totals row follows the rows, if the report is grouped.
    shows_totals: MaybeUndefined<bool>,
}

#[derive(Default)]
pub struct ReportMutation;

#[Object]
impl ReportMutation {
    /// Adds a report. Takes REPORT_ADMINISTRATOR.
    async fn create_report(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its definition.")] input: ReportInput,
    ) -> Guarded<Report> {
        let folder = input.folder_id.as_ref().map(ID::id);
        let spec = ReportSpec {
            templates: input.template_ids.ids(),
            columns: column_specs(input.columns),
            conditions: condition_specs(input.conditions),
            period: input.period.map(Into::into),
            period_source: input.period_source,
            shows_totals: input.shows_totals,
        };
        mutation(ctx, ADMINISTRATOR, |viewer| async move {
            editing::create(&viewer, &input.name, folder, spec).await.map(Report)
        })
        .await
    }

    /// Adds a report with another's definition, but not its schedules or explicit grants. Takes REPORT_ADMINISTRATOR.
    async fn copy_report(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The report to copy.")] id: ID,
        #[graphql(desc = "The copy's name, unique among the reports beside it.")] name: String,
        #[graphql(desc = "The copy's folder. Without it, All.")] folder_id: Option<ID>,
    ) -> Guarded<Report> {
        mutation(ctx, ADMINISTRATOR, |viewer| async move {
            editing::copy(&viewer, id.id(), &name, folder_id.as_ref().map(ID::id)).await.map(Report)
        })
        .await
    }

    /// Renames or redefines a report. Takes REPORT_ADMINISTRATOR.
    async fn update_report(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The report.")] id: ID,
        #[graphql(desc = "What to change.")] input: UpdateReportInput,
        #[graphql(desc = "CONFLICT unless the report's revision is still this.")] expected_revision: Option<i32>,
    ) -> Guarded<Report> {
        mutation(ctx, ADMINISTRATOR, |viewer| async move {
            let update = ReportUpdate {
                name: input.name.not_clearable("name")?,
                templates: input.template_ids.not_clearable("templateIds")?.map(|ids| ids.ids()),
                columns: input.columns.not_clearable("columns")?.map(column_specs),
                conditions: input.conditions.clearable().map(condition_specs),
                period: input.period.clearable().map(|period| period.map(Into::into)),
                period_source: input.period_source.clearable(),
                shows_totals: input.shows_totals.not_clearable("showsTotals")?,
            };
            editing::update(&viewer, id.id(), update, expected_revision).await.map(Report)
        })
        .await
    }

    /// Moves a report. Explicit grants go along; inherited ones do not. Takes REPORT_ADMINISTRATOR.
    async fn move_report(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The report.")] id: ID,
        #[graphql(desc = "A folder, or \"ALL\".")] folder_id: ID,
    ) -> Guarded<Report> {
        mutation(ctx, ADMINISTRATOR, |viewer| async move {
            items::move_to(&viewer, ItemKind::Report, id.id(), folder_id.id()).await.map(Report)
        })
        .await
    }

    /// Deletes a report with its grants and schedules, and gives its id. Takes REPORT_ADMINISTRATOR.
    async fn delete_report(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The report.")] id: ID,
    ) -> Guarded<ID> {
        mutation(ctx, ADMINISTRATOR, |viewer| async move {
            scheduler::editing::delete_report(&viewer, id.id()).await.map(|()| id)
        })
        .await
    }
}
