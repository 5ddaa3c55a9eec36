//! The JSON scalar. It converts by hand because async-graphql goes through serde, which mangles
//! exact numbers.

use async_graphql::{InputValueResult, Name, Scalar, ScalarType, Value};
use serde_json::Value as JsonValue;

#[derive(Clone, Debug)]
pub struct Json(pub JsonValue);

/// Any JSON value. Numbers keep all their digits.
#[Scalar(name = "JSON")]
impl ScalarType for Json {
    fn parse(value: Value) -> InputValueResult<Self> {
        Ok(Self(to_json(value)))
    }

    fn to_value(&self) -> Value {
        from_json(self.0.clone())
    }
}

pub fn from_json(json: JsonValue) -> Value {
    match json {
        JsonValue::Null => Value::Null,
        JsonValue::Bool(value) => Value::Boolean(value),
        JsonValue::Number(value) => Value::Number(value),
        JsonValue::String(value) => Value::String(value),
        JsonValue::Array(values) => Value::List(values.into_iter().map(from_json).collect()),
        JsonValue::Object(fields) => Value::Object(
            fields.into_iter().map(|(key, value)| (Name::new(key), from_json(value))).collect(),
        ),
    }
}

pub fn to_json(value: Value) -> JsonValue {
    match value {
        Value::Null => JsonValue::Null,
        Value::Boolean(value) => value.into(),
        Value::Number(value) => value.into(),
        Value::String(value) => value.into(),
        Value::Enum(name) => name.as_str().into(),
        Value::Binary(bytes) => bytes.to_vec().into(),
        Value::List(values) => values.into_iter().map(to_json).collect(),
        Value::Object(fields) => {
            fields.into_iter().map(|(key, value)| (key.to_string(), to_json(value))).collect()
        }
    }
}
