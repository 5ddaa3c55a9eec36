//! Rewrites an operation as the specification's field collection sees it: fragments inlined,
//! `@skip` and `@include` applied, and one field for each response key.
//!
//! async-graphql gets each of these wrong somewhere. It runs a field once for each time that it is
//! selected, a mutation too; it reads a condition whose variable has a default as false; it ignores
//! an argument's default when the argument's variable is absent; and it drops fragments at the root
//! of a subscription.

use async_graphql::indexmap::IndexMap;
use async_graphql::parser::types::{
    Directive, ExecutableDocument, Field, InlineFragment, Selection, SelectionSet, TypeCondition,
};
use async_graphql::registry::{MetaType, Registry};
use async_graphql::{Name, Positioned, ServerResult, Value, Variables};
use async_graphql_value::Value as Literal;

use super::limits::invalid;

pub struct Flattener<'a> {
    pub registry: &'a Registry,
    pub document: &'a ExecutableDocument,
    /// Without variables, every conditional selection and every argument is kept.
    pub variables: Option<&'a Variables>,
}

#[derive(Default)]
struct Collected<'a> {
    fields: IndexMap<&'a Name, Vec<&'a Positioned<Field>>>,
    /// These fragments are below a union or an interface, so whether they apply depends on the object at run time.
    conditional_fragments: Vec<(&'a Positioned<TypeCondition>, &'a SelectionSet)>,
}

impl<'a> Flattener<'a> {
    /// Merges `sets`, all selected on `parent`. The document need not be valid, so the type may be unknown.
    pub fn flatten(
        &self,
        parent: Option<&'a MetaType>,
        sets: &[&'a SelectionSet],
    ) -> ServerResult<SelectionSet> {
        let mut collected = Collected::default();
        for set in sets {
            self.collect(parent, set, &mut collected);
        }
        let mut items = Vec::with_capacity(collected.fields.len());
        for same_key in collected.fields.values() {
            let field = self.merge(parent, same_key)?;
            items.push(Positioned::new(Selection::Field(field), same_key[0].pos));
        }
        for (condition, set) in collected.conditional_fragments {
            let selections =
                self.flatten(self.registry.types.get(condition.node.on.node.as_str()), &[set])?;
            let fragment = condition.position_node(InlineFragment {
                type_condition: Some(condition.clone()),
                directives: Vec::new(),
                selection_set: condition.position_node(selections),
            });
            items.push(condition.position_node(Selection::InlineFragment(fragment)));
        }
        Ok(SelectionSet { items })
    }

    fn collect(&self, parent: Option<&MetaType>, set: &'a SelectionSet, into: &mut Collected<'a>) {
        for selection in
            set.items.iter().filter(|selection| self.includes(selection.node.directives()))
        {
            let (condition, inner) = match &selection.node {
                Selection::Field(field) => {
                    into.fields.entry(&field.node.response_key().node).or_default().push(field);
                    continue;
                }
                Selection::InlineFragment(inline) => {
                    (inline.node.type_condition.as_ref(), &inline.node.selection_set)
                }
                Selection::FragmentSpread(spread) => {
                    match self.document.fragments.get(&spread.node.fragment_name.node) {
                        Some(fragment) => {
                            (Some(&fragment.node.type_condition), &fragment.node.selection_set)
                        }
                        None => continue,
                    }
                }
            };
            match (parent, condition) {
                (Some(parent), Some(condition)) if parent.is_abstract() => {
                    into.conditional_fragments.push((condition, &inner.node))
                }
                (Some(parent), Some(condition)) if self.never_applies(condition, parent) => {}
                _ => self.collect(parent, &inner.node, into),
            }
        }
    }

    /// Returns whether a fragment can be dropped. It is false until there are variables, which only a valid document
    /// gets, so that every selection is checked.
    fn never_applies(&self, condition: &Positioned<TypeCondition>, object: &MetaType) -> bool {
        let named = || self.registry.types.get(condition.node.on.node.as_str());
        self.variables.is_some()
            && named().is_some_and(|named| !named.is_possible_type(object.name()))
    }

    fn includes(&self, directives: &[Positioned<Directive>]) -> bool {
        directives.iter().all(|directive| {
            let condition = match (
                directive.node.get_argument("if").map(|value| &value.node),
                self.variables,
            ) {
                (Some(Literal::Boolean(value)), Some(_)) => *value,
                (Some(Literal::Variable(name)), Some(variables)) => {
                    variables.get(name) == Some(&Value::Boolean(true))
                }
                _ => return true,
            };
            condition == (directive.node.name.node == "include")
        })
    }

    fn merge(
        &self,
        parent: Option<&'a MetaType>,
        same_key: &[&'a Positioned<Field>],
    ) -> ServerResult<Positioned<Field>> {
        let first = &same_key[0].node;
        if let Some(other) = same_key[1..].iter().find(|other| !is_same_call(first, &other.node)) {
            let key = first.response_key();
            return Err(invalid(
                format!(
                    "\"{key}\" is selected with different fields or arguments. Give each its own alias."
                ),
                other.pos,
            ));
        }
        let child = parent
            .and_then(|parent| parent.field_by_name(&first.name.node))
            .and_then(|field| self.registry.concrete_type_by_name(&field.ty));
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
            directives: Vec::new(),
            selection_set: first.selection_set.position_node(self.flatten(child, &sets)?),
        }))
    }

    fn is_given(&self, argument: &Literal) -> bool {
        match (argument, self.variables) {
            (Literal::Variable(name), Some(variables)) => variables.contains_key(name),
            _ => true,
        }
    }
}

fn is_same_call(one: &Field, other: &Field) -> bool {
    one.name == other.name
        && one.arguments.len() == other.arguments.len()
        && one.arguments.iter().all(|(name, value)| other.get_argument(&name.node) == Some(value))
}
