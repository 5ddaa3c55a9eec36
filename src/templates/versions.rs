//! The fields of published versions. They never change within one history of the database, so a
//! server caches them.
//!
//! This file checks no permissions. Its callers have a template or a form that the viewer is
//! allowed to see.

use std::iter::once;
use std::sync::Arc;

use diesel::prelude::*;
use foldhash::HashMap;
use quick_cache::Weighter;
use quick_cache::sync::Cache;

use super::Field;
use crate::access::TemplateFacts;
use crate::auth::Viewer;
use crate::db::schema::template_versions;
use crate::db::{Json, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::{HistoryId, TenantId};

const CACHE_BYTES: u64 = 8_000_000;
const EXPECTED_VERSIONS: usize = 2_000;

pub type Fields = Arc<[Field]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Version {
    pub template_no: i32,
    pub number: i32,
}

impl Version {
    pub fn latest(template: &TemplateFacts) -> Option<Self> {
        template.published_version.map(|number| Self { template_no: template.number, number })
    }
}

#[derive(QueryableByName)]
#[diesel(table_name = template_versions)]
struct VersionRow {
    template_no: i32,
    version: i32,
    fields: Json<Fields>,
}

/// The key includes the history, because after a restore a version's number can be given out again
/// for other fields.
type CacheKey = (HistoryId, TenantId, Version);

fn key(viewer: &Viewer, version: Version) -> CacheKey {
    (viewer.directory().history, viewer.tenant_id(), version)
}

pub struct VersionCache(Cache<CacheKey, Fields, BySize>);

impl Default for VersionCache {
    fn default() -> Self {
        Self(Cache::with_weighter(EXPECTED_VERSIONS, CACHE_BYTES, BySize))
    }
}

#[derive(Clone)]
struct BySize;

impl Weighter<CacheKey, Fields> for BySize {
    fn weight(&self, _: &CacheKey, fields: &Fields) -> u64 {
        let size = |field: &Field| {
            let labels = field.choice_labels.iter().flat_map(|(value, label)| [value, label]);
            let section = field.section.iter();
            let heading = section.flat_map(|section| once(&section.title).chain(&section.help));
            let texts = [&field.key, &field.label].into_iter().chain(&field.help).chain(heading);
            let texts = texts.chain(field.choices.iter().flatten()).chain(labels);
            size_of::<Field>() + texts.map(|text| size_of::<String>() + text.len()).sum::<usize>()
        };
        100 + fields.iter().map(size).sum::<usize>() as u64
    }
}

pub async fn fields(viewer: &Viewer, version: Version) -> Result<Fields> {
    if let Some(fields) = viewer.services().cache::<VersionCache>().0.get(&key(viewer, version)) {
        return Ok(fields);
    }
    let mut loaded = Box::pin(load(viewer, vec![version])).await?;
    loaded.remove(&version).ok_or_else(|| Error::not_found("template"))
}

/// Returns the fields of these versions, with at most one query. A version that does not exist is
/// left out.
pub async fn load(viewer: &Viewer, mut versions: Vec<Version>) -> Result<HashMap<Version, Fields>> {
    let VersionCache(cache) = &*viewer.services().cache();
    let mut found = HashMap::default();
    versions.retain(|&version| {
        let Some(fields) = cache.get(&key(viewer, version)) else { return true };
        found.insert(version, fields);
        false
    });
    if versions.is_empty() {
        return Ok(found);
    }
    let (templates, numbers): (Vec<i32>, Vec<i32>) =
        versions.iter().map(|one| (one.template_no, one.number)).unzip();
    // This is raw SQL because the builder cannot select from `unnest`.
    let statement = sql("SELECT template_no, version, fields
                         FROM unnest($2, $3) AS wanted (template_no, version)
                         JOIN template_versions USING (template_no, version) WHERE tenant_id = $1");
    let rows: Vec<VersionRow> = viewer.fetch_all(statement.bind(templates).bind(numbers)).await?;
    for VersionRow { template_no, version: number, fields: Json(fields) } in rows {
        let version = Version { template_no, number };
        cache.insert(key(viewer, version), fields.clone());
        found.insert(version, fields);
    }
    Ok(found)
}
