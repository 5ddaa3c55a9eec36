//! Makes an error's path end in the field that failed.
//!
//! When the failure of a non-null field passes up through a list or a `SimpleObject`, async-graphql
//! replaces the error's path with that place's own. Indexes cannot be found again, so they are saved
//! on the way. The names after the last of them follow from the error's location.

use std::sync::Arc;

use async_graphql::parser::types::{Selection, SelectionSet};
use async_graphql::registry::{MetaType, Registry};
use async_graphql::{PathSegment, Pos, ServerError};
use foldhash::{HashMap, HashSet};

use super::types::{is_list, is_non_null};

struct Kept(ServerError);

/// Saves the error as it is now, unless it was saved further down.
pub fn keep_error_path(error: ServerError) -> ServerError {
    if kept(&error).is_some() {
        return error;
    }
    ServerError { source: Some(Arc::new(Kept(error.clone()))), ..error }
}

fn kept(error: &ServerError) -> Option<&Kept> {
    error.source.as_ref()?.downcast_ref()
}

/// The `selections` are the flattened ones that gave the errors.
pub fn restore_error_paths(
    registry: &Registry,
    root: Option<&MetaType>,
    selections: &SelectionSet,
    errors: &mut [ServerError],
) {
    let failed = errors.iter().map(|error| kept(error).map_or(error, |Kept(original)| original));
    let failed_at = failed.filter_map(|error| error.locations.first().copied()).collect();
    let mut index = Index { registry, failed_at, keys: Vec::new(), endings: HashMap::default() };
    index.add(root, selections, 0);
    for error in errors {
        if let Some(Kept(original)) = kept(error) {
            *error = original.clone();
        }
        let keys = error.path.iter().filter_map(|segment| match segment {
            PathSegment::Field(key) => Some(key.as_str()),
            PathSegment::Index(_) => None,
        });
        let start = keys.collect::<Vec<_>>().join(".");
        if let Some(ending) =
            error.locations.first().and_then(|at| index.endings.get(&(*at, start)))
        {
            error.path.extend(ending.iter().map(|key| PathSegment::Field((*key).to_owned())));
        }
    }
}

struct Index<'a> {
    registry: &'a Registry,
    /// Only the fields at these locations are indexed.
    failed_at: HashSet<Pos>,
    keys: Vec<&'a str>,
    /// The rest of a non-null field's path, by the field's location and each path that its error could be cut to.
    endings: HashMap<(Pos, String), Vec<&'a str>>,
}

impl<'a> Index<'a> {
    /// An error from `set` could be cut to `shortest` keys and no fewer, because a list or a nullable field ends there.
    fn add(&mut self, parent: Option<&MetaType>, set: &'a SelectionSet, shortest: usize) {
        let registry = self.registry;
        for selection in &set.items {
            match &selection.node {
                // Flattening added this field, and its error belongs to the parent.
                Selection::Field(field) if field.node.response_key().node.is_empty() => {}
                Selection::Field(field) => {
                    let Some(known) = parent.and_then(|ty| ty.field_by_name(&field.node.name.node))
                    else {
                        continue;
                    };
                    self.keys.push(&field.node.response_key().node);
                    let mut shortest_below = self.keys.len();
                    if is_non_null(&known.ty) {
                        let has_failed = self.failed_at.contains(&field.pos);
                        for length in (shortest..self.keys.len()).filter(|_| has_failed) {
                            let (start, ending) = self.keys.split_at(length);
                            self.endings
                                .entry((field.pos, start.join(".")))
                                .or_insert_with(|| ending.to_vec());
                        }
                        if !is_list(&known.ty) {
                            shortest_below = shortest;
                        }
                    }
                    self.add(
                        registry.concrete_type_by_name(&known.ty),
                        &field.node.selection_set.node,
                        shortest_below,
                    );
                    self.keys.pop();
                }
                Selection::InlineFragment(inline) => {
                    let condition = inline.node.type_condition.as_ref();
                    let on = condition
                        .and_then(|condition| registry.types.get(condition.node.on.node.as_str()));
                    self.add(on, &inline.node.selection_set.node, shortest);
                }
                Selection::FragmentSpread(_) => {}
            }
        }
    }
}
