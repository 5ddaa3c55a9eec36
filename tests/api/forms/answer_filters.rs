use super::*;

const FORMS: &str = "query($filter: FormFilter, $first: Int! = 50, $after: String) {
    forms(filter: $filter, first: $first, after: $after) { totalCount nodes { id } pageInfo { endCursor } } }";

fn filter(site: &Site, source: &str, operator: &str, value: Value) -> Value {
    let condition = json!({ "source": source, "operator": operator, "value": value });
    json!({ "filter": { "templateIds": [site.template], "conditions": [condition] } })
}

#[tokio::test]
async fn a_filter_by_answer_narrows_only_what_the_caller_may_see() {
    let site = Site::start().await;
    let west = site.acme.unit("West", &site.acme.root).await;
    let (bo, reader) = (site.acme.user("Bo", &west).await, site.reader().await);
    let western = site.acme.group("Western", &[&bo], &[]).await;
    site.acme.grant_forms(&western, "ALL", "BUSINESS_UNIT").await;
    site.acme.let_fill(&[&site.ann, &bo], &[&site.template]).await;
    site.ann.submit(&site.template, json!({ "hours": 8, "note": "100% 'dry'" })).await;
    let long = site.ann.submit(&site.template, json!({ "hours": 10 })).await;
    let longer = bo.submit(&site.template, json!({ "hours": 12 })).await;
    let draft =
        site.ann.create(SAVE_DRAFT, site.input(json!({ "answers": { "hours": 11 } }))).await;

    let mut overtime = filter(&site, "hours", "GREATER_THAN", json!(9));
    assert_eq!(each(&bo.ask(FORMS, overtime.clone()).await, "id"), [&*longer]);
    let own = site.ann.ask(&FORMS.replace("forms(", "myForms("), overtime.clone()).await;
    assert_eq!(each(&own, "id"), [&*draft, &long]);

    overtime["first"] = json!(1);
    let page = reader.ask(FORMS, overtime.clone()).await;
    assert_eq!((each(&page, "id"), &page["totalCount"]), (vec![longer], &json!(2)));
    overtime["after"] = page["pageInfo"]["endCursor"].clone();
    assert_eq!(each(&reader.ask(FORMS, overtime).await, "id"), [&*long]);
    assert_eq!(
        reader.ask(FORMS, filter(&site, "note", "CONTAINS", json!("% 'D"))).await["totalCount"],
        1
    );

    site.ann.ask(VOID, json!({ "id": long })).await;
    assert_eq!(
        reader.ask(FORMS, filter(&site, "hours", "EQUALS", json!(10))).await["totalCount"],
        0
    );
    let voided = reader.ask(FORMS, filter(&site, "$status", "EQUALS", json!("VOIDED"))).await;
    assert_eq!(each(&voided, "id"), [long]);
}

#[tokio::test]
async fn a_wrong_condition_is_refused_with_its_place() {
    let site = Site::start().await;
    let reader = site.reader().await;
    let mut without_templates = filter(&site, "hours", "EQUALS", json!(8));
    without_templates["filter"]["templateIds"] = Value::Null;
    for (variables, field) in [
        (without_templates, "templateIds"),
        (filter(&site, "tons", "EQUALS", json!(8)), "conditions.0.source"),
        (filter(&site, "hours", "CONTAINS", json!(8)), "conditions.0.operator"),
        (filter(&site, "hours", "EQUALS", json!("eight")), "conditions.0.value"),
    ] {
        assert_eq!(reader.send(FORMS, variables).await.field(), field);
    }
    let sources = "query($id: ID!) { formFilterSources(templateIds: [$id]) { source } }";
    let offered = each(&reader.ask(sources, json!({ "id": site.template })).await, "source");
    assert_eq!(offered[6..], ["$firstSubmittedAt", "hours", "note"]);
}

#[tokio::test]
async fn a_client_learns_where_the_caller_holds_a_table() {
    let site = Site::start().await;
    site.acme.template("Other", "ALL").await;
    let admin = &site.acme.admin;
    let held = async |table| {
        let items =
            format!("{{ items(tree: TEMPLATES, granted: {table}) {{ nodes {{ name }} }} }}");
        each(&admin.ask(&items, json!({})).await, "name")
    };
    let tables = async || admin.ask("{ me { permissions { tables } } }", json!({})).await;
    assert_eq!(tables().await, json!({ "permissions": { "tables": [] } }));

    let group = site.acme.group("Watchers", &[admin], &[]).await;
    site.acme.grant(&group, "ALERT_CREATE", &site.template).await;
    assert_eq!(tables().await, json!({ "permissions": { "tables": ["ALERT_CREATE"] } }));
    assert_eq!(held("ALERT_CREATE").await, ["Timesheet"]);
    assert!(held("FORM_VIEW").await.is_empty() && held("REPORT_VIEW").await.is_empty());
}
