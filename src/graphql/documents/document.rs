//! A document that passed every check that needs no variables, and the rest of the checks.

use std::collections::HashMap;

use async_graphql::parser::parse_query;
use async_graphql::parser::types::{
    DocumentOperations, ExecutableDocument, OperationDefinition, OperationType, Selection, SelectionSet,
};
use async_graphql::registry::{MetaType, Registry};
use async_graphql::{Data, Name, Positioned, Request, ServerError, ServerResult, Variables};

use super::arguments::{Inputs, check_arguments};
use super::cost::{Cost, estimate};
use super::flatten::Flattener;
use super::limits::{Limits, bad_value, blame_query, invalid};
use super::measure::measure;
use super::scan::scan;
use super::validator::Validator;
use super::values::ValueChecker;

/// What a field takes in memory, parsed and flattened.
const FIELD_BYTES: usize = 640;

pub struct Document {
    parsed: ExecutableDocument,
    plans: Vec<Plan>,
    pub approximate_bytes: usize,
}

struct Plan {
    name: Option<Name>,
    inputs: Inputs,
    /// The operation flattened, which serves whenever variables change nothing about its shape.
    selections: SelectionSet,
}

/// One operation with its variables, checked and ready to run.
#[derive(Clone, Debug)]
pub struct Operation {
    pub cost: Cost,
    definition: Positioned<OperationDefinition>,
    variables: Variables,
}

impl Document {
    /// Each step bounds the time and memory of those after it, so their order matters.
    pub fn compile(text: &str, validator: &Validator, limits: &Limits) -> Result<Self, Vec<ServerError>> {
        scan(text, limits)?;
        let parsed = parse_query(text).map_err(|error| blame_query(syntax_error(error.into())))?;
        let size = measure(&parsed, limits)?;
        let registry = validator.registry();
        let mut plans = Vec::new();
        for (name, operation) in parsed.operations.iter() {
            let root = root_type(registry, operation.node.ty);
            let inputs = check_arguments(registry, &parsed, &operation.node, root)?;
            let flattener = Flattener { registry, document: &parsed, variables: None };
            let selections = flattener.flatten(root, &[&operation.node.selection_set.node])?;
            if operation.node.ty == OperationType::Subscription && selections.items.len() != 1 {
                return Err(invalid("A subscription selects exactly one field.", operation.pos).into());
            }
            plans.push(Plan { name: name.cloned(), inputs, selections });
        }
        validator.validate(&parsed)?;
        let approximate_bytes = 16 * text.len() + size.argument_bytes + size.fields * FIELD_BYTES;
        Ok(Document { parsed, plans, approximate_bytes })
    }

    pub fn operation(
        &self,
        name: Option<&str>,
        mut variables: Variables,
        registry: &Registry,
        limits: &Limits,
    ) -> ServerResult<Operation> {
        let (plan, written) = self.select(name)?;
        for declared in &written.node.variable_definitions {
            if let Some(default) = &declared.node.default_value {
                variables.entry(declared.node.name.node.clone()).or_insert_with(|| default.node.clone());
            }
        }
        let mut checker = ValueChecker::new(registry);
        let mut reshaped = plan.inputs.conditional;
        for used in &plan.inputs.uses {
            let value = variables.get(&used.variable);
            checker.check(used.place(), value)?;
            reshaped |= value.is_none() && used.has_default;
        }
        let root = root_type(registry, written.node.ty);
        let selections = if reshaped {
            let flattener = Flattener { registry, document: &self.parsed, variables: Some(&variables) };
            flattener.flatten(root, &[&written.node.selection_set.node])?
        } else {
            plan.selections.clone()
        };
        let cost = estimate(registry, root, &selections, &variables, limits)?;
        let definition = written.position_node(OperationDefinition {
            ty: written.node.ty,
            variable_definitions: written.node.variable_definitions.clone(),
            directives: Vec::new(),
            selection_set: written.node.selection_set.position_node(selections),
        });
        Ok(Operation { cost, definition, variables })
    }

    fn select(&self, name: Option<&str>) -> ServerResult<(&Plan, &Positioned<OperationDefinition>)> {
        let refuse = |message: &str| bad_value("operationName", message, None);
        if name.is_none() && self.plans.len() > 1 {
            return Err(refuse("The document has several operations, so \"operationName\" must name one."));
        }
        let mut operations = self.plans.iter().zip(self.parsed.operations.iter().map(|(_, written)| written));
        operations
            .find(|(plan, _)| name.is_none() || plan.name.as_deref() == name)
            .ok_or_else(|| refuse("The document has no operation of the name in \"operationName\"."))
    }
}

impl Operation {
    pub fn is_mutation(&self) -> bool {
        self.definition.node.ty == OperationType::Mutation
    }

    pub fn is_subscription(&self) -> bool {
        self.definition.node.ty == OperationType::Subscription
    }

    pub fn root_fields(&self) -> impl Iterator<Item = &str> {
        self.definition.node.selection_set.node.items.iter().filter_map(|selection| match &selection.node {
            Selection::Field(field) => Some(field.node.name.node.as_str()),
            _ => None,
        })
    }

    pub(in crate::graphql) fn into_request(self, data: Data) -> Request {
        let mut request = Request::new(String::new()).variables(self.variables);
        request.data = data;
        let operations = DocumentOperations::Single(self.definition);
        request.set_parsed_query(ExecutableDocument { operations, fragments: HashMap::new() });
        request
    }
}

fn root_type(registry: &Registry, kind: OperationType) -> Option<&MetaType> {
    registry.types.get(match kind {
        OperationType::Query => &registry.query_type,
        OperationType::Mutation => registry.mutation_type.as_ref()?,
        OperationType::Subscription => registry.subscription_type.as_ref()?,
    })
}

/// The parser's message quotes the whole line at fault, which may be a megabyte long or hold a password.
fn syntax_error(mut error: ServerError) -> ServerError {
    let cause = error.message.lines().last().unwrap_or_default().trim_start_matches([' ', '=']);
    error.message = format!("Syntax error: {cause}.");
    error
}
