//! What a client sends. Unknown fields are ignored, and a null is the same as an absent field.
//!
//! Which parts are required depends on the endpoint and on a batch's defaults. So all are optional when they are
//! read, and a missing one is an error when it is asked for.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::json::{Object, Text, parse};
use crate::support::error::{Error, Result};
use crate::support::text;

const MAX_EVALUATIONS: usize = 1_000;
/// A batch repeats its defaults for each entry, so without this a small request could take much work.
const MAX_TEXT_BYTES: usize = 2_048;

/// The body of an evaluation or a search, a batch's defaults, or one of its entries.
#[derive(Deserialize)]
pub struct Request<'a> {
    #[serde(borrow)]
    subject: Option<Object<EntityFields<'a>>>,
    #[serde(borrow)]
    action: Option<Object<ActionFields<'a>>>,
    #[serde(borrow)]
    resource: Option<Object<EntityFields<'a>>>,
    #[serde(rename = "context")]
    _context: Option<Object<IgnoredAny>>,
}

#[derive(Deserialize)]
struct EntityFields<'a> {
    #[serde(borrow, rename = "type")]
    type_key: Option<Text<'a>>,
    #[serde(borrow)]
    id: Option<Text<'a>>,
    #[serde(borrow)]
    properties: Option<BTreeMap<Text<'a>, &'a RawValue>>,
}

#[derive(Deserialize)]
struct ActionFields<'a> {
    #[serde(borrow)]
    name: Option<Text<'a>>,
    #[serde(rename = "properties")]
    _properties: Option<Object<IgnoredAny>>,
}

/// A subject or a resource.
#[derive(Clone, Copy)]
pub struct Entity<'a> {
    pub type_key: &'a str,
    /// This is empty for what is searched for.
    pub id: &'a str,
    properties: Option<&'a BTreeMap<Text<'a>, &'a RawValue>>,
}

/// The value of a property that should name something.
#[derive(Debug, PartialEq)]
pub enum Fact<'a> {
    Absent,
    /// A string, or a number as it was written.
    Name(Cow<'a, str>),
    /// The standard allows any value, and the others name nothing.
    Other,
}

impl<'a> Request<'a> {
    pub fn parse(body: &'a str) -> Result<Self> {
        parse("body", body)
    }

    pub fn parse_entry(entry: &'a RawValue) -> Result<Self> {
        parse("entry", entry.get())
    }

    /// Returns the subject, action and resource. Each that is present here replaces its default whole.
    pub fn question(&'a self, defaults: &'a Self) -> Result<(Entity<'a>, &'a str, Entity<'a>)> {
        let giver = |is_given: bool| if is_given { self } else { defaults };
        Ok((
            giver(self.subject.is_some()).subject()?,
            giver(self.action.is_some()).action()?,
            giver(self.resource.is_some()).resource()?,
        ))
    }

    pub fn subject(&self) -> Result<Entity<'_>> {
        let id = &present("subject", &self.subject)?.id;
        Ok(Entity { id: required("subject.id", id)?, ..self.any_subject()? })
    }

    pub fn resource(&self) -> Result<Entity<'_>> {
        let id = &present("resource", &self.resource)?.id;
        Ok(Entity { id: required("resource.id", id)?, ..self.any_resource()? })
    }

    /// Returns the subject without its id, which a search for subjects ignores.
    pub fn any_subject(&self) -> Result<Entity<'_>> {
        present("subject", &self.subject)?.without_id("subject.type")
    }

    /// Returns the resource without its id, which a search for resources ignores.
    pub fn any_resource(&self) -> Result<Entity<'_>> {
        present("resource", &self.resource)?.without_id("resource.type")
    }

    pub fn action(&self) -> Result<&str> {
        required("action.name", &present("action", &self.action)?.name)
    }
}

impl EntityFields<'_> {
    fn without_id(&self, type_field: &str) -> Result<Entity<'_>> {
        let type_key = required(type_field, &self.type_key)?;
        Ok(Entity { type_key, id: "", properties: self.properties.as_ref() })
    }
}

impl<'a> Entity<'a> {
    pub fn property(self, name: &str) -> Fact<'a> {
        let value = self.properties.and_then(|properties| properties.get(name));
        value.map_or(Fact::Absent, |value| Fact::of(value))
    }

    /// Returns the properties that could name something, in the order of their keys.
    pub(super) fn facts(self) -> impl Iterator<Item = (&'a str, Cow<'a, str>)> {
        self.properties.into_iter().flatten().filter_map(|(key, value)| match Fact::of(value) {
            Fact::Name(name) => Some((&*key.0, name)),
            Fact::Absent | Fact::Other => None,
        })
    }
}

impl<'a> Fact<'a> {
    fn of(value: &'a RawValue) -> Self {
        let json = value.get();
        match json.as_bytes().first() {
            _ if json.len() > MAX_TEXT_BYTES => Self::Other,
            Some(b'n') => Self::Absent,
            Some(b'-' | b'0'..=b'9') => Self::Name(json.into()),
            _ => serde_json::from_str(json).map_or(Self::Other, |Text(name)| Self::Name(name)),
        }
    }
}

fn present<'a, T>(field: &str, value: &'a Option<Object<T>>) -> Result<&'a T> {
    value.as_ref().map(|Object(value)| value).ok_or_else(|| missing(field))
}

fn required<'a>(field: &str, value: &'a Option<Text>) -> Result<&'a str> {
    let Text(text) = value.as_ref().ok_or_else(|| missing(field))?;
    if text.len() > MAX_TEXT_BYTES {
        let message = format!("The {field} is longer than {MAX_TEXT_BYTES} bytes.");
        return Err(Error::bad_input(field, message));
    }
    Ok(text)
}

fn missing(field: &str) -> Error {
    Error::bad_input(field, format!("The {field} is missing."))
}

/// What a batch adds to its defaults.
#[derive(Deserialize)]
pub struct Batch<'a> {
    /// Each entry is read by itself, so that a bad one does not fail the others.
    #[serde(borrow)]
    evaluations: Option<Vec<&'a RawValue>>,
    options: Option<Object<Options>>,
}

#[derive(Deserialize)]
struct Options {
    evaluations_semantic: Option<Semantic>,
}

/// Read as an identifier, a value of another type is a wrong field and not broken JSON.
#[derive(Clone, Copy, Deserialize)]
#[serde(variant_identifier, rename_all = "snake_case")]
enum Semantic {
    ExecuteAll,
    DenyOnFirstDeny,
    PermitOnFirstPermit,
}

impl<'a> Batch<'a> {
    pub fn parse(body: &'a str) -> Result<Self> {
        let batch: Self = parse("body", body)?;
        text::bounded_list("evaluations", batch.entries().len(), MAX_EVALUATIONS)?;
        Ok(batch)
    }

    pub fn entries(&self) -> &[&'a RawValue] {
        self.evaluations.as_deref().unwrap_or_default()
    }

    /// Returns whether this decision is the last that the client wants.
    pub fn ends_with(&self, decision: bool) -> bool {
        match self.options.as_ref().and_then(|Object(options)| options.evaluations_semantic) {
            None | Some(Semantic::ExecuteAll) => false,
            Some(Semantic::DenyOnFirstDeny) => !decision,
            Some(Semantic::PermitOnFirstPermit) => decision,
        }
    }
}
