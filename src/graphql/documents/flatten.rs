//! Rewrites an operation as the specification's field collection sees it: fragments inlined,
//! `@skip` and `@include` applied, and one field for each response key.
//!
//! async-graphql gets each of these wrong somewhere. It runs a field once for each time that it is
//! selected, a mutation too; it reads a condition whose variable has a default as false; it ignores
//! an argument's default when the argument's variable is absent; and it drops fragments at the root
//! of a subscription.
//!
//! Below an interface, the fields for all its types are written once, and those for one type are in
//! a fragment on that type. So the result does not grow with the number of types. A key that is
//! in both stays in both, and async-graphql keeps it where it comes first.

use async_graphql::indexmap::IndexMap;
use async_graphql::parser::types::{
    Directive, ExecutableDocument, Field, InlineFragment, Selection, SelectionSet, TypeCondition,
};
use async_graphql::registry::{MetaField, MetaType, Registry};
use async_graphql::{Name, Pos, Positioned, ServerResult, Value, Variables};
use async_graphql_value::Value as Literal;

use super::limits::invalid;
use super::marks::{self, Fails};
use super::types::{is_list, is_non_null};
use super::values::{InputSlot, ValueChecker};

pub struct Flattener<'a> {
    pub registry: &'a Registry,
    pub document: &'a ExecutableDocument,
    /// Without variables, every conditional selection and every argument is kept.
    pub variables: Option<&'a Variables>,
}

/// The objects that a selection set is applied to.
#[derive(Clone, Copy)]
struct Parent<'a> {
    /// The document need not be valid, so the type may be unknown.
    ty: Option<&'a MetaType>,
    at: Pos,
    /// async-graphql's own lists cut the path of an error that passes through them.
    is_in_plain_list: bool,
}

/// The object type that a fragment has narrowed an abstract type to, if one has.
type Narrowed<'a> = Option<&'a str>;

#[derive(Default)]
struct Collected<'a> {
    fields: IndexMap<(Narrowed<'a>, &'a Name), Vec<&'a Positioned<Field>>>,
    /// Collection fails for the objects that meet a `@skip` or `@include` whose condition is null.
    null_conditions: Vec<Narrowed<'a>>,
}

impl<'a> Flattener<'a> {
    pub fn operation(
        &self,
        root: Option<&'a MetaType>,
        set: &'a Positioned<SelectionSet>,
    ) -> ServerResult<SelectionSet> {
        self.flatten(Parent { ty: root, at: set.pos, is_in_plain_list: false }, &[&set.node])
    }

    fn flatten(&self, parent: Parent<'a>, sets: &[&'a SelectionSet]) -> ServerResult<SelectionSet> {
        let mut collected = Collected::default();
        for set in sets {
            self.collect(parent.ty, None, set, &mut collected);
        }
        let mut items = Vec::with_capacity(collected.fields.len());
        // These come first, so that no mutation runs before one.
        for narrowed in collected.null_conditions {
            if let Some(field) =
                self.narrow(parent, narrowed).ty.and_then(|ty| failing_field(ty, parent.at))
            {
                push(&mut items, narrowed, field);
            }
        }
        for (&(narrowed, key), same_key) in &collected.fields {
            if narrowed.is_some()
                && let Some(common) = collected.fields.get(&(None, key))
            {
                require_same_call(&common[0].node, same_key)?;
            }
            push(&mut items, narrowed, self.merge(self.narrow(parent, narrowed), same_key)?);
        }
        Ok(SelectionSet { items })
    }

    fn narrow(&self, parent: Parent<'a>, narrowed: Narrowed<'a>) -> Parent<'a> {
        Parent { ty: narrowed.map_or(parent.ty, |name| self.registry.types.get(name)), ..parent }
    }

    fn collect(
        &self,
        parent: Option<&'a MetaType>,
        narrowed: Narrowed<'a>,
        set: &'a SelectionSet,
        into: &mut Collected<'a>,
    ) {
        for selection in &set.items {
            match self.includes(selection.node.directives()) {
                Some(true) => {}
                Some(false) => continue,
                None if into.null_conditions.contains(&narrowed) => continue,
                None => {
                    into.null_conditions.push(narrowed);
                    continue;
                }
            }
            let (condition, inner) = match &selection.node {
                Selection::Field(field) => {
                    let key = (narrowed, &field.node.response_key().node);
                    into.fields.entry(key).or_default().push(field);
                    continue;
                }
                Selection::InlineFragment(inline) => {
                    (inline.node.type_condition.as_ref(), &inline.node.selection_set.node)
                }
                Selection::FragmentSpread(spread) => {
                    match self.document.fragments.get(&spread.node.fragment_name.node) {
                        Some(fragment) => {
                            (Some(&fragment.node.type_condition), &fragment.node.selection_set.node)
                        }
                        None => continue,
                    }
                }
            };
            let on = condition
                .and_then(|condition| self.registry.types.get(condition.node.on.node.as_str()));
            match (parent, on) {
                (Some(parent), Some(on)) if parent.name() != on.name() => {
                    let Some(objects) = parent.possible_types() else {
                        if on.is_possible_type(parent.name()) {
                            self.collect(Some(parent), narrowed, inner, into);
                        }
                        continue;
                    };
                    for object in objects.iter().filter(|object| on.is_possible_type(object)) {
                        self.collect(self.registry.types.get(object), Some(object), inner, into);
                    }
                }
                _ => self.collect(parent, narrowed, inner, into),
            }
        }
    }

    /// Returns `None` if a condition that decides is null. `@skip` decides first.
    fn includes(&self, directives: &[Positioned<Directive>]) -> Option<bool> {
        let Some(variables) = self.variables else { return Some(true) };
        let condition = |name: &str, unless_given: bool| {
            let directive = directives.iter().find(|directive| directive.node.name.node == name);
            match directive
                .and_then(|directive| directive.node.get_argument("if"))
                .map(|value| &value.node)
            {
                Some(Literal::Boolean(value)) => Some(*value),
                Some(Literal::Variable(name)) => match variables.get(name) {
                    Some(Value::Boolean(value)) => Some(*value),
                    _ => None,
                },
                _ => Some(unless_given),
            }
        };
        Some(!condition("skip", false)? && condition("include", true)?)
    }

    fn merge(
        &self,
        parent: Parent<'a>,
        same_key: &[&'a Positioned<Field>],
    ) -> ServerResult<Positioned<Field>> {
        let first = &same_key[0].node;
        require_same_call(first, &same_key[1..])?;
        let known = parent.ty.and_then(|ty| ty.field_by_name(&first.name.node));
        let child = Parent {
            ty: known.and_then(|known| self.registry.concrete_type_by_name(&known.ty)),
            at: same_key[0].pos,
            is_in_plain_list: known.is_some_and(is_plain_list),
        };
        let sets: Vec<_> = same_key.iter().map(|field| &field.node.selection_set.node).collect();
        Ok(same_key[0].position_node(Field {
            alias: first.alias.clone(),
            name: first.name.clone(),
            arguments: first
                .arguments
                .iter()
                .filter(|(_, value)| self.is_given(&value.node))
                .cloned()
                .collect(),
            directives: known
                .and_then(|known| self.mark(parent, known, first))
                .into_iter()
                .collect(),
            selection_set: first.selection_set.position_node(self.flatten(child, &sets)?),
        }))
    }

    fn mark(
        &self,
        parent: Parent<'a>,
        known: &MetaField,
        field: &Field,
    ) -> Option<Positioned<Directive>> {
        if let Some(slot) = self.null_slot(known, field) {
            let fails =
                if is_non_null(&known.ty) { Fails::NonNullField } else { Fails::NullableField };
            return Some(marks::refuse_null(&slot, fails));
        }
        if known.name.starts_with("__") {
            return Some(marks::introspect());
        }
        // Marks are slow, so leaves go without. Their part of a path is found afterwards.
        let has_fields = !field.selection_set.node.items.is_empty();
        (parent.is_in_plain_list && has_fields && is_non_null(&known.ty)).then(marks::keep_path)
    }

    /// Returns the name of a non-null argument or input field that a variable makes null.
    fn null_slot(&self, known: &MetaField, field: &Field) -> Option<String> {
        let variables = self.variables?;
        let is_null = |name: &Name| variables.get(name) == Some(&Value::Null);
        let mut checker = ValueChecker::new(self.registry);
        for (name, value) in
            field.arguments.iter().filter(|(_, value)| has_variable(&value.node, &is_null))
        {
            let slot = InputSlot::of(known.args.get(name.node.as_str())?, value.pos);
            checker.check_literal(slot, Some(&value.node)).ok()?;
        }
        let null =
            checker.uses.iter().find(|used| is_non_null(&used.ty) && is_null(&used.variable))?;
        Some(null.slot().name.to_owned())
    }

    fn is_given(&self, argument: &Literal) -> bool {
        match (argument, self.variables) {
            (Literal::Variable(name), Some(variables)) => variables.contains_key(name),
            _ => true,
        }
    }
}

fn has_variable(literal: &Literal, is_wanted: &dyn Fn(&Name) -> bool) -> bool {
    match literal {
        Literal::Variable(name) => is_wanted(name),
        Literal::List(items) => items.iter().any(|item| has_variable(item, is_wanted)),
        Literal::Object(fields) => fields.values().any(|item| has_variable(item, is_wanted)),
        _ => false,
    }
}

/// The lists of connections and of introspection are this crate's, and keep paths whole.
fn is_plain_list(field: &MetaField) -> bool {
    let is_of_connection =
        field.args.is_empty() && matches!(field.name.as_str(), "nodes" | "edges");
    is_list(&field.ty) && !is_of_connection && !field.ty.contains("__")
}

/// Returns a field that fails the object it is selected on. It never runs, so any of the type's fields will do.
/// Its empty key tells it from the client's own fields.
fn failing_field(ty: &MetaType, at: Pos) -> Option<Positioned<Field>> {
    let field = Field {
        alias: Some(Positioned::new(Name::new(""), at)),
        name: Positioned::new(Name::new(ty.fields()?.keys().next()?), at),
        arguments: Vec::new(),
        directives: vec![marks::refuse_null("if", Fails::Object)],
        selection_set: Positioned::default(),
    };
    Some(Positioned::new(field, at))
}

fn push(items: &mut Vec<Positioned<Selection>>, narrowed: Narrowed<'_>, field: Positioned<Field>) {
    let pos = field.pos;
    let field = Positioned::new(Selection::Field(field), pos);
    let Some(object) = narrowed else { return items.push(field) };
    if let Some(Selection::InlineFragment(last)) = items.last_mut().map(|last| &mut last.node)
        && last
            .node
            .type_condition
            .as_ref()
            .is_some_and(|condition| condition.node.on.node == object)
    {
        return last.node.selection_set.node.items.push(field);
    }
    let on = Positioned::new(Name::new(object), pos);
    let fragment = InlineFragment {
        type_condition: Some(Positioned::new(TypeCondition { on }, pos)),
        directives: Vec::new(),
        selection_set: Positioned::new(SelectionSet { items: vec![field] }, pos),
    };
    items.push(Positioned::new(Selection::InlineFragment(Positioned::new(fragment, pos)), pos));
}

fn require_same_call(first: &Field, others: &[&Positioned<Field>]) -> ServerResult<()> {
    let Some(other) = others.iter().find(|other| !is_same_call(first, &other.node)) else {
        return Ok(());
    };
    let key = first.response_key();
    Err(invalid(
        format!(
            "\"{key}\" is selected with different fields or arguments. Give each its own alias."
        ),
        other.pos,
    ))
}

fn is_same_call(one: &Field, other: &Field) -> bool {
    one.name == other.name
        && one.arguments.len() == other.arguments.len()
        && one.arguments.iter().all(|(name, value)| other.get_argument(&name.node) == Some(value))
}
