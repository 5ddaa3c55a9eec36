//! Decisions, explanations and visibility in one directory, compared with the naive model.

use proptest::prelude::*;

use super::world::*;
use crate::access::PermissionTable::*;
use crate::access::*;

prop_compose! {
    fn any_form()(
        template in TEMPLATES,
        unit in UNITS,
        author in USERS,
        is_draft in prop::bool::weighted(0.25),
        approvers in some_of(USERS),
        is_waiting: bool,
    ) -> (usize, usize, FormFacts) {
        let reached: Vec<_> = approvers.into_iter().map(id).collect();
        let current_approver = reached.last().copied().filter(|_| is_waiting);
        let (template_no, unit_no) = (number(template), Some(number(unit)));
        (template, unit, FormFacts { template_no, unit_no, author: id(author), is_draft, reached, current_approver })
    }
}

/// Returns each question about an item, with the model's decision.
fn item_questions(world: &World, directory: &Directory, user: usize) -> Vec<(Question, bool)> {
    let mut questions = Vec::new();
    let mut ask = |action, item, unit: Option<usize>, expected| {
        let question = Question::about_item(directory, action, id(item), unit.map(id));
        questions.push((question.unwrap(), expected));
    };
    let has = |table, item| world.scope(user, table, item).is_some();
    for item in rows(FormView) {
        for unit in UNITS {
            ask(Action::ViewForms, item, Some(unit), world.sees_forms(user, item, unit));
        }
        ask(Action::ViewForms, item, None, has(FormView, item));
        ask(Action::CreateAlert, item, None, has(AlertCreate, item));
    }
    for item in rows(ReportView) {
        ask(Action::ViewReport, item, None, has(ReportView, item));
    }
    for template in TEMPLATES {
        ask(Action::FillForm, template, None, world.fills(user, template));
        ask(Action::ViewTemplate, template, None, world.reads(user, template));
        ask(Action::EditTemplate, template, None, world.edits(user, template));
    }
    questions
}

fn reads_as_a_denial(explanation: &Explanation) -> bool {
    let denials = [
        "None of",
        "none of",
        "cannot",
        ", but ",
        "lacks",
        "inactive",
        "is a draft",
        " not ",
        "nobody",
    ];
    denials.iter().any(|words| explanation.reason.contains(words))
}

proptest! {
    #[test]
    fn within_a_group_the_nearest_grant_decides(world in any_world(), group in GROUPS) {
        let directory = world.directory();
        let permissions = directory.group_permissions(id(group)).unwrap();
        for table in PermissionTable::ALL {
            for item in rows(table) {
                let expected = world.nearest_grant(&world.groups[group], table, item);
                prop_assert_eq!(permissions.scope(table, id(item)), expected);

                let position = directory.items(table.tree()).position(id(item)).unwrap();
                let runs = permissions.runs(table).filter(|(rows, _)| rows.contains(&position));
                let scopes: Vec<_> = runs.map(|(_, scope)| scope).collect();
                prop_assert_eq!(scopes, Vec::from_iter(expected));
            }
        }
    }

    #[test]
    fn across_groups_the_most_permissive_scope_wins(world in any_world(), user in USERS) {
        let directory = world.directory();
        let access = directory.access(id(user)).unwrap();
        for table in PermissionTable::ALL {
            for item in rows(table) {
                let expected = world.scope(user, table, item);
                prop_assert_eq!(access.scope(table, id(item)), expected);

                let position = directory.items(table.tree()).position(id(item)).unwrap();
                let sources = access.sources(table, position);
                prop_assert_eq!(sources.first().map(|source| source.scope), expected);
                for source in sources {
                    prop_assert_eq!(source.wins, Some(source.scope) == expected);
                }

                let mut own_grants = world.groups_of(user).filter_map(|group| group.grants.get(&(table, item)));
                let state = match expected {
                    None => GrantState::None,
                    Some(scope) if own_grants.any(|own| *own == scope) => GrantState::Explicit,
                    Some(_) => GrantState::Inherited,
                };
                prop_assert_eq!(access.state(table, position), state);
            }
        }
    }

    #[test]
    fn decisions_on_items_and_their_reasons_follow_the_rules(world in any_world(), user in USERS) {
        let directory = world.directory();
        let access = directory.access(id(user)).unwrap();
        for (question, expected) in item_questions(&world, &directory, user) {
            let explanation = Explanation::new(access, &question);
            prop_assert_eq!(access.allows(&question), expected, "{:?}", question.action);
            prop_assert_eq!(reads_as_a_denial(&explanation), !expected, "{}", explanation.reason);
        }
    }

    #[test]
    fn a_form_is_seen_by_its_author_through_a_scope_or_by_an_approver(
        world in any_world(),
        (template, unit, form) in any_form(),
    ) {
        let directory = world.directory();
        for user in USERS {
            let is_author = form.author == id(user) && world.users[user].active;
            let is_approver = form.reached.contains(&id(user)) && world.holds(user, Privilege::FormApprove);
            let is_in_scope = world.sees_forms(user, template, unit);
            let sees = is_author || (!form.is_draft && (is_in_scope || is_approver));
            let reviews = !form.is_draft && !is_author && is_approver && form.current_approver == Some(id(user));

            let access = directory.access(id(user)).unwrap();
            let view = Question::about_form(&directory, Action::ViewForm, form.clone()).unwrap();
            let review = Question::about_form(&directory, Action::ReviewForm, form.clone()).unwrap();
            prop_assert_eq!(access.allows(&view), sees);
            prop_assert_eq!(access.allows(&review), reviews);
            prop_assert_eq!(reads_as_a_denial(&Explanation::new(access, &view)), !sees);
            prop_assert_eq!(reads_as_a_denial(&Explanation::new(access, &review)), !reviews);
        }
    }

    #[test]
    fn an_inactive_user_can_do_nothing(mut world in any_world(), user in USERS) {
        world.users[user].active = false;
        let directory = world.directory();
        let access = directory.access(id(user)).unwrap();
        prop_assert_eq!(access.privileges(), Privileges::default());
        for (question, _) in item_questions(&world, &directory, user) {
            prop_assert!(!access.allows(&question));
        }
    }

    #[test]
    fn items_are_visible_as_the_rules_say(world in any_world(), user in USERS, own in some_of(TEMPLATES)) {
        let directory = world.directory();
        let numbers: Vec<_> = own.iter().copied().map(number).collect();
        let visibility = ItemVisibility::new(directory.access(id(user)).unwrap(), &numbers);
        for item in ITEMS {
            let is_visible = visibility.item(kind(item), id(item)).is_some();
            prop_assert_eq!(is_visible, world.sees_item(user, item, &own), "item {}", item);
        }
    }
}
