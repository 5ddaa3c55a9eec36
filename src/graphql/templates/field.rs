//! A template's fields, as output and as input.

use crate::graphql::batch::batched;
use crate::graphql::enums::FieldType;
use crate::graphql::prelude::*;
use crate::graphql::response_budget;
use crate::templates;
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

    /// What a CHOICE or MULTIPLE_CHOICE field offers; null for the other types.
    async fn choices(&self, ctx: &Context<'_>) -> Guarded<&Vec<String>> {
        let choices = self.get().choices.as_ref()?;
        let charged = response_budget::charge(ctx, || response_budget::texts_bytes(choices));
        Some(charged.map(|()| choices))
    }

    /// The data source that feeds a LOOKUP field.
    async fn data_source_id(&self) -> Option<ID> {
        self.get().data_source_id.map(Into::into)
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
    /// Needed by CHOICE and MULTIPLE_CHOICE fields, and refused by the others.
    choices: Option<Vec<String>>,
    /// Needed by LOOKUP fields, and refused by the others.
    data_source_id: Option<ID>,
}

impl From<FieldInput> for templates::Field {
    fn from(input: FieldInput) -> Self {
        Self {
            key: input.key,
            label: input.label,
            field_type: input.field_type.into(),
            required: input.required,
            choices: input.choices,
            data_source_id: input.data_source_id.as_ref().map(ID::id),
        }
    }
}
