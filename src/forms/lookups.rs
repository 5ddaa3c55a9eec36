//! The options that a LOOKUP field offers to someone who fills out a form.

use foldhash::{HashMap, HashSet};

use super::{LoadAnswers, reading};
use crate::access::{ItemKind, Privilege};
use crate::auth::Viewer;
use crate::data_sources::{self, DataRow, SourceState};
use crate::support::error::{Error, Result};
use crate::support::ids::{FormId, ItemId};
use crate::support::paging::{Page, PageRequest};
use crate::templates::publications;
use crate::templates::versions::{self, Version};

pub struct LookupField {
    pub template: ItemId,
    /// A form that the viewer has started keeps the fields of its own version.
    pub form: Option<FormId>,
    /// So does one that is still on their device.
    pub version: Option<i32>,
    pub key: String,
}

/// Returns the choices of a LOOKUP field to whoever may fill out its template, or `None` if the
/// template is hidden.
pub async fn options(
    viewer: &Viewer,
    LookupField { template, form, version, key }: LookupField,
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
        None => Some(publications::for_new_form(viewer, facts, version).await?),
    };
    let Some(version) = version else { return Ok(None) };
    let fields = versions::fields(viewer, version).await?;
    let field = fields.iter().find(|field| field.key == key);
    let Some(source) = field.and_then(|field| field.data_source_id) else {
        return Err(Error::bad_input(
            "fieldKey",
            "The template has no LOOKUP field with that key.",
        ));
    };
    data_sources::matching_rows(viewer, source, search, request).await.map(Some)
}

/// Returns the data sources that each template's latest version uses. It leaves out the templates
/// that the viewer may not fill out.
pub async fn sources(
    viewer: &Viewer,
    templates: Vec<ItemId>,
) -> Result<HashMap<ItemId, Vec<SourceState>>> {
    let latest_version = |id: ItemId| {
        let item = viewer.directory().item(ItemKind::Template, id)?;
        let facts = item.template.as_ref().filter(|_| viewer.access().can_fill(item))?;
        Some((Version::latest(facts)?, id))
    };
    let fillable: HashMap<_, _> = templates.into_iter().filter_map(latest_version).collect();
    let loaded = versions::load(viewer, fillable.keys().copied().collect()).await?;
    let all_fields = loaded.values().flat_map(|fields| fields.iter());
    let ids = Vec::from_iter(all_fields.filter_map(|field| field.data_source_id));
    let states = data_sources::states(&mut viewer.begin().await?, &ids).await?;
    let states: HashMap<_, _> = states.into_iter().map(|state| (state.id, state)).collect();

    let of_template = |(version, template): (Version, ItemId)| {
        let mut seen = HashSet::default();
        let used = loaded.get(&version)?.iter().filter_map(|field| field.data_source_id);
        let used = used.filter(|id| seen.insert(*id));
        Some((template, used.filter_map(|id| states.get(&id).cloned()).collect()))
    };
    Ok(fillable.into_iter().filter_map(of_template).collect())
}
