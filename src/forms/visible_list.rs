//! Lists the forms that FORM_VIEW allows, by their time of submission.

use std::sync::Arc;

use super::FormSummary;
use super::filter::FormFilter;
use super::filtered_statements::FilteredStatements;
use super::index::{self, Entries, Found, Search};
use super::newest_first::Cursor;
use super::page_plan::{FIXED_PLANS, PagePlan};
use super::totals::TotalsCache;
use super::visibility::FormViewFilter;
use crate::auth::Viewer;
use crate::support::error::Result;
use crate::support::order::TimeOrder;
use crate::support::paging::{Page, PageRequest};

/// Testing this many entries of the index takes about as long as a `PagePlan` does.
const ENTRIES_WORTH_A_PAGE_PLAN: usize = 2_000_000;

pub async fn page(
    viewer: &Viewer,
    filter: FormFilter,
    order: TimeOrder,
    request: PageRequest,
) -> Result<Page<FormSummary>> {
    let list_name = order.list_name("forms", TimeOrder::NewestFirst);
    let after = request.after::<Cursor>(&list_name)?;
    let directory = viewer.directory();
    let view = match filter.matching_templates(directory) {
        Some(templates) => FormViewFilter::within(viewer.access(), &templates),
        None => FormViewFilter::of(viewer.access()),
    };
    let (mut rows, mut total) = (Vec::new(), 0);
    if !view.is_empty() {
        let mut list = List { viewer, filter: &filter, view: &view, index: None };
        // The totals count by template without the index.
        if request.wants_rows || !filter.is_about_templates_only() {
            list.use_index().await?;
        }
        if request.wants_rows {
            rows = match order {
                TimeOrder::NewestFirst => list.newest(after, request.limit()).await?,
                TimeOrder::OldestFirst => {
                    Box::pin(list.statements().page(order, after, request.limit())).await?
                }
            };
        }
        if request.wants_total {
            total = list.count().await?;
        }
    }
    Ok(request.page(&list_name, rows, total, |form: &FormSummary| (form.submitted_at, form.id)))
}

struct List<'a> {
    viewer: &'a Viewer,
    filter: &'a FormFilter,
    /// It is already narrowed to the filter's templates.
    view: &'a FormViewFilter,
    index: Option<(Search<'a>, Arc<Entries>)>,
}

impl<'a> List<'a> {
    async fn use_index(&mut self) -> Result<()> {
        if let Some(search) = Search::new(self.view, self.filter, self.viewer.directory()) {
            let entries = index::current(self.viewer.services(), self.viewer.tenant_id()).await?;
            self.index = entries.map(|entries| (search, entries));
        }
        Ok(())
    }

    async fn newest(&self, after: Option<Cursor>, limit: i64) -> Result<Vec<FormSummary>> {
        let has_page_plan = self.filter.is_about_templates_only();
        if let Some((search, entries)) = &self.index {
            let patience = if has_page_plan { ENTRIES_WORTH_A_PAGE_PLAN } else { usize::MAX };
            match search.newest(entries, after, limit as usize, patience).await {
                Found::Forms(forms) => return Ok(forms),
                Found::At(instants) => {
                    if let Some(forms) = self.statements().at(instants, after, limit).await? {
                        return Ok(forms);
                    }
                }
                Found::GaveUp => {}
            }
        }
        if !has_page_plan {
            return self.statements().page(TimeOrder::NewestFirst, after, limit).await;
        }
        let mut tx = self.viewer.begin().await?.with_setting(FIXED_PLANS);
        PagePlan::new(self.viewer.directory(), self.view.clone())
            .newest(&mut tx, after, limit)
            .await
    }

    async fn count(&self) -> Result<i64> {
        if self.filter.is_about_templates_only() {
            let mut tx = self.viewer.begin().await?.with_setting(FIXED_PLANS);
            let totals = self.viewer.services().cache::<TotalsCache>();
            return totals.count(&mut tx, self.viewer.tenant_id(), self.view).await;
        }
        match &self.index {
            Some((search, entries)) => Ok(search.count(entries).await),
            None => self.statements().count().await,
        }
    }

    fn statements(&self) -> FilteredStatements<'a> {
        FilteredStatements { viewer: self.viewer, filter: self.filter, view: self.view }
    }
}
