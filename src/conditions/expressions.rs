//! A source as an SQL expression over the form `f`.

use serde_json::json;

use super::ValueKind;
use crate::db::{self, Sql};
use crate::support::time_zones::Zone;
use crate::templates::FieldType;
use crate::templates::choice_labels::{LabelsByValue, SharedLabels};

/// Only a form that went to approvers can be submitted again, and its history then begins with its
/// first submission.
const FIRST_SUBMITTED_AT: &str = "least(f.submitted_at, (SELECT h.at FROM form_history h
    WHERE h.tenant_id = $1 AND h.form_id = f.id AND h.position = 1 AND h.action = 'SUBMITTED'))";

/// Returns SQL for the source's value, which is null where the form has no answer or one of another
/// type.
///
/// Keys are bound, so similar reports share a statement.
pub fn expression(source: &str, field_type: FieldType, sql: &mut Sql) -> String {
    let key = match source {
        "$id" => return "f.id".to_owned(),
        "$template" => return "f.template_no".to_owned(),
        "$author" => return "f.author_id".to_owned(),
        "$businessUnit" => return "f.unit_no".to_owned(),
        "$status" => return "f.status".to_owned(),
        "$submittedAt" => return "f.submitted_at".to_owned(),
        "$firstSubmittedAt" => return FIRST_SUBMITTED_AT.to_owned(),
        key => sql.param(key.to_owned()),
    };
    match field_type {
        FieldType::Text | FieldType::Choice | FieldType::Lookup => {
            format!("answer_text(f.answers -> {key}, false)")
        }
        FieldType::Number => format!("answer_of_type(f.answers -> {key}, 'number')::numeric"),
        FieldType::Boolean => format!("answer_of_type(f.answers -> {key}, 'boolean')::boolean"),
        FieldType::Date => format!("answer_date(f.answers ->> {key})"),
        FieldType::DateTime => format!("answer_time(f.answers ->> {key})"),
        FieldType::MultipleChoice => format!("answer_choices(f.answers -> {key})"),
        FieldType::File => format!("answer_files(f.answers -> {key})"),
        FieldType::Location => format!("answer_of_type(f.answers -> {key}, 'object')"),
    }
}

/// Returns SQL for comparing and grouping the value. Where a text stands for several choices, the
/// order in which they were ticked does not count.
pub fn comparable(source: &str, field_type: FieldType, sql: &mut Sql) -> String {
    if source.starts_with('$') || ValueKind::of(source, field_type) != ValueKind::Text {
        return expression(source, field_type, sql);
    }
    format!("answer_text(f.answers -> {}, true)", sql.param(source.to_owned()))
}

/// Returns SQL for a field that holds a text or several choices, with each choice in its wording.
///
/// `in_order` does what `comparable` does.
pub fn with_labels(
    key: &str,
    field_type: FieldType,
    labels: SharedLabels,
    in_order: bool,
    sql: &mut Sql,
) -> String {
    let (key, mut wording) = (sql.param(key.to_owned()), sql.param(json!(labels.common)));
    // Each template's wording is a parameter of its own, because a part of one would be copied for
    // every row.
    let exception = |(number, own): (i32, LabelsByValue)| {
        format!("WHEN {number} THEN {} ", sql.param(json!(own)))
    };
    let exceptions: String = labels.exceptions.into_iter().map(exception).collect();
    if !exceptions.is_empty() {
        wording = format!("CASE f.template_no {exceptions}ELSE {wording} END");
    }
    let answer = format!("answer_with_labels(f.answers -> {key}, {wording})");
    match field_type {
        FieldType::MultipleChoice => format!("answer_choices({answer})"),
        _ => format!("answer_text({answer}, {in_order})"),
    }
}

/// Returns SQL for what the zone's clocks show at the value of a source that holds a time.
pub fn local_time(source: &str, zone: Zone, sql: &mut Sql) -> String {
    if source.starts_with('$') {
        return db::local_time(zone, &expression(source, FieldType::DateTime, sql), sql);
    }
    let answer = format!("(f.answers ->> {})", sql.param(source.to_owned()));
    let local = db::local_time(zone, &format!("{answer}::timestamptz"), sql);
    format!("CASE WHEN answer_is_time({answer}) THEN {local} END")
}
