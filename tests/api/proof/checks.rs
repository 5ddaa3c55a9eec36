//! `checks` and `whoCan`, against the model.

use super::model::*;
use super::run::{Listing, Run, sorted};
use crate::support::*;

const ACTIONS: [Word; 10] = [
    "VIEW_FORMS",
    "VIEW_FORMS",
    "VIEW_FORMS",
    "VIEW_FORM",
    "FILL_FORM",
    "REVIEW_FORM",
    "VIEW_TEMPLATE",
    "EDIT_TEMPLATE",
    "VIEW_REPORT",
    "CREATE_ALERT",
];

#[derive(Debug)]
struct Question {
    action: Word,
    item: Id,
    unit: Option<Id>,
}

impl Question {
    fn table(&self) -> Option<Word> {
        ["VIEW_FORMS", "VIEW_REPORT", "CREATE_ALERT"]
            .iter()
            .position(|it| *it == self.action)
            .map(|it| TABLES[it])
    }

    fn input(&self) -> Value {
        json!({ "action": self.action, "itemId": self.item, "businessUnitId": self.unit })
    }
}

/// Each group's deciding grant, as `sources { group { id } itemId scope wins }`.
pub fn sources(world: &World, groups: &[&Group], table: Word, item: &str) -> Value {
    let winning = world.given_by(groups, table, item);
    let source = |group: &&Group| {
        let Grant { item, given, .. } = world.deciding(group, table, item)?;
        let wins = Some(*given) == winning;
        Some(
            json!({ "group": { "id": group.id }, "itemId": item, "scope": given.scope(), "wins": wins }),
        )
    };
    groups.iter().filter_map(source).collect()
}

impl Run {
    fn question(&self) -> Question {
        let mut question =
            Question { action: self.dice.pick(&ACTIONS), item: Id::new(), unit: None };
        question.item = match (question.table(), question.action) {
            (Some(table), _) => self.imagine().row(table),
            (_, "VIEW_FORM") => self.imagine().form(&["DRAFT", "PENDING", "APPROVED", "REJECTED"]),
            (_, "REVIEW_FORM") => self.imagine().form(&["PENDING"]),
            _ => self.imagine().node(Kind::Template),
        };
        question.unit = self.dice.percent(80).then(|| self.dice.pick(&self.world.ids(Kind::Unit)));
        question
    }

    pub async fn compare_checks_on_others(&self) {
        self.compare_checks(
            &self.administrator(),
            (0..30).map(|_| self.dice.pick(&self.world.users).id).collect(),
        )
        .await;
    }

    pub async fn compare_own_checks(&self, user: &str) {
        self.compare_checks(user, vec![user.to_owned(); 10]).await;
    }

    async fn compare_checks(&self, asker: &str, users: Vec<Id>) {
        let cases: Vec<_> = users.into_iter().map(|user| (user, self.question())).collect();
        let input = |(user, question): &(Id, Question)| {
            let mut input = question.input();
            input["userId"] = json!(user);
            input
        };
        let query = "query($inputs: [CheckInput!]!) {
            checks(inputs: $inputs) { allowed scope reason sources { group { id } itemId scope wins } } }";
        let inputs: Value = cases.iter().map(input).collect();
        let decisions = self.client(asker).ask(query, json!({ "inputs": inputs })).await;

        let world = &self.world;
        for (index, (user, question)) in cases.iter().enumerate() {
            let (decision, item) = (&decisions[index], &question.item);
            let context = format!("{asker} asked about {user}: {question:?} gave {decision}");
            assert_eq!(
                decision["allowed"],
                world.allows(user, question.action, item, question.unit.as_ref()),
                "{context}"
            );
            if let Some(table) = question.table() {
                let groups = if world.is_row(table, item) { world.groups_of(user) } else { vec![] };
                let scope = world.given_by(&groups, table, item).and_then(Given::scope);
                assert_eq!(decision["scope"], json!(scope), "{context}");
                assert_eq!(
                    sorted(&decision["sources"]),
                    sorted(&sources(world, &groups, table, item)),
                    "{context}"
                );
            }
            if world.node(item).is_some() && !world.shows(asker, item) {
                assert!(
                    text(&decision["reason"]).contains("does not exist or that you cannot see"),
                    "{context}"
                );
            }
        }
    }

    pub async fn compare_who_can(&self) {
        let question = self.question();
        let is_allowed = |user: &User| {
            self.world.allows(&user.id, question.action, &question.item, question.unit.as_ref())
        };
        let mut expected = self.world.user_ids(is_allowed);
        expected.sort_by_key(|user| folded(&self.world.user(user).name));
        let query = "query($action: Action!, $itemId: ID!, $businessUnitId: ID, $first: Int!, $after: String) {
            whoCan(action: $action, itemId: $itemId, businessUnitId: $businessUnitId, first: $first, after: $after) {
                nodes { id } totalCount pageInfo { hasNextPage endCursor } } }";
        let list = Listing {
            query,
            variables: question.input(),
            first: self.dice.pick(&[2, 4, 50]),
            pages: usize::MAX,
        };
        self.compare_pages(&self.administrator(), list, &expected).await;
    }
}
