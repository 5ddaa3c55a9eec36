//! Checks an input value against a type, naming the argument or input field at fault.
//!
//! async-graphql finds some wrong values only when their field runs, which can be after an earlier
//! mutation of the same request has committed. Everything is checked here first, so a request with
//! a wrong value does nothing.

use async_graphql::indexmap::IndexMap;
use async_graphql::registry::{MetaInputValue, MetaType, MetaTypeName, Registry};
use async_graphql::{Name, Pos, ServerError, ServerResult, Value};
use async_graphql_value::Value as Literal;
use chrono::{DateTime, Utc};

use super::limits::{bad_value, null_value};

/// An argument or an input field that a value goes into.
#[derive(Clone, Copy)]
pub struct InputSlot<'a> {
    pub name: &'a str,
    pub ty: &'a str,
    pub has_default: bool,
    pub at: Pos,
}

impl<'a> InputSlot<'a> {
    pub fn of(input: &'a MetaInputValue, at: Pos) -> Self {
        InputSlot {
            name: &input.name,
            ty: &input.ty,
            has_default: input.default_value.is_some(),
            at,
        }
    }

    fn refuse(&self, problem: &str) -> ServerError {
        bad_value(self.name, format!("\"{}\" {problem}.", self.name), Some(self.at))
    }
}

/// A slot that a variable fills, kept to check the variable's value in each request.
#[derive(Debug)]
pub struct VariableUse {
    pub variable: Name,
    name: String,
    pub ty: String,
    pub has_default: bool,
    /// A nullable variable may fill a non-null slot if either has a default. A null then fails only that field.
    pub null_fails_field: bool,
    at: Pos,
}

impl VariableUse {
    pub fn new(variable: Name, slot: InputSlot<'_>) -> Self {
        let InputSlot { name, ty, has_default, at } = slot;
        VariableUse {
            variable,
            name: name.to_owned(),
            ty: ty.to_owned(),
            has_default,
            null_fails_field: false,
            at,
        }
    }

    pub fn slot(&self) -> InputSlot<'_> {
        InputSlot { name: &self.name, ty: &self.ty, has_default: self.has_default, at: self.at }
    }
}

pub struct ValueChecker<'a> {
    registry: &'a Registry,
    pub uses: Vec<VariableUse>,
    /// These variables are inside a literal of a scalar, so they fill no slot.
    pub inside_scalars: Vec<Name>,
    is_in_literal: bool,
}

impl<'a> ValueChecker<'a> {
    pub fn new(registry: &'a Registry) -> Self {
        ValueChecker {
            registry,
            uses: Vec::new(),
            inside_scalars: Vec::new(),
            is_in_literal: false,
        }
    }

    /// Checks a value written in the document, and notes where it uses variables.
    pub fn check_literal(
        &mut self,
        slot: InputSlot<'_>,
        literal: Option<&Literal>,
    ) -> ServerResult<()> {
        // Neither JSON nor GraphQL text can produce a binary value, so one is the placeholder for
        // each variable.
        let placeholder = |name: Name| Ok::<_, ServerError>(Value::Binary(name.to_string().into()));
        let value =
            literal.map(|literal| literal.clone().into_const_with(placeholder)).transpose()?;
        self.is_in_literal = true;
        let checked = self.check(slot, value.as_ref());
        self.is_in_literal = false;
        checked
    }

    pub fn check(&mut self, slot: InputSlot<'_>, value: Option<&Value>) -> ServerResult<()> {
        let ty = MetaTypeName::create(slot.ty);
        let value = match value {
            None if ty.is_non_null() && !slot.has_default => return Err(slot.refuse("is required")),
            Some(Value::Null) if ty.is_non_null() => return Err(null_value(slot.name, slot.at)),
            None | Some(Value::Null) => return Ok(()),
            Some(Value::Binary(variable)) => {
                self.uses.push(VariableUse::new(variable_name(variable), slot));
                return Ok(());
            }
            Some(value) => value,
        };
        match ty.unwrap_non_null() {
            MetaTypeName::List(item_type) => {
                let item = InputSlot { ty: item_type, has_default: false, ..slot };
                match value {
                    Value::List(values) => {
                        values.iter().try_for_each(|value| self.check(item, Some(value)))
                    }
                    single => self.check(item, Some(single)),
                }
            }
            MetaTypeName::Named(name) | MetaTypeName::NonNull(name) => {
                self.check_named(slot, name, value)
            }
        }
    }

    fn check_named(
        &mut self,
        slot: InputSlot<'_>,
        type_name: &str,
        value: &Value,
    ) -> ServerResult<()> {
        match (self.registry.types.get(type_name), value) {
            (Some(MetaType::InputObject { input_fields, oneof, .. }), Value::Object(given)) => {
                self.check_object(slot, input_fields, *oneof, given)
            }
            (Some(MetaType::Enum { enum_values, .. }), _) => match value {
                Value::Enum(name) if enum_values.contains_key(name.as_str()) => Ok(()),
                Value::String(name) if enum_values.contains_key(name) => Ok(()),
                _ => {
                    let names: Vec<_> = enum_values.keys().map(String::as_str).collect();
                    Err(slot.refuse(&format!("must be one of {}", names.join(", "))))
                }
            },
            (Some(MetaType::Scalar { is_valid, .. }), _) => match (type_name, value) {
                ("Int", Value::Number(number))
                    if number.as_i64().is_some_and(|n| i32::try_from(n).is_ok()) =>
                {
                    Ok(())
                }
                ("Int", _) => Err(slot.refuse(&format!(
                    "must be a whole number from {} to {}",
                    i32::MIN,
                    i32::MAX
                ))),
                ("Float", Value::Number(number)) if number.as_f64().is_some() => Ok(()),
                ("Float", _) => Err(slot.refuse("must be a finite number")),
                ("DateTime", Value::String(text)) if text.parse::<DateTime<Utc>>().is_ok() => {
                    Ok(())
                }
                ("DateTime", _) => {
                    Err(slot.refuse("must be an RFC 3339 time, such as 2027-01-31T08:00:00Z"))
                }
                _ if is_valid.as_ref().is_none_or(|is_valid| is_valid(value)) => {
                    if self.is_in_literal {
                        self.note_variables_inside(value);
                    }
                    Ok(())
                }
                _ => Err(slot.refuse(&format!("must be of type {type_name}"))),
            },
            _ => Err(slot.refuse(&format!("must be an object of type {type_name}"))),
        }
    }

    fn note_variables_inside(&mut self, value: &Value) {
        match value {
            Value::Binary(variable) => self.inside_scalars.push(variable_name(variable)),
            Value::List(items) => items.iter().for_each(|item| self.note_variables_inside(item)),
            Value::Object(fields) => {
                fields.values().for_each(|item| self.note_variables_inside(item))
            }
            _ => {}
        }
    }

    fn check_object(
        &mut self,
        slot: InputSlot<'_>,
        fields: &IndexMap<String, MetaInputValue>,
        one_of: bool,
        given: &IndexMap<Name, Value>,
    ) -> ServerResult<()> {
        if let Some(unknown) = given.keys().find(|name| !fields.contains_key(name.as_str())) {
            let owner = MetaTypeName::concrete_typename(slot.ty);
            return Err(
                InputSlot { name: unknown, ..slot }.refuse(&format!("is not a field of {owner}"))
            );
        }
        if one_of && given.len() != 1 {
            return Err(slot.refuse("takes exactly one of its fields"));
        }
        for field in fields.values() {
            let (inner, value) = (InputSlot::of(field, slot.at), given.get(field.name.as_str()));
            if one_of && value.is_some() {
                self.check(InputSlot { ty: &format!("{}!", field.ty), ..inner }, value)?;
            } else {
                self.check(inner, value)?;
            }
        }
        Ok(())
    }
}

fn variable_name(placeholder: &[u8]) -> Name {
    Name::new(String::from_utf8_lossy(placeholder))
}
