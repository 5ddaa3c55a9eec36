//! `resourceFilter` and `permittedResources`, against the model.

use super::model::*;
use crate::proof::model::*;
use crate::proof::run::{Listing, Run};
use crate::support::*;

pub const CASES: &[&str] = &[
    "a filter that passes nothing",
    "a filter of three conditions or more",
    "a condition on every parent",
    "a condition with exceptions",
    "a list of resources on several pages",
];

const FILTERS: &str = "query($type: String!, $action: String!, $user: ID) {
    plain: resourceFilter(type: $type, action: $action, userId: $user) { ...Filter }
    short: resourceFilter(type: $type, action: $action, userId: $user, withExceptions: true) { ...Filter } }
    fragment Filter on ResourceFilter { any { parentKeys exceptParentKeys businessUnits { id } owner { id } } }";

const PERMITTED: &str =
    "query($type: String!, $action: String!, $user: ID, $first: Int! = 1, $after: String) {
    permittedResources(type: $type, action: $action, userId: $user, first: $first, after: $after) {
        nodes { id: key } totalCount pageInfo { hasNextPage endCursor } } }";

/// A condition, as an application would apply it.
struct Condition {
    parents: Option<Vec<String>>,
    exceptions: Option<Vec<String>>,
    units: Option<Vec<Id>>,
    owner: Option<Id>,
}

impl Condition {
    fn read(answer: &Value) -> Self {
        let keys = |list: &Value| list.as_array().map(|keys| keys.iter().map(text).collect());
        let units = &answer["businessUnits"];
        Self {
            parents: keys(&answer["parentKeys"]),
            exceptions: keys(&answer["exceptParentKeys"]),
            units: units.is_array().then(|| each(units, "id")),
            owner: answer["owner"]["id"].as_str().map(str::to_owned),
        }
    }

    fn passes(&self, parent: Word, unit: Option<&Id>, owner: Option<&Id>) -> bool {
        self.parents.as_ref().is_none_or(|keys| keys.iter().any(|key| key == parent))
            && self.exceptions.iter().flatten().all(|key| key != parent)
            && self.units.as_ref().is_none_or(|all| unit.is_some_and(|unit| all.contains(unit)))
            && self.owner.as_ref().is_none_or(|wanted| owner == Some(wanted))
    }
}

impl Run {
    pub async fn compare_filter_and_list(&self, asker: &str, user: &str, of: Word, action: Word) {
        let named = Some(user).filter(|user| *user != asker);
        let variables = json!({ "type": of, "action": action, "user": named });
        if !self.world.is_column(of, action) {
            for query in [FILTERS, PERMITTED] {
                assert_eq!(self.client(asker).refusal(query, variables.clone()).await, "NOT_FOUND");
            }
            return;
        }
        let Reply(reply) = self.client(asker).send(FILTERS, variables.clone()).await;
        let context = format!("{asker} asked {variables} and got {reply}");
        let [plain, short] = ["plain", "short"].map(|alias| {
            let any = reply["data"][alias]["any"].as_array().expect(&context);
            Vec::from_iter(any.iter().map(Condition::read))
        });
        assert!(plain.len().max(short.len()) <= 4, "{context}");
        assert!(plain.iter().all(|condition| condition.exceptions.is_none()), "{context}");
        self.meet("a filter that passes nothing", plain.is_empty());
        self.meet("a filter of three conditions or more", plain.len() >= 3);
        self.meet("a condition on every parent", plain.iter().any(|it| it.parents.is_none()));
        self.meet("a condition with exceptions", short.iter().any(|it| it.exceptions.is_some()));

        let world = &self.world;
        let (units, owners) = (world.ids(Kind::Unit), world.user_ids(|_| true));
        for row in world.resource_type(of).unwrap().rows() {
            let access = world.access_of(user, Cell { of, action, row });
            for unit in units.iter().map(Some).chain([None]) {
                for owner in owners.iter().map(Some).chain([None]) {
                    assert_eq!(
                        [&plain, &short]
                            .map(|any| any.iter().any(|it| it.passes(row, unit, owner))),
                        [world.reaches(user, access, unit, owner); 2],
                        "a record in {row}, of {unit:?} and {owner:?}: {context}"
                    );
                }
            }
        }

        let (expected, first) =
            (world.permitted_keys(user, of, action), self.dice.pick(&[2, 5, 50]));
        self.meet("a list of resources on several pages", expected.len() > first);
        let list = Listing { query: PERMITTED, variables, first, pages: usize::MAX };
        self.compare_pages(asker, list, &expected).await;
    }
}
