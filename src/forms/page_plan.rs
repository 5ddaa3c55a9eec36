//! The quick ways to the newest forms within a reach.
//!
//! Someone who sees a fair share of the forms finds a page by reading the newest ones. Someone who sees few
//! would read most of the table that way, so their page is merged from one stream for each template or unit.
//! Every way gives the same answer; the estimates here only choose among them.

use chrono::{DateTime, Utc};

use super::FormHead;
use super::visibility::FormViewFilter;
use crate::access::{Directory, Scope};
use crate::db::{Sql, Tx, sql};
use crate::support::error::Result;
use crate::support::ids::FormId;

/// A form's place in the list.
pub type Key = (DateTime<Utc>, FormId);

/// These statements each have one good plan, whatever their values or the tables' statistics.
pub const FIXED_PLANS: &str =
    "plan_cache_mode = force_generic_plan; SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off";
pub const NEWEST_FIRST: &str = "ORDER BY f.submitted_at DESC, f.id DESC";
/// All the columns of `forms_newest`, in its order, so that PostgreSQL passes on each entry as it is.
const INDEXED: &str = "tenant_id, submitted_at, id, template_no, unit_no, template_version, author_id, status";

/// Costs, in index entries read: of opening one stream, and of merging at all.
const STREAM_COST: usize = 25;
const MERGE_COST: usize = 3_000;

pub struct PagePlan {
    reach: FormViewFilter,
    /// The templates whose forms are best found by template.
    templates: Vec<i32>,
    /// The units through which the other templates are best found, and the reach over just those templates.
    units: Vec<i32>,
    through_units: FormViewFilter,
    /// The share of forms that would be visible if they were spread evenly.
    density: f64,
}

impl PagePlan {
    pub fn new(directory: &Directory, reach: FormViewFilter) -> Self {
        let mut with_scope: [Vec<i32>; 4] = Default::default();
        reach.templates().for_each(|number| with_scope[usize::from(reach.scopes[number as usize])].push(number));
        let [_, own_unit, with_children, whole] = with_scope;

        let all_templates = directory.items(crate::access::ItemTree::Templates).number_bound().max(2) as f64 - 1.0;
        let all_units = directory.units().nodes().len() as f64;
        let mut density = whole.len() as f64 / all_templates;
        let (mut by_template, mut units, mut scopes) = (whole, Vec::new(), vec![0; reach.scopes.len()]);
        for (scope, templates) in [(Scope::BusinessUnit, own_unit), (Scope::BusinessUnitAndChildren, with_children)] {
            let reached = Vec::from_iter(reach.units_within(scope));
            let (of_templates, of_units) = (templates.len() as f64 / all_templates, reached.len() as f64 / all_units);
            density += of_templates * of_units;
            // Going by the narrower of the two passes over fewer forms.
            if of_templates <= of_units {
                by_template.extend(templates);
            } else {
                templates.into_iter().for_each(|number| scopes[number as usize] = scope as u8);
                units = reached;
            }
        }
        if units.is_empty() {
            scopes = vec![0];
        }
        Self {
            through_units: FormViewFilter { scopes, needs: reach.needs.clone() },
            reach,
            templates: by_template,
            units,
            density,
        }
    }

    pub async fn newest(&self, tx: &mut Tx, after: Option<Key>, limit: i64) -> Result<Vec<FormHead>> {
        let merge_cost = MERGE_COST + STREAM_COST * (self.templates.len() + self.units.len());
        if (limit as f64) < self.density * merge_cost as f64 {
            // Giving up at the cost of a merge keeps a wrong estimate from more than doubling the work.
            let rows: Vec<FormHead> = tx.all(self.scan(after, limit, merge_cost as i64)).await?;
            if rows.len() as i64 == limit {
                return Ok(rows);
            }
        }
        tx.all(self.merge(after, limit)).await
    }

    fn scan(&self, after: Option<Key>, limit: i64, window: i64) -> Sql<'static> {
        let mut statement = sql("");
        let (older, visible) = (older_than(&mut statement, after), self.reach.scope_condition(&mut statement, "f"));
        let (window, limit, columns) = (statement.param(window), statement.param(limit), FormHead::COLUMNS);
        statement.push(&format!(
            "SELECT {columns} FROM (SELECT {INDEXED} FROM forms f WHERE f.tenant_id = $1 AND f.status <> 'DRAFT' AND {older}
                                    {NEWEST_FIRST} LIMIT {window}) f
             WHERE {visible} {NEWEST_FIRST} LIMIT {limit}"
        ));
        statement
    }

    /// Takes each stream's newest form. Only the streams with the newest of those can reach the page, and only as far
    /// back as the last of them.
    fn merge(&self, after: Option<Key>, limit: i64) -> Sql<'static> {
        let mut statement = sql("");
        let (older, limit, columns) = (older_than(&mut statement, after), statement.param(limit), FormHead::COLUMNS);
        let templates = statement.param(self.templates.clone());
        let units = statement.param(self.units.clone());
        let mut stream = |column: &str, reach: &FormViewFilter| {
            let visible = reach.condition(&mut statement, "f");
            format!(
                "SELECT f.submitted_at, f.id FROM forms f WHERE f.tenant_id = $1 AND f.{column} = s.number AND {older} AND {visible}"
            )
        };
        let (of_template, of_unit) = (stream("template_no", &self.reach), stream("unit_no", &self.through_units));
        let recent = format!("AND f.submitted_at >= (SELECT at FROM horizon) {NEWEST_FIRST} LIMIT {limit}");
        statement.push(&format!(
            "WITH heads AS MATERIALIZED (
                 SELECT * FROM (
                     SELECT false AS is_unit, s.number, f.*
                     FROM unnest({templates}) s (number), LATERAL ({of_template} {NEWEST_FIRST} LIMIT 1) f
                     UNION ALL
                     SELECT true, s.number, f.* FROM unnest({units}) s (number), LATERAL ({of_unit} {NEWEST_FIRST} LIMIT 1) f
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
                 WHERE f.tenant_id = $1 AND f.status <> 'DRAFT' AND f.submitted_at = page.submitted_at AND f.id = page.id LIMIT 1
             ) f {NEWEST_FIRST}"
        ));
        statement
    }
}

/// The condition for what follows a cursor.
pub fn older_than(statement: &mut Sql, after: Option<Key>) -> String {
    let Some((at, id)) = after else { return "true".to_owned() };
    format!("(f.submitted_at, f.id) < ({}, {})", statement.param(at), statement.param(id))
}
