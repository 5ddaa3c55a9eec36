//! Which forms a report is made from, for one reader at one time.

use chrono::{DateTime, Utc};

use super::period::{Span, between};
use super::reading::require_reader;
use super::{Definition, access_key};
use crate::access::Directory;
use crate::auth::Viewer;
use crate::conditions::Condition;
use crate::db::Sql;
use crate::forms::FormSet;
use crate::forms::visibility::FormViewFilter;
use crate::support::error::Result;
use crate::support::time_zones::Zone;

#[derive(Clone)]
pub struct Selection<'a> {
    pub definition: &'a Definition,
    pub directory: &'a Directory,
    pub zone: Zone,
    at: DateTime<Utc>,
    submitted: Option<(DateTime<Utc>, DateTime<Utc>)>,
    view_filter: FormViewFilter,
}

impl<'a> Selection<'a> {
    /// This is the only way to a report's data, so REPORT_VIEW is checked here. The period counts
    /// from `at`.
    pub fn new(
        viewer: &'a Viewer,
        definition: &'a Definition,
        zone: Zone,
        at: DateTime<Utc>,
    ) -> Result<Self> {
        require_reader(viewer, definition)?;
        let (directory, view_filter) = (viewer.directory(), access_key(viewer, definition));
        Ok(Self { definition, directory, zone, at, submitted: None, view_filter })
    }

    /// With a range of times, the forms submitted in it take the place of the report's period.
    pub fn submitted_in(self, submitted: Option<(DateTime<Utc>, DateTime<Utc>)>) -> Self {
        Self { submitted, ..self }
    }

    /// Adds another reader's forms, and perhaps some that neither may see. The rows must then be
    /// filtered for each.
    pub fn widen_for(&mut self, viewer: &Viewer) -> Result<()> {
        require_reader(viewer, self.definition)?;
        self.view_filter.widen(&access_key(viewer, self.definition));
        Ok(())
    }

    pub fn view_filter(&self) -> &FormViewFilter {
        &self.view_filter
    }

    /// Returns `forms f` with its WHERE clause.
    pub fn to_sql(&self, sql: &mut Sql) -> String {
        let Definition { conditions, period_source, view, .. } = self.definition;
        let names_voided = conditions.iter().any(Condition::names_voided);
        let forms = if names_voided { FormSet::InUseOrVoided } else { FormSet::InUse };
        let mut parts = vec![self.view_filter.indexed_condition(sql, forms)];
        parts.extend(self.submitted.map(|times| between("f.submitted_at", times, sql)));
        parts.extend(self.span().map(|span| period_source.within(span, sql)));
        let units = view.unit_numbers(self.directory);
        parts.extend(units.map(|units| format!("f.unit_no = ANY ({})", sql.param(units))));
        parts.push(Condition::all_to_sql(conditions, self.directory, sql));
        format!("forms f WHERE f.tenant_id = $1 AND {}", parts.join(" AND "))
    }

    /// Says which days or times the forms are from, unless they are from all time.
    pub fn describe_period(&self) -> Option<String> {
        if let Some((start, end)) = self.submitted {
            let [start, end] =
                [start, end].map(|time| time.with_timezone(&self.zone).format("%Y-%m-%d %H:%M"));
            return Some(format!("{start} to {end}"));
        }
        let (days, source) = (self.span()?.describe(), &self.definition.period_source);
        Some(if source.is_submission() { days } else { format!("{days} ({})", source.label) })
    }

    /// Returns the days of the report's period, narrowed by the reader's.
    pub fn span(&self) -> Option<Span> {
        let Definition { period, view, .. } = self.definition;
        let first_day_of_week = self.directory.tenant.first_day_of_week;
        let own = period.filter(|_| self.submitted.is_none());
        let own = own.map(|period| period.span(self.at, self.zone, first_day_of_week));
        let span = own.or_else(|| view.from.or(view.to).map(|_| Span::all_time(self.zone)))?;
        Some(span.narrowed(view.from, view.to))
    }
}
