//! Random changes through two servers, compared after each with a second implementation of the
//! rules.
//!
//! `model`, `rules`, `refusals` and `effects` are that implementation. They share no code with the
//! product and are as plain as can be: lists, searched from the start every time. `resources`
//! adds an application's own objects to it, and has a test of its own.

mod change;
mod checks;
pub mod dice;
mod effects;
mod forms;
mod invent;
mod model;
mod opening;
mod previews;
mod refusals;
mod requests;
mod resources;
mod rules;
mod run;
mod tables;

use std::collections::BTreeSet;

use opening::Shape;
use run::Run;

const SEED: &str = "BAILIWICK_PROOF_SEED";
const ROUNDS: &str = "BAILIWICK_PROOF_ROUNDS";
/// Each pass makes every kind of change at least once, in a random order.
const PASSES: usize = 2;
/// More passes follow while one of the `OUTCOMES` has yet to occur.
const MAX_PASSES: usize = 6;
const OUTCOMES: [&str; 5] = ["made", "ended", "CONFLICT", "FORBIDDEN", "NOT_FOUND"];

#[tokio::test]
async fn the_rules_hold_where_the_newest_forms_are_hidden_from_most() {
    prove(Shape::Buried).await;
}

#[tokio::test]
async fn the_rules_hold_among_thousands_of_template_numbers() {
    prove(Shape::ManyTemplates).await;
}

#[tokio::test]
async fn the_rules_hold_among_thousands_of_units() {
    prove(Shape::ManyUnits).await;
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().expect(name))
}

fn seeds() -> impl Iterator<Item = u64> {
    let first = setting(SEED).unwrap_or(1);
    // The harness shows what a test printed when it fails.
    (first..first + setting(ROUNDS).unwrap_or(1)).inspect(|seed| {
        println!("To repeat what follows: {SEED}={seed} cargo test --test api proof::")
    })
}

async fn prove(shape: Shape) {
    let mut outcomes = BTreeSet::<String>::new();
    for seed in seeds() {
        let mut run = Box::pin(Run::open(shape, seed)).await;
        for pass in 0..MAX_PASSES {
            if pass >= PASSES && OUTCOMES.iter().all(|outcome| outcomes.contains(*outcome)) {
                break;
            }
            for inventor in run.dice.shuffled(invent::INVENTORS.to_vec()) {
                let (actor, change) = invent::next(&run.dice, &run.world, inventor);
                outcomes.insert(Box::pin(run.preview_and_make(&actor, &change)).await);
                if run.dice.percent(6) && run.pass_time().await > 0 {
                    outcomes.insert("ended".to_owned());
                }
                Box::pin(run.compare_a_sample()).await;
            }
        }
        Box::pin(run.compare_everyone()).await;
    }
    for outcome in OUTCOMES {
        assert!(
            setting(SEED).is_some() || outcomes.contains(outcome),
            "no change came out as {outcome}"
        );
    }
}
