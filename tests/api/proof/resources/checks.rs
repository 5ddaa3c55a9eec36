//! `checkResources` and `whoCanOnResource`, against the model.

use super::model::*;
use super::rules::Facts;
use super::tables::{SOURCE, sources};
use crate::proof::model::*;
use crate::proof::run::{Listing, Run, sorted};
use crate::support::*;

pub const CASES: &[&str] = &[
    "a yes through own alone",
    "a yes in a unit below the user's",
    "a no on one's own record, which the scope does not reach",
    "a no for want of a unit",
    "a no that an overridden grant would have allowed",
    "a scope from one group, and own from another",
    "stored facts that overrule the question's",
    "a no only for an unknown parent",
    "a no only for an unknown unit or owner",
    "a no only because the user is inactive",
    "a no on a hidden resource",
    "a list of users on several pages",
];

impl Question {
    fn input(&self) -> Value {
        json!({
            "type": self.of, "action": self.action, "key": self.key,
            "parentKey": self.parent, "businessUnitId": self.unit, "ownerId": self.owner,
        })
    }
}

impl Run {
    pub async fn compare_resource_checks(&self, asker: &str, users: Vec<Id>) {
        let cases: Vec<_> =
            users.iter().map(|user| (user, self.imagine().resource_question(user))).collect();
        let input = |(user, question): &(&Id, Question)| {
            let mut input = question.input();
            input["userId"] = json!(Some(user).filter(|user| **user != asker));
            input
        };
        let query = format!(
            "query($inputs: [ResourceCheckInput!]!) {{
                checkResources(inputs: $inputs) {{ allowed reason scope own sources {{ {SOURCE} }} }} }}"
        );
        let inputs: Value = cases.iter().map(input).collect();
        let decisions = self.client(asker).ask(&query, json!({ "inputs": inputs })).await;

        let world = &self.world;
        for (index, (user, question)) in cases.iter().enumerate() {
            let (decision, allowed) = (&decisions[index], world.permits(user, question));
            let context = format!("{asker} asked about {user}: {question:?} gave {decision}");
            assert_eq!(decision["allowed"], allowed, "{context}");
            self.note_cases(user, question);

            let cell = world.facts(question).map(|facts| facts.cell);
            let is_hidden = world.hides_the_reason(asker, question);
            self.meet("a no on a hidden resource", is_hidden);
            let reason = text(&decision["reason"]);
            assert!(
                !is_hidden || reason.contains("does not exist or that you cannot see"),
                "{context}"
            );

            let (cell, groups) = (cell.filter(|_| !is_hidden), world.groups_of_anyone(user));
            let access = cell.map(|cell| world.access(&groups, cell)).unwrap_or_default();
            assert_eq!(decision["scope"], json!(access.scope.and_then(Given::scope)), "{context}");
            assert_eq!(decision["own"], access.own, "{context}");
            let expected = cell.map_or(json!([]), |cell| sources(world, &groups, cell));
            assert_eq!(sorted(&decision["sources"]), sorted(&expected), "{context}");
        }
    }

    pub async fn compare_who_can_on_resource(&self) {
        let mut question = self.imagine().resource_question(&self.imagine().anyone());
        question.key.get_or_insert(ALL);
        let query = "query($type: String!, $action: String!, $key: String!, $parentKey: String,
                           $businessUnitId: ID, $ownerId: ID, $first: Int! = 1, $after: String) {
            whoCanOnResource(type: $type, action: $action, key: $key, parentKey: $parentKey,
                             businessUnitId: $businessUnitId, ownerId: $ownerId, first: $first, after: $after) {
                nodes { id } totalCount pageInfo { hasNextPage endCursor } } }";
        let (admin, variables) = (self.administrator(), question.input());
        if !self.world.is_column(question.of, question.action) {
            return assert_eq!(self.client(&admin).refusal(query, variables).await, "NOT_FOUND");
        }
        let (expected, first) =
            (self.world.permitted_users(&question), self.dice.pick(&[2, 3, 50]));
        self.meet("a list of users on several pages", expected.len() > first);
        let list = Listing { query, variables, first, pages: usize::MAX };
        self.compare_pages(&admin, list, &expected).await;
    }

    fn note_cases(&self, user: &Id, question: &Question) {
        let world = &self.world;
        let permits = |question| world.permits(user, &question);
        let Some(Facts { cell, unit, owner }) = world.facts(question) else {
            let in_all = Question { parent: None, ..question.clone() };
            self.meet("a no only for an unknown parent", permits(in_all));
            let plain = Question { unit: None, owner: None, ..question.clone() };
            return self.meet("a no only for an unknown unit or owner", permits(plain));
        };
        let reaches = |access| world.reaches(user, access, unit.as_ref(), owner.as_ref());
        let (groups, access) = (world.groups_of_anyone(user), world.access_of(user, cell));
        let (yes, has_scope) = (reaches(access), access.scope.is_some());
        let grants = |group: &&Group| world.grants_over(group, cell);
        let joined = Vec::from_iter(world.groups.iter().filter(|it| it.members.contains(user)));
        for (case, occurs) in [
            ("a yes through own alone", yes && !reaches(Access { own: false, ..access })),
            (
                "a yes in a unit below the user's",
                yes && access.scope == Some(Given::WithChildren)
                    && !reaches(Access { scope: Some(Given::OwnUnit), ..access }),
            ),
            (
                "a no on one's own record, which the scope does not reach",
                !yes && has_scope && owner.as_ref() == Some(user),
            ),
            ("a no for want of a unit", !yes && has_scope && unit.is_none()),
            (
                "a no that an overridden grant would have allowed",
                !yes && groups.iter().flat_map(grants).any(|grant| reaches(grant.access)),
            ),
            (
                "a scope from one group, and own from another",
                !access.is_empty() && groups.iter().all(|it| world.access(&[it], cell) != access),
            ),
            (
                "stored facts that overrule the question's",
                yes != permits(Question { key: None, ..question.clone() }),
            ),
            (
                "a no only because the user is inactive",
                !yes && reaches(world.access(&joined, cell)),
            ),
        ] {
            self.meet(case, occurs);
        }
    }
}
