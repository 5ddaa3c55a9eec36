//! Answers `__schema` and `__type` from the type registry.
//!
//! async-graphql's own answer gives the schema a description that is not the schema's, gives an
//! interface null for its `interfaces`, and lacks the fields for deprecated directives.

use async_graphql::indexmap::IndexMap;
use async_graphql::parser::types::{Field, Selection};
use async_graphql::registry::{
    Deprecation, MetaDirective, MetaEnumValue, MetaField, MetaInputValue, MetaType, MetaTypeName,
    Registry,
};
use async_graphql::{Context, InputType, Positioned, ServerResult, Value};

use super::limits::null_value;

const INCLUDE_DEPRECATED: &str = "includeDeprecated";

/// Makes the types of introspection accept what graphql-js's do.
pub fn amend_types(registry: &mut Registry) {
    let include_deprecated = || {
        let argument = MetaInputValue::new(INCLUDE_DEPRECATED, "Boolean");
        MetaInputValue { default_value: Some("false".to_owned()), ..argument }
    };
    for (name, ty) in registry.types.iter_mut().filter(|(name, _)| name.starts_with("__")) {
        let MetaType::Object { fields, .. } = ty else { continue };
        for field in fields.values_mut() {
            if field.name == "directives" || field.args.contains_key(INCLUDE_DEPRECATED) {
                field.args.insert(INCLUDE_DEPRECATED.to_owned(), include_deprecated());
            }
            if field.name == "description" {
                field.ty = "String".to_owned();
            }
        }
        if name == "__Directive" {
            for (name, ty) in [("isDeprecated", "Boolean!"), ("deprecationReason", "String")] {
                fields.insert(name.to_owned(), MetaField::new(name, ty));
            }
        }
    }
}

pub fn resolve(ctx: &Context<'_>) -> ServerResult<Value> {
    let registry = &ctx.schema_env.registry;
    let answer = if ctx.item.node.name.node == "__schema" {
        Answer::One(Part::Schema)
    } else {
        let (_, name) = ctx.param_value::<String>("name", None)?;
        registry.types.get(&name).map_or(Answer::Null, |ty| Answer::One(Part::Type(ty.name())))
    };
    complete(ctx, answer, ctx.item)
}

/// An object of one of the types of introspection.
#[derive(Clone, Copy)]
enum Part<'a> {
    Schema,
    /// A type as it is written, such as `[User!]`.
    Type(&'a str),
    Field(&'a MetaField),
    InputValue(&'a MetaInputValue),
    EnumValue(&'a MetaEnumValue),
    Directive(&'a MetaDirective),
}

enum Answer<'a> {
    Null,
    Leaf(Value),
    One(Part<'a>),
    Many(Vec<Part<'a>>),
}

fn complete(
    ctx: &Context<'_>,
    answer: Answer<'_>,
    field: &Positioned<Field>,
) -> ServerResult<Value> {
    match answer {
        Answer::Null => Ok(Value::Null),
        Answer::Leaf(value) => Ok(value),
        Answer::One(part) => object(ctx, part, field),
        Answer::Many(parts) => parts
            .into_iter()
            .map(|part| object(ctx, part, field))
            .collect::<ServerResult<_>>()
            .map(Value::List),
    }
}

fn object(ctx: &Context<'_>, part: Part<'_>, parent: &Positioned<Field>) -> ServerResult<Value> {
    let selections = &parent.node.selection_set.node.items;
    let mut values = IndexMap::with_capacity(selections.len());
    for selection in selections {
        let Selection::Field(field) = &selection.node else { continue };
        // The only mark that a field can have here is the one for a null condition.
        if !field.node.directives.is_empty() {
            return Err(null_value("if", field.pos));
        }
        let mut answer = part.answer(&ctx.schema_env.registry, &field.node.name.node);
        if let Answer::Many(parts) = &mut answer
            && ctx.with_field(field).param_value::<Option<bool>>(INCLUDE_DEPRECATED, None)?.1
                != Some(true)
        {
            parts.retain(|part| !part.deprecation().is_some_and(Deprecation::is_deprecated));
        }
        values.insert(field.node.response_key().node.clone(), complete(ctx, answer, field)?);
    }
    Ok(Value::Object(values))
}

impl<'a> Part<'a> {
    fn answer(self, registry: &'a Registry, field: &str) -> Answer<'a> {
        let named =
            |name: Option<&'a str>| name.map_or(Answer::Null, |name| Answer::One(Self::Type(name)));
        match (self, field) {
            (_, "__typename") => leaf(self.type_name()),
            (_, "isDeprecated") => leaf(self.deprecation().is_some_and(Deprecation::is_deprecated)),
            (_, "deprecationReason") => text(self.deprecation().and_then(Deprecation::reason)),
            (Self::Schema, "types") => types(registry.types.keys()),
            (Self::Schema, "queryType") => named(Some(&registry.query_type)),
            (Self::Schema, "mutationType") => named(registry.mutation_type.as_deref()),
            (Self::Schema, "subscriptionType") => named(registry.subscription_type.as_deref()),
            (Self::Schema, "directives") => {
                Answer::Many(registry.directives.values().map(Self::Directive).collect())
            }
            (Self::Type(written), _) => match (MetaTypeName::create(written), field) {
                (MetaTypeName::Named(name), _) => registry
                    .types
                    .get(name)
                    .map_or(Answer::Null, |ty| of_named_type(registry, ty, field)),
                (MetaTypeName::NonNull(_), "kind") => leaf("NON_NULL"),
                (MetaTypeName::List(_), "kind") => leaf("LIST"),
                (MetaTypeName::NonNull(inner) | MetaTypeName::List(inner), "ofType") => {
                    named(Some(inner))
                }
                _ => Answer::Null,
            },
            (
                Self::Field(MetaField { name, .. })
                | Self::InputValue(MetaInputValue { name, .. })
                | Self::EnumValue(MetaEnumValue { name, .. })
                | Self::Directive(MetaDirective { name, .. }),
                "name",
            ) => leaf(name.as_str()),
            (
                Self::Field(MetaField { description, .. })
                | Self::InputValue(MetaInputValue { description, .. })
                | Self::EnumValue(MetaEnumValue { description, .. })
                | Self::Directive(MetaDirective { description, .. }),
                "description",
            ) => text(description.as_deref()),
            (
                Self::Field(MetaField { args, .. }) | Self::Directive(MetaDirective { args, .. }),
                "args",
            ) => Answer::Many(args.values().map(Self::InputValue).collect()),
            (
                Self::Field(MetaField { ty, .. }) | Self::InputValue(MetaInputValue { ty, .. }),
                "type",
            ) => named(Some(ty)),
            (Self::InputValue(input), "defaultValue") => text(input.default_value.as_deref()),
            (Self::Directive(directive), "locations") => leaf(directive.locations.to_value()),
            (Self::Directive(directive), "isRepeatable") => leaf(directive.is_repeatable),
            _ => Answer::Null,
        }
    }

    fn type_name(self) -> &'static str {
        match self {
            Self::Schema => "__Schema",
            Self::Type(_) => "__Type",
            Self::Field(_) => "__Field",
            Self::InputValue(_) => "__InputValue",
            Self::EnumValue(_) => "__EnumValue",
            Self::Directive(_) => "__Directive",
        }
    }

    fn deprecation(self) -> Option<&'a Deprecation> {
        match self {
            Self::Field(field) => Some(&field.deprecation),
            Self::InputValue(input) => Some(&input.deprecation),
            Self::EnumValue(value) => Some(&value.deprecation),
            Self::Schema | Self::Type(_) | Self::Directive(_) => None,
        }
    }
}

fn of_named_type<'a>(registry: &'a Registry, ty: &'a MetaType, field: &str) -> Answer<'a> {
    let (kind, description) = match ty {
        MetaType::Scalar { description, .. } => ("SCALAR", description),
        MetaType::Object { description, .. } => ("OBJECT", description),
        MetaType::Interface { description, .. } => ("INTERFACE", description),
        MetaType::Union { description, .. } => ("UNION", description),
        MetaType::Enum { description, .. } => ("ENUM", description),
        MetaType::InputObject { description, .. } => ("INPUT_OBJECT", description),
    };
    match (ty, field) {
        (_, "kind") => leaf(kind),
        (_, "name") => leaf(ty.name()),
        (_, "description") => text(description.as_deref()),
        (_, "possibleTypes") => ty.possible_types().map_or(Answer::Null, types),
        (MetaType::Object { fields, .. } | MetaType::Interface { fields, .. }, "fields") => {
            Answer::Many(
                fields
                    .values()
                    .filter(|field| !field.name.starts_with("__"))
                    .map(Part::Field)
                    .collect(),
            )
        }
        (MetaType::Object { name, .. } | MetaType::Interface { name, .. }, "interfaces") => {
            types(registry.implements.get(name).into_iter().flatten())
        }
        (MetaType::Enum { enum_values, .. }, "enumValues") => {
            Answer::Many(enum_values.values().map(Part::EnumValue).collect())
        }
        (MetaType::InputObject { input_fields, .. }, "inputFields") => {
            Answer::Many(input_fields.values().map(Part::InputValue).collect())
        }
        (MetaType::InputObject { oneof, .. }, "isOneOf") => leaf(*oneof),
        (MetaType::Scalar { specified_by_url, .. }, "specifiedByURL") => {
            text(specified_by_url.as_deref())
        }
        _ => Answer::Null,
    }
}

fn types<'a>(names: impl IntoIterator<Item = &'a String>) -> Answer<'a> {
    Answer::Many(names.into_iter().map(|name| Part::Type(name)).collect())
}

fn leaf<'a>(value: impl Into<Value>) -> Answer<'a> {
    Answer::Leaf(value.into())
}

fn text<'a>(text: Option<&str>) -> Answer<'a> {
    text.map_or(Answer::Null, leaf)
}
