//! A GraphQL request as a client sends it: in a JSON body, a query string or a WebSocket message.

use std::sync::Arc;

use async_graphql::indexmap::IndexMap;
use async_graphql::{Name, Value, Variables};
use serde_json::Value as JsonValue;
use sha2::{Digest, Sha256};

use super::documents::Hash;
use super::json::{from_json, to_json};
use crate::support::error::{Error, Result};

/// With its `arbitrary_precision` feature, serde_json hands other types a decimal as an object with
/// this one key.
const NUMBER_KEY: &str = "$serde_json::private::Number";

/// A request whose document and variables have not been checked yet.
pub struct Request {
    pub(super) source: Source,
    pub(super) operation_name: Option<String>,
    pub(super) variables: Variables,
}

/// How a request gives its document.
pub(super) enum Source {
    Text(String),
    /// The text came with its hash, so that later requests can send the hash alone.
    TextToKeep(String, Hash),
    /// The hash has not been looked up yet, or was not found.
    Hash(Hash),
    KeptText(Arc<str>),
}

impl Source {
    /// With a `query`, an extension that is not a persisted query of version 1 is ignored like any other.
    fn read(query: Value, extensions: &Value) -> Result<Self> {
        let persisted = member(extensions, "persistedQuery");
        let digits = persisted.and_then(sha256_digits);
        let hash = digits.and_then(|digits| {
            let mut hash = Hash::default();
            hex::decode_to_slice(digits, &mut hash).ok().map(|()| hash)
        });
        match (query, hash) {
            (Value::String(text), _) if digits.is_none() => Ok(Self::Text(text)),
            (Value::String(text), Some(hash)) if text.is_empty() => Ok(Self::Hash(hash)),
            (Value::String(text), Some(hash)) if Sha256::digest(&text)[..] == hash => {
                Ok(Self::TextToKeep(text, hash))
            }
            (Value::String(_), _) => {
                Err(must_be("sha256Hash", "the SHA-256 of \"query\", in hexadecimal"))
            }
            (Value::Null, Some(hash)) => Ok(Self::Hash(hash)),
            (Value::Null, None) if persisted.is_some() => Err(must_be(
                "persistedQuery",
                "an object with \"version\" 1 and a \"sha256Hash\" of 64 hexadecimal digits",
            )),
            _ => Err(must_be("query", "given, as a string")),
        }
    }

    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::TextToKeep(text, _) => Some(text),
            Self::KeptText(text) => Some(text),
            Self::Hash(_) => None,
        }
    }
}

fn sha256_digits(persisted: &Value) -> Option<&str> {
    match (member(persisted, "version")?, member(persisted, "sha256Hash")?) {
        (Value::Number(version), Value::String(digits)) if version.as_f64() == Some(1.0) => {
            Some(digits)
        }
        _ => None,
    }
}

fn member<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    match object {
        Value::Object(fields) => fields.get(name),
        _ => None,
    }
}

impl Request {
    /// Builds a request for a document that has one operation.
    pub fn new(query: impl Into<String>, variables: JsonValue) -> Self {
        let variables = Variables::from_value(from_json(variables));
        Self { source: Source::Text(query.into()), operation_name: None, variables }
    }

    pub fn from_query_string(text: &str) -> Result<Self> {
        let mut fields = IndexMap::new();
        for (name, value) in url::form_urlencoded::parse(text.as_bytes()) {
            let value = match &*name {
                _ if value.is_empty() => continue,
                "query" | "operationName" => Value::String(value.into_owned()),
                "variables" | "extensions" => parse_value(&name, value.as_bytes())?,
                _ => continue,
            };
            fields.insert(Name::new(name), value);
        }
        Self::from_value(Value::Object(fields))
    }

    pub fn from_body(body: &[u8]) -> Result<Self> {
        Self::from_value(parse_value("body", body)?)
    }

    /// Returns whether a body is meant as a batch, without parsing it.
    pub fn is_batch(body: &[u8]) -> bool {
        body.trim_ascii_start().starts_with(b"[")
    }

    /// Reads a batch of at most `limit` requests. A malformed one does not spoil the others.
    pub fn batch_from_body(body: &[u8], limit: usize) -> Result<Vec<Result<Self>>> {
        match parse_value("body", body)? {
            Value::List(requests) if requests.len() > limit => Err(Error::limit(format!(
                "The batch has {} operations; the limit is {limit}.",
                requests.len()
            ))),
            Value::List(requests) if !requests.is_empty() => {
                Ok(requests.into_iter().map(Self::from_value).collect())
            }
            _ => Err(Error::bad_input("body", "A batch is a JSON array of at least one request.")),
        }
    }

    /// Reads a request that is part of a larger message. Parse the message with [`parse_json`].
    pub fn from_json(request: JsonValue) -> Result<Self> {
        Self::from_value(from_json(request))
    }

    fn from_value(request: Value) -> Result<Self> {
        let Value::Object(mut fields) = request else {
            let message = "A request is a JSON object with a \"query\".";
            return Err(Error::bad_input("body", message));
        };
        let mut take = |name: &str| fields.swap_remove(name).unwrap_or_default();
        let extensions = take("extensions");
        let source = Source::read(take("query"), &extensions)?;
        let operation_name = match take("operationName") {
            Value::String(name) => Some(name).filter(|name| !name.is_empty()),
            Value::Null => None,
            _ => return Err(must_be("operationName", "a string")),
        };
        let variables = match take("variables") {
            given @ (Value::Object(_) | Value::Null) => Variables::from_value(given),
            _ => return Err(must_be("variables", "an object")),
        };
        match extensions {
            Value::Object(_) | Value::Null => Ok(Self { source, operation_name, variables }),
            _ => Err(must_be("extensions", "an object")),
        }
    }
}

fn must_be(name: &str, expected: &str) -> Error {
    Error::bad_input(name, format!("\"{name}\" must be {expected}."))
}

/// Parses JSON from a client, with a limit on its nesting. Errors call the JSON by `name`.
pub fn parse_json(name: &str, bytes: &[u8]) -> Result<JsonValue> {
    parse_value(name, bytes).map(to_json)
}

/// Parses JSON so that numbers keep their digits.
///
/// It does not deserialize a `serde_json::Value`, because that type reads a string under one
/// private key as more JSON, and starts counting the nesting again each time.
fn parse_value(name: &str, bytes: &[u8]) -> Result<Value> {
    let mut value = serde_json::from_slice(bytes).map_err(|error| {
        if error.to_string().starts_with("recursion limit") {
            Error::limit("The request nests JSON more than 127 deep.")
        } else {
            Error::bad_input(name, format!("The request's {name} is not JSON: {error}."))
        }
    })?;
    restore_numbers(&mut value);
    Ok(value)
}

fn restore_numbers(value: &mut Value) {
    match value {
        Value::List(items) => items.iter_mut().for_each(restore_numbers),
        Value::Object(fields) => {
            if let Some((key, Value::String(digits))) = fields.first()
                && key == NUMBER_KEY
                && let Ok(number) = digits.parse()
            {
                *value = Value::Number(number);
            } else {
                fields.values_mut().for_each(restore_numbers);
            }
        }
        _ => {}
    }
}
