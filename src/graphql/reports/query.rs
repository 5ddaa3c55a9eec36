//! Finding reports, and the sources that they can be built from.

use async_graphql::ComplexObject;

use super::definition::{ColumnInput, ConditionInput, column_specs, condition_specs};
use super::report::ADMINISTRATOR;
use super::result::ReportResult;
use super::{Aggregate, Operator, Period, Report};
use crate::access::ItemKind;
use crate::conditions::sources::{self, Source};
use crate::directory::browse;
use crate::graphql::enums::FieldType;
use crate::graphql::prelude::*;
use crate::graphql::response_budget;
use crate::graphql::templates::Choice;
use crate::reports;
use crate::reports::editing::{self, ReportSpec};
use crate::templates::choice_labels::LabelsByValue;

/// A report's definition, to try out before it is saved.
#[derive(InputObject)]
struct ReportPreviewInput {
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

#[derive(Default)]
pub struct ReportQuery;

#[Object]
impl ReportQuery {
    /// One report, if it shows to the caller.
    async fn report(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The report.")] id: ID,
    ) -> Guarded<Report> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            Ok(browse::find(&viewer, ItemKind::Report, id.id()).await?.map(Report))
        })
        .await
    }

    /// The reports under the caller's REPORT_VIEW, or all of them for a REPORT_ADMINISTRATOR, by name.
    async fn reports(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "Only names that hold each of these words, whatever the case and accents."
        )]
        search: Option<String>,
        #[graphql(desc = "Only those in this folder, at any depth.")] folder_id: Option<ID>,
        #[graphql(desc = "Without it, by name.")] order_by: Option<RecordOrder>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<Report>> {
        guarded_now(ctx, Guard::SignedIn, |viewer| {
            let (folder, request) = (
                folder_id.as_ref().map(ID::id),
                page_request(ctx, first, after)?.ordered_by(order_by),
            );
            Ok(Connection::of(reports::list(viewer, search.as_deref(), folder, request)?, Report))
        })
    }

    /// The rows that a report would have, from the forms under the caller's own FORM_VIEW. Takes REPORT_ADMINISTRATOR.
    async fn preview_report(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The definition. It is checked as it would be when saved.")]
        input: ReportPreviewInput,
        #[graphql(default = 100, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<ReportResult> {
        let spec = ReportSpec {
            templates: input.template_ids.ids(),
            columns: column_specs(input.columns),
            conditions: condition_specs(input.conditions),
            period: input.period.map(Into::into),
            period_source: input.period_source,
            shows_totals: input.shows_totals,
        };
        guarded(ctx, ADMINISTRATOR, |viewer| async move {
            let definition = editing::preview(&viewer, spec).await?;
            ReportResult::read(ctx, &viewer, &definition, first, after).await
        })
        .await
    }

    /// What columns and conditions can name. Takes REPORT_ADMINISTRATOR, or ALERT_CREATE on each template.
    async fn report_sources(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Published templates, at most 200.")] template_ids: Vec<ID>,
    ) -> Guarded<Vec<ReportSource>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            Ok(Vec::from_iter(
                sources::list(&viewer, &template_ids.ids())
                    .await?
                    .into_iter()
                    .map(ReportSource::of),
            ))
        })
        .await
    }
}

/// A fact of a form, or a field of its template, that a column or a condition can name.
#[derive(SimpleObject)]
#[graphql(complex)]
pub struct ReportSource {
    /// What to give as `source`.
    source: String,
    /// What to show a person.
    label: String,
    /// The type of its values.
    #[graphql(name = "type")]
    field_type: FieldType,
    #[graphql(skip)]
    choice_values: Vec<String>,
    #[graphql(skip)]
    choice_labels: LabelsByValue,
    /// Whether only older versions of the templates have it.
    retired: bool,
    /// Those that a condition on it can use.
    operators: Vec<Operator>,
    /// Those that a column of it can use.
    aggregates: Vec<Aggregate>,
    /// Whether a column of it can have a bucket.
    can_bucket: bool,
    /// Whether rows can be sorted by it.
    can_sort: bool,
}

#[ComplexObject]
impl ReportSource {
    /// For a choice, those of every version.
    async fn choices(&self, ctx: &Context<'_>) -> Guarded<&[String]> {
        let choices = self.choices_if_any()?;
        Some(
            response_budget::charge(ctx, || response_budget::texts_bytes(choices))
                .map(|()| choices),
        )
    }

    /// `choices`, each with its newest wording.
    async fn options(&self, ctx: &Context<'_>) -> Guarded<Vec<Choice>> {
        Some(Choice::list(ctx, self.choices_if_any()?, &self.choice_labels))
    }
}

impl ReportSource {
    fn choices_if_any(&self) -> Option<&[String]> {
        Some(&*self.choice_values).filter(|choices| !choices.is_empty())
    }

    pub fn of(source: Source) -> Self {
        Self {
            operators: source.operators().iter().copied().map(Into::into).collect(),
            aggregates: reports::aggregates(&source).iter().copied().map(Into::into).collect(),
            can_bucket: reports::can_bucket(&source),
            can_sort: reports::can_sort(&source),
            field_type: source.field_type.into(),
            retired: source.retired,
            choice_values: source.choices,
            choice_labels: source.choice_labels,
            source: source.name,
            label: source.label,
        }
    }
}
