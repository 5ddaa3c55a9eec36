//! The types `report`, `template` and `form`.

use super::*;
use crate::directory::site::{CHILDREN, Site};

/// Each type's actions in the order of their names, with GraphQL's word for each.
const ACTIONS: [(&str, &[(&str, &str)]); 3] = [
    ("report", &[("view", "VIEW_REPORT")]),
    (
        "template",
        &[
            ("create_alert", "CREATE_ALERT"),
            ("edit", "EDIT_TEMPLATE"),
            ("fill", "FILL_FORM"),
            ("view", "VIEW_TEMPLATE"),
            ("view_forms", "VIEW_FORMS"),
        ],
    ),
    ("form", &[("review", "REVIEW_FORM"), ("view", "VIEW_FORM")]),
];

fn sorted(mut ids: Vec<String>) -> Vec<String> {
    ids.sort();
    ids
}

/// Adds forms that are seen for each of the reasons, and returns the ids of all forms, and two approvers.
async fn add_forms(site: &Site) -> (Vec<String>, Client, Client) {
    let Site { acme, author, template, .. } = site;
    let (first, second) =
        (acme.user("First", &site.west).await, acme.user("Second", &site.west).await);
    acme.group("Approvers", &[&first, &second], &["FORM_APPROVE"]).await;
    acme.update_user(author, json!({ "businessUnitId": site.east })).await;
    let draft = "mutation($id: ID!) { saveDraft(input: { templateId: $id, answers: {} }) { id } }";
    author.ask(draft, json!({ "id": template })).await;
    let void = r#"mutation($id: ID!) { voidForm(id: $id, reason: "Twice") { id } }"#;
    author.ask(void, json!({ "id": author.submit(template, json!({})).await })).await;
    acme.update_template(template, json!({ "requiresApproval": true })).await;
    author.submit_to(&[&first, &second], template, json!({})).await;
    let passed_on = author.submit_to(&[&first, &second], template, json!({})).await;
    let approve = r#"mutation($id: ID!) { approveForm(id: $id, signature: "First") { id } }"#;
    first.ask(approve, json!({ "id": passed_on })).await;
    let rows = site.app.sql().await.query("SELECT id::text FROM forms", &[]).await.unwrap();
    (rows.iter().map(|row| row.get(0)).collect(), first, second)
}

#[tokio::test]
async fn evaluations_and_searches_agree_with_the_checks_in_graphql() {
    let site = Site::open().await;
    let Site { acme, ann, author, .. } = &site;
    let group = site.give_ann("Region", &[(&site.safety, CHILDREN)]).await;
    acme.grant(&group, "REPORT_VIEW", &site.ops).await;
    acme.grant(&group, "ALERT_CREATE", &site.template).await;
    let (forms, first, second) = add_forms(&site).await;
    let templates = vec![site.template.clone(), acme.template("Other", &site.payroll).await];
    let service = acme.admin.with_key_for(&["CHECK"]).await;
    let users = [ann, author, &first, &second, acme.builder().await].map(|user| user.id.as_str());

    let mut yeses = Vec::new();
    for ((kind, actions), ids) in
        ACTIONS.into_iter().zip([vec![site.report.clone()], templates, forms])
    {
        let about =
            |user, action, id: &str| question(user, action, json!({ "type": kind, "id": id }));
        let (mut cases, mut entries, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
        for (action, in_graphql) in actions {
            for (user, id) in users.iter().flat_map(|user| ids.iter().map(move |id| (*user, id))) {
                cases.push((user, *action, id.as_str()));
                entries.push(about(user, action, id));
                inputs.push(json!({ "action": in_graphql, "itemId": id, "userId": user }));
            }
        }
        let checks =
            "query($inputs: [CheckInput!]!) { checks(inputs: $inputs) { allowed reason } }";
        let checks = service.ask(checks, json!({ "inputs": inputs })).await;
        let answer = service.authzen("evaluations", &json!({ "evaluations": entries })).await;
        let mut allowed = Vec::new();
        for (index, case) in cases.into_iter().enumerate() {
            let (decision, reason) = (&checks[index]["allowed"], &checks[index]["reason"]);
            let expected = json!({ "decision": decision, "context": { "reason": reason } });
            assert_eq!(answer["evaluations"][index], expected, "{case:?}");
            allowed.extend((decision == true).then_some(case));
        }

        let search = async |kind: &str, body: Value| {
            sorted(service.authzen_search(kind, &with(&body, "page.limit", json!(3))).await)
        };
        for (action, _) in actions {
            let allowed = || allowed.iter().filter(|case| case.1 == *action);
            yeses.push(allowed().count());
            for user in users {
                let expected = allowed().filter(|case| case.0 == user).map(|case| case.2.into());
                assert_eq!(
                    search("resource", about(user, action, "")).await,
                    sorted(expected.collect())
                );
            }
            for id in &ids {
                let expected = allowed().filter(|case| case.2 == id).map(|case| case.0.into());
                assert_eq!(
                    search("subject", about("", action, id)).await,
                    sorted(expected.collect())
                );
            }
        }
        for (user, id) in users.iter().flat_map(|user| ids.iter().map(move |id| (*user, id))) {
            let expected = allowed.iter().filter(|case| case.0 == user && case.2 == id);
            let expected = Vec::from_iter(expected.map(|case| case.1));
            assert_eq!(search("action", about(user, "", id)).await, expected);
        }
    }
    // Of the forms, the author sees 8, Ann 5, and the approvers 2 and 1.
    assert_eq!(yeses, [1, 1, 2, 1, 2, 1, 2, 16]);

    for (unit, expected) in [(&site.boston, vec![site.template.clone()]), (&site.west, vec![])] {
        let template = json!({ "type": "template", "id": site.template, "properties": { "businessUnit": unit } });
        let body = question(&ann.id, "view_forms", template);
        assert_eq!(service.authzen_decision(&body).await, !expected.is_empty());
        assert_eq!(service.authzen_search("resource", &body).await, expected);
    }
    for (kind, action, id) in
        [("report", "view", &site.ops), ("template", "view_forms", &site.safety)]
    {
        let body = question(&ann.id, action, json!({ "type": kind, "id": id }));
        assert_eq!(service.authzen("evaluation", &body).await["context"]["reason"], UNKNOWN);
    }
    acme.update_user(author, json!({ "active": false })).await;
    let of_leaver = question(&author.id, "view", json!({ "type": "form" }));
    assert_eq!(service.authzen_search("resource", &of_leaver).await, [""; 0]);
}

#[tokio::test]
async fn what_is_hidden_or_another_tenants_is_answered_as_if_it_did_not_exist() {
    let site = Site::open().await;
    let Site { app, acme, ann, author, .. } = &site;
    let form = author.submit(&site.template, json!({})).await;
    let reader = acme.user("Reader", &acme.root).await;
    acme.update_user(&reader, json!({ "externalId": "E-7" })).await;
    acme.grant(&acme.group("Readers", &[&reader], &[]).await, "REPORT_VIEW", "ALL").await;
    let stranger = app.tenant("globex").await.admin;

    for (kind, id) in [("report", &site.report), ("template", &site.template), ("form", &form)] {
        for (caller, endpoint) in
            [ann, &stranger].iter().flat_map(|who| ENDPOINTS.map(|end| (who, end)))
        {
            let ask = async |id: &str| {
                let body = question(&caller.id, "view", json!({ "type": kind, "id": id }));
                caller.authzen_raw(endpoint, &body).await
            };
            let answer = ask(id).await;
            assert!(!answer.1.contains(id.as_str()), "{kind} {endpoint}");
            assert_eq!(answer, ask(MADE_UP_ID).await, "{kind} {endpoint}");
        }
        let of_author = question(&author.id, "view", json!({ "type": kind }));
        assert_eq!(ann.authzen_raw("search/resource", &of_author).await.0, 403);
        assert_eq!(stranger.authzen_search("resource", &of_author).await, [""; 0]);
    }

    // A Report Administrator may ask who sees a report, but may not read external ids.
    let of_report = question("", "view", json!({ "type": "report", "id": site.report }));
    assert_eq!(acme.admin.authzen_search("subject", &of_report).await, ["E-7"]);
    assert_eq!(acme.builder().await.authzen_search("subject", &of_report).await, [reader.id]);
}
