//! async-graphql's validation, run by itself. The library offers it only as a step of execution, so
//! this is a second copy of the schema whose extension ends each request there. The copy that
//! executes has no extension to slow it.

use std::sync::{Arc, OnceLock};

use async_graphql::async_trait::async_trait;
use async_graphql::extensions::{Extension, ExtensionContext, ExtensionFactory, NextExecute};
use async_graphql::parser::types::{
    DocumentOperations, ExecutableDocument, InlineFragment, Selection, SelectionSet,
};
use async_graphql::registry::Registry;
use async_graphql::{
    Name, ObjectType, Request, Response, SchemaBuilder, SchemaEnv, ServerError, SubscriptionType,
};
use futures_util::FutureExt;

use super::limits::as_query_error;
use super::measure::MAX_NESTING;

const MAX_ERRORS: usize = 20;

pub struct Validator {
    run: Box<dyn Fn(Request) -> Option<Response> + Send + Sync>,
    schema: SchemaEnv,
}

impl Validator {
    /// Returns `None` if async-graphql no longer validates without waiting on anything.
    pub fn new<Q, M, S>(builder: SchemaBuilder<Q, M, S>) -> Option<Self>
    where
        Q: ObjectType + 'static,
        M: ObjectType + 'static,
        S: SubscriptionType + 'static,
    {
        let stop = StopBeforeExecution::default();
        let schema = builder.limit_recursive_depth(MAX_NESTING).extension(stop.clone()).finish();
        let run = move |request: Request| schema.execute(request).now_or_never();
        run(Request::new("{ __typename }"))?;
        Some(Validator { run: Box::new(run), schema: stop.schema.get()?.clone() })
    }

    pub fn registry(&self) -> &Registry {
        &self.schema.registry
    }

    pub fn validate(&self, document: &ExecutableDocument) -> Result<(), Vec<ServerError>> {
        let mut request = Request::new("");
        // Every operation is validated whichever is named, but one must be.
        request.operation_name =
            document.operations.iter().find_map(|(name, _)| name).map(ToString::to_string);
        request.set_parsed_query(for_the_library(document.clone()));
        let unfinished = || vec![ServerError::new("The document could not be validated.", None)];
        let errors = (self.run)(request).map_or_else(unfinished, |response| response.errors);
        if errors.is_empty() {
            Ok(())
        } else {
            Err(errors.into_iter().take(MAX_ERRORS).map(as_query_error).collect())
        }
    }
}

/// Rewrites the parts of a valid document that the library would refuse.
fn for_the_library(mut document: ExecutableDocument) -> ExecutableDocument {
    let mut fields = 0;
    match &mut document.operations {
        DocumentOperations::Single(one) => rewrite(&mut one.node.selection_set.node, &mut fields),
        DocumentOperations::Multiple(all) => {
            all.values_mut().for_each(|one| rewrite(&mut one.node.selection_set.node, &mut fields))
        }
    }
    for fragment in document.fragments.values_mut() {
        rewrite(&mut fragment.node.selection_set.node, &mut fields);
    }
    document
}

fn rewrite(set: &mut SelectionSet, fields: &mut usize) {
    for selection in &mut set.items {
        match &mut selection.node {
            Selection::Field(field) => {
                // The library finds conflicts between fields of different object types. Flattening has found
                // the true ones, so each field gets a key of its own.
                *fields += 1;
                field.node.alias = Some(field.position_node(Name::new(fields.to_string())));
                if field.node.name.node != "__typename" {
                    rewrite(&mut field.node.selection_set.node, fields);
                } else if !field.node.directives.is_empty() {
                    // The library skips `__typename` with its directives, and would report a variable that
                    // only they use as unused.
                    let directives = std::mem::take(&mut field.node.directives);
                    let selection_set =
                        selection.position_node(SelectionSet { items: vec![selection.clone()] });
                    let around = InlineFragment { type_condition: None, directives, selection_set };
                    selection.node = Selection::InlineFragment(selection.position_node(around));
                }
            }
            Selection::InlineFragment(inline) => {
                rewrite(&mut inline.node.selection_set.node, fields)
            }
            Selection::FragmentSpread(_) => {}
        }
    }
}

/// An extension that ends a request after validation. It is also the only way to reach the schema's type registry.
#[derive(Clone, Default)]
struct StopBeforeExecution {
    schema: Arc<OnceLock<SchemaEnv>>,
}

impl ExtensionFactory for StopBeforeExecution {
    fn create(&self) -> Arc<dyn Extension> {
        Arc::new(self.clone())
    }
}

#[async_trait]
impl Extension for StopBeforeExecution {
    async fn execute(
        &self,
        context: &ExtensionContext<'_>,
        _: Option<&str>,
        _: NextExecute<'_>,
    ) -> Response {
        self.schema.get_or_init(|| context.schema_env.clone());
        Response::default()
    }
}
