//! A choice whose wording is corrected stays one choice in reports.

use super::choices::in_files;
use super::site::*;
use crate::support::*;

fn sky(field_type: &str, options: &[(&str, &str)]) -> Value {
    let option = |(value, label): &(&str, &str)| json!({ "value": value, "label": label });
    let options = Vec::from_iter(options.iter().map(option));
    json!([{ "key": "sky", "label": "Sky", "type": field_type, "options": options }])
}

fn counted() -> Value {
    json!([{ "source": "sky", "sort": "ASCENDING" }, { "source": "$id", "aggregate": "COUNT" }])
}

#[tokio::test]
async fn old_and_new_forms_count_together_under_the_latest_wording() {
    let site = Site::open().await;
    let old = site.log(&site.ann, json!({ "sky": "Rain" })).await;
    site.log(&site.ann, json!({ "sky": "Sun" })).await;
    let report = site.report(json!({ "columns": counted() })).await;
    let conditions = json!([{ "source": "sky", "operator": "EQUALS", "value": "Rain" }]);
    let wet = site.report(json!({ "columns": columns(&["sky"]), "conditions": conditions })).await;

    site.republish(&site.log, sky("CHOICE", &[("Sun", "Sun"), ("Rain", "Wet")])).await;
    site.log(&site.bob, json!({ "sky": "Rain" })).await;
    assert_eq!(rows(&site.rita, &report).await, json!([["Sun", 1], ["Wet", 2]]));
    assert_eq!(in_files(&site, &wet).await, ["Wet", "Wet"]);

    let sources =
        "query($id: ID!) { reportSources(templateIds: [$id]) { options { value label } } }";
    let offered = &site.builder.ask(sources, json!({ "id": site.log })).await[7]["options"];
    assert_eq!(
        (each(offered, "value"), each(offered, "label")[1].as_str()),
        (vec!["Sun".into(), "Rain".into()], "Wet")
    );
    let fields = "query($id: ID!) { form(id: $id) { fields { options { label } } } }";
    let as_filled = site.ann.ask(fields, json!({ "id": old })).await;
    assert_eq!(each(&as_filled["fields"][6]["options"], "label"), ["Sun", "Rain"]);

    // A choice that is dropped keeps its last wording, and one that is changed back loses it.
    site.republish(&site.log, sky("CHOICE", &[("Sun", "Clear")])).await;
    assert_eq!(rows(&site.rita, &report).await, json!([["Clear", 1], ["Wet", 2]]));
    site.republish(&site.log, sky("CHOICE", &[("Rain", "Rain")])).await;
    assert_eq!(rows(&site.rita, &report).await, json!([["Clear", 1], ["Rain", 2]]));

    site.republish(&site.log, json!([field("sky", "TEXT")])).await;
    site.log(&site.ann, json!({ "sky": "Sun" })).await;
    assert_eq!(rows(&site.rita, &report).await, json!([["Rain", 2], ["Sun", 2]]));
}

#[tokio::test]
async fn templates_that_disagree_keep_their_own_wording_and_a_draft_does_not_count() {
    let site = Site::open().await;
    let template = async |name: &str, label| {
        let fields = sky("MULTIPLE_CHOICE", &[("a", label), ("b", "It's \"b\"")]);
        site.template(json!({ "name": name, "fields": fields })).await
    };
    let (first, second) = (template("First", "Hail").await, template("Second", "Wind").await);
    site.ann.submit(&first, json!({ "sky": ["b", "a"] })).await;
    site.ann.submit(&first, json!({ "sky": ["a", "b"] })).await;
    site.ann.submit(&second, json!({ "sky": ["a"] })).await;
    let draft =
        json!({ "id": second, "input": { "fields": sky("MULTIPLE_CHOICE", &[("a", "Gale")]) } });
    site.builder.ask(Tenant::UPDATE_TEMPLATE, draft).await;

    let columns = json!([{ "source": "sky" }, { "source": "$id", "aggregate": "COUNT", "sort": "DESCENDING" }]);
    let result = site.rows_of(json!({ "templateIds": [first, second], "columns": columns })).await;
    assert_eq!(result, json!([[["Hail", "It's \"b\""], 2], [["Wind"], 1]]));
}

#[tokio::test]
async fn a_correction_in_one_template_does_not_split_a_report_on_two() {
    let site = Site::open().await;
    let fields = sky("CHOICE", &[("Rain", "Rain")]);
    let copy = site.template(json!({ "name": "Copy", "fields": fields })).await;
    for template in [&site.log, &copy] {
        site.ann.submit(template, json!({ "sky": "Rain" })).await;
    }
    site.republish(&copy, sky("CHOICE", &[("Rain", "Wet")])).await;
    let both = json!({ "templateIds": [site.log, copy], "columns": counted() });
    assert_eq!(site.rows_of(both).await, json!([["Wet", 2]]));
}
