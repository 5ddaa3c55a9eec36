//! What a column or a condition can name: the facts of a form, and the fields of some templates.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use diesel::prelude::*;
use diesel::sql_types::{Array, Uuid};

use super::{Operator, ValueKind};
use crate::access::{Item, ItemKind, PermissionTable, Privilege};
use crate::auth::Viewer;
use crate::db::schema::{template_versions, templates};
use crate::db::{Json, Tx};
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;
use crate::support::text;
use crate::templates::{Field, FieldType};

const MAX_TEMPLATES: usize = 200;

define_sql_function! {
    fn array_position(array: Array<Uuid>, element: Uuid) -> Nullable<Integer>;
}

/// A fact of a form, or a field of its template, that a column or a condition can name.
#[derive(Clone)]
pub struct Source {
    pub name: String,
    pub label: String,
    pub field_type: FieldType,
    /// The choices of every version.
    pub choices: Vec<String>,
    /// The newest wording of each choice that does not read as its value.
    pub choice_labels: BTreeMap<String, String>,
    /// Whether only older versions have it.
    pub retired: bool,
    /// Whether two of the templates now give it types that cannot share a column.
    ambiguous: bool,
}

pub struct Sources {
    pub templates: Vec<Arc<Item>>,
    all: Vec<Source>,
}

/// Lists the sources of some templates, for someone who builds a report or an alert.
pub async fn list(viewer: &Viewer, templates: &[ItemId]) -> Result<Vec<Source>> {
    let templates = published_templates(viewer, templates).await?;
    let may_build_on = |template: &Arc<Item>| viewer.access().can_create_alert(template.id);
    if !viewer.holds(Privilege::ReportAdministrator) && !templates.iter().all(may_build_on) {
        return Err(Error::forbidden(
            "This takes the REPORT_ADMINISTRATOR privilege, or ALERT_CREATE on each template.",
        ));
    }
    Ok(Sources::load(&mut viewer.begin().await?, templates).await?.into_usable())
}

/// Loads the sources of some templates, for someone who filters a list of their forms.
pub async fn for_form_filter(viewer: &Viewer, templates: &[ItemId]) -> Result<Sources> {
    let (templates, access) = (published_templates(viewer, templates).await?, viewer.access());
    let may_filter = |template: &Arc<Item>| {
        access.has(PermissionTable::FormView, template.id) || access.can_fill(template)
    };
    if !templates.iter().all(may_filter) {
        return Err(Error::forbidden(
            "Filtering by answer takes FORM_VIEW on each template, or being allowed to fill it out.",
        ));
    }
    Sources::load(&mut viewer.begin().await?, templates).await
}

/// Returns the templates in the order given, each once. It fails if one is hidden or unpublished.
pub async fn published_templates(viewer: &Viewer, ids: &[ItemId]) -> Result<Vec<Arc<Item>>> {
    text::bounded_list("templateIds", ids.len(), MAX_TEMPLATES)?;
    if ids.is_empty() {
        return Err(Error::bad_input("templateIds", "Choose at least one template."));
    }
    // Forms are only ever of published templates, and a Report Administrator sees all of those.
    let sees_published = viewer.holds(Privilege::ReportAdministrator);
    let visibility = if sees_published {
        viewer.item_visibility_without_forms()
    } else {
        viewer.item_visibility().await?
    };
    let mut seen = HashSet::new();
    let find = |id: &ItemId| {
        let template = visibility
            .item(ItemKind::Template, *id)
            .ok_or_else(|| Error::not_found("template").at("templateIds"))?;
        require_published(template, "templateIds").map(|()| template.clone())
    };
    ids.iter().filter(|id| seen.insert(**id)).map(find).collect()
}

pub fn require_published(template: &Item, field: &str) -> Result<()> {
    match template.template.as_ref().and_then(|facts| facts.published_version) {
        Some(_) => Ok(()),
        None => Err(Error::bad_input(
            field,
            format!("The template \"{}\" is not published yet.", template.name),
        )),
    }
}

impl Sources {
    /// Fields of older versions count too: their forms still hold answers, and a definition that
    /// uses one stays valid.
    pub async fn load(tx: &mut Tx, templates: Vec<Arc<Item>>) -> Result<Self> {
        let mut all = form_facts();
        let mut index_by_key = HashMap::new();
        let mut known_choices = HashSet::new();
        for (Json(fields), retired) in fields_of_versions(tx, &templates).await? {
            for mut field in fields {
                let index = *index_by_key.entry(field.key.clone()).or_insert_with(|| {
                    all.push(Source {
                        retired,
                        ..Source::new(&field.key, &field.label, field.field_type)
                    });
                    all.len() - 1
                });
                let source = &mut all[index];
                if source.field_type == field.field_type
                    || [source.field_type, field.field_type].iter().all(has_choices)
                {
                    if !retired && field.field_type == FieldType::MultipleChoice {
                        source.field_type = FieldType::MultipleChoice;
                    }
                    let choices = field.choices.into_iter().flatten();
                    for choice in choices.filter(|one| known_choices.insert((index, one.clone()))) {
                        source.choice_labels.extend(field.choice_labels.remove_entry(&choice));
                        source.choices.push(choice);
                    }
                } else if !retired
                    && source.kind() == ValueKind::Text
                    && ValueKind::of(&field.key, field.field_type) == ValueKind::Text
                {
                    (source.field_type, source.choices) = (FieldType::Text, Vec::new());
                } else {
                    source.ambiguous |= !retired;
                }
            }
        }
        Ok(Self { templates, all })
    }

    /// Returns the sources that have one type in all the templates.
    pub fn into_usable(self) -> Vec<Source> {
        self.all.into_iter().filter(|source| !source.ambiguous).collect()
    }

    /// Finds a source by name. `field` is the input that an error points to.
    pub fn find(&self, name: &str, field: &str) -> Result<&Source> {
        let name = text::prose(field, name, text::MAX_NAME_CHARS)?;
        let problem = match self.all.iter().find(|source| source.name == name) {
            Some(source) if !source.ambiguous => return Ok(source),
            Some(_) => format!("The field \"{name}\" has different types in these templates."),
            None => format!(
                "No published field has the key \"{name}\". A source is a field's key, or $id, $template, $author, \
                 $businessUnit, $status, $submittedAt or $firstSubmittedAt."
            ),
        };
        Err(Error::bad_input(field, problem))
    }
}

/// Returns the fields of every version of the templates, and whether that version is retired.
///
/// The published versions come first. Within each half the templates keep their order, newest
/// version first.
async fn fields_of_versions(
    tx: &mut Tx,
    items: &[Arc<Item>],
) -> Result<Vec<(Json<Vec<Field>>, bool)>> {
    let ids: Vec<ItemId> = items.iter().map(|template| template.id).collect();
    let own_version = template_versions::tenant_id
        .eq(templates::tenant_id)
        .and(template_versions::template_no.eq(templates::number));
    let is_retired = template_versions::version.ne(templates::published_version.assume_not_null());
    let query = templates::table
        .inner_join(template_versions::table.on(own_version))
        .filter(templates::tenant_id.eq(tx.tenant()))
        .filter(templates::id.eq_any(&ids))
        .order((is_retired, array_position(&ids, templates::id), template_versions::version.desc()))
        .select((template_versions::fields, is_retired));
    tx.fetch_all(query).await
}

fn has_choices(field_type: &FieldType) -> bool {
    matches!(field_type, FieldType::Choice | FieldType::MultipleChoice)
}

fn form_facts() -> Vec<Source> {
    let statuses =
        ["PENDING", "APPROVED", "REJECTED", "COMPLETED", "VOIDED"].map(String::from).into();
    vec![
        Source::new("$id", "Form", FieldType::Text),
        Source::new("$template", "Template", FieldType::Text),
        Source::new("$author", "Author", FieldType::Text),
        Source::new("$businessUnit", "Business unit", FieldType::Text),
        Source { choices: statuses, ..Source::new("$status", "Status", FieldType::Choice) },
        Source::new("$submittedAt", "Submitted", FieldType::DateTime),
        Source::new("$firstSubmittedAt", "First submitted", FieldType::DateTime),
    ]
}

impl Source {
    fn new(name: &str, label: &str, field_type: FieldType) -> Self {
        let (name, label) = (name.to_owned(), label.to_owned());
        Self {
            name,
            label,
            field_type,
            choices: Vec::new(),
            choice_labels: BTreeMap::new(),
            retired: false,
            ambiguous: false,
        }
    }

    pub fn kind(&self) -> ValueKind {
        ValueKind::of(&self.name, self.field_type)
    }

    pub fn operators(&self) -> &'static [Operator] {
        use Operator::*;
        match self.kind() {
            ValueKind::Number | ValueKind::Date | ValueKind::Time => &[
                Equals,
                NotEquals,
                LessThan,
                AtMost,
                GreaterThan,
                AtLeast,
                In,
                IsEmpty,
                IsNotEmpty,
            ],
            ValueKind::Boolean | ValueKind::Id => &[Equals, NotEquals, In, IsEmpty, IsNotEmpty],
            ValueKind::Compound if self.field_type != FieldType::MultipleChoice => {
                &[IsEmpty, IsNotEmpty]
            }
            _ => &[Equals, NotEquals, Contains, In, IsEmpty, IsNotEmpty],
        }
    }
}
