//! Searching for real names, and sorting them.

use super::Site;
use crate::data::sheet;
use crate::support::*;

/// These are in dictionary order.
const NAMES: [&str; 7] = ["Dora", "Édith", "Gómez", "İlkay", "Ola Marie Dahl", "Øyvind", "Zeno"];
const SEARCHES: [(&str, &str); 7] = [
    ("gomez", "Gómez"),
    ("GÓMEZ", "Gómez"),
    ("ilkay", "İlkay"),
    ("Ola Dahl", "Ola Marie Dahl"),
    (" dahl  OLA ", "Ola Marie Dahl"),
    ("oyvind", "Øyvind"),
    ("zénö", "Zeno"),
];
const TREES: [&str; 4] = [
    "treeEntries(tree: TEMPLATES, kinds: [CATEGORY],",
    "treeEntries(tree: REPORTS, kinds: [REPORT],",
    "items(tree: TEMPLATES, kinds: [TEMPLATE],",
    "items(tree: REPORTS, kinds: [FOLDER],",
];

#[tokio::test]
async fn every_list_sorts_as_a_dictionary_and_is_searched_without_accents_word_by_word() {
    let site = Site::open().await;
    let mut added = Vec::new();
    for place in [6, 1, 4, 0, 5, 2, 3] {
        added.push(site.add_to_every_list(NAMES[place]).await);
    }
    let lists = |arguments: &str| {
        let trees = TREES.map(|start| (format!("{start} {arguments} @)"), "name"));
        site.named_lists(arguments).into_iter().chain(trees)
    };
    for (list, selection) in lists("") {
        assert_eq!(site.names(&list, selection).await, NAMES, "{list}");
    }
    for (search, name) in SEARCHES {
        let search = format!("search: {}", json!(search));
        for (list, selection) in lists(&search) {
            assert_eq!(site.read(&list, selection).await, [name], "{list}");
        }
        let rows = format!("me {{ permissions {{ nodes(table: FORM_VIEW, {search} @)");
        assert_eq!(site.read(&rows, "name").await, ["All", name, name]);
    }
    for (list, selection) in lists(r#"search: "ola zeno""#) {
        assert_eq!(site.read(&list, selection).await, [""; 0], "{list}");
    }

    let rows = site.names("me { permissions { nodes(table: REPORT_VIEW, @)", "name").await;
    assert_eq!(rows, [NAMES, NAMES].concat());
    assert_eq!(each(&site.owner.ask("{ formGroups { name } }", json!({})).await, "name"), NAMES);
    assert_eq!(site.names("reportSchedules(orderBy: {}, @)", "report { name }").await, NAMES);
    let schedule = &added[0].schedule;
    let recipients = format!(r#"reportSchedule(id: "{schedule}") {{ recipients(@)"#);
    assert_eq!(site.names(&recipients, "user { name }").await, NAMES);

    let run = site.run(&format!(r#"runReportSchedule(id: "{schedule}")"#)).await;
    let status = format!(r#"{{ reportRun(id: "{run}") {{ status }} }}"#);
    let has_finished = async || site.owner.ask(&status, json!({})).await["status"] == "FINISHED";
    eventually("the run ends", async || has_finished().await.then_some(())).await;
    let deliveries = format!(r#"reportRun(id: "{run}") {{ deliveries(@)"#);
    assert_eq!(site.names(&deliveries, "recipient { name }").await, NAMES);

    let leave = format!(
        r#"{{ members: {{ groupId: "{}", remove: ["{}"] }} }}"#,
        site.everything, added[0].user
    );
    let differences = format!(
        "query($after: String) {{ previewAccessChange(change: {leave}) {{ users {{ nodes {{
            differences(first: 3, after: $after) {{ pageInfo {{ endCursor }} nodes {{ table itemName }} }} }} }} }} }}"
    );
    let (mut reports, mut after) = (Vec::new(), Value::Null);
    loop {
        let impact = site.owner.ask(&differences, json!({ "after": after })).await;
        let page = &impact["users"]["nodes"][0]["differences"];
        let rows =
            page["nodes"].as_array().unwrap().iter().filter(|row| row["table"] == "REPORT_VIEW");
        reports.extend(rows.map(|row| text(&row["itemName"])));
        after = page["pageInfo"]["endCursor"].clone();
        if after.is_null() {
            break;
        }
    }
    assert_eq!(reports, [&["All"][..], &NAMES, &NAMES].concat());
}

#[tokio::test]
async fn a_list_of_users_has_the_order_of_a_report_on_their_names() {
    let site = Site::open().await;
    let template = site.add_to_every_list("Log").await.template;
    let names = [
        "Zeno",
        "édith",
        "Edith B",
        "Dora",
        "Åsa",
        "O'Brien",
        "Oakes",
        "O Neil",
        "Anna-Lena",
        "Annabel",
        "Łukasz",
        "Ærø",
        "Çelik",
        "Straße",
        "Strasser",
        "10 Main",
        "9 Main",
        "_Temp",
        "Иван",
        "Ἀθηνᾶ",
        "李",
        "Đặng",
    ];
    for (number, name) in names.iter().enumerate() {
        let root = &site.acme.root;
        site.run(&format!(
            r#"createUser(input: {{ name: "{name}", email: "{number}@acme.example", businessUnitId: "{root}" }})"#
        ))
        .await;
        site.owner.submit(&template, json!({ "note": name })).await;
    }
    let report = r#"query($id: ID!) {
        previewReport(input: { templateIds: [$id], columns: [{ source: "note", sort: ASCENDING }] }) { rows } }"#;
    let rows = site.owner.ask(report, json!({ "id": template })).await["rows"].take();
    let in_report = Vec::from_iter(rows.as_array().unwrap().iter().map(|row| text(&row[0])));
    let mut listed = site.names("users(@)", "name").await;
    listed.retain(|name| name != "Log");
    assert_eq!((listed.len(), listed), (names.len(), in_report));
}

#[tokio::test]
async fn a_lookup_finds_what_a_search_for_a_name_finds() {
    let site = Site::open().await;
    let cases = [
        ("Gómez", "gomez"),
        ("Gomez Plain", "gómez plain"),
        ("İlkay", "ilkay"),
        ("Işık", "isik"),
        ("Ola Marie Dahl", "dahl ola"),
        ("Łukasz Øster", "lukasz oster"),
        ("Đặng Guðrún", "dang gudrun"),
        ("Ħal Þór", "hal thor"),
        ("Ærø Œuvre", "aero oeuvre"),
        ("O’Brien", "o'brien"),
        ("Hawaiʻi ‘Ewa Taʼu", "hawai'i 'ewa ta'u"),
        ("Straße", "STRASSE"),
        ("Ｐｉｅｒ™", "piertm"),
        ("50％ off", "50%"),
        ("Ελένη", "ελενη"),
        ("Пётр", "петр"),
        ("مُحَمَّد", "محمد"),
        ("שָׁלוֹם", "שלום"),
        ("한국", "한"),
        ("ガイ", "ｶﾞｲ"),
    ];
    let table = cases.iter().fold("Name\n".to_owned(), |table, (name, _)| table + name + "\n");
    let upload = &sheet(&site.owner, table).await["uploadId"];
    let source = site
        .run(&format!(r#"createDataSource(name: "People", file: {{ uploadId: {upload} }})"#))
        .await;
    let template = site
        .run(&format!(
            r#"createTemplate(input: {{ name: "Log", fillerGroupIds: ["{}"],
               fields: [{{ key: "who", label: "Who", type: LOOKUP, dataSourceId: "{source}" }}] }})"#,
            site.everything
        ))
        .await;
    site.run(&format!(r#"publishTemplate(id: "{template}")"#)).await;
    for (name, _) in cases {
        site.run(&format!(r#"createGroup(input: {{ name: "{name}" }})"#)).await;
    }
    for (name, search) in cases {
        let expected = if name == "Gómez" { vec![name, "Gomez Plain"] } else { vec![name] };
        let options = format!(
            r#"lookupOptions(templateId: "{template}", fieldKey: "who", search: "{search}", @)"#
        );
        assert_eq!(site.read(&options, "value").await, expected, "{search}");
        assert_eq!(site.read(&format!(r#"groups(search: "{search}", @)"#), "name").await, expected);
    }
    for search in ["하", "カイ", "5%0", "g_mez"] {
        let rows = format!(r#"dataSource(id: "{source}") {{ rows(search: "{search}", @)"#);
        assert_eq!(site.read(&rows, "value").await, [""; 0], "{search}");
    }
}
