//! The options that a LOOKUP field offers to someone who fills out a form.

use super::{LoadAnswers, reading};
use crate::access::{ItemKind, Privilege};
use crate::auth::Viewer;
use crate::data_sources::{self, DataRow};
use crate::support::error::{Error, Result};
use crate::support::ids::{FormId, ItemId};
use crate::support::paging::{Page, PageRequest};
use crate::templates::versions::{self, Version};

/// Returns the choices of a LOOKUP field to whoever may fill out its template, or `None` if the
/// template is hidden.
///
/// A form that the viewer has started keeps the fields of its own version.
pub async fn options(
    viewer: &Viewer,
    template: ItemId,
    form: Option<FormId>,
    field_key: &str,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Option<Page<DataRow>>> {
    viewer.require(Privilege::FormCreate)?;
    let Some(item) = viewer.directory().item(ItemKind::Template, template) else { return Ok(None) };
    let Some(facts) = item.template.as_ref().filter(|_| viewer.access().can_fill(item)) else {
        if viewer.item_visibility().await?.item(ItemKind::Template, template).is_none() {
            return Ok(None);
        }
        return Err(Error::forbidden("This takes being allowed to fill out the template."));
    };
    let version = match form {
        Some(form) => {
            let form = reading::find(viewer, form, LoadAnswers::No).await?.map(|form| form.summary);
            form.filter(|form| form.author == viewer.id() && form.template_no == facts.number)
                .map(|form| form.version())
        }
        None => Version::latest(facts),
    };
    let Some(version) = version else { return Ok(None) };
    let fields = versions::fields(viewer, version).await?;
    let field = fields.iter().find(|field| field.key == field_key);
    let Some(source) = field.and_then(|field| field.data_source_id) else {
        return Err(Error::bad_input(
            "fieldKey",
            "The template has no LOOKUP field with that key.",
        ));
    };
    data_sources::matching_rows(viewer, source, search, request).await.map(Some)
}
