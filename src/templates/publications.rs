//! When a template's versions were published, and which of them a new form may still name.

use chrono::{DateTime, Utc};
use diesel::dsl::IntervalDsl;
use diesel::prelude::*;
use foldhash::HashMap;

use super::reading::require_can_read_published_fields;
use super::versions::Version;
use crate::access::{ItemKind, TemplateFacts};
use crate::auth::Viewer;
use crate::db::functions::clock_now;
use crate::db::schema::{template_versions, templates};
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;

/// A device that is offline can go on using a version for this long after the next is published.
const GRACE_DAYS: i32 = 30;
const FIELD: &str = "templateVersion";

#[derive(Clone, Queryable)]
pub struct Publication {
    pub number: i32,
    /// This is `None` for a version from before the time was recorded.
    pub published_at: Option<DateTime<Utc>>,
}

/// Lists each template's versions, newest first. It leaves out the templates whose published fields
/// the viewer may not read.
pub async fn of_templates(
    viewer: &Viewer,
    mut ids: Vec<ItemId>,
) -> Result<HashMap<ItemId, Vec<Publication>>> {
    ids.retain(|id| {
        let template = viewer.directory().item(ItemKind::Template, *id);
        template.is_some_and(|item| require_can_read_published_fields(viewer, item).is_ok())
    });
    let own_version = template_versions::tenant_id
        .eq(templates::tenant_id)
        .and(template_versions::template_no.eq(templates::number));
    let query = templates::table
        .inner_join(template_versions::table.on(own_version))
        .filter(templates::tenant_id.eq(viewer.tenant_id()))
        .filter(templates::id.eq_any(ids))
        .order(template_versions::version.desc())
        .select((templates::id, (template_versions::version, template_versions::published_at)));
    let rows: Vec<(ItemId, Publication)> = viewer.fetch_all(query).await?;
    let mut found: HashMap<ItemId, Vec<Publication>> = HashMap::default();
    for (template, publication) in rows {
        found.entry(template).or_default().push(publication);
    }
    Ok(found)
}

/// Returns the version that a new form gets: the one that its author saw, or else the latest.
///
/// The caller has checked that the viewer may fill out the template.
pub async fn for_new_form(
    viewer: &Viewer,
    template: &TemplateFacts,
    seen: Option<i32>,
) -> Result<Version> {
    let latest = Version::latest(template).ok_or_else(|| Error::not_found("template"))?;
    let Some(number) = seen.filter(|seen| *seen != latest.number) else { return Ok(latest) };
    if !(1..latest.number).contains(&number) {
        return Err(Error::bad_input(FIELD, format!("The template has no version {number}.")));
    }
    let cutoff = diesel::select(clock_now() - GRACE_DAYS.days()).single_value();
    let recent_successor = template_versions::table
        .find((viewer.tenant_id(), template.number, number + 1))
        .filter(template_versions::published_at.ge(cutoff))
        .select(template_versions::version);
    let successor: Option<i32> = Box::pin(viewer.fetch_optional(recent_successor)).await?;
    if successor.is_none() {
        let message = format!(
            "Version {number} of the template has not been in use in the last {GRACE_DAYS} days. \
             Fill out version {}.",
            latest.number
        );
        return Err(Error::bad_input(FIELD, message));
    }
    Ok(Version { number, ..latest })
}
