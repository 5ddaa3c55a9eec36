//! Searches of a changing index, compared with a plain list of forms.

use std::collections::BTreeMap;

use futures_util::FutureExt;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use uuid::Uuid;

use super::*;
use crate::forms::index::entries::Builder;
use crate::support::ids::{FormId, UserId};

/// There are more forms than instants, so ties are common.
const INSTANTS: i64 = 9_000;

fn instant(time: i64) -> DateTime<Utc> {
    DateTime::from_timestamp_micros(time).unwrap()
}

fn form_at(time: i64, random: &mut Xoshiro256PlusPlus) -> FormSummary {
    FormSummary {
        id: FormId::from_uuid(Uuid::from_u128(random.random())),
        template_no: random.random_range(1..8),
        template_version: 1,
        unit_no: Some(random.random_range(1..8)),
        author: UserId::UNKNOWN,
        status: STATUSES[random.random_range(0..4)],
        submitted_at: Some(instant(time)),
    }
}

fn place(form: &FormSummary) -> Cursor {
    (form.submitted_at.unwrap(), form.id)
}

#[test]
fn pages_and_counts_are_those_of_a_plain_list() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let mut forms =
        Vec::from_iter((0..12_000).map(|_| form_at(random.random_range(0..INSTANTS), random)));
    forms.sort_by_key(|form| std::cmp::Reverse(place(form)));
    let mut builder = Builder::for_about(forms.len());
    forms.iter().for_each(|form| builder.push(Entry::of(form).unwrap()));
    let mut entries = builder.finish();

    let (mut from_memory, mut from_instants) = (0, 0);
    for round in 0..40 {
        // Every tenth round empties or fills a stretch that is longer than a chunk.
        let start = random.random_range(-100..INSTANTS);
        let (times, most) = match round % 20 {
            9 => (Vec::from_iter(start..start + 4_000), 0),
            19 => (Vec::from_iter(start..start + 2_000), 6),
            _ => (Vec::from_iter((0..20).map(|_| random.random_range(-100..INSTANTS + 100))), 3),
        };
        let mut changed = BTreeMap::new();
        for time in times {
            let count = random.random_range(0..=most);
            changed.insert(time, Vec::from_iter((0..count).map(|_| form_at(time, random))));
        }
        forms.retain(|form| !changed.contains_key(&microseconds(place(form).0)));
        forms.extend(changed.values().flatten().cloned());
        forms.sort_by_key(|form| std::cmp::Reverse(place(form)));
        let to_entries =
            |(time, forms): (_, Vec<_>)| (time, forms.iter().filter_map(Entry::of).collect());
        entries = entries.with(changed.into_iter().map(to_entries).collect());

        for _ in 0..8 {
            let held = Vec::from_iter((0..6).map(|_| random.random_range(0..4)));
            let needed =
                Vec::from_iter((0..24).map(|_| [1, 2, 3, EXCLUDED][random.random_range(0..4)]));
            let times =
                random.random_range(-INSTANTS..INSTANTS)..random.random_range(0..2 * INSTANTS);
            let is_wanted = |form: &&FormSummary| {
                let status = STATUSES.iter().position(|status| *status == form.status).unwrap();
                let need = needed[form.unit_no.unwrap().min(5) as usize * 4 + status];
                held[form.template_no.min(5) as usize] >= need
                    && times.contains(&microseconds(place(form).0))
            };
            let wanted = Vec::from_iter(forms.iter().filter(is_wanted).map(place));
            let search =
                Search { held_scopes: &held, needed_scopes: needed.clone(), times: times.clone() };
            assert_eq!(search.count(&entries).now_or_never(), Some(wanted.len() as i64));

            let after = forms.get(random.random_range(0..2 * forms.len())).map(place);
            let limit = random.random_range(1..60);
            let following = wanted.iter().filter(|place| after.is_none_or(|after| **place < after));
            let expected = Vec::from_iter(following.take(limit).copied());
            match search.newest(&entries, after, limit, usize::MAX).now_or_never().unwrap() {
                Found::Forms(page) => {
                    from_memory += 1;
                    assert_eq!(Vec::from_iter(page.iter().map(place)), expected);
                }
                Found::At(instants) => {
                    from_instants += 1;
                    assert!(expected.iter().all(|(time, _)| instants.contains(time)));
                    assert!(instants.len() < limit + 20);
                }
                Found::GaveUp => panic!("the search gave up"),
            }
        }
    }
    assert!(from_memory > 20 && from_instants > 20, "{from_memory} and {from_instants}");
}
