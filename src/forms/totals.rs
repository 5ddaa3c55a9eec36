//! Counts exactly the forms that a viewer can see, without reading any of them.
//!
//! Triggers keep a total for each template in each unit. A server remembers the totals of the units
//! that it was asked about, and every count first asks PostgreSQL for those that were written
//! since, so it is never stale.

use std::collections::BTreeMap;
use std::sync::Arc;

use diesel::QueryableByName;
use diesel::sql_types::{Array, BigInt, Integer, Nullable};
use quick_cache::Weighter;
use quick_cache::sync::Cache;

use super::visibility::FormViewFilter;
use crate::access::Scope;
use crate::db::{Tx, sql};
use crate::support::error::Result;
use crate::support::ids::{HistoryId, TenantId};

const CACHE_BYTES: u64 = 48_000_000;
/// A template's forms in all units are counted under this unit number.
pub const EVERYWHERE: i32 = 0;

/// Selects for each unit the rows of every template that has a row written at or after `since`, or
/// all rows if `since` is 0. Rows restored from another cluster's dump can carry transaction ids
/// that lie ahead, and those are not changes.
///
/// This is raw SQL because its plan matters, and the builder has no LATERAL.
const CHANGES: &str = "
    SELECT snapshot.oldest AS oldest_running, (SELECT database_history()) AS database_history,
           changes.template_numbers, changes.counts
    FROM (SELECT pg_snapshot_xmin(s)::text::bigint AS oldest, pg_snapshot_xmax(s)::text::bigint AS next
          FROM pg_current_snapshot() s OFFSET 0) snapshot,
         unnest($2, $3) WITH ORDINALITY asked (unit_no, since, place),
         LATERAL (
             SELECT array_agg(template_no) AS template_numbers, array_agg(forms) AS counts FROM (
                 SELECT template_no, forms FROM form_totals
                 WHERE since = 0 AND tenant_id = $1 AND unit_no = asked.unit_no
                 UNION ALL
                 SELECT pair.* FROM (
                     SELECT DISTINCT template_no FROM form_totals
                     WHERE since > 0 AND tenant_id = $1 AND unit_no = asked.unit_no
                       AND written > 0 AND written BETWEEN since AND snapshot.next
                 ) changed, LATERAL (
                     SELECT template_no, forms FROM form_totals
                     WHERE tenant_id = $1 AND unit_no = asked.unit_no AND template_no = changed.template_no OFFSET 0
                 ) pair
             ) rows
         ) changes
    ORDER BY place";

/// One unit's row of `CHANGES`. Both lists are `None` if none of its totals has changed.
#[derive(QueryableByName)]
struct UnitChanges {
    #[diesel(sql_type = BigInt)]
    oldest_running: i64,
    #[diesel(sql_type = BigInt)]
    database_history: i64,
    #[diesel(sql_type = Nullable<Array<Integer>>)]
    template_numbers: Option<Vec<i32>>,
    #[diesel(sql_type = Nullable<Array<Integer>>)]
    counts: Option<Vec<i32>>,
}

/// The totals that this server has read, by tenant and unit number.
pub struct TotalsCache(Cache<(TenantId, i32), UnitTotals, ByBytes>);

#[derive(Clone, Default)]
struct UnitTotals {
    /// Each pair is a template's number and its count, in the order of the numbers.
    forms: Arc<[(i32, i32)]>,
    /// Every transaction before this one had ended when these were read.
    oldest_running: i64,
    /// Transaction ids compare only within one history. It is `None` until the totals have been
    /// read.
    history: Option<HistoryId>,
}

#[derive(Clone)]
struct ByBytes;

impl Weighter<(TenantId, i32), UnitTotals> for ByBytes {
    fn weight(&self, _: &(TenantId, i32), totals: &UnitTotals) -> u64 {
        128 + size_of_val(&*totals.forms) as u64
    }
}

impl Default for TotalsCache {
    fn default() -> Self {
        Self(Cache::with_weighter(1_000, CACHE_BYTES, ByBytes))
    }
}

impl TotalsCache {
    pub async fn count(&self, tx: &mut Tx, tenant: TenantId, view: &FormViewFilter) -> Result<i64> {
        let mut units = vec![EVERYWHERE];
        units.extend(view.units_within(Scope::BusinessUnitAndChildren));
        let mut count = 0;
        for (unit, totals) in units.iter().zip(self.current(tx, tenant, &units).await?) {
            // A template that is visible everywhere counts there, and so in no single unit.
            let organization = Scope::Organization as u8;
            let counted_scopes = if *unit == EVERYWHERE {
                organization..organization + 1
            } else {
                view.needed_scopes[*unit as usize]..organization
            };
            let visible_forms = |&(template, forms): &(i32, i32)| {
                let scope = view.held_scopes.get(template as usize).unwrap_or(&0);
                i64::from(counted_scopes.contains(scope)) * i64::from(forms)
            };
            count += totals.forms.iter().map(visible_forms).sum::<i64>();
        }
        Ok(count)
    }

    /// Returns the units' totals as of one snapshot, which is later than any that the cached totals
    /// came from.
    async fn current(
        &self,
        tx: &mut Tx,
        tenant: TenantId,
        units: &[i32],
    ) -> Result<Vec<UnitTotals>> {
        let cached = |unit: &i32| self.0.get(&(tenant, *unit)).unwrap_or_default();
        let mut totals = Vec::from_iter(units.iter().map(cached));
        let (changes, history) = loop {
            let since = Vec::from_iter(totals.iter().map(|known| known.oldest_running));
            let changes: Vec<UnitChanges> =
                tx.fetch_all(sql(CHANGES).bind(units).bind(since)).await?;
            let history = changes.first().map(|row| tx.history(row.database_history));
            if totals.iter().all(|known| known.history.is_none() || known.history == history) {
                break (changes, history);
            }
            totals.fill_with(UnitTotals::default);
        };
        for ((unit, known), changes) in units.iter().zip(&mut totals).zip(changes) {
            let UnitChanges { oldest_running, template_numbers, counts, .. } = changes;
            if template_numbers.is_some() || known.oldest_running == 0 {
                let rows = template_numbers.into_iter().flatten().zip(counts.into_iter().flatten());
                let forms = apply_changes(&known.forms, rows);
                *known = UnitTotals { forms, oldest_running, history };
                self.0.insert((tenant, *unit), known.clone());
            }
        }
        Ok(totals)
    }
}

/// Replaces the known count of each changed template with the sum of its rows, of which there can
/// be several.
fn apply_changes(
    known: &[(i32, i32)],
    rows: impl Iterator<Item = (i32, i32)>,
) -> Arc<[(i32, i32)]> {
    let mut sums = BTreeMap::new();
    rows.for_each(|(template, forms)| *sums.entry(template).or_insert(0) += forms);
    let (mut merged, mut rest) = (Vec::with_capacity(known.len() + sums.len()), known);
    for (template, forms) in sums {
        let (lower, higher) = rest.split_at(rest.partition_point(|(other, _)| *other < template));
        merged.extend_from_slice(lower);
        merged.push((template, forms));
        let was_known = higher.first().is_some_and(|(other, _)| *other == template);
        rest = &higher[usize::from(was_known)..];
    }
    merged.extend_from_slice(rest);
    merged.into()
}
