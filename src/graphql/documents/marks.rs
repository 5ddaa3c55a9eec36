//! Directives that flattening puts on the few fields which async-graphql would run wrongly.
//!
//! An extension could do the same, but would slow every field of every request. The marks are not
//! in the type registry, so a client can neither see nor use them.

use std::borrow::Cow;

use async_graphql::async_trait::async_trait;
use async_graphql::parser::types::Directive;
use async_graphql::registry::Registry;
use async_graphql::{
    Context, ContextDirective, CustomDirective, CustomDirectiveFactory, Name, Pos, Positioned,
    ResolveFut, SchemaBuilder, ServerResult, Value,
};
use async_graphql_value::Value as Literal;

use super::error_paths::keep_error_path;
use super::introspection;
use super::limits::null_value;

const NAME: &str = "bailiwick.mark";

/// What a null in a non-null slot fails.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fails {
    NullableField,
    NonNullField,
    Object,
}

enum Mark {
    Introspect,
    KeepPath,
    RefuseNull { slot: String, fails: Fails },
}

/// Lets a schema run flattened operations.
pub fn with_marks<Q, M, S>(builder: SchemaBuilder<Q, M, S>) -> SchemaBuilder<Q, M, S> {
    builder.directive(Marks)
}

pub fn introspect() -> Positioned<Directive> {
    directive("introspect", "")
}

pub fn keep_path() -> Positioned<Directive> {
    directive("keepPath", "")
}

pub fn refuse_null(slot: &str, fails: Fails) -> Positioned<Directive> {
    let kind = match fails {
        Fails::NullableField => "failNullableField",
        Fails::NonNullField => "failNonNullField",
        Fails::Object => "failObject",
    };
    directive(kind, slot)
}

fn directive(kind: &str, slot: &str) -> Positioned<Directive> {
    let name = |name: &str| Positioned::new(Name::new(name), Pos::default());
    let slot = Positioned::new(Literal::String(slot.to_owned()), Pos::default());
    Positioned::new(
        Directive { name: name(NAME), arguments: vec![(name(kind), slot)] },
        Pos::default(),
    )
}

struct Marks;

impl CustomDirectiveFactory for Marks {
    fn name(&self) -> Cow<'static, str> {
        NAME.into()
    }

    fn register(&self, registry: &mut Registry) {
        introspection::amend_types(registry);
    }

    fn create(
        &self,
        _: &ContextDirective<'_>,
        directive: &Directive,
    ) -> ServerResult<Box<dyn CustomDirective>> {
        let argument =
            directive.arguments.first().map(|(kind, slot)| (kind.node.as_str(), &slot.node));
        let refuse = |slot: &str, fails| Mark::RefuseNull { slot: slot.to_owned(), fails };
        Ok(Box::new(match argument {
            Some(("introspect", _)) => Mark::Introspect,
            Some(("failNullableField", Literal::String(slot))) => {
                refuse(slot, Fails::NullableField)
            }
            Some(("failNonNullField", Literal::String(slot))) => refuse(slot, Fails::NonNullField),
            Some(("failObject", Literal::String(slot))) => refuse(slot, Fails::Object),
            _ => Mark::KeepPath,
        }))
    }
}

#[async_trait]
impl CustomDirective for Mark {
    async fn resolve_field(
        &self,
        ctx: &Context<'_>,
        resolve: ResolveFut<'_>,
    ) -> ServerResult<Option<Value>> {
        match self {
            Self::Introspect => {
                introspection::resolve(ctx).map(Some).map_err(|error| ctx.set_error_path(error))
            }
            Self::KeepPath => resolve.await.map_err(keep_error_path),
            Self::RefuseNull { slot, fails } => {
                let mut error = ctx.set_error_path(null_value(slot, ctx.item.pos));
                match fails {
                    Fails::NullableField => {
                        ctx.add_error(error);
                        return Ok(Some(Value::Null));
                    }
                    Fails::NonNullField => {}
                    Fails::Object => drop(error.path.pop()),
                }
                Err(keep_error_path(error))
            }
        }
    }
}
