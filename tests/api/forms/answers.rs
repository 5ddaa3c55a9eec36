use super::*;

/// Each field's key is its type.
async fn site_with_plain_types() -> Site {
    let field = |kind: &str| {
        let choices = kind.contains("CHOICE").then_some(["Dry", "Rain"]);
        json!({ "key": kind, "label": kind, "type": kind, "choices": choices })
    };
    Site::with_fields(json!(
        ["TEXT", "NUMBER", "BOOLEAN", "DATE", "DATE_TIME", "CHOICE", "MULTIPLE_CHOICE", "LOCATION"]
            .map(field)
    ))
    .await
}

fn parse(json: &str) -> Value {
    serde_json::from_str(json).unwrap()
}

#[tokio::test]
async fn a_right_answer_reads_back_the_same_from_the_mutation_and_from_storage() {
    let site = site_with_plain_types().await;
    for (kind, sent, stored) in [
        ("TEXT", r#"" coupé 日本\n=1+1 ""#, r#"" coupé 日本\n=1+1 ""#),
        ("NUMBER", "7.50", "7.50"),
        (
            "NUMBER",
            "12345678901234567890.123456789012345678",
            "12345678901234567890.123456789012345678",
        ),
        ("NUMBER", r#""-0012.10""#, "-12.10"),
        ("NUMBER", r#""-.5""#, "-0.5"),
        ("NUMBER", "1.5e3", "1500"),
        ("NUMBER", "1.50E-3", "0.00150"),
        ("NUMBER", "-0.0", "0.0"),
        ("NUMBER", "0", "0"),
        ("BOOLEAN", "false", "false"),
        ("DATE", r#""2028-02-29""#, r#""2028-02-29""#),
        ("DATE_TIME", r#""2026-12-21T22:30:00-05:00""#, r#""2026-12-22T03:30:00Z""#),
        ("DATE_TIME", r#""2026-12-21T07:30:00.123456789Z""#, r#""2026-12-21T07:30:00.123456Z""#),
        ("DATE_TIME", r#""2016-12-31T23:59:60Z""#, r#""2017-01-01T00:00:00Z""#),
        ("CHOICE", r#""Rain""#, r#""Rain""#),
        ("MULTIPLE_CHOICE", r#"["Rain","Dry"]"#, r#"["Rain","Dry"]"#),
        (
            "LOCATION",
            r#"{"longitude":-180,"latitude":42.3600}"#,
            r#"{"latitude":42.3600,"longitude":-180}"#,
        ),
    ] {
        let form = site
            .ann
            .ask(Client::SUBMIT_FORM, site.input(json!({ "answers": { kind: parse(sent) } })))
            .await;
        assert_eq!(form["answers"][kind].to_string(), stored);
        assert_eq!(
            read(&site.ann, &text(&form["id"]), "answers").await["answers"][kind].to_string(),
            stored
        );
    }
}

#[tokio::test]
async fn a_number_written_in_the_query_keeps_its_digits() {
    let site = Site::start().await;
    let query = "mutation($id: ID!) { submitForm(input: { templateId: $id, answers: { hours: 0.10000000000000000001 } }) { answers } }";
    let form = site.ann.ask(query, json!({ "id": site.template })).await;
    assert_eq!(form["answers"].to_string(), r#"{"hours":0.10000000000000000001}"#);
}

#[tokio::test]
async fn a_wrong_answer_is_refused_under_the_name_of_its_field() {
    let site = site_with_plain_types().await;
    let too_long = format!("\"{}\"", "é".repeat(100_001));
    let wrong: [(&str, &[&str]); 8] = [
        ("TEXT", &["5", r#""a\u0000b""#, &too_long]),
        (
            "NUMBER",
            &[
                "true",
                r#""many""#,
                r#""1,5""#,
                r#""NaN""#,
                r#""-""#,
                r#""1.2.3""#,
                r#""1e""#,
                "1e40",
                "1e-41",
                "1e999999999999",
            ],
        ),
        ("BOOLEAN", &[r#""true""#, "1"]),
        (
            "DATE",
            &[
                r#""2027-02-29""#,
                r#""26-1-2""#,
                r#""0000-01-01""#,
                r#""2026-12-21T00:00:00Z""#,
                "20261221",
            ],
        ),
        (
            "DATE_TIME",
            &[r#""2026-12-21T07:30:00""#, r#""2026-12-21""#, r#""9999-12-31T23:00:00-05:00""#],
        ),
        ("CHOICE", &[r#""rain""#, r#"["Rain"]"#]),
        ("MULTIPLE_CHOICE", &[r#""Rain""#, r#"["Rain","Rain"]"#, r#"["Snow"]"#, "[1]"]),
        (
            "LOCATION",
            &[
                r#"{"latitude":90.1,"longitude":0}"#,
                r#"{"latitude":0}"#,
                r#"{"latitude":0,"longitude":0,"z":1}"#,
                "[0,0]",
            ],
        ),
    ];
    for (kind, values) in wrong {
        for value in values {
            let reply = site.submit(json!({ "answers": { kind: parse(value) } })).await;
            assert_eq!(wrong_fields(&reply), [format!("answers.{kind}")], "{value}");
        }
    }
    assert_eq!(site.submit(json!({ "answers": [8] })).await.field(), "answers");
    assert!(listed(&site.ann, "myForms").await.is_empty());
}

#[tokio::test]
async fn all_wrong_fields_are_reported_at_once() {
    let site = Site::start().await;
    let reply = site.submit(json!({ "answers": { "note": 5, "huors": 8 } })).await;

    assert_eq!(wrong_fields(&reply), ["answers.hours", "answers.note", "answers.huors"]);
    assert_eq!(reply.field(), "answers.hours");
    assert!(
        reply
            .message()
            .starts_with("answers.hours: An answer is required. answers.note: Give text.")
    );
}

#[tokio::test]
async fn a_blank_is_no_answer() {
    let site = Site::start().await;
    for blank in [json!(null), json!(" "), json!([])] {
        assert_eq!(
            wrong_fields(&site.submit(json!({ "answers": { "hours": blank } })).await),
            ["answers.hours"]
        );
        let stored = site.submit(json!({ "answers": { "hours": 0, "note": blank } })).await;
        assert_eq!(stored.first()["answers"], json!({ "hours": 0 }));
    }
}
