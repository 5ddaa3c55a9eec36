//! A form in a list. It answers exactly as `Form` does, but takes a shortcut for the usual columns.
//!
//! async-graphql allocates several futures for each field, and a page has hundreds of fields. If every
//! selected field is at hand, needs no guard and cannot fail, the answer is built here without any.

use std::borrow::Cow;

use async_graphql::async_trait::async_trait;
use async_graphql::indexmap::IndexMap;
use async_graphql::parser::types::{Field, Selection, SelectionSet};
use async_graphql::registry::Registry;
use async_graphql::{
    ContextSelectionSet, ID, OutputType, Positioned, ScalarType, ServerResult, Value,
};

use super::Form;
use super::enums::FormStatus;
use crate::access::Directory;
use crate::forms::FormSummary;
use crate::graphql::session::SessionContext;
use crate::graphql::templates::Template;
use crate::graphql::units::BusinessUnit;
use crate::graphql::users::User;

pub struct ListedForm(Form);

impl ListedForm {
    pub fn of(form: impl Into<Form>) -> Self {
        Self(form.into())
    }
}

#[async_trait]
impl OutputType for ListedForm {
    fn type_name() -> Cow<'static, str> {
        Form::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        Form::create_type_info(registry)
    }

    async fn resolve(
        &self,
        ctx: &ContextSelectionSet<'_>,
        field: &Positioned<Field>,
    ) -> ServerResult<Value> {
        let directory = ctx.with_field(field).directory().ok();
        match directory.and_then(|directory| form(&ctx.item.node, self.0.summary(), &directory)) {
            Some(value) => Ok(value),
            None => self.0.resolve(ctx, field).await,
        }
    }
}

fn form(selection: &SelectionSet, form: &FormSummary, directory: &Directory) -> Option<Value> {
    object::<Form>(selection, |field| match field.name.node.as_str() {
        "id" => Some(Value::String(ID::from(form.id).0)),
        "status" => Some(FormStatus::from(form.status).into()),
        "submittedAt" => Some(form.submitted_at?.to_value()),
        "templateVersion" => Some(form.template_version.into()),
        "template" => {
            let template = directory.template_numbered(form.template_no)?;
            named::<Template>(field, template.id, &template.name)
        }
        "businessUnit" => {
            let unit = directory.units().numbered(form.unit_no?)?;
            named::<BusinessUnit>(field, unit.id, &unit.name)
        }
        "author" => named::<User>(field, form.author, &directory.user(form.author)?.name),
        _ => None,
    })
}

fn named<T: OutputType>(parent: &Field, id: impl Into<ID> + Copy, name: &str) -> Option<Value> {
    object::<T>(&parent.selection_set.node, |field| match field.name.node.as_str() {
        "id" => Some(Value::String(id.into().0)),
        "name" => Some(name.into()),
        _ => None,
    })
}

/// Returns `None` as soon as `value_of` does, or if the selection has more than plain, distinct fields.
fn object<T: OutputType>(
    selection: &SelectionSet,
    value_of: impl Fn(&Field) -> Option<Value>,
) -> Option<Value> {
    let mut values = IndexMap::with_capacity(selection.items.len());
    for item in &selection.items {
        let Selection::Field(Positioned { node: field, .. }) = &item.node else { return None };
        let value = match field.name.node.as_str() {
            _ if !field.directives.is_empty() => return None,
            "__typename" => Value::String(T::type_name().into_owned()),
            _ => value_of(field)?,
        };
        if values.insert(field.response_key().node.clone(), value).is_some() {
            return None;
        }
    }
    Some(Value::Object(values))
}
