//! Checks the arguments that an operation writes out, and lists the slots that its variables fill.

use std::collections::{HashMap, HashSet};

use async_graphql::indexmap::IndexMap;
use async_graphql::parser::types::{
    ExecutableDocument, OperationDefinition, Selection, SelectionSet,
};
use async_graphql::registry::{MetaInputValue, MetaType, Registry};
use async_graphql::{Name, Pos, Positioned, ServerResult, Value};
use async_graphql_value::Value as Literal;

use super::limits::{bad_value, invalid};
use super::types::is_non_null;
use super::values::{InputSlot, ValueChecker, VariableUse};

pub struct Inputs {
    pub uses: Vec<VariableUse>,
    /// The variables inside `JSON` literals, with their declared types.
    pub inside_json: Vec<(Name, String)>,
    /// This is true if a directive decides what is selected.
    pub conditional: bool,
}

pub fn check_arguments(
    registry: &Registry,
    document: &ExecutableDocument,
    operation: &OperationDefinition,
    root: Option<&MetaType>,
) -> ServerResult<Inputs> {
    let checker = ValueChecker::new(registry);
    let mut walker =
        ArgumentWalker { registry, document, checker, visited: HashSet::new(), conditional: false };
    walker.selection_set(root, &operation.selection_set.node)?;
    let mut inside_json: HashSet<_> = walker.checker.inside_scalars.drain(..).collect();
    let declarations = operation.variable_definitions.iter().map(|declared| &declared.node);
    let declarations: HashMap<_, _> =
        declarations.map(|declared| (&declared.name.node, declared)).collect();
    for used in &mut walker.checker.uses {
        let Some(declared) = declarations.get(&used.variable) else { continue };
        let has_default =
            declared.default_value.as_ref().is_some_and(|default| default.node != Value::Null);
        used.null_fails_field = declared.var_type.node.nullable
            && is_non_null(&used.ty)
            && (has_default || used.has_default);
        // A variable may fill a slot of another type than its own, where its coerced value might not fit.
        let unmarked = |ty: &str| ty.replace('!', "");
        if inside_json.contains(&used.variable)
            && unmarked(&used.ty) != unmarked(&declared.var_type.to_string())
        {
            inside_json.remove(&used.variable);
        }
    }
    let with_type =
        |name: Name| declarations.get(&name).map(|declared| (name, declared.var_type.to_string()));
    let inside_json = inside_json.into_iter().filter_map(with_type).collect();
    // Declarations come last, so that a wrong value is blamed on the argument that it was meant
    // for.
    for declared in &operation.variable_definitions {
        let (name, ty) = (&declared.node.name.node, declared.node.var_type.node.to_string());
        if !registry.concrete_type_by_name(&ty).is_some_and(MetaType::is_input) {
            return Err(invalid(
                format!("Variable \"${name}\" has the unknown input type \"{ty}\"."),
                declared.pos,
            ));
        }
        let slot = InputSlot { name, ty: &ty, has_default: false, at: declared.pos };
        walker.checker.uses.push(VariableUse::new(name.clone(), slot));
    }
    let mut uses = walker.checker.uses;
    let mut distinct = HashSet::new();
    uses.retain(|used| distinct.insert((used.variable.clone(), used.ty.clone(), used.has_default)));
    Ok(Inputs { uses, inside_json, conditional: walker.conditional })
}

struct ArgumentWalker<'a> {
    registry: &'a Registry,
    document: &'a ExecutableDocument,
    checker: ValueChecker<'a>,
    visited: HashSet<&'a Name>,
    conditional: bool,
}

impl<'a> ArgumentWalker<'a> {
    /// Unknown types, fields and directives are skipped, because validation reports them next.
    fn selection_set(
        &mut self,
        parent: Option<&MetaType>,
        set: &'a SelectionSet,
    ) -> ServerResult<()> {
        let registry = self.registry;
        for selection in &set.items {
            for directive in selection.node.directives() {
                self.conditional = true;
                if let Some(known) = registry.directives.get(directive.node.name.node.as_str()) {
                    self.arguments(
                        &known.name,
                        &known.args,
                        &directive.node.arguments,
                        directive.pos,
                    )?;
                }
            }
            match &selection.node {
                Selection::Field(field) => {
                    let Some(known) =
                        parent.and_then(|parent| parent.field_by_name(&field.node.name.node))
                    else {
                        continue;
                    };
                    self.arguments(&known.name, &known.args, &field.node.arguments, field.pos)?;
                    self.selection_set(
                        registry.concrete_type_by_name(&known.ty),
                        &field.node.selection_set.node,
                    )?;
                }
                Selection::InlineFragment(inline) => {
                    let condition = inline.node.type_condition.as_ref();
                    let on = condition.map_or(parent, |condition| {
                        registry.types.get(condition.node.on.node.as_str())
                    });
                    self.selection_set(on, &inline.node.selection_set.node)?;
                }
                Selection::FragmentSpread(spread) => {
                    let name = &spread.node.fragment_name.node;
                    if let Some(fragment) = self.document.fragments.get(name)
                        && self.visited.insert(name)
                    {
                        let on =
                            registry.types.get(fragment.node.type_condition.node.on.node.as_str());
                        self.selection_set(on, &fragment.node.selection_set.node)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn arguments(
        &mut self,
        owner: &str,
        declared: &IndexMap<String, MetaInputValue>,
        given: &[(Positioned<Name>, Positioned<Literal>)],
        at: Pos,
    ) -> ServerResult<()> {
        if let Some((name, _)) =
            given.iter().find(|(name, _)| !declared.contains_key(name.node.as_str()))
        {
            return Err(bad_value(
                &name.node,
                format!("\"{name}\" is not an argument of {owner}."),
                Some(name.pos),
            ));
        }
        for argument in declared.values() {
            let value =
                given.iter().find(|(name, _)| name.node == argument.name).map(|(_, value)| value);
            let slot = InputSlot::of(argument, value.map_or(at, |value| value.pos));
            self.checker.check_literal(slot, value.map(|value| &value.node))?;
        }
        Ok(())
    }
}
