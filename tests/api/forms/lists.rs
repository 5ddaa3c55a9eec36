use super::*;

#[tokio::test]
async fn every_filter_narrows_both_lists() {
    let (site, bob, _) = Site::needing_approval().await;
    let Site { app, acme, ann, .. } = &site;
    let (safety, east) =
        (acme.category("Safety", "ALL").await, acme.unit("East", &acme.root).await);
    let check = acme.template("Crane check", &acme.category("Inspections", &safety).await).await;
    acme.grant_forms(&acme.let_fill(&[ann, &bob], &[&check]).await, "ALL", "ORGANIZATION").await;
    app.set_clock("2027-01-01T00:00:00Z").await;
    let first = site.submit_to(&[&bob]).await;
    app.set_clock("2027-01-02T00:00:00Z").await;
    acme.update_user(ann, json!({ "businessUnitId": east })).await;
    let second = ann.submit(&check, json!({})).await;
    app.set_clock("2027-01-03T00:00:00Z").await;
    let (bobs, draft) =
        (bob.submit(&check, json!({})).await, ann.create(SAVE_DRAFT, site.input(json!({}))).await);

    let cases: [(Value, &[&String], &[&String]); 11] = [
        (json!({}), &[&bobs, &second, &first], &[&draft, &second, &first]),
        (json!({ "templateIds": [site.template] }), &[&first], &[&draft, &first]),
        (json!({ "categoryIds": [safety] }), &[&bobs, &second], &[&second]),
        (json!({ "businessUnitIds": [east] }), &[&second], &[&second]),
        (json!({ "authorIds": [bob.id] }), &[&bobs], &[]),
        (json!({ "statuses": ["DRAFT", "PENDING"] }), &[&first], &[&draft, &first]),
        (json!({ "since": "2027-01-02T00:00:00Z" }), &[&bobs, &second], &[&second]),
        (json!({ "until": "2027-01-02T00:00:00Z" }), &[&first], &[&first]),
        (json!({ "categoryIds": [safety], "businessUnitIds": [acme.root] }), &[&bobs], &[]),
        (json!({ "templateIds": [MADE_UP_ID] }), &[], &[]),
        (json!({ "authorIds": [] }), &[], &[]),
    ];
    for (filter, visible, own) in cases {
        for (list, expected) in [("forms", visible), ("myForms", own)] {
            let query = format!(
                "query($filter: FormFilter) {{ {list}(filter: $filter) {{ totalCount nodes {{ id }} }} }}"
            );
            let page = ann.ask(&query, json!({ "filter": filter })).await;
            assert_eq!(each(&page, "id").iter().collect::<Vec<_>>(), expected, "{list} {filter}");
            assert_eq!(page["totalCount"], expected.len(), "{list} {filter}");
        }
    }
}

#[tokio::test]
async fn paging_gives_each_form_once_though_all_have_the_same_time() {
    let (site, bob, _) = Site::needing_approval().await;
    site.app.set_clock("2027-01-01T00:00:00Z").await;
    let mut forms = Vec::new();
    for _ in 0..7 {
        forms.push(site.submit_to(&[&bob]).await);
    }
    forms.sort();

    for (client, list) in [(&site.ann, "myForms"), (&bob, "formsToReview")] {
        let query = format!(
            "query($after: String) {{ {list}(first: 3, after: $after) {{ nodes {{ id }} pageInfo {{ endCursor hasNextPage }} }} }}"
        );
        let (mut seen, mut after) = (Vec::new(), Value::Null);
        for more in [true, true, false] {
            let page = client.ask(&query, json!({ "after": after })).await;
            assert_eq!(page["pageInfo"]["hasNextPage"], more);
            seen.extend(each(&page, "id"));
            after = page["pageInfo"]["endCursor"].clone();
        }
        seen.sort();
        assert_eq!(seen, forms);
        assert_eq!(client.send(&query, json!({ "after": "made up" })).await.field(), "after");
    }
}

#[tokio::test]
async fn a_reader_who_races_a_recall_gets_a_page_and_never_the_draft() {
    let (site, bob, _) = Site::needing_approval().await;
    let (reader, form) = (site.reader().await, site.submit_to(&[&bob]).await);
    let editing = std::cell::Cell::new(true);

    let edit = async {
        for _ in 0..30 {
            site.ann.ask(RECALL, json!({ "id": form })).await;
            site.ann
                .ask(
                    SAVE_DRAFT,
                    site.input(json!({ "id": form, "answers": { "note": "Private" } })),
                )
                .await;
            site.submit(json!({ "id": form })).await;
        }
        editing.set(false);
    };
    let read = async || {
        while editing.get() {
            let page = reader.ask("{ forms { nodes { status answers } } }", json!({})).await;
            let submitted = json!([{ "status": "PENDING", "answers": { "hours": 8 } }]);
            assert!(page["nodes"] == submitted || page["nodes"] == json!([]), "{page}");
        }
    };
    tokio::join!(edit, read(), read(), read());
}

#[tokio::test]
async fn the_shortcut_for_a_lists_usual_columns_answers_as_a_single_form_does() {
    let site = Site::start().await;
    site.ann.submit(&site.template, json!({ "hours": 1 })).await;
    site.ann.ask(SAVE_DRAFT, site.input(json!({}))).await;
    let ids = listed(&site.ann, "myForms").await;
    assert_eq!(ids.len(), 2);
    let named = "{ __typename name key: id }";
    // A draft has no time or unit, and the last two selections go beyond the shortcut.
    for selection in [
        "status __typename templateVersion id".to_owned(),
        format!("at: submittedAt by: author {named} template {named} businessUnit {named}"),
        "...on Form { author { id } } author { name } id @skip(if: true) status".to_owned(),
        "id template { name archived }".to_owned(),
        "id viewerCanEdit".to_owned(),
    ] {
        let query = format!("{{ myForms {{ nodes {{ {selection} }} }} }}");
        let page = site.ann.ask(&query, json!({})).await;
        for (index, id) in ids.iter().enumerate() {
            let single = read(&site.ann, id, &selection).await;
            // The texts are compared, because the order of the fields counts.
            assert_eq!(page["nodes"][index].to_string(), single.to_string(), "{selection}");
        }
    }
}
