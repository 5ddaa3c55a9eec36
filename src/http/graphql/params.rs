//! A GraphQL request's parameters, from a JSON body, a query string or a WebSocket message.

use async_graphql::{Name, Value, Variables};

use crate::support::error::{Error, Result};

/// How serde_json, told to keep every digit, hands a decimal to a type that does not know of that.
const NUMBER_KEY: &str = "$serde_json::private::Number";

pub struct Params {
    pub query: String,
    pub operation_name: Option<String>,
    pub variables: Variables,
}

impl Params {
    pub fn from_query_string(text: &str) -> Result<Self> {
        let mut fields = async_graphql::indexmap::IndexMap::new();
        for (name, value) in url::form_urlencoded::parse(text.as_bytes()) {
            let value = match &*name {
                _ if value.is_empty() => continue,
                "query" | "operationName" => Value::String(value.into_owned()),
                "variables" | "extensions" => parse_json(&name, value.as_bytes())?,
                _ => continue,
            };
            fields.insert(Name::new(name), value);
        }
        Self::from_json(Value::Object(fields))
    }

    pub fn from_json(request: Value) -> Result<Self> {
        let Value::Object(mut fields) = request else {
            return Err(Error::bad_input(
                "body",
                "A request is one JSON object with a \"query\". Batches are not taken.",
            ));
        };
        let mut take = |name: &str| fields.swap_remove(name).unwrap_or_default();
        let must_be = |name: &str, kind: &str| Err(Error::bad_input(name, format!("\"{name}\" must be {kind}.")));
        let Value::String(query) = take("query") else { return must_be("query", "given, as a string") };
        let operation_name = match take("operationName") {
            Value::String(name) => Some(name).filter(|name| !name.is_empty()),
            Value::Null => None,
            _ => return must_be("operationName", "a string"),
        };
        let variables = match take("variables") {
            given @ (Value::Object(_) | Value::Null) => Variables::from_value(given),
            _ => return must_be("variables", "an object"),
        };
        match take("extensions") {
            Value::Object(_) | Value::Null => Ok(Self { query, operation_name, variables }),
            _ => must_be("extensions", "an object"),
        }
    }
}

/// Numbers keep their digits. This does not go through `serde_json::Value`, which reads a string under one private key
/// as more JSON, with a fresh allowance of nesting each time.
pub fn parse_json(name: &str, bytes: &[u8]) -> Result<Value> {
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
