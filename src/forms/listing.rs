//! The forms that FORM_VIEW allows, newest submission first.

use chrono::{DateTime, Utc};

use super::FormStatus;
use super::page_plan::{FIXED_PLANS, Key, NEWEST_FIRST, PagePlan, older_than};
use super::totals::Totals;
use super::visibility::FormViewFilter;
use crate::access::{Directory, ItemTree};
use crate::auth::Viewer;
use crate::db::{FromRow, Row, Sql, sql};
use crate::support::error::Result;
use crate::support::ids::{FormId, ItemId, UnitId, UserId};
use crate::support::paging::{Page, PageRequest};

/// A form without its answers and approvals.
#[derive(Clone, Debug)]
pub struct FormHead {
    pub id: FormId,
    pub template_no: i32,
    pub template_version: i32,
    pub unit_no: Option<i32>,
    pub author: UserId,
    pub status: FormStatus,
    pub submitted_at: Option<DateTime<Utc>>,
}

impl FormHead {
    /// Of `forms f`.
    pub const COLUMNS: &str =
        "f.id, f.template_no, f.template_version, f.unit_no, f.author_id, f.status, f.submitted_at";
}

impl FromRow for FormHead {
    fn from_row(row: Row) -> Result<Self> {
        let (id, template_no, template_version, unit_no, author, status, submitted_at) = FromRow::from_row(row)?;
        Ok(Self { id, template_no, template_version, unit_no, author, status, submitted_at })
    }
}

/// A form must pass every part that is given. An empty list, or an unknown id, matches nothing.
#[derive(Clone, Default)]
pub struct FormFilter {
    pub templates: Option<Vec<ItemId>>,
    /// With all below them.
    pub categories: Option<Vec<ItemId>>,
    pub units: Option<Vec<UnitId>>,
    pub authors: Option<Vec<UserId>>,
    pub statuses: Option<Vec<FormStatus>>,
    pub since: Option<DateTime<Utc>>,
    pub until: Option<DateTime<Utc>>,
}

impl FormFilter {
    fn is_about_templates_only(&self) -> bool {
        matches!(self, Self { units: None, authors: None, statuses: None, since: None, until: None, .. })
    }

    /// The templates that pass, where the filter speaks of templates at all.
    fn passing_templates(&self, directory: &Directory) -> Option<Vec<ItemId>> {
        let Some(categories) = &self.categories else { return self.templates.clone() };
        let tree = directory.items(ItemTree::Templates);
        let mut inside = vec![false; tree.nodes().len()];
        for category in
            categories.iter().filter_map(|id| tree.position(*id)).filter(|row| !tree.at(*row).kind.is_leaf())
        {
            if !inside[category as usize] {
                tree.subtree(category).for_each(|row| inside[row as usize] = true);
            }
        }
        let all = || tree.nodes().iter().map(|item| item.id).collect();
        let mut passing: Vec<ItemId> = self.templates.clone().unwrap_or_else(all);
        passing.retain(|id| tree.position(*id).is_some_and(|row| inside[row as usize]));
        Some(passing)
    }

    /// Binds the filter, and gives its conditions on `forms f`, each starting with AND.
    pub fn conditions(&self, directory: &Directory, statement: &mut Sql) -> String {
        let mut conditions = String::new();
        if let Some(templates) = self.passing_templates(directory) {
            let tree = directory.items(ItemTree::Templates);
            let numbers = templates.iter().filter_map(|id| Some(tree.get(*id)?.template.as_ref()?.number));
            conditions += &format!(" AND f.template_no = ANY ({})", statement.param(Vec::from_iter(numbers)));
        }
        conditions + &self.conditions_beside_templates(directory, statement)
    }

    fn conditions_beside_templates(&self, directory: &Directory, statement: &mut Sql) -> String {
        let units = self
            .units
            .as_ref()
            .map(|ids| Vec::from_iter(ids.iter().filter_map(|id| Some(directory.unit(*id)?.number))));
        let conditions = [
            units.map(|units| format!(" AND f.unit_no = ANY ({})", statement.param(units))),
            self.authors.clone().map(|authors| format!(" AND f.author_id = ANY ({})", statement.param(authors))),
            self.statuses.clone().map(|statuses| format!(" AND f.status = ANY ({})", statement.param(statuses))),
            self.since.map(|since| format!(" AND f.submitted_at >= {}", statement.param(since))),
            self.until.map(|until| format!(" AND f.submitted_at < {}", statement.param(until))),
        ];
        conditions.into_iter().flatten().collect()
    }
}

pub async fn visible(viewer: &Viewer, filter: FormFilter, request: PageRequest) -> Result<Page<FormHead>> {
    let after = request.after::<Key>("forms")?;
    let reach = match filter.passing_templates(viewer.directory()) {
        Some(templates) => FormViewFilter::within(viewer.access(), &templates),
        None => FormViewFilter::of(viewer.access()),
    };
    let (mut rows, mut total, key) = (Vec::new(), 0, |form: &FormHead| (form.submitted_at, form.id));
    if reach.is_empty() {
        return Ok(request.page("forms", rows, total, key));
    }
    if filter.is_about_templates_only() {
        let mut tx = viewer.begin().await?.with_setting(FIXED_PLANS);
        if request.wants_total {
            total = viewer.services().cache::<Totals>().count(&mut tx, viewer.tenant_id(), &reach).await?;
        }
        if request.wants_rows {
            rows = PagePlan::new(viewer.directory(), reach).newest(&mut tx, after, request.limit()).await?;
        }
    } else {
        // Which index serves these filters depends on their values, so PostgreSQL plans for each.
        let mut tx = viewer.begin().await?.with_setting("plan_cache_mode = force_custom_plan");
        let select = |columns: &str| {
            let mut statement = sql("");
            let visible = reach.indexed_condition(&mut statement, "f");
            let filtered = filter.conditions_beside_templates(viewer.directory(), &mut statement);
            statement.push(&format!("SELECT {columns} FROM forms f WHERE f.tenant_id = $1 AND {visible}{filtered}"));
            statement
        };
        if request.wants_rows {
            let mut page = select(FormHead::COLUMNS);
            let rest =
                format!(" AND {} {NEWEST_FIRST} LIMIT {}", older_than(&mut page, after), page.param(request.limit()));
            page.push(&rest);
            rows = tx.all(page).await?;
        }
        if request.wants_total {
            (total,) = tx.one(select("count(*)")).await?;
        }
    }
    Ok(request.page("forms", rows, total, key))
}
