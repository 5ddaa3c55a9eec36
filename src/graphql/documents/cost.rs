//! Estimates how large a response would be if every page were full.

use std::collections::BTreeMap;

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
/// Few types have `possibleTypes`, so in the list of all types they count at this length.
const MEAN_POSSIBLE_TYPES: u64 = 2;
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
        // An object has only one type, so of the fragments on different types only the largest counts.
        let mut by_type: BTreeMap<&str, Cost> = BTreeMap::new();
        for selection in &set.items {
            match &selection.node {
                Selection::Field(field) => self.add_field(parent, &field.node, times, page),
                Selection::InlineFragment(inline) => {
                    let Some(condition) = &inline.node.type_condition else { continue };
                    let on = condition.node.on.node.as_str();
                    let others = std::mem::take(&mut self.cost);
                    self.add(
                        self.registry.types.get(on),
                        &inline.node.selection_set.node,
                        times,
                        page,
                    );
                    by_type.entry(on).or_default().add(std::mem::replace(&mut self.cost, others));
                }
                Selection::FragmentSpread(_) => {}
            }
        }
        let largest = |amount: fn(&Cost) -> u64| by_type.values().map(amount).max().unwrap_or(0);
        self.cost.add(Cost {
            objects: largest(|cost| cost.objects),
            values: largest(|cost| cost.values),
        });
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
            "nodes" if known.args.contains_key("ids") => {
                (self.list_length(field, "ids").unwrap_or(0), None)
            }
            "nodes" | "edges" | "rows" | "rowKeys" | "formIds" => {
                (first.or(page).unwrap_or(UNPAGED_LIST_LENGTH), None)
            }
            "ancestors" => (MAX_ANCESTORS, None),
            // Introspection is open to anyone, so its lists count at about their true lengths.
            "types" => (self.registry.types.len() as u64, Some(MEAN_POSSIBLE_TYPES)),
            "possibleTypes" => (page.unwrap_or_else(|| self.most_possible_types()), None),
            "args" | "interfaces" => (2, None),
            _ => (
                first.or_else(|| self.list_length(field, "inputs")).unwrap_or(UNPAGED_LIST_LENGTH),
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

    fn most_possible_types(&self) -> u64 {
        let lengths =
            self.registry.types.values().filter_map(|ty| Some(ty.possible_types()?.len()));
        lengths.max().unwrap_or(0) as u64
    }

    /// Returns the length of a list argument, for a field such as `checks` that gives one result for each item.
    fn list_length(&self, field: &Field, argument: &str) -> Option<u64> {
        let length = match &field.get_argument(argument)?.node {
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
