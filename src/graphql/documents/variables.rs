//! Checks a request's variables against their declarations and the slots that they fill.

use async_graphql::parser::types::OperationDefinition;
use async_graphql::registry::Registry;
use async_graphql::{ServerResult, Value, Variables};

use super::arguments::Inputs;
use super::coerce::{Coercion, coerce_variable};
use super::values::ValueChecker;

/// Adds defaults, and coerces and checks the values. Returns whether they change the operation's shape.
pub fn settle_variables(
    registry: &Registry,
    operation: &OperationDefinition,
    inputs: &Inputs,
    variables: &mut Variables,
) -> ServerResult<bool> {
    for declared in operation.variable_definitions.iter().map(|declared| &declared.node) {
        if let Some(default) = &declared.default_value {
            variables.entry(declared.name.node.clone()).or_insert_with(|| default.node.clone());
        }
    }
    for (name, ty) in &inputs.inside_json {
        if let Some(value) = variables.get_mut(name) {
            coerce_variable(registry, ty, value, Coercion::Whole);
        }
    }
    // Few requests have a number to coerce, so only one that fails the check pays for the search.
    check(registry, inputs, variables).or_else(|_| {
        for declared in operation.variable_definitions.iter().map(|declared| &declared.node) {
            if let Some(value) = variables.get_mut(&declared.name.node) {
                coerce_variable(registry, &declared.var_type.to_string(), value, Coercion::Numbers);
            }
        }
        check(registry, inputs, variables)
    })
}

fn check(registry: &Registry, inputs: &Inputs, variables: &Variables) -> ServerResult<bool> {
    let mut checker = ValueChecker::new(registry);
    let mut changes_shape = inputs.conditional;
    for used in &inputs.uses {
        match variables.get(&used.variable) {
            Some(Value::Null) if used.null_fails_field => changes_shape = true,
            value => {
                checker.check(used.slot(), value)?;
                changes_shape |= value.is_none() && used.has_default;
            }
        }
    }
    Ok(changes_shape)
}
