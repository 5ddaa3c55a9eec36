//! Prints the schema as `schema.graphql` holds it.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use async_graphql::parser::types::Directive;
use async_graphql::registry::{MetaDirective, MetaInputValue, Registry};
use async_graphql::{
    ContextDirective, CustomDirective, CustomDirectiveFactory, InputType, SDLExportOptions,
    ServerError, ServerResult,
};

use super::schema_builder;

/// Returns the schema in GraphQL's schema language.
///
/// async-graphql would leave out the directives that no type uses, and the descriptions of all
/// their arguments, although introspection has both. So directives are printed here.
pub fn sdl() -> String {
    let directives = TakeDirectives::default();
    let options = SDLExportOptions::new().prefer_single_line_descriptions().include_specified_by();
    let schema = schema_builder().directive(directives.clone()).finish();
    let types = schema.sdl_with_options(options.use_space_ident().indent_width(2));
    types + directives.printed.get().map_or("", String::as_str)
}

/// Registering a directive is the only way to change the type registry. This one is never run.
#[derive(Clone, Default)]
struct TakeDirectives {
    printed: Arc<OnceLock<String>>,
}

impl CustomDirectiveFactory for TakeDirectives {
    fn name(&self) -> Cow<'static, str> {
        "bailiwick.print".into()
    }

    fn register(&self, registry: &mut Registry) {
        self.printed.get_or_init(|| {
            std::mem::take(&mut registry.directives).values().map(definition).collect()
        });
    }

    fn create(
        &self,
        _: &ContextDirective<'_>,
        _: &Directive,
    ) -> ServerResult<Box<dyn CustomDirective>> {
        Err(ServerError::new("This schema is only for printing.", None))
    }
}

fn definition(directive: &MetaDirective) -> String {
    let MetaDirective { name, description, args, is_repeatable, locations, .. } = directive;
    let arguments: String = args.values().map(argument).collect();
    let arguments = if arguments.is_empty() { arguments } else { format!("(\n{arguments})") };
    let repeatable = if *is_repeatable { " repeatable" } else { "" };
    let locations: Vec<_> =
        locations.iter().map(|location| location.to_value().to_string()).collect();
    let description = description_line("", description.as_deref());
    format!(
        "\n{description}directive @{name}{arguments}{repeatable} on {}\n",
        locations.join(" | ")
    )
}

fn argument(argument: &MetaInputValue) -> String {
    let MetaInputValue { name, description, ty, default_value, .. } = argument;
    let default = default_value.as_ref().map(|value| format!(" = {value}")).unwrap_or_default();
    format!("{}  {name}: {ty}{default}\n", description_line("  ", description.as_deref()))
}

/// A JSON string is a GraphQL string too.
fn description_line(indent: &str, description: Option<&str>) -> String {
    description
        .map(|text| format!("{indent}{}\n", serde_json::Value::from(text)))
        .unwrap_or_default()
}
