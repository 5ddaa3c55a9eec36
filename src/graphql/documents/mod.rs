//! Turns a request's text and variables into an operation that is safe to run.
//!
//! A document is parsed, measured and validated once and then cached. Variables are checked, and
//! page sizes are multiplied out, in every request.

mod arguments;
mod cost;
mod document;
mod flatten;
mod limits;
mod measure;
mod scan;
#[cfg(test)]
mod tests;
mod validator;
mod values;

use std::sync::Arc;

use async_graphql::{ServerError, Variables};
use quick_cache::Weighter;
use quick_cache::sync::Cache;

use document::Document;
pub use document::Operation;
pub use limits::Limits;
pub use measure::{MAX_NESTING, VALUE_BYTES};
pub use validator::Validator;

use crate::support::metrics;

const CACHE_BYTES: u64 = 8 << 20;
const EXPECTED_DOCUMENTS: usize = 500;

pub struct Documents {
    validator: Validator,
    limits: Limits,
    cache: Cache<Box<str>, Arc<Document>, MemoryWeighter>,
}

impl Documents {
    pub fn new(validator: Validator, limits: Limits) -> Self {
        Documents {
            validator,
            limits,
            cache: Cache::with_weighter(EXPECTED_DOCUMENTS, CACHE_BYTES, MemoryWeighter),
        }
    }

    pub fn operation(
        &self,
        text: &str,
        name: Option<&str>,
        variables: Variables,
    ) -> Result<Operation, Vec<ServerError>> {
        let (document, registry) = (self.document(text)?, self.validator.registry());
        Ok(document.operation(name, variables, registry, &self.limits)?)
    }

    fn document(&self, text: &str) -> Result<Arc<Document>, Vec<ServerError>> {
        let cached = self.cache.get(text);
        metrics::record_document_lookup(cached.is_some());
        if let Some(document) = cached {
            return Ok(document);
        }
        let document = Arc::new(Document::compile(text, &self.validator, &self.limits)?);
        self.cache.insert(text.into(), document.clone());
        Ok(document)
    }

    pub fn cached_bytes(&self) -> u64 {
        self.cache.weight()
    }
}

#[derive(Clone)]
struct MemoryWeighter;

impl Weighter<Box<str>, Arc<Document>> for MemoryWeighter {
    fn weight(&self, _: &Box<str>, document: &Arc<Document>) -> u64 {
        document.approximate_bytes as u64
    }
}
