//! Reads JSON into types that borrow from it, with errors that name the field.

use std::borrow::{Borrow, Cow};
use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::support::error::{Error, Result};

/// A string that is copied only if it has escapes. Serde would always copy a bare `Cow` in an `Option` or a map.
#[derive(Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(transparent)]
pub struct Text<'a>(#[serde(borrow)] pub Cow<'a, str>);

impl Borrow<str> for Text<'_> {
    fn borrow(&self) -> &str {
        &self.0
    }
}

/// A struct that must be written as an object. Serde would also read it from an array.
pub struct Object<T>(pub T);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Object<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(ObjectVisitor(PhantomData)).map(Self)
    }
}

struct ObjectVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for ObjectVisitor<T> {
    type Value = T;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map))
    }
}

/// Reads an object. `whole` is what an error calls the text, such as "body".
pub fn parse<'a, T: Deserialize<'a>>(whole: &str, json: &'a str) -> Result<T> {
    let cause = match serde_json::from_str(json) {
        Ok(Object(value)) => return Ok(value),
        Err(cause) => cause,
    };
    if !cause.is_data() {
        return Err(Error::bad_input(whole, format!("The {whole} is not JSON: {cause}.")));
    }
    // Keeping track of the path takes time, so only a request that has failed is read that way.
    let mut again = serde_json::Deserializer::from_str(json);
    let traced = serde_path_to_error::deserialize::<_, Object<T>>(&mut again).err();
    let field = traced.map(|error| error.path().to_string()).filter(|path| path != ".");
    let field = field.unwrap_or_else(|| whole.to_owned());
    // The line and column would mislead in an entry of a batch, which is read by itself.
    let cause = cause.to_string();
    let cause = cause.rsplit_once(" at line ").map_or(cause.as_str(), |(cause, _)| cause);
    Err(Error::bad_input(&field, format!("The {field} is not valid: {cause}.")))
}
