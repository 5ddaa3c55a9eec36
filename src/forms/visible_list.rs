//! Lists the forms that FORM_VIEW allows, with the newest submission first.

use std::iter::once;

use super::filter::FormFilter;
use super::newest_first::{Cursor, NEWEST_FIRST, older_than};
use super::page_plan::{FIXED_PLANS, PagePlan};
use super::summary::FormCount;
use super::totals::TotalsCache;
use super::visibility::FormViewFilter;
use super::{FormSet, FormSummary};
use crate::auth::Viewer;
use crate::db::{Sql, one_off_sql, sql};
use crate::support::error::Result;
use crate::support::paging::{Page, PageRequest};

const LIST: &str = "forms";

pub async fn page(
    viewer: &Viewer,
    filter: FormFilter,
    request: PageRequest,
) -> Result<Page<FormSummary>> {
    let after = request.after::<Cursor>(LIST)?;
    let directory = viewer.directory();
    let view = match filter.matching_templates(directory) {
        Some(templates) => FormViewFilter::within(viewer.access(), &templates),
        None => FormViewFilter::of(viewer.access()),
    };
    let cursor = |form: &FormSummary| (form.submitted_at, form.id);
    let (mut rows, mut total) = (Vec::new(), 0);
    if view.is_empty() {
        return Ok(request.page(LIST, rows, total, cursor));
    }
    if filter.is_about_templates_only() {
        let mut tx = viewer.begin().await?.with_setting(FIXED_PLANS);
        if request.wants_total {
            let totals = viewer.services().cache::<TotalsCache>();
            total = totals.count(&mut tx, viewer.tenant_id(), &view).await?;
        }
        if request.wants_rows {
            rows = PagePlan::new(directory, view).newest(&mut tx, after, request.limit()).await?;
        }
        return Ok(request.page(LIST, rows, total, cursor));
    }

    // This is raw SQL because the plan matters. The best index depends on the filter's values, so
    // PostgreSQL plans for each.
    let mut tx = viewer.begin().await?.with_setting("plan_cache_mode = force_custom_plan");
    // Voided forms have an index of their own, so they are a separate part of the statement.
    let voided = filter.names_voided().then_some(FormSet::Voided);
    let parts = || once(FormSet::InUse).chain(voided);
    let select = |query: &mut Sql, forms: FormSet| {
        let visible = view.indexed_condition(query, forms);
        let filtered = filter.conditions_except_templates(directory, query);
        format!("FROM forms f WHERE f.tenant_id = $1 AND {visible}{filtered}")
    };
    if request.wants_rows {
        let (mut query, columns) = (new_statement(&filter), FormSummary::COLUMNS);
        let older = older_than(&mut query, after);
        let page = format!("{NEWEST_FIRST} LIMIT {}", query.param(request.limit()));
        let part =
            |forms| format!("(SELECT {columns} {} AND {older} {page})", select(&mut query, forms));
        let union = Vec::from_iter(parts().map(part)).join(" UNION ALL ");
        query.push(&format!("SELECT * FROM ({union}) f {page}"));
        rows = tx.fetch_all(query).await?;
    }
    if request.wants_total {
        let mut query = new_statement(&filter);
        let part = |forms| format!("(SELECT count(*) {})", select(&mut query, forms));
        let sum = Vec::from_iter(parts().map(part)).join(" + ");
        query.push(&format!("SELECT {sum} AS count"));
        FormCount { count: total } = tx.fetch_one(query).await?;
    }
    Ok(request.page(LIST, rows, total, cursor))
}

/// Conditions on answers can give a statement any number of shapes, so those are not kept prepared.
fn new_statement(filter: &FormFilter) -> Sql<'static> {
    if filter.answer_conditions.is_empty() { sql("") } else { one_off_sql("") }
}
