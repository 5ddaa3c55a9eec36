//! The queries that find and list forms.

use chrono::{DateTime, Utc};

use super::enums::FormStatus;
use super::{Form, ListedForm};
use crate::auth::Viewer;
use crate::conditions::sources;
use crate::forms::{FormSummary, LoadAnswers, filter, personal_lists, reading, visible_list};
use crate::graphql::order::TimeOrder;
use crate::graphql::prelude::*;
use crate::graphql::reports::{ConditionInput, ReportSource, condition_specs};
use crate::support::paging::Page;

/// A form must pass each part that is given. An empty list, or an unknown id, matches nothing.
#[derive(InputObject)]
struct FormFilter {
    /// Of any of these templates.
    template_ids: Option<Vec<ID>>,
    /// Of templates in any of these categories, at any depth.
    category_ids: Option<Vec<ID>>,
    /// Of templates in any of these form groups or their subgroups.
    form_group_ids: Option<Vec<ID>>,
    /// Of exactly these units.
    business_unit_ids: Option<Vec<ID>>,
    /// By any of these users.
    author_ids: Option<Vec<ID>>,
    /// In any of these states. Voided forms are listed only if VOIDED is named.
    statuses: Option<Vec<FormStatus>>,
    /// Last submitted at or after this time.
    since: Option<DateTime<Utc>>,
    /// Last submitted before this time.
    until: Option<DateTime<Utc>>,
    /// With answers that meet all of these, as in a report. They need `templateIds`; see `formFilterSources`.
    conditions: Option<Vec<ConditionInput>>,
}

async fn resolve_filter(viewer: &Viewer, filter: Option<FormFilter>) -> Result<filter::FormFilter> {
    let Some(given) = filter else { return Ok(Default::default()) };
    let mut filter = filter::FormFilter {
        templates: given.template_ids.map(|ids| ids.ids()),
        categories: given.category_ids.map(|ids| ids.ids()),
        units: given.business_unit_ids.map(|ids| ids.ids()),
        authors: given.author_ids.map(|ids| ids.ids()),
        statuses: given.statuses.map(|statuses| statuses.into_iter().map(Into::into).collect()),
        since: given.since,
        until: given.until,
        answer_conditions: Vec::new(),
    };
    Box::pin(filter.add_conditions(viewer, condition_specs(given.conditions))).await?;
    if let Some(groups) = given.form_group_ids {
        filter.narrow_to_form_groups(viewer, &groups.ids()).await?;
    }
    Ok(filter)
}

/// Answers and revisions are read with the page, not field by field, so they are from one moment,
/// and a form recalled meanwhile drops out instead of failing the page.
pub async fn connection(
    ctx: &Context<'_>,
    viewer: &Viewer,
    page: Page<FormSummary>,
) -> Result<Connection<ListedForm>> {
    let selection = ctx.look_ahead();
    let nodes = [selection.field("nodes"), selection.field("edges").field("node")];
    let selects = |name| nodes.iter().any(|node| node.field(name).exists());
    let answers = if selects("answers") { LoadAnswers::Yes } else { LoadAnswers::No };
    if answers == LoadAnswers::Yes || selects("revision") {
        let page = Box::pin(reading::load_page(viewer, page, answers)).await?;
        return Ok(Connection::of(page, ListedForm::of));
    }
    Ok(Connection::of(page, ListedForm::of))
}

#[derive(Default)]
pub struct FormQuery;

#[Object]
impl FormQuery {
    /// One form, if the caller wrote it, has it within a FORM_VIEW scope, or was reached by it as an approver.
    async fn form(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form.")] id: ID,
    ) -> Guarded<Form> {
        guarded(ctx, Guard::SignedIn, |_| Form::find(ctx, id.id())).await
    }

    /// Exactly the forms that the caller's FORM_VIEW allows, newest submission first.
    async fn forms(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Which of them.")] filter: Option<FormFilter>,
        #[graphql(desc = "By `submittedAt`. Without it, the newest first.")] order_by: Option<
            TimeOrder,
        >,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<ListedForm>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let request = page_request(ctx, first, after)?;
            let filter = resolve_filter(&viewer, filter).await?;
            let order = TimeOrder::or_newest_first(order_by);
            let page = visible_list::page(&viewer, filter, order, request).await?;
            connection(ctx, &viewer, page).await
        })
        .await
    }

    /// The caller's own forms and drafts, most recently started first.
    async fn my_forms(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Which of them.")] filter: Option<FormFilter>,
        #[graphql(desc = "By `createdAt`. Without it, the newest first.")] order_by: Option<
            TimeOrder,
        >,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<ListedForm>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let request = page_request(ctx, first, after)?;
            let filter = resolve_filter(&viewer, filter).await?;
            let order = TimeOrder::or_newest_first(order_by);
            let page = personal_lists::own(&viewer, filter, order, request).await?;
            connection(ctx, &viewer, page).await
        })
        .await
    }

    /// What `FormFilter.conditions` can name. Takes FORM_VIEW on each template, or being allowed to fill it out.
    async fn form_filter_sources(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Published templates, at most 200.")] template_ids: Vec<ID>,
    ) -> Guarded<Vec<ReportSource>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let sources = sources::for_form_filter(&viewer, &template_ids.ids()).await?;
            Ok(Vec::from_iter(sources.into_usable().into_iter().map(ReportSource::of)))
        })
        .await
    }

    /// The forms that wait for the caller's decision, oldest submission first. Empty without FORM_APPROVE.
    async fn forms_to_review(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "By `submittedAt`. Without it, the oldest first.")] order_by: Option<
            TimeOrder,
        >,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<ListedForm>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let request = page_request(ctx, first, after)?;
            let order = TimeOrder::or_oldest_first(order_by);
            let page = personal_lists::to_review(&viewer, order, request).await?;
            connection(ctx, &viewer, page).await
        })
        .await
    }
}
