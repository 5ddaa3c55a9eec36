//! Local times in SQL, from the server's time zone rules and not from PostgreSQL's, which may
//! differ.

use super::sql::Sql;
use crate::support::time_zones::Zone;
use crate::support::time_zones::offsets::{CYCLE_SECONDS, CYCLE_START, FIRST_SECOND};

/// Returns SQL for the `timestamp` that the zone's clocks show at the `timestamptz` expression
/// `instant`. That expression is evaluated twice.
pub fn local_time(zone: Zone, instant: &str, sql: &mut Sql) -> String {
    let offsets = zone.offsets();
    // The time is cut to whole seconds first, because a float could round the last microsecond
    // before a change up.
    let first = format!("to_timestamp({FIRST_SECOND})");
    let second = format!(
        "date_part('epoch', date_bin('1 second', greatest({instant}, {first}), {first}))::bigint"
    );
    let (changes, seconds) =
        (sql.param(offsets.changes.as_slice()), sql.param(offsets.seconds.as_slice()));
    let passed = format!("width_bucket(({second} - {CYCLE_START}) % {CYCLE_SECONDS}, {changes})");
    format!("timezone(make_interval(secs => ({seconds})[{passed} + 1]), {instant})")
}
