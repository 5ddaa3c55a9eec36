//! The same proof for an application's own objects.
//!
//! `model`, `rules`, `refusals` and `effects` extend the second implementation. Every other way to
//! ask is compared with it, and so they all agree with each other.

mod authzen;
mod cases;
mod checks;
pub mod edit;
mod effects;
mod filters;
mod invent;
pub mod model;
mod previews;
mod refusals;
mod rules;
mod tables;

use self::edit::Edit;
use self::invent::{ACTIONS, INVENTORS, PROPERTIES, TYPES};
use self::model::*;
use super::change::Change;
use super::dice::Dice;
use super::invent::{Inventor, next};
use super::model::*;
use super::run::Run;
use super::{SEED, seeds, setting};
use crate::support::*;

/// Each pass makes every kind of change at least once, in a random order.
const PASSES: usize = 3;
/// More passes follow while a case has yet to occur.
const MAX_PASSES: usize = 10;

#[tokio::test]
async fn the_rules_hold_for_an_applications_own_objects() {
    for seed in seeds() {
        let mut run = Box::pin(Run::with_people(Dice::new(seed))).await;
        Box::pin(run.add_resources()).await;
        for pass in 0..MAX_PASSES {
            if pass >= PASSES && run.cases_to_come().is_empty() {
                break;
            }
            println!("Pass {pass}, with these still to come: {:?}", run.cases_to_come());
            for inventor in run.dice.shuffled(INVENTORS.to_vec()) {
                Box::pin(run.step(inventor)).await;
                Box::pin(run.compare_a_sample_of_resources()).await;
            }
        }
        Box::pin(run.compare_every_filter()).await;
        let missed = run.cases_to_come();
        assert!(setting(SEED).is_some() || missed.is_empty(), "the run never met {missed:?}");
    }
}

impl Run {
    async fn add_resources(&mut self) {
        let name = "mutation($id: ID!, $to: String) { updateUser(id: $id, input: { externalId: $to }) { id } }";
        for user in &self.world.users {
            let variables = json!({ "id": user.id, "to": authzen::external_id(user) });
            self.client(&self.administrator()).ask(name, variables).await;
        }
        for (key, properties) in TYPES.into_iter().zip(PROPERTIES.into_iter().cycle()) {
            let of =
                ResourceType { key, actions: ACTIONS[..2].to_vec(), properties, resources: vec![] };
            self.make_as_holder(Change::Resources(Edit::Define(of))).await;
        }
        self.make(1, |it| it.put(TYPES[2])).await;
        self.make(12, |it| it.put(it.type_key())).await;
        self.make(16, |it| it.cells()).await;
    }

    async fn step(&mut self, inventor: Inventor) {
        // Chance alone would take many passes to find the rare cases.
        let (admin, met) = (self.administrator(), self.met.borrow().clone());
        let is_new =
            |change: &Change| self.cases_in(&admin, change).iter().any(|it| !met.contains(it));
        if let Some(change) = (0..40).map(|_| inventor(&self.imagine())).find(is_new) {
            self.attempt(&admin, &change).await;
        }
        let (actor, change) = next(&self.dice, &self.world, inventor);
        self.attempt(&actor, &change).await;

        if self.dice.percent(8) {
            let members = |world: &World| -> usize {
                let granting = world.groups.iter().filter(|it| !it.resource_grants.is_empty());
                granting.map(|group| group.members.len()).sum()
            };
            let before = members(&self.world);
            self.pass_time().await;
            self.meet("a membership ended in a group with grants", members(&self.world) < before);
        }
    }

    async fn attempt(&mut self, actor: &str, change: &Change) {
        self.met.borrow_mut().extend(self.cases_in(actor, change));
        if let Change::Resources(edit @ Edit::Cells { group, .. }) = change
            && self.world.refusals(actor, change).is_empty()
        {
            self.compare_resource_table_of_group(group, Some(edit)).await;
        }
        Box::pin(self.preview_and_make(actor, change)).await;
    }

    async fn compare_a_sample_of_resources(&self) {
        let (admin, user) = (self.administrator(), self.dice.pick(&self.active_users()));
        let others = (0..40).map(|_| self.imagine().anyone()).collect();
        self.compare_resource_checks(&admin, others).await;
        self.compare_resource_checks(&user, vec![user.clone(); 10]).await;
        self.compare_who_can_on_resource().await;
        for (asker, about) in [(&admin, &self.imagine().anyone()), (&user, &user)] {
            let Cell { of, action, .. } = self.imagine().cell();
            self.compare_filter_and_list(asker, about, of, action).await;
        }
        match self.dice.below(3) {
            0 => {
                self.compare_resource_table_of_group(&self.dice.pick(&self.world.group_ids()), None)
                    .await
            }
            1 => self.compare_resource_table_of_user(&admin, &user).await,
            _ => self.compare_resource_holders().await,
        }
        self.compare_resource_table_of_user(&user, &user).await;
        self.compare_authzen().await;
    }

    async fn compare_every_filter(&self) {
        for user in self.world.user_ids(|_| true) {
            for of in &self.world.types {
                for action in &of.actions {
                    self.compare_filter_and_list(&self.administrator(), &user, of.key, action)
                        .await;
                }
            }
        }
    }
}
