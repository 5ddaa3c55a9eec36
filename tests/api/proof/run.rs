//! One tenant on two servers, beside the model of it.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use chrono::{TimeDelta, Utc};

use super::change::Change;
use super::dice::Dice;
use super::invent::Imagination;
use super::model::*;
use super::requests::email;
use crate::support::*;

pub struct Run {
    pub dice: Dice,
    pub world: World,
    pub tokens: HashMap<Id, Client>,
    pub tenant: Id,
    /// The cases that have occurred, so that a test can tell that it tried them.
    pub met: RefCell<BTreeSet<&'static str>>,
    pub other_server: Server,
    pub app: TestApp,
}

impl Run {
    pub fn imagine(&self) -> Imagination<'_> {
        Imagination { dice: &self.dice, world: &self.world }
    }

    /// At either server, so that each must catch up with a varying number of the other's changes.
    pub fn client(&self, user: &str) -> Client {
        self.tokens[user].at(self.dice.pick(&[&self.app.server, &self.other_server]))
    }

    pub fn administrator(&self) -> Id {
        self.dice.pick(&self.world.holders(ADMINISTRATOR))
    }

    pub fn active_users(&self) -> Vec<Id> {
        self.world.user_ids(|user| user.active)
    }

    pub fn meet(&self, case: &'static str, occurs: bool) {
        self.met.borrow_mut().extend(occurs.then_some(case));
    }

    /// Gives "made", or the code of the refusal.
    pub async fn preview_and_make(&mut self, actor: &str, change: &Change) -> String {
        println!("{} ({actor}): {}", self.world.user(actor).name, change.mutation());
        let refusals = self.world.refusals(actor, change);
        self.compare_preview(actor, change, &refusals).await;
        let read = self
            .world
            .forms
            .iter()
            .find(|form| Some(&form.id) == change.form())
            .filter(|_| refusals.is_empty());
        let revision = read.map(|form| form.changes + 1);
        if let Some(revision) = revision {
            let stale =
                self.tokens[actor].send(&change.mutation_on(Some(revision - 1)), json!({})).await;
            assert_eq!(
                (stale.code(), stale.field()),
                ("CONFLICT".into(), "expectedRevision".into())
            );
        }
        let reply = self.client(actor).send(&change.mutation_on(revision), json!({})).await;
        if !refusals.is_empty() {
            assert!(
                refusals.contains(&reply.code().as_str()),
                "expected one of {refusals:?}, got {}",
                reply.0
            );
            println!("    {}", reply.code());
            return reply.code();
        }
        assert!(reply.0.get("errors").is_none(), "expected no refusal, got {}", reply.0);
        if let Change::Resources(edit) = change
            && let Some(count) = self.world.count_of(edit)
        {
            assert_eq!(reply.first(), count, "how many resources changed");
        }
        let id = reply.first()["id"].as_str().unwrap_or_default().to_owned();
        println!("    made {id}");
        let now = reply.first()["submittedAt"].as_str().map(|time| time.parse().unwrap());
        if let Change::CreateUser { name, .. } = change {
            self.tokens.insert(id.clone(), self.sign_in(name).await);
        }
        if let Change::SetActive(user, true) = change
            && !self.world.user(user).active
        {
            assert_eq!(
                self.tokens[user].refusal("{ me { id } }", json!({})).await,
                "UNAUTHENTICATED"
            );
            self.tokens.insert(user.clone(), self.sign_in(&self.world.user(user).name).await);
        }
        self.world.apply(actor, change, id, now);
        "made".to_owned()
    }

    /// Puts the database's clock forward by two hours, and gives how many memberships that ends.
    pub async fn pass_time(&mut self) -> usize {
        let ending =
            |world: &World| world.groups.iter().map(|group| group.ends.len()).sum::<usize>();
        let (before, later) = (ending(&self.world), self.world.now + TimeDelta::hours(2));
        println!("The clock goes to {later}");
        let ahead = (later - Utc::now()).num_seconds();
        let clock = format!(
            "CREATE OR REPLACE FUNCTION clock_now() RETURNS timestamptz LANGUAGE sql
             AS $$ SELECT clock_timestamp() + interval '{ahead} seconds' $$"
        );
        self.app.sql().await.batch_execute(&clock).await.unwrap();
        self.world = self.world.at(later);
        before - ending(&self.world)
    }

    async fn sign_in(&self, name: &str) -> Client {
        let query = r#"mutation($email: String!, $password: String!) {
            signIn(tenant: "acme", email: $email, password: $password) { token } }"#;
        let session = self
            .app
            .anonymous()
            .ask(query, json!({ "email": email(name), "password": PASSWORD }))
            .await;
        self.app.anonymous().with_token(&text(&session["token"]))
    }

    pub async fn compare_a_sample(&self) {
        self.compare_checks_on_others().await;
        self.compare_who_can().await;
        self.compare_holders(self.dice.pick(&TABLES)).await;
        self.compare_group_table(&self.dice.pick(&self.world.group_ids()), self.dice.pick(&TABLES))
            .await;
        self.compare_user(&self.dice.pick(&self.active_users())).await;
    }

    pub async fn compare_everyone(&self) {
        for user in self.active_users() {
            self.compare_user(&user).await;
            self.compare_forms(&user, json!({}), 1, 10).await;
        }
        for group in self.world.group_ids() {
            self.compare_group_table(&group, "FORM_VIEW").await;
        }
    }

    async fn compare_user(&self, user: &str) {
        self.compare_own_checks(user).await;
        self.compare_own_table(user, self.dice.pick(&TABLES)).await;
        self.compare_shown_items(user).await;
        for filter in [json!({}), self.form_filter()] {
            self.compare_forms(user, filter, self.dice.pick(&[1, 1, 2, 3, 5, 20, 150]), 3).await;
        }
    }

    /// Follows the cursors of `list` for up to `pages` pages. `query` takes `$first` and `$after`.
    pub async fn compare_pages(&self, user: &str, list: Listing<'_>, expected: &[Id]) {
        let Listing { query, mut variables, first, pages } = list;
        variables["first"] = json!(first);
        for start in (0..expected.len().max(1)).step_by(first).take(pages) {
            let page = self.client(user).ask(query, variables.clone()).await;
            let end = expected.len().min(start + first);
            let context = format!("for {user}, from row {start}: {query} {variables}");
            assert_eq!(each(&page, "id"), expected[start..end], "{context}");
            assert_eq!(page["totalCount"], expected.len(), "{context}");
            assert_eq!(page["pageInfo"]["hasNextPage"], end < expected.len(), "{context}");
            variables["after"] = page["pageInfo"]["endCursor"].clone();
        }
    }
}

pub struct Listing<'a> {
    pub query: &'a str,
    pub variables: Value,
    pub first: usize,
    pub pages: usize,
}

/// For lists whose order is not what is being compared.
pub fn sorted(list: &Value) -> Vec<String> {
    let mut entries: Vec<_> = list.as_array().unwrap().iter().map(Value::to_string).collect();
    entries.sort();
    entries
}
