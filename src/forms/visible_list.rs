//! Lists the forms that FORM_VIEW allows, with the newest submission first.

use super::FormSummary;
use super::filter::FormFilter;
use super::page_plan::{Cursor, FIXED_PLANS, NEWEST_FIRST, PagePlan, older_than};
use super::summary::FormCount;
use super::totals::TotalsCache;
use super::visibility::FormViewFilter;
use crate::auth::Viewer;
use crate::db::sql;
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
    } else {
        // This is raw SQL because the plan matters. The best index depends on the filter's values,
        // so PostgreSQL plans for each.
        let mut tx = viewer.begin().await?.with_setting("plan_cache_mode = force_custom_plan");
        let select = |columns: &str| {
            let mut query = sql("");
            let visible = view.indexed_condition(&mut query, "f");
            let filtered = filter.conditions_except_templates(directory, &mut query);
            query.push(&format!(
                "SELECT {columns} FROM forms f WHERE f.tenant_id = $1 AND {visible}{filtered}"
            ));
            query
        };
        if request.wants_rows {
            let mut query = select(FormSummary::COLUMNS);
            let older = older_than(&mut query, after);
            let limit = query.param(request.limit());
            query.push(&format!(" AND {older} {NEWEST_FIRST} LIMIT {limit}"));
            rows = tx.fetch_all(query).await?;
        }
        if request.wants_total {
            FormCount { count: total } = tx.fetch_one(select(FormCount::COLUMNS)).await?;
        }
    }
    Ok(request.page(LIST, rows, total, cursor))
}
