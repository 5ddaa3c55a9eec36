//! A template's fields, as output and as input.

use async_graphql::Enum;

use crate::graphql::batch::batched;
use crate::graphql::enums::FieldType;
use crate::graphql::prelude::*;
use crate::graphql::response_budget;
use crate::templates;
use crate::templates::choice_labels::LabelsByValue;
use crate::templates::versions::{self, Fields, Version};

pub struct Field {
    fields: Fields,
    position: usize,
}

impl Field {
    pub fn list(fields: Fields) -> Vec<Self> {
        (0..fields.len()).map(|position| Self { fields: fields.clone(), position }).collect()
    }

    pub async fn of_version(ctx: &Context<'_>, version: Version) -> Result<Option<Vec<Self>>> {
        let fetch = |viewer, wanted| async move { versions::load(&viewer, wanted).await };
        Ok(batched(ctx, version, fetch).await?.map(Self::list))
    }

    fn get(&self) -> &templates::Field {
        &self.fields[self.position]
    }
}

/// One question of a template.
#[Object]
impl Field {
    /// Names the answer in a form, and the column in a report.
    async fn key(&self) -> &str {
        &self.get().key
    }

    /// The question as people read it.
    async fn label(&self) -> &str {
        &self.get().label
    }

    /// The kind of answer.
    #[graphql(name = "type")]
    async fn field_type(&self) -> FieldType {
        self.get().field_type.into()
    }

    /// Whether a form can be submitted only with an answer to it.
    async fn required(&self) -> bool {
        self.get().required
    }

    /// The values that a CHOICE or MULTIPLE_CHOICE field accepts; null for the other types.
    async fn choices(&self, ctx: &Context<'_>) -> Guarded<&Vec<String>> {
        let choices = self.get().choices.as_ref()?;
        let charged = response_budget::charge(ctx, || response_budget::texts_bytes(choices));
        Some(charged.map(|()| choices))
    }

    /// The data source that feeds a LOOKUP field.
    async fn data_source_id(&self) -> Option<ID> {
        self.get().data_source_id.map(Into::into)
    }

    /// `choices`, each with its wording.
    async fn options(&self, ctx: &Context<'_>) -> Guarded<Vec<Choice>> {
        Some(Choice::list(ctx, self.get().choices.as_ref()?, &self.get().choice_labels))
    }

    /// What to show under the label.
    async fn help(&self, ctx: &Context<'_>) -> Guarded<&str> {
        charged_text(ctx, &self.get().help)
    }

    /// The heading that stands before this field, if one does.
    async fn section(&self) -> Option<Section<'_>> {
        self.get().section.as_ref().map(Section)
    }

    /// How to show it; null for the usual way of its type.
    async fn appearance(&self) -> Option<FieldAppearance> {
        self.get().appearance.map(Into::into)
    }

    /// The lowest answer that a NUMBER field accepts, as an exact decimal.
    async fn minimum(&self) -> Option<&str> {
        self.get().minimum.as_deref()
    }

    /// The highest answer that a NUMBER field accepts, as an exact decimal.
    async fn maximum(&self) -> Option<&str> {
        self.get().maximum.as_deref()
    }
}

/// How a field is shown, where its type has more than one way.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "templates::Appearance")]
enum FieldAppearance {
    /// A TEXT field with several lines.
    Multiline,
    /// A FILE field that holds one PNG or JPEG picture of a drawn signature.
    Signature,
}

fn charged_text<'a>(ctx: &Context<'_>, text: &'a Option<String>) -> Guarded<&'a str> {
    let text = text.as_deref()?;
    Some(response_budget::charge(ctx, || text.len()).map(|()| text))
}

struct Section<'a>(&'a templates::Section);

/// A heading. Its section starts at the field that has it, and runs to the next heading.
#[Object]
impl Section<'_> {
    /// The heading itself.
    async fn title(&self) -> &str {
        &self.0.title
    }

    /// What to show under the heading.
    async fn help(&self, ctx: &Context<'_>) -> Guarded<&str> {
        charged_text(ctx, &self.0.help)
    }
}

/// A heading. Its section starts at the field that has it, and runs to the next heading.
#[derive(InputObject)]
struct SectionInput {
    /// Up to 500 characters.
    title: String,
    /// What to show under the heading; up to 2,000 characters.
    help: Option<String>,
}

/// One choice of a field.
#[derive(SimpleObject, InputObject)]
#[graphql(input_name = "ChoiceInput")]
pub struct Choice {
    /// What forms store and conditions name. Keep it the same from version to version.
    value: String,
    /// What people read. Reports show the latest published wording, for older forms too.
    label: String,
}

impl Choice {
    pub fn list(ctx: &Context<'_>, values: &[String], labels: &LabelsByValue) -> Result<Vec<Self>> {
        let label = |value| labels.get(value).unwrap_or(value);
        let bytes = || values.iter().map(|value| value.len() + label(value).len()).sum();
        response_budget::charge(ctx, bytes)?;
        Ok(values
            .iter()
            .map(|value| Self { value: value.clone(), label: label(value).clone() })
            .collect())
    }
}

/// One question of a template.
#[derive(InputObject)]
pub struct FieldInput {
    /// Unique in the template: up to 64 ASCII letters, digits, underscores and hyphens.
    key: String,
    /// The question as people read it.
    label: String,
    /// The kind of answer.
    #[graphql(name = "type")]
    field_type: FieldType,
    /// Whether a form can be submitted only with an answer to it.
    #[graphql(default = false)]
    required: bool,
    /// CHOICE and MULTIPLE_CHOICE fields need this or `options`, and the others refuse both.
    choices: Option<Vec<String>>,
    /// In place of `choices`, for choices whose wording is not their value.
    options: Option<Vec<Choice>>,
    /// Needed by LOOKUP fields, and refused by the others.
    data_source_id: Option<ID>,
    /// What to show under the label; up to 2,000 characters.
    help: Option<String>,
    /// A heading to stand before this field.
    section: Option<SectionInput>,
    /// How to show it.
    appearance: Option<FieldAppearance>,
    /// For a NUMBER field: the lowest answer, such as "0.5".
    minimum: Option<String>,
    /// For a NUMBER field: the highest answer.
    maximum: Option<String>,
}

pub fn into_fields(inputs: Vec<FieldInput>) -> Result<Vec<templates::Field>> {
    inputs.into_iter().enumerate().map(|(index, input)| input.into_field(index)).collect()
}

impl FieldInput {
    fn into_field(self, index: usize) -> Result<templates::Field> {
        if self.choices.is_some() && self.options.is_some() {
            let field = format!("fields.{index}.options");
            return Err(Error::bad_input(field, "Give choices or options, not both."));
        }
        let values = |options: &Vec<Choice>| options.iter().map(|one| one.value.clone()).collect();
        let choices = self.choices.or(self.options.as_ref().map(values));
        let options = self.options.into_iter().flatten();
        Ok(templates::Field {
            key: self.key,
            label: self.label,
            field_type: self.field_type.into(),
            required: self.required,
            choices,
            data_source_id: self.data_source_id.as_ref().map(ID::id),
            choice_labels: options.map(|Choice { value, label }| (value, label)).collect(),
            help: self.help,
            section: self
                .section
                .map(|SectionInput { title, help }| templates::Section { title, help }),
            appearance: self.appearance.map(Into::into),
            minimum: self.minimum,
            maximum: self.maximum,
        })
    }
}
