//! Limits how much stored content one response may hold.
//!
//! The request limits count fields, but a form's answers can take a megabyte each time they are
//! selected. So the fields that can be that large are charged here as they resolve.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde_json::Value;

use super::documents::VALUE_BYTES;
use super::json::Json;
use super::prelude::*;

#[derive(Default)]
pub struct ChargedBytes(AtomicUsize);

/// Adds `bytes` to the response's total, and fails once the total is over the limit.
pub fn charge(ctx: &Context<'_>, bytes: impl FnOnce() -> usize) -> Result<()> {
    let charged_bytes = &ctx.session()?.charged_bytes().0;
    let limits = &ctx.services()?.settings.requests;
    limits.require_response_fits(charged_bytes.load(Relaxed))?;
    let bytes = bytes();
    limits.require_response_fits(charged_bytes.fetch_add(bytes, Relaxed) + bytes)
}

/// Charges for a copy of `value`, and makes it.
pub fn copy(ctx: &Context<'_>, value: &Value) -> Result<Json> {
    charge(ctx, || json_bytes(value))?;
    Ok(Json(value.clone()))
}

pub fn json_bytes(value: &Value) -> usize {
    VALUE_BYTES
        + match value {
            Value::String(text) => text.len(),
            Value::Array(items) => items.iter().map(json_bytes).sum(),
            Value::Object(fields) => {
                fields.iter().map(|(key, item)| key.len() + json_bytes(item)).sum()
            }
            _ => 0,
        }
}

pub fn texts_bytes(texts: &[String]) -> usize {
    texts.iter().map(|text| VALUE_BYTES + text.len()).sum()
}
