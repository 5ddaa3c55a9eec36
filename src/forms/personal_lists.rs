//! The lists that require no FORM_VIEW: one's own forms, and those that wait for one's decision.

use chrono::{DateTime, Utc};
use diesel::prelude::*;
use diesel::sql_types::{self, Bool};

use super::FormSummary;
use super::filter::FormFilter;
use super::summary::FormCount;
use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::functions::pair;
use crate::db::schema::{form_approvers, forms};
use crate::db::{Sql, one_off_sql};
use crate::support::error::Result;
use crate::support::ids::FormId;
use crate::support::order::TimeOrder;
use crate::support::paging::{Page, PageRequest};

/// A form's place in either list: the time that the list is sorted by, and then the id.
type Cursor = (DateTime<Utc>, FormId);

#[derive(QueryableByName)]
#[diesel(table_name = forms)]
struct OwnFormRow {
    #[diesel(embed)]
    summary: FormSummary,
    created_at: DateTime<Utc>,
}

/// Lists the viewer's forms by when they were started, so a form keeps its place when it is submitted.
pub async fn own(
    viewer: &Viewer,
    filter: FormFilter,
    order: TimeOrder,
    request: PageRequest,
) -> Result<Page<FormSummary>> {
    let list = order.list_name("myForms", TimeOrder::NewestFirst);
    let (direction, follows) = order.in_sql();
    let mut query = select_own(viewer, &filter, &format!("{}, f.created_at", FormSummary::COLUMNS));
    if let Some((at, id)) = request.after::<Cursor>(&list)? {
        let (at, id) = (query.param(at), query.param(id));
        query.push(&format!(" AND (f.created_at, f.id) {follows} ({at}, {id})"));
    }
    let limit = query.param(request.limit());
    query.push(&format!(" ORDER BY f.created_at {direction}, f.id {direction} LIMIT {limit}"));

    let mut tx = viewer.begin().await?;
    let rows: Vec<OwnFormRow> =
        if request.wants_rows { tx.fetch_all(query).await? } else { Vec::new() };
    let mut total = 0;
    if request.wants_total {
        FormCount { count: total } =
            tx.fetch_one(select_own(viewer, &filter, FormCount::COLUMNS)).await?;
    }
    let page = request.page(&list, rows, total, |row| (row.created_at, row.summary.id));
    Ok(page.map(|row| row.summary))
}

/// This is raw SQL because it shares the filter's conditions with `visible_list`, and is planned
/// for their values.
fn select_own(viewer: &Viewer, filter: &FormFilter, columns: &str) -> Sql<'static> {
    let mut query = one_off_sql("").bind(viewer.id());
    let conditions = filter.conditions(viewer.directory(), &mut query);
    query.push(&format!(
        "SELECT {columns} FROM forms f WHERE f.tenant_id = $1 AND f.author_id = $2{conditions}"
    ));
    query
}

/// Lists the forms that wait for the viewer's decision, by their time of submission.
pub async fn to_review(
    viewer: &Viewer,
    order: TimeOrder,
    request: PageRequest,
) -> Result<Page<FormSummary>> {
    let list = order.list_name("formsToReview", TimeOrder::OldestFirst);
    let same_form =
        forms::tenant_id.eq(form_approvers::tenant_id).and(forms::id.eq(form_approvers::form_id));
    let waiting = form_approvers::table
        .inner_join(forms::table.on(same_form))
        .filter(form_approvers::tenant_id.eq(viewer.tenant_id()))
        .filter(form_approvers::user_id.eq(viewer.id()))
        .filter(form_approvers::has_turn)
        .filter(viewer.holds(Privilege::FormApprove).into_sql::<Bool>());
    let query = waiting.select(FormSummary::as_select()).limit(request.limit()).into_boxed();
    let mut query = match order {
        TimeOrder::OldestFirst => query.order((forms::submitted_at, forms::id)),
        TimeOrder::NewestFirst => query.order((forms::submitted_at.desc(), forms::id.desc())),
    };
    if let Some((at, id)) = request.after::<Cursor>(&list)? {
        let cursor =
            pair::<sql_types::Nullable<sql_types::Timestamptz>, sql_types::Uuid, _, _>(at, id);
        let place = pair(forms::submitted_at, forms::id);
        query = match order {
            TimeOrder::OldestFirst => query.filter(place.gt(cursor)),
            TimeOrder::NewestFirst => query.filter(place.lt(cursor)),
        };
    }

    let mut tx = viewer.begin().await?;
    let rows: Vec<FormSummary> =
        if request.wants_rows { tx.fetch_all(query).await? } else { Vec::new() };
    let total = if request.wants_total { tx.fetch_one(waiting.count()).await? } else { 0 };
    Ok(request.page(&list, rows, total, |form| (form.submitted_at, form.id)))
}
