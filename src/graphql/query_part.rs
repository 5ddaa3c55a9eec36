//! One feature's share of the `Query` type.
//!
//! async-graphql offers a root field to each part of a merged object in turn, and every part
//! allocates a future in order to decline it. That would add about 4% to the time of a check. This
//! wrapper knows the names of its part's fields, and declines the others with no allocation.

use std::borrow::Cow;
use std::future::poll_fn;
use std::task::Poll;

use async_graphql::async_trait::async_trait;
use async_graphql::parser::types::Field;
use async_graphql::registry::Registry;
use async_graphql::{
    ContainerType, Context, ContextSelectionSet, OutputType, Positioned, ServerResult, Value,
};
use futures_util::future::BoxFuture;

pub struct QueryPart<T> {
    resolvers: T,
    field_names: Vec<String>,
}

impl<T: OutputType + Default> Default for QueryPart<T> {
    fn default() -> Self {
        let described = Registry::default().create_fake_output_type::<T>();
        let field_names = described.fields().into_iter().flat_map(|fields| fields.keys());
        Self { resolvers: T::default(), field_names: field_names.cloned().collect() }
    }
}

#[async_trait]
impl<T: OutputType> OutputType for QueryPart<T> {
    fn type_name() -> Cow<'static, str> {
        T::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        T::create_type_info(registry)
    }

    async fn resolve(
        &self,
        ctx: &ContextSelectionSet<'_>,
        field: &Positioned<Field>,
    ) -> ServerResult<Value> {
        self.resolvers.resolve(ctx, field).await
    }
}

// `#[async_trait]` would allocate before the name is compared, so its signature is written out.
impl<T: ContainerType> ContainerType for QueryPart<T> {
    fn resolve_field<'part: 'future, 'ctx: 'future, 'request: 'future, 'future>(
        &'part self,
        ctx: &'ctx Context<'request>,
    ) -> BoxFuture<'future, ServerResult<Option<Value>>>
    where
        Self: 'future,
    {
        let asked = ctx.item.node.name.node.as_str();
        if self.field_names.iter().any(|name| name == asked) {
            self.resolvers.resolve_field(ctx)
        } else {
            // This future has no size, so boxing it allocates nothing.
            Box::pin(poll_fn(|_| Poll::Ready(Ok(None))))
        }
    }
}
