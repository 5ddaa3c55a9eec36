//! The exact count of the forms within a reach, without reading one of them.
//!
//! Triggers keep a total for each template in each unit. A server remembers the totals of the units that it was
//! asked about, and every count first asks PostgreSQL for those that were written since, so it is never stale.

use std::collections::BTreeMap;
use std::sync::Arc;

use quick_cache::Weighter;
use quick_cache::sync::Cache;

use super::visibility::FormViewFilter;
use crate::access::Scope;
use crate::db::{Tx, sql};
use crate::support::error::Result;
use crate::support::ids::{HistoryId, TenantId};

const CACHE_BYTES: u64 = 48_000_000;
/// The unit number under which a template's forms in all units are counted.
const EVERYWHERE: i32 = 0;

/// For each unit, the rows of every template that has a row written at or after `since`; with 0, all rows.
/// Rows restored from another cluster's dump can carry transaction ids that lie ahead; they are not changes.
const CHANGES: &str = "
    SELECT snapshot.oldest, (SELECT database_history()), changes.*
    FROM (SELECT pg_snapshot_xmin(s)::text::bigint AS oldest, pg_snapshot_xmax(s)::text::bigint AS next
          FROM pg_current_snapshot() s OFFSET 0) snapshot,
         unnest($2, $3) WITH ORDINALITY asked (unit_no, since, place),
         LATERAL (
             SELECT array_agg(template_no), array_agg(forms) FROM (
                 SELECT template_no, forms FROM form_totals WHERE since = 0 AND tenant_id = $1 AND unit_no = asked.unit_no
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

type Changes = (i64, i64, Option<Vec<i32>>, Option<Vec<i32>>);

pub struct Totals(Cache<(TenantId, i32), UnitTotals, ByBytes>);

#[derive(Clone, Default)]
struct UnitTotals {
    /// Template numbers, ascending, with their counts.
    forms: Arc<[(i32, i32)]>,
    /// Every transaction before this one had ended when these were read.
    horizon: i64,
    /// Transaction ids compare only within one history. It is `None` until the totals have been read.
    history: Option<HistoryId>,
}

#[derive(Clone)]
struct ByBytes;

impl Weighter<(TenantId, i32), UnitTotals> for ByBytes {
    fn weight(&self, _: &(TenantId, i32), totals: &UnitTotals) -> u64 {
        128 + size_of_val(&*totals.forms) as u64
    }
}

impl Default for Totals {
    fn default() -> Self {
        Self(Cache::with_weighter(1_000, CACHE_BYTES, ByBytes))
    }
}

impl Totals {
    pub async fn count(&self, tx: &mut Tx, tenant: TenantId, reach: &FormViewFilter) -> Result<i64> {
        let units = Vec::from_iter([EVERYWHERE].into_iter().chain(reach.units_within(Scope::BusinessUnitAndChildren)));
        let mut count = 0;
        for (unit, totals) in units.iter().zip(self.current(tx, tenant, &units).await?) {
            // A template that is visible everywhere counts there, and so in no single unit.
            let organization = Scope::Organization as u8;
            let counted = if *unit == EVERYWHERE {
                organization..organization + 1
            } else {
                reach.needs[*unit as usize]..organization
            };
            let is_counted = |template: i32| counted.contains(reach.scopes.get(template as usize).unwrap_or(&0));
            count += totals
                .forms
                .iter()
                .map(|(template, forms)| i64::from(is_counted(*template)) * i64::from(*forms))
                .sum::<i64>();
        }
        Ok(count)
    }

    /// From one snapshot, which is later than any that the cached totals came from.
    async fn current(&self, tx: &mut Tx, tenant: TenantId, units: &[i32]) -> Result<Vec<UnitTotals>> {
        let mut totals = Vec::from_iter(units.iter().map(|unit| self.0.get(&(tenant, *unit)).unwrap_or_default()));
        let (changes, history) = loop {
            let horizons = Vec::from_iter(totals.iter().map(|known| known.horizon));
            let changes: Vec<Changes> = tx.all(sql(CHANGES).bind(units).bind(horizons)).await?;
            let history = changes.first().map(|(_, database_history, ..)| tx.history(*database_history));
            if totals.iter().all(|known| known.history.is_none() || known.history == history) {
                break (changes, history);
            }
            totals.fill_with(UnitTotals::default);
        };
        for ((unit, known), (horizon, _, templates, forms)) in units.iter().zip(&mut totals).zip(changes) {
            if templates.is_some() || known.horizon == 0 {
                let rows = templates.into_iter().flatten().zip(forms.into_iter().flatten());
                *known = UnitTotals { forms: replace(&known.forms, rows), horizon, history };
                self.0.insert((tenant, *unit), known.clone());
            }
        }
        Ok(totals)
    }
}

/// A template's rows, of which there can be several, take the place of what was known of it.
fn replace(known: &[(i32, i32)], rows: impl Iterator<Item = (i32, i32)>) -> Arc<[(i32, i32)]> {
    let mut sums = BTreeMap::new();
    rows.for_each(|(template, forms)| *sums.entry(template).or_insert(0) += forms);
    let (mut merged, mut rest) = (Vec::with_capacity(known.len() + sums.len()), known);
    for (template, forms) in sums {
        let (lower, higher) = rest.split_at(rest.partition_point(|(other, _)| *other < template));
        merged.extend_from_slice(lower);
        merged.push((template, forms));
        rest = &higher[usize::from(higher.first().is_some_and(|(other, _)| *other == template))..];
    }
    merged.extend_from_slice(rest);
    merged.into()
}
