//! A list that resolves like a `Vec`, and compiles much faster.
//!
//! async-graphql compiles its code for awaiting a list's entries twice for each type of entry.
//! Every connection has two lists, so that code would be a large part of the build. Here all types
//! of entry share one copy of it.

use std::borrow::Cow;
use std::task::Poll;

use async_graphql::async_trait::async_trait;
use async_graphql::parser::types::Field;
use async_graphql::registry::Registry;
use async_graphql::{ContextSelectionSet, OutputType, Positioned, ServerResult, Value};
use futures_util::future::{BoxFuture, try_join, try_join_all};
use futures_util::{pending, poll};

use super::documents::keep_error_path;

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

    async fn resolve(
        &self,
        ctx: &ContextSelectionSet<'_>,
        field: &Positioned<Field>,
    ) -> ServerResult<Value> {
        let contexts: Vec<_> = (0..self.0.len()).map(|index| ctx.with_index(index)).collect();
        let mut entries =
            self.0.iter().zip(&contexts).map(|(entry, ctx)| entry.resolve(ctx, field));
        resolve_entries(&mut entries).await.map(Value::List).map_err(keep_error_path)
    }
}

/// An entry that is being resolved.
type Entry<'a> = BoxFuture<'a, ServerResult<Value>>;

/// Most entries are resolved from memory at the first poll, so the entries are joined only once one
/// has to wait.
async fn resolve_entries(
    entries: &mut (dyn Iterator<Item = Entry<'_>> + Send),
) -> ServerResult<Vec<Value>> {
    let mut values = Vec::with_capacity(entries.size_hint().0);
    while let Some(mut entry) = entries.next() {
        if let Poll::Ready(value) = poll!(&mut entry) {
            values.push(value?);
            continue;
        }
        // The waiting entry is not polled twice in a row, because `batched` counts on every other
        // entry having its first poll before that.
        let waiting = async {
            pending!();
            entry.await
        };
        let others: Vec<_> = entries.collect();
        let (value, others) = try_join(waiting, try_join_all(others)).await?;
        values.push(value);
        values.extend(others);
        break;
    }
    Ok(values)
}
