//! Pages and counts of `forms`, against the model.

use std::collections::BTreeMap;

use super::model::*;
use super::opening::old_time;
use super::run::{Listing, Run};
use crate::support::*;

impl Run {
    /// Half of them speak of templates alone, since those are served another way.
    pub fn form_filter(&self) -> Value {
        let (dice, world) = (&self.dice, &self.world);
        let nodes = |most, kind| {
            json!(Vec::from_iter((0..=dice.below(most)).map(|_| self.imagine().node(kind))))
        };
        let mut parts = vec![
            ("templateIds", nodes(8, Kind::Template)),
            ("categoryIds", nodes(3, Kind::Category)),
        ];
        if dice.percent(50) {
            parts.extend([
                ("businessUnitIds", nodes(5, Kind::Unit)),
                ("authorIds", json!(dice.some(6, world.user_ids(|_| true)))),
                (
                    "statuses",
                    json!(dice.some(
                        4,
                        vec!["DRAFT", "PENDING", "APPROVED", "REJECTED", "COMPLETED", "VOIDED"]
                    )),
                ),
                ("since", json!(old_time(dice.below(40)))),
                ("until", json!(old_time(dice.below(40)))),
            ]);
        }
        let parts = dice.shuffled(parts).into_iter().take(dice.pick(&[1, 1, 2]));
        Value::Object(parts.map(|(name, value)| (name.to_owned(), value)).collect())
    }

    pub async fn compare_forms(&self, user: &str, filter: Value, first: usize, pages: usize) {
        let expected = self.listed(user, &filter);
        let query = "query($filter: FormFilter, $first: Int!, $after: String) {
            forms(filter: $filter, first: $first, after: $after) {
                nodes { id } totalCount pageInfo { hasNextPage endCursor } } }";
        self.compare_pages(
            user,
            Listing { query, variables: json!({ "filter": filter }), first, pages },
            &expected,
        )
        .await;

        let query =
            &query.replace("first: $first", "orderBy: { direction: ASCENDING }, first: $first");
        let listing =
            Listing { query, variables: json!({ "filter": filter }), first, pages: pages.min(2) };
        self.compare_pages(user, listing, &Vec::from_iter(expected.into_iter().rev())).await;
    }

    fn listed(&self, user: &str, filter: &Value) -> Vec<Id> {
        let world = &self.world;
        let ids =
            |part: &str| filter[part].as_array().map(|ids| Vec::from_iter(ids.iter().map(text)));
        let passes = |ids: &Option<Vec<Id>>, id: &str| {
            ids.as_ref().is_none_or(|ids| ids.iter().any(|it| it == id))
        };
        let [templates, categories, units, authors, statuses] =
            ["templateIds", "categoryIds", "businessUnitIds", "authorIds", "statuses"].map(ids);
        let [since, until] =
            ["since", "until"].map(|part| filter[part].as_str().map(|time| time.parse().unwrap()));

        let is_wanted = |template: &Id| {
            passes(&templates, template)
                && world.upwards(template)[1..].iter().any(|above| passes(&categories, above))
        };
        let wanted = world.ids(Kind::Template).into_iter().filter(is_wanted);
        let reached: BTreeMap<_, _> =
            wanted.map(|id| (id.clone(), world.units_reached(user, &id))).collect();
        let is_listed = |form: &&Form| {
            let Some(unit) = form.unit.as_ref().filter(|_| form.status != "DRAFT") else {
                return false;
            };
            reached.get(&form.template).is_some_and(|units| units.contains(unit))
                && passes(&units, unit)
                && passes(&authors, &form.author)
                && passes(&statuses, form.status)
                && (form.status != "VOIDED" || statuses.is_some())
                && form.submitted_at >= since
                && (until.is_none() || form.submitted_at < until)
        };
        let mut listed: Vec<_> = world
            .forms
            .iter()
            .filter(is_listed)
            .map(|form| (form.submitted_at, &form.id))
            .collect();
        listed.sort();
        listed.into_iter().rev().map(|(_, id)| id.clone()).collect()
    }
}
