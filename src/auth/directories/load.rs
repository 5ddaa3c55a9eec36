//! Reads a directory, or what changed in it, in one statement and so from one snapshot: old
//! memberships mixed with new grants would allow what was never allowed.
//!
//! The statement is raw SQL, because it is a union of all the directory's tables and its plan
//! matters. Each of its rows has the name of a `part`, and that part's values as `json`.

use std::sync::{Arc, LazyLock};

use super::loaded_rows::LoadedRows;
use crate::access::Directory;
use crate::db::{Tx, sql};
use crate::support::error::Result;

/// Past this many changed records, reading the whole directory is quicker.
const MAX_CHANGES: usize = 1_000;
/// `resource_deletions` keeps this many rows for a tenant, so whoever reads as many may have missed some.
const KEPT_DELETIONS: usize = 1_000;

/// Each entry has a part's name, its columns, its table, and the column that says which record a
/// row belongs to. There are no joins, so no plan is worse than linear, however stale the
/// statistics are.
const PARTS: [(&str, &str, &str, &str); 11] = [
    ("unit", "json_build_array(id, number, parent_id, name, name_key, external_id, ARRAY[created_at, updated_at])", "units", "id"),
    (
        "user",
        "json_build_array(id, name, email, email_key, external_id, active, anonymized, unit_id, supervisor_id,
                          token_epoch, ended_sessions, ARRAY[created_at, updated_at])",
        "users",
        "id",
    ),
    ("membership", "json_build_array(user_id, group_id, until)", "memberships", "user_id"),
    ("group", "json_build_array(id, name, name_key, description, version, privileges, ARRAY[created_at, updated_at])", "groups", "id"),
    ("grant", "json_build_array(group_id, permission_table, item_id, scope)", "grants", "group_id"),
    ("item", "json_build_array(id, kind, parent_id, name, name_key, ARRAY[created_at, updated_at])", "items", "id"),
    (
        "template",
        "json_build_array(id, json_build_array(number, created_by, published_version, archived, requires_approval,
                                               form_group_id))",
        "templates",
        "id",
    ),
    ("filler", "json_build_array(template_id, user_id, group_id)", "template_fillers", "template_id"),
    (
        "resource type",
        "json_build_array(id, key, name, owner_property, unit_property, parent_property, ARRAY[created_at, updated_at])",
        "resource_types",
        "id",
    ),
    ("resource action", "json_build_array(type_id, position, id, key, label)", "resource_actions", "type_id"),
    ("resource grant", "json_build_array(group_id, type_id, action_id, resource_id, scope, own)", "resource_grants", "group_id"),
];

/// Resources are not listed in `directory_changes`, so any number of them can change without a full reload.
const RESOURCES: &str = "SELECT 'resource',
    json_build_array(id, type_id, key, name, parent_id, unit_id, owner_id, ARRAY[created_at, updated_at])::text
    FROM resources WHERE tenant_id = $1";

/// The clock is read once, so that every part of the statement agrees on which memberships have ended.
const CLOCK: &str = "clock AS MATERIALIZED (SELECT clock_now() AS now)";

const VALIDITY: &str = "SELECT 'validity', json_build_array(
    (SELECT max(until) FROM memberships WHERE tenant_id = $1 AND until <= (SELECT now FROM clock)),
    (SELECT min(until) FROM memberships WHERE tenant_id = $1 AND until > (SELECT now FROM clock)))::text";

fn select_parts(filter: impl Fn(&str) -> String) -> String {
    let parts = PARTS.map(|(part, columns, table, record_column)| {
        format!(
            " UNION ALL SELECT '{part}', {columns}::text FROM {table} WHERE tenant_id = $1{}",
            filter(record_column)
        )
    });
    let tenant =
        "SELECT 'tenant' AS part, row_to_json(tenants)::text AS json FROM tenants WHERE id = $1";
    let history = "SELECT 'history', database_history()::text";
    format!("{tenant} UNION ALL {history} UNION ALL {VALIDITY}{}", parts.concat())
}

static SELECT_ALL: LazyLock<String> = LazyLock::new(|| {
    format!("WITH {CLOCK} {} UNION ALL {RESOURCES}", select_parts(|_| String::new()))
});

/// `$2` is the known version, and `$3` and `$4` are the bounds of its validity. A user also counts as changed if the
/// clock has passed the end of one of their memberships, in either direction.
static SELECT_CHANGES: LazyLock<String> = LazyLock::new(|| {
    let parts = select_parts(|record_column| {
        format!(" AND {record_column} = ANY ((SELECT ids FROM few)::uuid[])")
    });
    format!(
        "WITH {CLOCK},
         changed AS MATERIALIZED (
             SELECT ARRAY(SELECT id FROM directory_changes WHERE tenant_id = $1 AND version > $2
                          ORDER BY version LIMIT {MAX_CHANGES} + 1)
                 || ARRAY(SELECT user_id FROM memberships
                          WHERE tenant_id = $1 AND until >= $4 AND until <= (SELECT now FROM clock)
                          ORDER BY until LIMIT {MAX_CHANGES} + 1)
                 || ARRAY(SELECT user_id FROM memberships
                          WHERE tenant_id = $1 AND until <= $3 AND until > (SELECT now FROM clock)
                          ORDER BY until LIMIT {MAX_CHANGES} + 1) AS ids),
         few AS MATERIALIZED (SELECT ids FROM changed WHERE cardinality(ids) <= {MAX_CHANGES})
         {parts} UNION ALL SELECT 'changed', to_json(ids)::text FROM changed
         UNION ALL {RESOURCES} AND written_in > $2 AND written_in > 0
         UNION ALL SELECT 'deleted resources', json_build_array(type_id, ids)::text FROM resource_deletions
                   WHERE tenant_id = $1 AND version > $2"
    )
});

/// Returns the directory as the transaction sees it, or `None` if the tenant is unknown. If `known`
/// is from the same history, only the changes since then are read.
pub async fn catch_up(
    tx: &mut Tx,
    known: Option<&Arc<Directory>>,
) -> Result<Option<Arc<Directory>>> {
    if let Some(known) = known {
        let changes = sql(SELECT_CHANGES.as_str()).bind(known.tenant.version);
        let changes = changes.bind(known.validity.from).bind(known.validity.until);
        let rows = LoadedRows::read(tx, changes).await?;
        let tenant = rows.delta.tenant.as_ref();
        let is_not_older = tenant.is_some_and(|tenant| tenant.version >= known.tenant.version);
        let is_same_history = tx.history(rows.database_history) == known.history;
        let is_complete = rows.changed.len() <= MAX_CHANGES
            && rows.delta.deleted_resources.len() < KEPT_DELETIONS;
        if is_same_history && is_not_older && is_complete {
            return Ok(Some(rows.apply_to(known)));
        }
    }
    let mut rows = LoadedRows::read(tx, sql(SELECT_ALL.as_str())).await?;
    let (history, tenant) = (tx.history(rows.database_history), rows.delta.tenant.take());
    Ok(tenant.map(|tenant| rows.apply_to(&Directory::empty(tenant, history))))
}
