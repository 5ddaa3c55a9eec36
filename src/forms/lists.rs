//! The lists that take no FORM_VIEW: one's own forms, and those that wait for one's decision.

use chrono::{DateTime, Utc};
use foldhash::HashSet;

use super::FormHead;
use super::listing::FormFilter;
use crate::access::{Item, ItemTree, Privilege};
use crate::auth::Viewer;
use crate::db::{FromRow, Row, Sql, one_off_sql, sql};
use crate::support::error::Result;
use crate::support::ids::{FormId, ItemId};
use crate::support::paging::{Page, PageRequest};
use crate::templates::form_groups::{self, FormGroupId};

/// Narrows a filter to the templates of these form groups and their subgroups.
pub async fn narrow_to_form_groups(viewer: &Viewer, filter: &mut FormFilter, groups: &[FormGroupId]) -> Result<()> {
    let groups = form_groups::load(viewer).await?.with_subgroups(groups);
    let named: Option<HashSet<ItemId>> = filter.templates.take().map(HashSet::from_iter);
    let passes = |item: &Item| {
        item.template.as_ref().and_then(|facts| facts.form_group_id).is_some_and(|group| groups.contains(&group))
            && named.as_ref().is_none_or(|named| named.contains(&item.id))
    };
    let items = viewer.directory().items(ItemTree::Templates).nodes().iter();
    filter.templates = Some(items.filter(|item| passes(item)).map(|item| item.id).collect());
    Ok(())
}

/// Most recently started first, so a form keeps its place when it is submitted.
pub async fn own(viewer: &Viewer, filter: FormFilter, request: PageRequest) -> Result<Page<FormHead>> {
    let select = |columns: &str| {
        let mut statement = one_off_sql("").bind(viewer.id());
        let conditions = filter.conditions(viewer.directory(), &mut statement);
        statement
            .push(&format!("SELECT {columns} FROM forms f WHERE f.tenant_id = $1 AND f.author_id = $2{conditions}"));
        statement
    };
    page(viewer, request, Order { list: "myForms", time: "f.created_at", direction: "DESC", beyond: '<' }, &select)
        .await
}

/// The longest wait first.
pub async fn to_review(viewer: &Viewer, request: PageRequest) -> Result<Page<FormHead>> {
    let select = |columns: &str| {
        let text = format!(
            "SELECT {columns} FROM form_approvers a JOIN forms f ON (f.tenant_id, f.id) = (a.tenant_id, a.form_id)
             WHERE a.tenant_id = $1 AND a.user_id = $2 AND a.has_turn AND $3"
        );
        sql(text).bind(viewer.id()).bind(viewer.holds(Privilege::FormApprove))
    };
    page(
        viewer,
        request,
        Order { list: "formsToReview", time: "f.submitted_at", direction: "ASC", beyond: '>' },
        &select,
    )
    .await
}

struct Order {
    list: &'static str,
    time: &'static str,
    direction: &'static str,
    beyond: char,
}

struct Timed(DateTime<Utc>, FormHead);

impl FromRow for Timed {
    fn from_row(row: Row) -> Result<Self> {
        Ok(Self(row.get(FormHead::COLUMNS.split(',').count())?, FormHead::from_row(row)?))
    }
}

async fn page(
    viewer: &Viewer,
    request: PageRequest,
    order: Order,
    select: &(dyn Fn(&str) -> Sql<'static> + Sync),
) -> Result<Page<FormHead>> {
    let Order { list, time, direction, beyond } = order;
    let mut statement = select(&format!("{}, {time}", FormHead::COLUMNS));
    if let Some((at, id)) = request.after::<(DateTime<Utc>, FormId)>(list)? {
        let key = format!(" AND ({time}, f.id) {beyond} ({}, {})", statement.param(at), statement.param(id));
        statement.push(&key);
    }
    let limit = statement.param(request.limit());
    statement.push(&format!(" ORDER BY {time} {direction}, f.id {direction} LIMIT {limit}"));

    let mut tx = viewer.begin().await?;
    let rows: Vec<Timed> = if request.wants_rows { tx.all(statement).await? } else { Vec::new() };
    let (total,) = if request.wants_total { tx.one(select("count(*)")).await? } else { (0,) };
    Ok(request.page(list, rows, total, |Timed(at, form)| (*at, form.id)).map(|Timed(_, form)| form))
}
