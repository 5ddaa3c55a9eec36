//! Small questions about the schema's types.

use async_graphql::parser::types::OperationType;
use async_graphql::registry::{MetaType, MetaTypeName, Registry};

pub fn root_type(registry: &Registry, kind: OperationType) -> Option<&MetaType> {
    registry.types.get(match kind {
        OperationType::Query => &registry.query_type,
        OperationType::Mutation => registry.mutation_type.as_ref()?,
        OperationType::Subscription => registry.subscription_type.as_ref()?,
    })
}

pub fn is_non_null(ty: &str) -> bool {
    MetaTypeName::create(ty).is_non_null()
}

pub fn is_list(ty: &str) -> bool {
    MetaTypeName::create(ty).is_list()
}
