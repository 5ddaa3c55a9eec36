//! Estimates how large a response would be if every page were full.

use async_graphql::parser::types::{Field, Selection, SelectionSet};
use async_graphql::registry::{MetaField, MetaType, MetaTypeName, Registry};
use async_graphql::{Name, Value, Variables};
use async_graphql_value::Value as Literal;
use foldhash::HashMap;

use super::measure::{VALUE_BYTES, literal_bytes};
use crate::access::MAX_DEPTH;
use crate::support::paging::MAX_PAGE_SIZE;

/// A larger page is refused by its field, with a message that names the argument.
const MAX_PAGE: u64 = MAX_PAGE_SIZE as u64;
/// Lists without pages count too, or a cycle through them, such as introspection's, would be free.
const UNPAGED_LIST_LENGTH: u64 = 10;
const MAX_ANCESTORS: u64 = MAX_DEPTH as u64;
/// Arguments are copied each time their field runs, so this much of them counts as one value.
const ARGUMENT_BYTES_PER_VALUE: u64 = 128;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub objects: u64,
    pub values: u64,
}

impl Cost {
    pub fn add(&mut self, more: Cost) {
        self.objects = self.objects.saturating_add(more.objects);
        self.values = self.values.saturating_add(more.values);
    }
}

/// The `selections` must be flattened, and the `variables` must have their defaults.
pub fn estimate(
    registry: &Registry,
    root: Option<&MetaType>,
    selections: &SelectionSet,
    variables: &Variables,
) -> Cost {
    let variable_bytes = variables.iter().map(|(name, value)| (name, value_bytes(value))).collect();
    let mut estimator = Estimator { registry, variables, variable_bytes, cost: Cost::default() };
    estimator.add(root, selections, 1, None);
    estimator.cost
}

struct Estimator<'a> {
    registry: &'a Registry,
    variables: &'a Variables,
    variable_bytes: HashMap<&'a Name, usize>,
    cost: Cost,
}

impl Estimator<'_> {
    /// Adds `set` as selected on `times` objects. When those are connections, `page` is the length of their lists.
    fn add(
        &mut self,
        parent: Option<&MetaType>,
        set: &SelectionSet,
        times: u64,
        page: Option<u64>,
    ) {
        let registry = self.registry;
        for selection in &set.items {
            match &selection.node {
                Selection::Field(field) => self.add_field(parent, &field.node, times, page),
                Selection::InlineFragment(inline) => {
                    let on = inline
                        .node
                        .type_condition
                        .as_ref()
                        .map(|condition| condition.node.on.node.as_str());
                    self.add(
                        on.and_then(|on| registry.types.get(on)),
                        &inline.node.selection_set.node,
                        times,
                        page,
                    );
                }
                Selection::FragmentSpread(_) => {}
            }
        }
    }

    fn add_field(
        &mut self,
        parent: Option<&MetaType>,
        field: &Field,
        times: u64,
        page: Option<u64>,
    ) {
        let of_variable = |name: &Name| self.variable_bytes.get(name).copied().unwrap_or(0);
        let bytes: usize =
            field.arguments.iter().map(|(_, value)| literal_bytes(&value.node, &of_variable)).sum();
        let values = 1 + bytes as u64 / ARGUMENT_BYTES_PER_VALUE;
        self.cost.values = self.cost.values.saturating_add(times.saturating_mul(values));

        let has_fields = !field.selection_set.node.items.is_empty();
        if !has_fields && !matches!(field.name.node.as_str(), "rows" | "rowKeys" | "formIds") {
            return;
        }
        let Some(known) = parent.and_then(|parent| parent.field_by_name(&field.name.node)) else {
            return;
        };
        let first = self.page_size(known, field);
        let (length, page_below) = match known.name.as_str() {
            _ if !MetaTypeName::create(&known.ty).is_list() => (1, first),
            "nodes" | "edges" | "rows" | "rowKeys" | "formIds" => {
                (first.or(page).unwrap_or(UNPAGED_LIST_LENGTH), None)
            }
            "ancestors" => (MAX_ANCESTORS, None),
            // Introspection is open to anyone, so its lists count at about their true lengths.
            "types" => (self.registry.types.len() as u64, None),
            "args" | "interfaces" | "possibleTypes" => (2, None),
            _ => (
                first.or_else(|| self.list_argument_length(field)).unwrap_or(UNPAGED_LIST_LENGTH),
                None,
            ),
        };
        let times = times.saturating_mul(length);
        self.cost.objects = self.cost.objects.saturating_add(times);
        self.add(
            self.registry.concrete_type_by_name(&known.ty),
            &field.selection_set.node,
            times,
            page_below,
        );
    }

    /// Returns the page size that applies, or `None` if the field has no `first` argument.
    fn page_size(&self, known: &MetaField, field: &Field) -> Option<u64> {
        let declared = known.args.get("first")?;
        let given = match field.get_argument("first").map(|value| &value.node) {
            Some(Literal::Number(number)) => number.as_u64(),
            Some(Literal::Variable(name)) => match self.variables.get(name) {
                Some(Value::Number(number)) => number.as_u64(),
                _ => None,
            },
            _ => None,
        };
        let default = || declared.default_value.as_ref()?.parse().ok();
        Some(given.or_else(default).unwrap_or(MAX_PAGE).min(MAX_PAGE))
    }

    /// Returns the length of an `inputs` argument, because `checks` returns one result for each input.
    fn list_argument_length(&self, field: &Field) -> Option<u64> {
        let length = match &field.get_argument("inputs")?.node {
            Literal::List(items) => items.len(),
            Literal::Variable(name) => match self.variables.get(name) {
                Some(Value::List(items)) => items.len(),
                _ => 1,
            },
            _ => 1,
        };
        Some((length as u64).min(MAX_PAGE))
    }
}

fn value_bytes(value: &Value) -> usize {
    VALUE_BYTES
        + match value {
            Value::String(text) => text.len(),
            Value::List(items) => items.iter().map(value_bytes).sum(),
            Value::Object(fields) => fields.values().map(value_bytes).sum(),
            _ => 0,
        }
}
