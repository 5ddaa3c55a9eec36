//! The coercions of input values that async-graphql leaves out.

use async_graphql::parser::types::{
    DocumentOperations, ExecutableDocument, Selection, SelectionSet,
};
use async_graphql::registry::{MetaType, MetaTypeName, Registry};
use async_graphql::{Name, Number, Value};
use async_graphql_value::Value as Literal;

use super::parse::parse_constant;
use super::types::root_type;

/// How much of a variable's value to coerce.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coercion {
    /// Only the numbers that async-graphql would refuse, such as the `Int` 1.0. An argument's own type does the rest.
    Numbers,
    /// Everything, for a variable inside a `JSON` literal, where no other type applies.
    Whole,
}

/// A value that is not of the type is left as it is, for the check that follows.
pub fn coerce_variable(registry: &Registry, ty: &str, value: &mut Value, coercion: Coercion) {
    let is_whole = coercion == Coercion::Whole;
    match (MetaTypeName::create(ty).unwrap_non_null(), &mut *value) {
        (_, Value::Null) => {}
        (MetaTypeName::List(item_type), Value::List(items)) => {
            items.iter_mut().for_each(|item| coerce_variable(registry, item_type, item, coercion));
        }
        (MetaTypeName::List(item_type), _) => {
            coerce_variable(registry, item_type, value, coercion);
            if is_whole {
                *value = Value::List(vec![std::mem::take(value)]);
            }
        }
        (MetaTypeName::Named("Int"), Value::Number(number)) => {
            if let Some(whole) = whole_digits(number).and_then(|digits| digits.parse::<i32>().ok())
            {
                *number = whole.into();
            }
        }
        (MetaTypeName::Named("ID"), Value::Number(number)) if is_whole || !number.is_i64() => {
            if let Some(digits) = whole_digits(number) {
                *value = Value::String(digits);
            }
        }
        (MetaTypeName::Named(name), Value::Object(given)) => {
            let Some(MetaType::InputObject { input_fields, .. }) = registry.types.get(name) else {
                return;
            };
            for field in input_fields.values() {
                if let Some(inner) = given.get_mut(field.name.as_str()) {
                    coerce_variable(registry, &field.ty, inner, coercion);
                } else if is_whole
                    && let Some(default) = field.default_value.as_deref().and_then(parse_constant)
                {
                    given.insert(Name::new(&field.name), default);
                }
            }
        }
        _ => {}
    }
}

/// JSON has one kind of number, so 1.0 and 1e2 are whole.
fn whole_digits(number: &Number) -> Option<String> {
    if is_written_whole(number) {
        return Some(number.to_string());
    }
    // Adding zero turns -0.0 into 0.0.
    number.as_f64().filter(|float| float.fract() == 0.0).map(|float| format!("{:.0}", float + 0.0))
}

fn is_written_whole(number: &Number) -> bool {
    !number.as_str().contains(['.', 'e', 'E'])
}

/// Turns each integer that a document gives as an `ID` into a string, if it is too large for async-graphql.
pub fn quote_large_ids(registry: &Registry, document: &mut ExecutableDocument) {
    let operations = match &mut document.operations {
        DocumentOperations::Single(one) => vec![one],
        DocumentOperations::Multiple(all) => all.values_mut().collect(),
    };
    for operation in operations.into_iter().map(|operation| &mut operation.node) {
        for declared in operation.variable_definitions.iter_mut().map(|one| &mut one.node) {
            if let Some(default) = &mut declared.default_value {
                let mut literal = std::mem::take(&mut default.node).into_value();
                quote_in_literal(registry, &declared.var_type.to_string(), &mut literal);
                default.node = literal.into_const().unwrap_or_default();
            }
        }
        quote_in_set(
            registry,
            root_type(registry, operation.ty),
            &mut operation.selection_set.node,
        );
    }
    for fragment in document.fragments.values_mut().map(|fragment| &mut fragment.node) {
        let on = registry.types.get(fragment.type_condition.node.on.node.as_str());
        quote_in_set(registry, on, &mut fragment.selection_set.node);
    }
}

fn quote_in_set(registry: &Registry, parent: Option<&MetaType>, set: &mut SelectionSet) {
    for selection in &mut set.items {
        match &mut selection.node {
            Selection::Field(field) => {
                let field = &mut field.node;
                let Some(known) = parent.and_then(|parent| parent.field_by_name(&field.name.node))
                else {
                    continue;
                };
                for (name, value) in &mut field.arguments {
                    if let Some(argument) = known.args.get(name.node.as_str()) {
                        quote_in_literal(registry, &argument.ty, &mut value.node);
                    }
                }
                quote_in_set(
                    registry,
                    registry.concrete_type_by_name(&known.ty),
                    &mut field.selection_set.node,
                );
            }
            Selection::InlineFragment(inline) => {
                let condition = inline.node.type_condition.as_ref();
                let on = condition.map_or(parent, |condition| {
                    registry.types.get(condition.node.on.node.as_str())
                });
                quote_in_set(registry, on, &mut inline.node.selection_set.node);
            }
            Selection::FragmentSpread(_) => {}
        }
    }
}

fn quote_in_literal(registry: &Registry, ty: &str, literal: &mut Literal) {
    let name = MetaTypeName::concrete_typename(ty);
    match literal {
        Literal::Number(number) if name == "ID" && !number.is_i64() && is_written_whole(number) => {
            *literal = Literal::String(number.to_string());
        }
        Literal::List(items) => {
            items.iter_mut().for_each(|item| quote_in_literal(registry, name, item))
        }
        Literal::Object(given) => {
            let Some(MetaType::InputObject { input_fields, .. }) = registry.types.get(name) else {
                return;
            };
            for (name, inner) in given {
                if let Some(field) = input_fields.get(name.as_str()) {
                    quote_in_literal(registry, &field.ty, inner);
                }
            }
        }
        _ => {}
    }
}
