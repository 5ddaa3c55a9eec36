//! Finds the size that a document has with its fragments expanded, by measuring each fragment only
//! once.
//!
//! async-graphql expands first, which takes exponential time for a few lines of fragments that
//! spread each other.

use std::collections::HashMap;

use async_graphql::parser::types::{
    Directive, ExecutableDocument, FragmentSpread, Selection, SelectionSet,
};
use async_graphql::{Name, Positioned, ServerResult};
use async_graphql_value::Value as Literal;

use super::limits::{Limits, invalid, too_large};

/// Fields and fragments nest at most this deep, which bounds the recursion of every later walk of
/// the document.
pub const MAX_NESTING: usize = 128;
const MAX_ARGUMENTS: usize = 64;
/// A value takes about this much memory, apart from its text.
pub const VALUE_BYTES: usize = 64;

#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub fields: usize,
    pub argument_bytes: usize,
    depth: usize,
    nesting: usize,
}

impl Size {
    pub fn add(&mut self, sibling: Size) {
        self.fields = self.fields.saturating_add(sibling.fields);
        self.argument_bytes = self.argument_bytes.saturating_add(sibling.argument_bytes);
        self.depth = self.depth.max(sibling.depth);
        self.nesting = self.nesting.max(sibling.nesting);
    }
}

/// Measures all operations together, because validation walks them all.
pub fn measure(document: &ExecutableDocument, limits: &Limits) -> ServerResult<Size> {
    let mut measurer = Measurer { document, fragments: HashMap::new() };
    let mut size = Size::default();
    for (_, operation) in document.operations.iter() {
        if operation.node.variable_definitions.len() > limits.fields {
            return Err(too_large(format!(
                "An operation declares more than {} variables.",
                limits.fields
            )));
        }
        size.add(measurer.selection_set(&operation.node.selection_set.node, 1)?);
    }
    if let Some((name, unused)) =
        document.fragments.iter().find(|(name, _)| !measurer.fragments.contains_key(name))
    {
        return Err(invalid(format!("Fragment \"{name}\" is never used."), unused.pos));
    }
    if size.depth > limits.depth {
        return Err(too_large(format!(
            "The document is {} levels deep; the limit is {}.",
            size.depth, limits.depth
        )));
    }
    Ok(size)
}

struct Measurer<'a> {
    document: &'a ExecutableDocument,
    /// A size is `None` while its fragment is being measured, so meeting it again reveals a cycle.
    fragments: HashMap<&'a Name, Option<Size>>,
}

impl<'a> Measurer<'a> {
    fn selection_set(&mut self, set: &'a SelectionSet, level: usize) -> ServerResult<Size> {
        let mut total = Size::default();
        for selection in &set.items {
            check_nesting(level)?;
            let mut size = match &selection.node {
                Selection::Field(field) => {
                    let mut size = self.selection_set(&field.node.selection_set.node, level + 1)?;
                    size.depth += 1;
                    size.add(Size { fields: 1, ..arguments(&field.node.arguments)? });
                    size
                }
                Selection::InlineFragment(inline) => {
                    self.selection_set(&inline.node.selection_set.node, level + 1)?
                }
                Selection::FragmentSpread(spread) => self.fragment(spread, level + 1)?,
            };
            // A fragment that was measured near the top may be spread again further down.
            check_nesting(level + size.nesting)?;
            size.nesting += 1;
            size.add(directives(selection.node.directives())?);
            total.add(size);
        }
        Ok(total)
    }

    fn fragment(
        &mut self,
        spread: &'a Positioned<FragmentSpread>,
        level: usize,
    ) -> ServerResult<Size> {
        let name = &spread.node.fragment_name.node;
        match (self.fragments.get(name), self.document.fragments.get(name)) {
            (Some(Some(size)), _) => Ok(*size),
            (Some(None), _) => {
                Err(invalid(format!("Fragment \"{name}\" spreads itself."), spread.pos))
            }
            (None, None) => Err(invalid(format!("Unknown fragment \"{name}\"."), spread.pos)),
            (None, Some(definition)) => {
                self.fragments.insert(name, None);
                let size = self.selection_set(&definition.node.selection_set.node, level)?;
                self.fragments.insert(name, Some(size));
                Ok(size)
            }
        }
    }
}

fn check_nesting(level: usize) -> ServerResult<()> {
    if level > MAX_NESTING {
        return Err(too_large(format!(
            "The document nests fields and fragments more than {MAX_NESTING} deep."
        )));
    }
    Ok(())
}

fn directives(directives: &[Positioned<Directive>]) -> ServerResult<Size> {
    let mut size = Size { argument_bytes: directives.len() * VALUE_BYTES, ..Size::default() };
    for directive in directives {
        size.add(arguments(&directive.node.arguments)?);
    }
    Ok(size)
}

fn arguments(arguments: &[(Positioned<Name>, Positioned<Literal>)]) -> ServerResult<Size> {
    if arguments.len() > MAX_ARGUMENTS {
        return Err(too_large(format!(
            "A field or directive has more than {MAX_ARGUMENTS} arguments."
        )));
    }
    let argument_bytes =
        arguments.iter().map(|(_, value)| literal_bytes(&value.node, &|_| 0)).sum();
    Ok(Size { argument_bytes, ..Size::default() })
}

/// Estimates the memory that a copy of the value takes.
pub fn literal_bytes(value: &Literal, variable_bytes: &dyn Fn(&Name) -> usize) -> usize {
    VALUE_BYTES
        + match value {
            Literal::Variable(name) => variable_bytes(name),
            Literal::String(text) => text.len(),
            Literal::List(items) => {
                items.iter().map(|item| literal_bytes(item, variable_bytes)).sum()
            }
            Literal::Object(fields) => {
                fields.values().map(|item| literal_bytes(item, variable_bytes)).sum()
            }
            _ => 0,
        }
}
