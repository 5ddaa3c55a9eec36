//! Runs checked operations.

use async_graphql::{Data, ValidationMode};
use futures_util::StreamExt;
use futures_util::future::BoxFuture;

use super::documents::{Documents, Limits, MAX_NESTING, Operation, Validator};
use super::{Answer, Schema, schema_builder};
use crate::support::error::{Error, Result};
use crate::support::settings::RequestSettings;

pub struct Engine {
    pub documents: Documents,
    schema: Schema,
}

impl Engine {
    pub fn new(settings: &RequestSettings) -> Result<Self> {
        let limits = Limits {
            bytes: settings.max_request_bytes as usize,
            depth: settings.max_depth.into(),
            fields: settings.max_fields as usize,
            objects: settings.max_objects,
        };
        let validator = Validator::new(schema_builder()).ok_or_else(|| Error::internal("validation did not finish"))?;
        // An `Operation` comes only from a validated document, so the schema need not validate it again.
        let schema = schema_builder().validation_mode(ValidationMode::Fast).limit_recursive_depth(MAX_NESTING).finish();
        Ok(Self { documents: Documents::new(validator, limits), schema })
    }

    /// Runs a query or a mutation. `data` holds the `Session`.
    pub fn execute(&self, operation: Operation, data: Data) -> BoxFuture<'_, Answer> {
        Box::pin(async move { self.schema.execute(operation.into_request(data)).await.into() })
    }

    /// Runs a subscription's selections on the one `Event` in `data`.
    pub fn execute_event(&self, operation: Operation, data: Data) -> BoxFuture<'_, Answer> {
        Box::pin(async move {
            let response = self.schema.execute_stream(operation.into_request(data)).next().await;
            response.map_or_else(|| Error::internal("an event gave no answer").into(), Answer::from)
        })
    }
}
