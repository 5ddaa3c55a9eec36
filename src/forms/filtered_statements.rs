//! Pages and counts of visible forms under any filter, from PostgreSQL. They are raw SQL because their
//! plans matter.

use std::iter::once;

use chrono::{DateTime, Utc};

use super::filter::FormFilter;
use super::newest_first::{self, Cursor, following};
use super::page_plan::FIXED_PLANS;
use super::summary::FormCount;
use super::visibility::FormViewFilter;
use super::{FormSet, FormSummary};
use crate::auth::Viewer;
use crate::db::{Sql, Tx, one_off_sql, sql};
use crate::support::error::Result;
use crate::support::order::TimeOrder;

pub struct FilteredStatements<'a> {
    pub viewer: &'a Viewer,
    pub filter: &'a FormFilter,
    /// It is already narrowed to the filter's templates.
    pub view: &'a FormViewFilter,
}

impl FilteredStatements<'_> {
    pub async fn page(
        &self,
        order: TimeOrder,
        after: Option<Cursor>,
        limit: i64,
    ) -> Result<Vec<FormSummary>> {
        let (mut query, columns) = (self.new_statement(), FormSummary::COLUMNS);
        let (following, (direction, _)) = (following(&mut query, after, order), order.in_sql());
        let limit = query.param(limit);
        let page = format!("ORDER BY f.submitted_at {direction}, f.id {direction} LIMIT {limit}");
        let part = |forms| {
            format!("(SELECT {columns} {} AND {following} {page})", self.source(&mut query, forms))
        };
        let union = Vec::from_iter(self.parts().map(part)).join(" UNION ALL ");
        query.push(&format!("SELECT * FROM ({union}) f {page}"));
        self.begin().await?.fetch_all(query).await
    }

    pub async fn count(&self) -> Result<i64> {
        let mut query = self.new_statement();
        let part = |forms| format!("(SELECT count(*) {})", self.source(&mut query, forms));
        let sum = Vec::from_iter(self.parts().map(part)).join(" + ");
        query.push(&format!("SELECT {sum} AS count"));
        Ok(self.begin().await?.fetch_one::<FormCount>(query).await?.count)
    }

    /// Reads a page from the instants at which the index found it, one for each form. Returns `None`
    /// if some of those forms have left the list since.
    pub async fn at(
        &self,
        instants: Vec<DateTime<Utc>>,
        after: Option<Cursor>,
        limit: i64,
    ) -> Result<Option<Vec<FormSummary>>> {
        let (mut query, expected) = (sql(""), instants.len());
        let (columns, in_use) = (FormSummary::COLUMNS, FormSet::InUse.condition());
        let instants = query.param(instants);
        // The subquery keeps the filter from tempting PostgreSQL to another index.
        query.push(&format!(
            "SELECT * FROM (SELECT {columns} FROM forms f
                            WHERE f.tenant_id = $1 AND {in_use} AND f.submitted_at = ANY ({instants}) OFFSET 0) f"
        ));
        let filtered = self.filter.conditions_except_templates(self.viewer.directory(), &mut query);
        query.push(&format!(" WHERE true{filtered}"));
        let mut forms: Vec<FormSummary> =
            self.viewer.begin().await?.with_setting(FIXED_PLANS).fetch_all(query).await?;
        forms.retain(|form| {
            form.unit_no.is_some_and(|unit| self.view.includes(form.template_no, unit))
        });
        Ok((forms.len() >= expected).then(|| newest_first::page(forms, after, limit as usize)))
    }

    /// The best index depends on the filter's values, so PostgreSQL plans for each.
    async fn begin(&self) -> Result<Tx> {
        Ok(self.viewer.begin().await?.with_setting("plan_cache_mode = force_custom_plan"))
    }

    /// Voided forms have an index of their own, so they are a separate part of a statement.
    fn parts(&self) -> impl Iterator<Item = FormSet> + use<> {
        once(FormSet::InUse).chain(self.filter.names_voided().then_some(FormSet::Voided))
    }

    fn source(&self, query: &mut Sql, forms: FormSet) -> String {
        let visible = self.view.indexed_condition(query, forms);
        let filtered = self.filter.conditions_except_templates(self.viewer.directory(), query);
        format!("FROM forms f WHERE f.tenant_id = $1 AND {visible}{filtered}")
    }

    /// Conditions on answers can give a statement any number of shapes, so those are not kept prepared.
    fn new_statement(&self) -> Sql<'static> {
        if self.filter.answer_conditions.is_empty() { sql("") } else { one_off_sql("") }
    }
}
