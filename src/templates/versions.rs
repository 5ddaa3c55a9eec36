//! The fields of published versions. They never change within one history of the database, so a server keeps those in use.
//!
//! Nothing here asks who wants them: callers have a template or a form that the viewer was already allowed.

use std::sync::Arc;

use foldhash::HashMap;
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use serde_json::Value;

use super::Field;
use crate::access::TemplateFacts;
use crate::auth::Viewer;
use crate::db::sql;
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

/// After a restore, a version's number can be given out again for other fields.
type Key = (HistoryId, TenantId, Version);

fn key(viewer: &Viewer, version: Version) -> Key {
    (viewer.directory().history, viewer.tenant_id(), version)
}

pub struct VersionCache(Cache<Key, Fields, BySize>);

impl Default for VersionCache {
    fn default() -> Self {
        Self(Cache::with_weighter(EXPECTED_VERSIONS, CACHE_BYTES, BySize))
    }
}

#[derive(Clone)]
struct BySize;

impl Weighter<Key, Fields> for BySize {
    fn weight(&self, _: &Key, fields: &Fields) -> u64 {
        let choices = |field: &Field| {
            field.choices.iter().flatten().map(|choice| size_of::<String>() + choice.len()).sum::<usize>()
        };
        let size = |field: &Field| size_of::<Field>() + field.key.len() + field.label.len() + choices(field);
        100 + fields.iter().map(size).sum::<usize>() as u64
    }
}

pub async fn fields(viewer: &Viewer, version: Version) -> Result<Fields> {
    if let Some(fields) = viewer.services().cache::<VersionCache>().0.get(&key(viewer, version)) {
        return Ok(fields);
    }
    Box::pin(load(viewer, vec![version])).await?.remove(&version).ok_or_else(|| Error::not_found("template"))
}

/// In at most one query. A version that does not exist is left out.
pub async fn load(viewer: &Viewer, mut versions: Vec<Version>) -> Result<HashMap<Version, Fields>> {
    let VersionCache(cache) = &*viewer.services().cache();
    let mut found = HashMap::default();
    versions.retain(|&version| cache.get(&key(viewer, version)).map(|fields| found.insert(version, fields)).is_none());
    if versions.is_empty() {
        return Ok(found);
    }
    let (templates, numbers): (Vec<i32>, Vec<i32>) = versions.iter().map(|one| (one.template_no, one.number)).unzip();
    let statement = sql("SELECT template_no, version, fields
                         FROM unnest($2, $3) AS wanted (template_no, version)
                         JOIN template_versions USING (template_no, version) WHERE tenant_id = $1");
    for (template_no, number, stored) in viewer.read(statement.bind(templates).bind(numbers)).await? {
        let (version, fields) = (Version { template_no, number }, parse(stored)?);
        cache.insert(key(viewer, version), fields.clone());
        found.insert(version, fields);
    }
    Ok(found)
}

pub(super) fn parse(stored: Value) -> Result<Fields> {
    serde_json::from_value(stored).map_err(Error::internal)
}
