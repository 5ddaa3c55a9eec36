use proptest::prelude::*;
use serde_json::json;

use super::*;

fn error_of(body: &str) -> Option<String> {
    let read = Request::parse(body).and_then(|request| request.question(&request).map(drop));
    read.err().map(|error| error.message)
}

#[test]
fn an_error_names_the_field_and_the_cause() {
    let cases = [
        ("", "The body is not JSON: EOF while parsing a value at line 1 column 0."),
        ("{} {}", "The body is not JSON: trailing characters at line 1 column 4."),
        ("[]", "The body is not valid: invalid type: sequence, expected an object."),
        (r#"{"subject": null}"#, "The subject is missing."),
        (r#"{"subject": {"type": "user"}}"#, "The subject.id is missing."),
        (
            r#"{"subject": ["user", "ann", null]}"#,
            "The subject is not valid: invalid type: sequence, expected an object.",
        ),
        (
            r#"{"resource": {"properties": {"a": [1]}, "id": true}}"#,
            "The resource.id is not valid: invalid type: boolean `true`, expected a string.",
        ),
        (
            r#"{"subject": {"id": "ann", "id": "bo"}}"#,
            "The subject is not valid: duplicate field `id`.",
        ),
    ];
    for (body, message) in cases {
        assert_eq!(error_of(body).as_deref(), Some(message), "{body}");
    }
}

#[test]
fn only_a_short_string_or_a_number_names_something() {
    let body = format!(
        r#"{{"resource": {{"type": "t", "properties": {{ "pl\u0061in": "Zo\u00eb", "number": 12345678901234567890123 ,
            "null": null, "list": ["a"], "truth": true, "long": "{}" }} }} }}"#,
        "x".repeat(2_049)
    );
    let request = Request::parse(&body).unwrap();
    let fact = |name| request.any_resource().unwrap().property(name);
    assert_eq!(fact("plain"), Fact::Name("Zoë".into()));
    assert_eq!(fact("number"), Fact::Name("12345678901234567890123".into()));
    assert_eq!(["null", "absent"].map(fact), [Fact::Absent, Fact::Absent]);
    assert_eq!(["list", "truth", "long"].map(fact), [Fact::Other, Fact::Other, Fact::Other]);
}

proptest! {
    #[test]
    fn any_text_is_read_as_it_was_sent(id in any::<String>(), owner in any::<String>()) {
        let resource = json!({ "type": "t", "id": id, "properties": { "owner": owner } });
        let body = json!({ "resource": resource }).to_string();
        let request = Request::parse(&body).unwrap();
        let resource = request.resource().unwrap();
        prop_assert_eq!(resource.id, id);
        prop_assert_eq!(resource.property("owner"), Fact::Name(owner.into()));
    }
}
