//! Chooses and runs the query for a page of the newest forms that a viewer can see.
//!
//! Someone who sees a fair share of the forms finds a page by reading the newest ones. Someone who
//! sees few would read most of the table that way, so their page is merged from one stream for each
//! template or unit. Both queries return the same page, and the estimates here only choose between
//! them. They are raw SQL because their plans matter.

use super::newest_first::{Cursor, NEWEST_FIRST, older_than};
use super::visibility::FormViewFilter;
use super::{FormSet, FormSummary};
use crate::access::{Directory, ItemTree, Scope};
use crate::db::{Sql, Tx, sql};
use crate::support::error::Result;

/// These settings fix the plans, because each statement here has one good plan whatever its values
/// and the statistics.
pub const FIXED_PLANS: &str = "plan_cache_mode = force_generic_plan; SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off";
/// These are all the columns of `forms_newest`, in its order, so that PostgreSQL passes on each
/// entry as it is.
const INDEX_COLUMNS: &str =
    "tenant_id, submitted_at, id, template_no, unit_no, template_version, author_id, status";

/// Opening one stream and merging at all cost about as much as reading this many index entries.
const STREAM_COST: usize = 25;
const MERGE_COST: usize = 3_000;

pub struct PagePlan {
    view: FormViewFilter,
    /// A merge opens one stream for each of these templates.
    templates: Vec<i32>,
    /// A merge finds the forms of the other templates through one stream for each of these units.
    units: Vec<i32>,
    /// This is `view`, narrowed to the templates that are found through units.
    unit_view: FormViewFilter,
    /// This share of all forms would be visible if they were spread evenly.
    density: f64,
}

impl PagePlan {
    pub fn new(directory: &Directory, view: FormViewFilter) -> Self {
        let mut by_scope: [Vec<i32>; 4] = Default::default();
        for number in view.templates() {
            by_scope[usize::from(view.held_scopes[number as usize])].push(number);
        }
        let [_, own_unit, with_children, everywhere] = by_scope;

        let template_count =
            directory.items(ItemTree::Templates).number_bound().max(2) as f64 - 1.0;
        let unit_count = directory.units().nodes().len() as f64;
        let mut density = everywhere.len() as f64 / template_count;
        let (mut templates, mut units) = (everywhere, Vec::new());
        let mut held_scopes = vec![0; view.held_scopes.len()];
        let partial =
            [(Scope::BusinessUnit, own_unit), (Scope::BusinessUnitAndChildren, with_children)];
        for (scope, scope_templates) in partial {
            let scope_units = Vec::from_iter(view.units_within(scope));
            let template_share = scope_templates.len() as f64 / template_count;
            let unit_share = scope_units.len() as f64 / unit_count;
            density += template_share * unit_share;
            // Streaming by the narrower of the two skips fewer forms.
            if template_share <= unit_share {
                templates.extend(scope_templates);
            } else {
                for number in scope_templates {
                    held_scopes[number as usize] = scope as u8;
                }
                units = scope_units;
            }
        }
        if units.is_empty() {
            held_scopes = vec![0];
        }
        let unit_view = FormViewFilter { held_scopes, needed_scopes: view.needed_scopes.clone() };
        Self { view, templates, units, unit_view, density }
    }

    pub async fn newest(
        &self,
        tx: &mut Tx,
        after: Option<Cursor>,
        limit: i64,
    ) -> Result<Vec<FormSummary>> {
        let merge_cost = MERGE_COST + STREAM_COST * (self.templates.len() + self.units.len());
        if (limit as f64) < self.density * merge_cost as f64 {
            // Giving up at the cost of a merge keeps a wrong estimate from more than doubling the
            // work.
            let scan = self.scan(after, limit, merge_cost as i64);
            let rows: Vec<FormSummary> = tx.fetch_all(scan).await?;
            if rows.len() as i64 == limit {
                return Ok(rows);
            }
        }
        tx.fetch_all(self.merge(after, limit)).await
    }

    /// Looks for the page among the newest `window` forms.
    fn scan(&self, after: Option<Cursor>, limit: i64, window: i64) -> Sql<'static> {
        let mut statement = sql("");
        let older = older_than(&mut statement, after);
        let visible = self.view.scope_condition(&mut statement, "f");
        let (window, limit) = (statement.param(window), statement.param(limit));
        let (columns, in_use) = (FormSummary::COLUMNS, FormSet::InUse.condition());
        statement.push(&format!(
            "SELECT {columns} FROM (
                 SELECT {INDEX_COLUMNS} FROM forms f
                 WHERE f.tenant_id = $1 AND {in_use} AND {older} {NEWEST_FIRST} LIMIT {window}
             ) f
             WHERE {visible} {NEWEST_FIRST} LIMIT {limit}"
        ));
        statement
    }

    /// Merges the streams. It first reads each stream's newest form. Only the streams with the
    /// newest of those can contribute to the page, and only as far back as the last of them.
    fn merge(&self, after: Option<Cursor>, limit: i64) -> Sql<'static> {
        let mut statement = sql("");
        let older = older_than(&mut statement, after);
        let limit = statement.param(limit);
        let (columns, in_use) = (FormSummary::COLUMNS, FormSet::InUse.condition());
        let templates = statement.param(self.templates.clone());
        let units = statement.param(self.units.clone());
        let mut stream = |column: &str, view: &FormViewFilter| {
            let visible = view.condition(&mut statement, FormSet::InUse);
            format!(
                "SELECT f.submitted_at, f.id FROM forms f
                 WHERE f.tenant_id = $1 AND f.{column} = s.number AND {older} AND {visible}"
            )
        };
        let of_template = stream("template_no", &self.view);
        let of_unit = stream("unit_no", &self.unit_view);
        let recent =
            format!("AND f.submitted_at >= (SELECT at FROM horizon) {NEWEST_FIRST} LIMIT {limit}");
        statement.push(&format!(
            "WITH heads AS MATERIALIZED (
                 SELECT * FROM (
                     SELECT false AS is_unit, s.number, f.*
                     FROM unnest({templates}) s (number), LATERAL ({of_template} {NEWEST_FIRST} LIMIT 1) f
                     UNION ALL
                     SELECT true, s.number, f.*
                     FROM unnest({units}) s (number), LATERAL ({of_unit} {NEWEST_FIRST} LIMIT 1) f
                 ) f {NEWEST_FIRST} LIMIT {limit}
             ), horizon AS MATERIALIZED (
                 SELECT CASE WHEN count(*) = {limit} THEN min(submitted_at) ELSE '-infinity' END AS at FROM heads
             ), page AS MATERIALIZED (
                 SELECT * FROM (
                     SELECT f.* FROM heads s, LATERAL ({of_template} {recent}) f WHERE NOT s.is_unit
                     UNION ALL
                     SELECT f.* FROM heads s, LATERAL ({of_unit} {recent}) f WHERE s.is_unit
                 ) f {NEWEST_FIRST} LIMIT {limit}
             )
             SELECT f.* FROM page, LATERAL (
                 SELECT {columns} FROM forms f
                 WHERE f.tenant_id = $1 AND {in_use}
                   AND f.submitted_at = page.submitted_at AND f.id = page.id LIMIT 1
             ) f {NEWEST_FIRST}"
        ));
        statement
    }
}
