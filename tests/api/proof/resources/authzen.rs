//! AuthZEN's evaluation, batch and searches, against the model.

use super::invent::PROPERTIES;
use super::model::*;
use crate::proof::model::*;
use crate::proof::requests::email;
use crate::proof::run::Run;
use crate::support::*;

pub const CASES: &[&str] = &[
    "a single evaluation that allows",
    "a single evaluation that denies",
    "a batch that stops early",
    "a search for subjects on several pages",
    "a search for resources on several pages",
    "a search that finds some of the actions",
];

/// Half of the crew have one.
pub fn external_id(user: &User) -> Option<String> {
    let number: usize = user.name.strip_prefix("Crew ")?.parse().unwrap();
    number.is_multiple_of(2).then(|| format!("E-{number}"))
}

impl Run {
    pub async fn compare_authzen(&self) {
        self.compare_evaluations().await;
        let (world, user) = (&self.world, self.imagine().anyone());
        let question = self.imagine().resource_question(&user);
        let request = self.evaluation(&user, &question);

        let allowed = world.permits(&user, &question);
        assert_eq!(
            self.client(&self.administrator()).authzen("evaluation", &request).await["decision"],
            allowed,
            "{request}"
        );
        self.meet("a single evaluation that allows", allowed);
        self.meet("a single evaluation that denies", !allowed);

        let subject = |id: &Id| json!({ "type": "user", "id": external_id(world.user(id)).unwrap_or(id.clone()) });
        let subjects = world.permitted_users(&question).iter().map(subject).collect();
        let pages = self.compare_search("subject", &request, subjects).await;
        self.meet("a search for subjects on several pages", pages > 1);

        let keys = world.permitted_keys(&user, question.of, question.action);
        let resources = keys.iter().map(|key| json!({ "type": question.of, "id": key })).collect();
        let pages = self.compare_search("resource", &request, resources).await;
        self.meet("a search for resources on several pages", pages > 1);

        let all = world.resource_type(question.of).map_or(&[][..], |of| &of.actions);
        let permits = |action| world.permits(&user, &Question { action, ..question.clone() });
        let mut actions: Vec<_> =
            all.iter().filter(|it| permits(it)).map(|it| json!({ "name": it })).collect();
        self.meet(
            "a search that finds some of the actions",
            (1..all.len()).contains(&actions.len()),
        );
        actions.sort_by_key(Value::to_string);
        self.compare_search("action", &request, actions).await;
    }

    async fn compare_evaluations(&self) {
        let (mut entries, mut expected) = (Vec::new(), Vec::new());
        for _ in 0..20 {
            let user = self.imagine().anyone();
            let question = self.imagine().resource_question(&user);
            entries.push(self.evaluation(&user, &question));
            expected.push(self.world.permits(&user, &question));
        }
        let (semantic, stops_at) = self.dice.pick(&[
            ("execute_all", None),
            ("execute_all", None),
            ("deny_on_first_deny", Some(false)),
            ("permit_on_first_permit", Some(true)),
        ]);
        if let Some(last) = expected.iter().position(|decision| Some(*decision) == stops_at) {
            expected.truncate(last + 1);
        }
        self.meet("a batch that stops early", expected.len() < entries.len());
        let request =
            json!({ "evaluations": entries, "options": { "evaluations_semantic": semantic } });
        let answer = self.client(&self.administrator()).authzen("evaluations", &request).await;
        let decisions = answer["evaluations"].as_array().unwrap().iter().map(|it| &it["decision"]);
        assert_eq!(json!(Vec::from_iter(decisions)), json!(expected), "{request} gave {answer}");
    }

    /// Leaves out of `evaluation` what is searched for, follows the pages and gives their number.
    async fn compare_search(
        &self,
        sought: &str,
        evaluation: &Value,
        expected: Vec<Value>,
    ) -> usize {
        let mut request = evaluation.clone();
        if sought == "action" {
            request.as_object_mut().unwrap().remove(sought);
        } else {
            request[sought] = json!({ "type": evaluation[sought]["type"] });
        }
        let limit = self.dice.pick(&[3, 50]);
        request["page"] = json!({ "limit": limit });
        let (mut found, pages) = (Vec::new(), expected.len().div_ceil(limit).max(1));
        for page in 1..=pages {
            let answer = self
                .client(&self.administrator())
                .authzen(&format!("search/{sought}"), &request)
                .await;
            for mut result in answer["results"].as_array().unwrap().clone() {
                result.as_object_mut().unwrap().shift_remove("properties");
                found.push(result);
            }
            let token = text(&answer["page"]["next_token"]);
            assert_eq!(token.is_empty(), page == pages, "{request} gave {answer}, of {expected:?}");
            request["page"] = json!({ "token": token });
        }
        assert_eq!(found, expected, "{request}");
        pages
    }

    fn evaluation(&self, user: &str, question: &Question) -> Value {
        let names = self.world.resource_type(question.of).map_or(PROPERTIES[0], |of| of.properties);
        let owner = question.owner.as_ref().map(|owner| self.any_name_of(owner));
        let facts = [question.parent.map(str::to_owned), question.unit.clone(), owner];
        let properties: Value =
            names.into_iter().zip(facts).filter_map(|(name, fact)| Some((name, fact?))).collect();
        json!({
            "subject": { "type": "user", "id": self.any_name_of(user) },
            "action": { "name": question.action },
            "resource": { "type": question.of, "id": question.key.unwrap_or("new"), "properties": properties },
        })
    }

    /// Their id, address or external id.
    fn any_name_of(&self, id: &str) -> String {
        let mut names = vec![id.to_owned()];
        if let Some(user) = self.world.users.iter().find(|user| user.id == id) {
            names.push(email(&user.name));
            names.extend(external_id(user));
        }
        self.dice.pick(&names)
    }
}
