//! A report's rows as SQL, over the forms that one reader may see.
//!
//! The rows are a subquery `r`, with the report's columns as `c0`, `c1` and so on.

use chrono::{DateTime, Utc};

use super::{Aggregate, Column, Definition, access_key, decode, require_view};
use crate::access::Directory;
use crate::auth::Viewer;
use crate::conditions::{Condition, ValueKind, expressions};
use crate::db::Sql;
use crate::forms::FormSet;
use crate::forms::visibility::FormViewFilter;
use crate::support::error::Result;
use crate::support::time_zones::Zone;
use crate::templates::FieldType;

pub struct Query<'a> {
    pub definition: &'a Definition,
    pub directory: &'a Directory,
    pub zone: Zone,
    at: DateTime<Utc>,
    view_filter: FormViewFilter,
}

impl<'a> Query<'a> {
    /// This is the only way to a report's data, so REPORT_VIEW is checked here.
    pub fn new(
        viewer: &'a Viewer,
        definition: &'a Definition,
        zone: Zone,
        at: DateTime<Utc>,
    ) -> Result<Self> {
        require_view(viewer, definition.id)?;
        let view_filter = access_key(viewer, definition);
        Ok(Self { definition, directory: viewer.directory(), zone, at, view_filter })
    }

    /// Adds another reader's forms, and perhaps some that neither may see. The rows must then be
    /// filtered for each.
    pub fn widen_for(&mut self, viewer: &Viewer) -> Result<()> {
        require_view(viewer, self.definition.id)?;
        self.view_filter.widen(&access_key(viewer, self.definition));
        Ok(())
    }

    pub fn view_filter(&self) -> &FormViewFilter {
        &self.view_filter
    }

    /// Returns the cells of `r`, in the form that `decode::read` expects.
    pub fn outputs(&self) -> Vec<String> {
        let columns = self.definition.columns.iter().enumerate();
        columns
            .map(|(index, column)| decode::output(column.kind(), &format!("r.c{index}")))
            .collect()
    }

    /// Returns the subquery `r`, whose rows have two columns after the report's own.
    ///
    /// A form's origin is its template's and its unit's number, packed into one. `origins` holds
    /// that of the row's form, or an array of those of its group's forms. `unsettled` holds the
    /// concatenated ids of those forms that their authors can still take back.
    pub fn rows(&self, sql: &mut Sql) -> String {
        let values: Vec<_> =
            self.definition.columns.iter().map(|column| self.value(column, sql)).collect();
        let forms = self.forms(sql);
        let origin = "(f.template_no::bigint << 32) + f.unit_no";
        let unsettled = "CASE WHEN f.status IN ('PENDING', 'REJECTED') THEN uuid_send(f.id) END";
        if !self.definition.is_grouped() {
            let cells: String = values
                .iter()
                .enumerate()
                .map(|(index, value)| format!("{value} c{index}, "))
                .collect();
            return format!(
                "(SELECT {cells}f.submitted_at, f.id, {origin} origins, {unsettled} unsettled FROM {forms}) r"
            );
        }

        // The forms are grouped twice, the first time by origin as well. Both steps can hash, where
        // a DISTINCT aggregate would sort every form.
        let (mut partial, mut whole) = (String::new(), String::new());
        let (mut also_by, mut groups) = (String::new(), Vec::new());
        for (index, (column, value)) in self.definition.columns.iter().zip(&values).enumerate() {
            let cell = format!("c{index}");
            let (first, second) = match column.spec.aggregate {
                // Sorting the choices is slow, so it waits for the second step, which has fewer
                // rows.
                None if column.source_type == FieldType::MultipleChoice => {
                    (format!("{value} {cell}"), format!("answer_in_order({cell})"))
                }
                None => (format!("{value} {cell}"), cell.clone()),
                Some(aggregate) => aggregate_in_two_steps(aggregate, value, &cell),
            };
            partial += &format!("{first}, ");
            whole += &format!("{second} {cell}, ");
            if column.spec.aggregate.is_none() {
                also_by += &format!(", {cell}");
                groups.push(second);
            }
        }
        format!(
            "(SELECT {whole}array_agg(origin) origins, string_agg(unsettled, '') unsettled
              FROM (SELECT {partial}{origin} origin, string_agg({unsettled}, '') unsettled
                    FROM {forms} GROUP BY f.template_no, f.unit_no{also_by}) by_origin
              GROUP BY ({})) r",
            groups.join(", ")
        )
    }

    fn forms(&self, sql: &mut Sql) -> String {
        let names_voided = self.definition.conditions.iter().any(Condition::names_voided);
        let forms = if names_voided { FormSet::InUseOrVoided } else { FormSet::InUse };
        let visible = self.view_filter.indexed_condition(sql, forms);
        let wanted = Condition::all_to_sql(&self.definition.conditions, self.directory, sql);
        let in_period =
            self.definition.period.map(|period| period.span(self.at, self.zone)).map(|span| {
                format!(
                    " AND f.submitted_at >= {} AND f.submitted_at < {}",
                    sql.param(span.start()),
                    sql.param(span.end())
                )
            });
        let in_period = in_period.unwrap_or_default();
        format!("forms f WHERE f.tenant_id = $1 AND {visible}{in_period} AND {wanted}")
    }

    fn value(&self, column: &Column, sql: &mut Sql) -> String {
        let (source, source_type) = (&column.spec.source, column.source_type);
        let is_group = self.definition.is_grouped() && column.spec.aggregate.is_none();
        if let Some(labels) = self.definition.labels_for(column) {
            return expressions::with_labels(source, source_type, labels, is_group, sql);
        }
        let read = if is_group { expressions::comparable } else { expressions::expression };
        let Some(bucket) = column.spec.bucket else { return read(source, source_type, sql) };
        let local = match ValueKind::of(source, source_type) {
            ValueKind::Time => expressions::local_time(source, self.zone, sql),
            _ => format!("{}::timestamp", expressions::expression(source, source_type, sql)),
        };
        format!("date_trunc('{}', {local})::date", bucket.word())
    }
}

fn aggregate_in_two_steps(aggregate: Aggregate, value: &str, cell: &str) -> (String, String) {
    let twice =
        |function: &str| (format!("{function}({value}) {cell}"), format!("{function}({cell})"));
    match aggregate {
        Aggregate::Count => (format!("count({value}) {cell}"), format!("coalesce(sum({cell}), 0)")),
        Aggregate::Sum => twice("sum"),
        Aggregate::Min => twice("min"),
        Aggregate::Max => twice("max"),
        Aggregate::Average => {
            let places = format!("greatest(6, scale(sum({cell})) + 2)");
            // The dividend is widened first, as PostgreSQL gives a large quotient few decimal
            // places.
            let mean = format!("round(sum({cell}), {places} + 10) / nullif(sum({cell}_count), 0)");
            (
                format!("sum({value}) {cell}, count({value}) {cell}_count"),
                format!("trim_scale(round({mean}, {places}))"),
            )
        }
    }
}
