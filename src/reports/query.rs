//! A report's rows as SQL, over a selection of forms.
//!
//! The rows are a subquery `r`, with the report's columns as `c0`, `c1` and so on. A form's *origin*
//! is its template's and its unit's number, packed into one. An *unsettled* form is one that its
//! author can still take back.

use super::selection::Selection;
use super::{Aggregate, Column, DateBucket, Definition, decode};
use crate::conditions::{ValueKind, expressions};
use crate::db::Sql;
use crate::templates::FieldType;

const ORIGIN: &str = "(f.template_no::bigint << 32) + f.unit_no";
const UNSETTLED: &str = "CASE WHEN f.status IN ('PENDING', 'REJECTED') THEN uuid_send(f.id) END";

/// Splits an origin into the numbers of its template and its unit.
pub fn unpack_origin(origin: i64) -> (i32, i32) {
    ((origin >> 32) as i32, origin as i32)
}

/// Returns the cells of `r`, in the form that `decode::read` expects.
pub fn outputs(definition: &Definition) -> Vec<String> {
    let columns = definition.columns.iter().enumerate();
    columns.map(|(index, column)| decode::output(column.kind(), &format!("r.c{index}"))).collect()
}

/// Returns the subquery `r`, whose rows have two columns after the report's own.
///
/// `origins` holds the origin of the row's form, or an array of those of its group's forms.
/// `unsettled` holds the concatenated ids of the unsettled ones.
pub fn rows(selection: &Selection, sql: &mut Sql) -> String {
    if !selection.definition.is_grouped() {
        return partial_rows(selection, sql);
    }
    // The forms are grouped twice, the first time by origin as well. Both steps can hash, where a
    // DISTINCT aggregate would sort every form.
    let (mut cells, mut groups) = (String::new(), Vec::new());
    for (index, column) in selection.definition.columns.iter().enumerate() {
        let cell = format!("c{index}");
        let merged = match column.spec.aggregate {
            Some(aggregate) => merge(aggregate, column.kind(), &cell),
            None if column.kind() == ValueKind::Number => extreme("max", column.kind(), &cell),
            None => cell.clone(),
        };
        cells += &format!("{merged} {cell}, ");
        if !column.is_aggregate() {
            groups.push(format!("r.{cell}"));
        }
        if !column.is_aggregate() && column.source_type == FieldType::Location {
            groups.push(format!("r.{cell}::text"));
        }
    }
    format!(
        "(SELECT {cells}array_agg(origins) origins, string_agg(unsettled, '') unsettled
          FROM {} GROUP BY ({})) r",
        partial_rows(selection, sql),
        groups.join(", ")
    )
}

/// Returns a subquery `r` like that of `rows`, in which no row mixes forms of different origins, so
/// `origins` is a single one.
///
/// A group can have several rows. The cell `cN` of an average holds the sum, and `cN_count` how
/// many answers are in it.
pub fn partial_rows(selection: &Selection, sql: &mut Sql) -> String {
    let definition = selection.definition;
    let values = Vec::from_iter(definition.columns.iter().map(|c| value(selection, c, sql)));
    let forms = selection.to_sql(sql);
    let (mut cells, mut also_by, mut finished) = (String::new(), String::new(), String::new());
    for (index, (column, value)) in definition.columns.iter().zip(&values).enumerate() {
        let cell = format!("c{index}");
        cells += &match column.spec.aggregate {
            None => format!("{value} {cell}, "),
            Some(Aggregate::Count) => format!("count({value}) {cell}, "),
            Some(Aggregate::Average) => {
                finished += &format!("{cell}_count, ");
                format!("sum({value}) {cell}, count({value}) {cell}_count, ")
            }
            Some(aggregate) => format!("{} {cell}, ", merge(aggregate, column.kind(), value)),
        };
        if !column.is_aggregate() {
            also_by += &format!(", {cell}");
        }
        // Equal numbers can be written differently, and chance must not choose which one shows.
        if !column.is_aggregate()
            && matches!(column.source_type, FieldType::Number | FieldType::Location)
        {
            also_by += &format!(", {value}::text");
        }
        // Sorting the choices is slow, so it waits until there are fewer rows.
        finished += &format!("{} {cell}, ", in_order(column, &cell));
    }
    if !definition.is_grouped() {
        return format!(
            "(SELECT {cells}f.submitted_at, f.id, {ORIGIN} origins, {UNSETTLED} unsettled FROM {forms}) r"
        );
    }
    format!(
        "(SELECT {finished}origins, unsettled
          FROM (SELECT {cells}{ORIGIN} origins, string_agg({UNSETTLED}, '') unsettled
                FROM {forms} GROUP BY f.template_no, f.unit_no{also_by}) by_origin) r"
    )
}

/// Returns SQL for the text that names the group of a row of `r`.
pub fn key_of_row(definition: &Definition) -> String {
    group_key(definition, |index, _| format!("r.c{index}"))
}

/// Returns SQL for the text that names the group of the form `f`.
pub fn key_of_form(selection: &Selection, sql: &mut Sql) -> String {
    group_key(selection.definition, |_, column| in_order(column, &value(selection, column, sql)))
}

/// The key is a hash, so it stays short however long the answers are.
fn group_key(definition: &Definition, mut cell: impl FnMut(usize, &Column) -> String) -> String {
    let groups = definition.columns.iter().enumerate().filter(|(_, column)| !column.is_aggregate());
    let cells = Vec::from_iter(groups.map(|(index, column)| match column.kind() {
        ValueKind::Number => format!("trim_scale({})", cell(index, column)),
        ValueKind::Time => format!("extract(epoch FROM {})", cell(index, column)),
        _ => cell(index, column),
    }));
    let text = format!("convert_to(jsonb_build_array({})::text, 'UTF8')", cells.join(", "));
    format!("left(encode(sha256({text}), 'hex'), 32)")
}

fn in_order(column: &Column, cell: &str) -> String {
    if !column.is_aggregate() && column.source_type == FieldType::MultipleChoice {
        format!("answer_in_order({cell})")
    } else {
        cell.to_owned()
    }
}

fn value(selection: &Selection, column: &Column, sql: &mut Sql) -> String {
    let (source, source_type) = (&column.spec.source, column.source_type);
    let is_group = selection.definition.is_grouped() && !column.is_aggregate();
    if let Some(labels) = selection.definition.labels_for(column) {
        return expressions::with_labels(source, source_type, labels, is_group, sql);
    }
    let read = if is_group { expressions::comparable } else { expressions::expression };
    let Some(bucket) = column.spec.bucket else { return read(source, source_type, sql) };
    let local = match ValueKind::of(source, source_type) {
        ValueKind::Time => expressions::local_time(source, selection.zone, sql),
        _ => format!("{}::timestamp", expressions::expression(source, source_type, sql)),
    };
    // PostgreSQL's weeks begin on Monday.
    let shift = selection.directory.tenant.first_day_of_week.num_days_from_monday();
    if bucket == DateBucket::Week && shift > 0 {
        return format!("(date_trunc('week', {local} - interval '{shift} days')::date + {shift})");
    }
    format!("date_trunc('{}', {local})::date", bucket.word())
}

/// Returns SQL that merges the partial results in `cell`. `reports::scan` does the same in memory.
fn merge(aggregate: Aggregate, kind: ValueKind, cell: &str) -> String {
    match aggregate {
        Aggregate::Count => format!("coalesce(sum({cell}), 0)"),
        Aggregate::Sum => format!("sum({cell})"),
        Aggregate::Min => extreme("min", kind, cell),
        Aggregate::Max => extreme("max", kind, cell),
        Aggregate::Average => {
            let places = format!("greatest(6, scale(sum({cell})) + 2)");
            // The dividend is widened first, as PostgreSQL gives a large quotient few decimal
            // places.
            let mean = format!("round(sum({cell}), {places} + 10) / nullif(sum({cell}_count), 0)");
            format!("trim_scale(round({mean}, {places}))")
        }
    }
}

/// Of equal numbers, such as 8.5 and 8.50, this takes the one with the most decimal places.
fn extreme(function: &str, kind: ValueKind, value: &str) -> String {
    if kind != ValueKind::Number {
        return format!("{function}({value})");
    }
    let sign = if function == "min" { "-" } else { "" };
    format!(
        "({function}(ARRAY[{value}, {sign}scale({value})]) FILTER (WHERE {value} IS NOT NULL))[1]"
    )
}
