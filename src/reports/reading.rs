//! Who may see which reports, and how much of them.

use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::HashMap;

use super::{Definition, definition};
use crate::access::{Item, ItemKind, ItemTree, Privilege};
use crate::auth::Viewer;
use crate::forms::visibility::FormViewFilter;
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;

/// Readers with equal keys get the same rows from one report.
pub type AccessKey = FormViewFilter;

pub fn access_key(viewer: &Viewer, definition: &Definition) -> AccessKey {
    FormViewFilter::within(viewer.access(), &definition.templates)
}

/// Requires REPORT_VIEW, which guards the report's data. REPORT_ADMINISTRATOR does not count.
pub fn require_view(viewer: &Viewer, id: ItemId) -> Result<&Arc<Item>> {
    let report = viewer
        .item_visibility_without_forms()
        .item(ItemKind::Report, id)
        .ok_or_else(|| Error::not_found("report"))?;
    if viewer.access().can_view_report(id) {
        return Ok(report);
    }
    Err(Error::forbidden("This takes REPORT_VIEW on the report, or on a folder above it."))
}

/// Requires what it takes to read the definition's rows. A preview is no stored report, so no grant
/// can be about it.
pub(super) fn require_reader(viewer: &Viewer, definition: &Definition) -> Result<()> {
    if definition.is_preview {
        return viewer.require(Privilege::ReportAdministrator);
    }
    require_view(viewer, definition.id).map(drop)
}

fn views_or_administers(viewer: &Viewer) -> impl Fn(ItemId) -> bool {
    let (access, administers) = (viewer.access(), viewer.holds(Privilege::ReportAdministrator));
    move |id| administers || access.can_view_report(id)
}

/// Lists reports by name. With a folder, it lists those in it at any depth.
pub fn list(
    viewer: &Viewer,
    search: Option<&str>,
    folder: Option<ItemId>,
    request: PageRequest,
) -> Result<Page<Arc<Item>>> {
    let (search, allowed) = (Search::new(search)?, views_or_administers(viewer));
    let tree = viewer.directory().items(ItemTree::Reports);
    let folder = tree.position(folder.unwrap_or(ItemId::ALL));
    let items = folder
        .into_iter()
        .flat_map(|folder| tree.subtree(folder).skip(1))
        .map(|position| tree.at(position));
    let is_wanted = |item: &&Arc<Item>| {
        item.kind == ItemKind::Report && search.matches(item.key.as_str()) && allowed(item.id)
    };
    request.page_of_records("reports", items.filter(is_wanted))
}

/// Returns the definitions of those reports that the viewer may run or edit.
/// Someone who may only run a report is shown its period and its columns' headings.
pub async fn definitions(
    viewer: &Viewer,
    mut ids: Vec<ItemId>,
) -> Result<HashMap<ItemId, Definition>> {
    let allowed = views_or_administers(viewer);
    ids.retain(|id| allowed(*id));
    let found = definition::load(&mut viewer.begin().await?, &ids).await?;
    Ok(found.into_iter().map(|definition| (definition.id, definition)).collect())
}

/// Returns the first and last day of the report's period as of now.
pub async fn period_days(
    viewer: &Viewer,
    definition: &Definition,
) -> Result<Option<(NaiveDate, NaiveDate)>> {
    if !views_or_administers(viewer)(definition.id) {
        require_view(viewer, definition.id)?;
    }
    let Some(period) = definition.period else { return Ok(None) };
    let today = viewer.begin().await?.now().await?.with_timezone(&viewer.time_zone()).date_naive();
    Ok(Some(period.days(today, viewer.directory().tenant.first_day_of_week)))
}
