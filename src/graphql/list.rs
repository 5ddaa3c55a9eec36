//! A list that resolves like a `Vec`, and compiles much faster.
//!
//! async-graphql compiles its code for awaiting a list's entries twice for each type of entry. Every connection has
//! two lists, so that code would be a large part of the build. Here all types of entry share one copy of it.

use std::borrow::Cow;

use async_graphql::async_trait::async_trait;
use async_graphql::parser::types::Field;
use async_graphql::registry::Registry;
use async_graphql::{ContextSelectionSet, OutputType, Positioned, ServerResult, Value};
use futures_util::future::{BoxFuture, try_join_all};

pub struct List<T>(Vec<T>);

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        Self(entries.into_iter().collect())
    }
}

#[async_trait]
impl<T: OutputType> OutputType for List<T> {
    fn type_name() -> Cow<'static, str> {
        Vec::<T>::type_name()
    }

    fn qualified_type_name() -> String {
        Vec::<T>::qualified_type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        Vec::<T>::create_type_info(registry)
    }

    async fn resolve(&self, ctx: &ContextSelectionSet<'_>, field: &Positioned<Field>) -> ServerResult<Value> {
        let contexts: Vec<_> = (0..self.0.len()).map(|index| ctx.with_index(index)).collect();
        let entries = self.0.iter().zip(&contexts).map(|(entry, ctx)| entry.resolve(ctx, field)).collect();
        join(entries, &contexts).await
    }
}

fn join<'a>(
    entries: Vec<BoxFuture<'a, ServerResult<Value>>>,
    contexts: &'a [ContextSelectionSet<'a>],
) -> BoxFuture<'a, ServerResult<Value>> {
    let with_paths = entries.into_iter().zip(contexts);
    let with_paths = with_paths.map(|(entry, ctx)| async { entry.await.map_err(|error| ctx.set_error_path(error)) });
    let all = try_join_all(with_paths);
    Box::pin(async { all.await.map(Value::List) })
}
