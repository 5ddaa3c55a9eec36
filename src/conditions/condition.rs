//! Typed conditions on a form, for reports, alerts and filters of forms alike.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::sources::{Source, Sources};
use super::{Operator, ValueKind, enum_name, enum_name_list, expressions, names};
use crate::access::{Directory, Item};
use crate::db::Sql;
use crate::support::error::{Error, Result};
use crate::support::text;
use crate::templates::FieldType;

const MAX_CONDITIONS: usize = 50;
const MAX_VALUES: usize = 1_000;
/// This limit is on all the conditions' values together.
const MAX_VALUE_BYTES: usize = 100_000;

/// A condition as a client gives it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ConditionSpec {
    pub source: String,
    pub operator: Operator,
    pub value: Value,
}

/// A checked condition. It keeps the type that its source had then.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Condition {
    pub spec: ConditionSpec,
    field_type: FieldType,
}

impl Condition {
    pub fn check_all(
        specs: Vec<ConditionSpec>,
        sources: &Sources,
        directory: &Directory,
    ) -> Result<Vec<Self>> {
        text::bounded_list("conditions", specs.len(), MAX_CONDITIONS)?;
        if specs.iter().map(|spec| spec.value.to_string().len()).sum::<usize>() > MAX_VALUE_BYTES {
            let message = format!("The conditions' values are more than {MAX_VALUE_BYTES} bytes.");
            return Err(Error::limit(message).at("conditions"));
        }
        let check = |(index, spec): (usize, ConditionSpec)| {
            let field = |part: &str| format!("conditions.{index}.{part}");
            let source = sources.find(&spec.source, &field("source"))?;
            if !source.operators().contains(&spec.operator) {
                let (operator, allowed) =
                    (enum_name(&spec.operator), enum_name_list(source.operators()));
                let message = format!(
                    "{operator} does not apply to \"{}\", which takes {allowed}.",
                    source.name
                );
                return Err(Error::bad_input(field("operator"), message));
            }
            let spec = ConditionSpec { source: source.name.clone(), ..spec };
            let condition = Self { spec, field_type: source.field_type };
            condition
                .check_value(source, &sources.templates, directory, &field("value"))
                .map(|()| condition)
        };
        specs.into_iter().enumerate().map(check).collect()
    }

    fn check_value(
        &self,
        source: &Source,
        templates: &[Arc<Item>],
        directory: &Directory,
        field: &str,
    ) -> Result<()> {
        text::bounded_list(field, self.spec.value.as_array().map_or(0, Vec::len), MAX_VALUES)?;
        let refuse = |expected_value: &str| {
            let operator = enum_name(&self.spec.operator);
            Error::bad_input(
                field,
                format!("{operator} on \"{}\" takes {expected_value}.", source.name),
            )
        };
        let values = self.values().ok_or_else(|| refuse(&self.expected_value()))?;
        let is_partial =
            self.spec.operator == Operator::Contains && self.kind() != ValueKind::Compound;
        if is_partial {
            return Ok(());
        }
        if !source.choices.is_empty() && !values.iter().all(|value| source.choices.contains(value))
        {
            let choices = source.choices.iter().take(20).cloned().collect::<Vec<_>>().join(", ");
            return Err(refuse(&format!("only its choices, such as {choices}")));
        }
        if self.kind().is_named() && !names::all_exist(self.kind(), &values, templates, directory) {
            return Err(refuse(&format!(
                "the id or name of a known {}",
                source.label.to_lowercase()
            )));
        }
        Ok(())
    }

    /// Returns whether it asks for voided forms, which lists and reports otherwise leave out.
    pub fn names_voided(&self) -> bool {
        self.spec.source == "$status"
            && matches!(self.spec.operator, Operator::Equals | Operator::In)
            && self.values().is_some_and(|values| values.iter().any(|value| value == "VOIDED"))
    }

    fn kind(&self) -> ValueKind {
        ValueKind::of(&self.spec.source, self.field_type)
    }

    fn takes_list(&self) -> bool {
        self.spec.operator == Operator::In
            || (self.kind() == ValueKind::Compound && self.spec.operator != Operator::Contains)
    }

    fn takes_no_value(&self) -> bool {
        matches!(self.spec.operator, Operator::IsEmpty | Operator::IsNotEmpty)
    }

    /// Returns the values as literals, or `None` if they have the wrong shape.
    fn values(&self) -> Option<Vec<String>> {
        let literal =
            |value| self.kind().literal(value).filter(|literal| !literal.trim().is_empty());
        match &self.spec.value {
            value if self.takes_no_value() => value.is_null().then(Vec::new),
            Value::Array(values) if self.takes_list() && !values.is_empty() => {
                values.iter().map(literal).collect()
            }
            _ if self.takes_list() => None,
            value => Some(vec![literal(value)?]),
        }
    }

    fn expected_value(&self) -> String {
        let one = match self.kind() {
            _ if self.takes_no_value() => return "no value".to_owned(),
            ValueKind::Number => "a number",
            ValueKind::Boolean => "true or false",
            ValueKind::Date => "a date, such as \"2026-12-21\"",
            ValueKind::Time => "a time, such as \"2026-12-21T08:00:00Z\"",
            ValueKind::Id => "a form's id",
            _ => "a text that is not blank and has no NUL",
        };
        if self.takes_list() {
            format!("a list of one or more values, each {one}")
        } else {
            one.to_owned()
        }
    }

    /// Returns SQL that is true for a form `f` that meets all the conditions.
    pub fn all_to_sql(conditions: &[Self], directory: &Directory, sql: &mut Sql) -> String {
        let tests: Vec<_> =
            conditions.iter().map(|condition| condition.to_sql(directory, sql)).collect();
        if tests.is_empty() { "true".to_owned() } else { tests.join(" AND ") }
    }

    fn to_sql(&self, directory: &Directory, sql: &mut Sql) -> String {
        let Some(values) = self.values() else { return "false".to_owned() };
        let (kind, answer) =
            (self.kind(), expressions::comparable(&self.spec.source, self.field_type, sql));
        let mut compare =
            |sign: &str| format!("{answer} {sign} {}", kind.bind(values.concat(), sql));
        match self.spec.operator {
            Operator::IsEmpty => format!("{answer} IS NULL"),
            Operator::IsNotEmpty => format!("{answer} IS NOT NULL"),
            Operator::LessThan => compare("<"),
            Operator::AtMost => compare("<="),
            Operator::GreaterThan => compare(">"),
            Operator::AtLeast => compare(">="),
            Operator::Equals | Operator::In | Operator::Contains => {
                self.matches(&answer, values, directory, sql)
            }
            Operator::NotEquals => {
                format!("({}) IS NOT TRUE", self.matches(&answer, values, directory, sql))
            }
        }
    }

    fn matches(
        &self,
        answer: &str,
        values: Vec<String>,
        directory: &Directory,
        sql: &mut Sql,
    ) -> String {
        let (kind, operator) = (self.kind(), self.spec.operator);
        match (kind, operator) {
            (ValueKind::Compound, Operator::Contains | Operator::In) => {
                format!("{answer} ?| {}", sql.param(values))
            }
            (ValueKind::Compound, _) => {
                let choices = sql.param(Value::from(values));
                format!("({answer} @> {choices} AND {answer} <@ {choices})")
            }
            (ValueKind::Text, Operator::Contains) => {
                let part = sql.param(values.concat());
                format!(
                    "strpos(lower({answer} COLLATE dictionary), (SELECT lower({part} COLLATE dictionary))) > 0"
                )
            }
            // The field may have become a multiple choice, which is in a list if any of its choices
            // is.
            (ValueKind::Text, Operator::In) if !self.spec.source.starts_with('$') => {
                let choices =
                    expressions::expression(&self.spec.source, FieldType::MultipleChoice, sql);
                let values = sql.param(values);
                format!("({answer} = ANY ({values}) OR {choices} ?| {values})")
            }
            _ => {
                let values = match (kind.is_named(), operator) {
                    (true, Operator::Contains) => {
                        names::containing(kind, &values.concat(), directory)
                    }
                    (true, _) => names::equal_to(kind, &values, directory),
                    (false, _) => values,
                };
                format!(
                    "{answer} = ANY ((SELECT {}::{1}[])::{1}[])",
                    sql.param(values),
                    kind.sql_type()
                )
            }
        }
    }
}
