//! Tests of SCIM's filters, PATCH operations and projections.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::schema::{ENTERPRISE_URN, GROUP, USER};
use super::{Filter, Object, Outcome, Projection, Query, ScimType, patch};

fn object(value: Value) -> Object {
    value.as_object().cloned().unwrap()
}

fn ann() -> Object {
    object(json!({
        "id": "1",
        "externalId": "Ab",
        "userName": "Ann.Straße",
        "displayName": "Ann Lee",
        "nickName": "a \"b\"].value eq c",
        "active": true,
        "name": { "givenName": "Ann", "familyName": "Lee" },
        "emails": [
            { "value": "ann@work.example", "type": "work", "primary": true },
            { "value": "ann@home.example", "type": "home" },
        ],
        "meta": { "created": "2026-03-01T12:00:00.000000Z" },
        ENTERPRISE_URN: { "department": "East", "manager": { "value": "7" } },
    }))
}

fn filter(text: &str) -> Outcome<Filter> {
    Filter::parse(text, &USER, &[])
}

fn patched(operations: Value) -> Outcome<Value> {
    let body = json!({ "Operations": operations });
    Ok(patch::apply(&USER, ann(), &patch::of_patch(&USER, &body)?)?.into())
}

#[test]
fn filters_match_by_each_attributes_type_and_case() {
    for (text, expected) in [
        (r#"USERNAME Eq "ann.strasse""#, true),
        (r#"externalId eq "ab""#, false),
        (r#"externalId ne "ab""#, true),
        (r#"displayName sw "ann ""#, true),
        (r#"userName sw "ann ""#, false),
        (r#"displayName co "N L" and displayName ew "LEE""#, true),
        (r#"displayName gt "Ann" and displayName le "ann lee""#, true),
        (r#"displayName lt "Ann Lee""#, false),
        ("title pr", false),
        ("title eq null and name ne null", true),
        ("not(title pr)", true),
        ("active eq True", true),
        (r#"active eq "False""#, false),
        ("active eq true or title pr and title pr", true),
        ("(active eq true or title pr) and title pr", false),
        (r#"meta.created eq "2026-03-01T13:00:00+01:00""#, true),
        (r#"meta.created gt "2026-03-01T12:00:00Z""#, false),
        (r#"emails co "home""#, true),
        ("emails[ primary eq true ]", true),
        (r#"emails.type eq "work" and emails.value co "home""#, true),
        (r#"emails[type eq "work" and value co "home"]"#, false),
        (r#"emails[type eq "work"].value eq "ANN@work.example""#, true),
        (r#"emails[type eq "work"].value eq "ann@home.example""#, false),
        (r#"emails[type eq "work" or type eq "x"].value eq "no""#, false),
        (r#"emails[type eq "home"].primary pr or (emails[type eq "work"].primary pr)"#, true),
        (r#"nickName eq "a \"b\"].value eq c""#, true),
        (r#"urn:ietf:params:scim:schemas:core:2.0:User:name.givenName eq "ann""#, true),
        (&format!(r#"{ENTERPRISE_URN}:manager.value eq "7""#), true),
        (r#"id eq "1" and manager eq "7""#, true),
    ] {
        assert_eq!(filter(text).unwrap().matches(&ann()), expected, "{text}");
    }
}

#[test]
fn a_bad_filter_is_refused_with_its_cause() {
    let nested = |depth| format!("{}title pr{}", "(".repeat(depth), ")".repeat(depth));
    assert!(filter(&nested(16)).is_ok());
    for (text, cause) in [
        ("", "ends too soon"),
        ("shoeSize pr", "no attribute \"shoeSize\""),
        (r#"emails[size eq "x"]"#, "no attribute \"size\""),
        (r#"userName is "x""#, "\"is\" is out of place"),
        (r#"userName eq "x"#, "open quote"),
        ("userName eq 3", "does not suit"),
        ("active gt true", "does not suit"),
        (r#"userName eq "\u0000""#, "does not suit"),
        (r#"meta.created gt "yesterday""#, "does not suit"),
        (&nested(17), "more than 16 deep"),
        (&format!(r#"title eq "{}""#, "x".repeat(4_096)), "longer than 4096"),
    ] {
        let failure = filter(text).unwrap_err();
        assert_eq!(failure.scim_type, Some(ScimType::InvalidFilter));
        assert!(failure.error.message.contains(cause), "{text}: {}", failure.error.message);
    }
}

#[test]
fn keys_are_given_only_if_every_match_has_one() {
    let key_of = |path: &[&str], value: &str| {
        matches!(path, ["userName"] | ["emails", "value"]).then(|| value.to_owned())
    };
    let keys = |text| filter(text).unwrap().keys(&key_of).map(|keys| keys.join(" "));
    assert_eq!(keys(r#"title pr and userName eq "a""#).unwrap(), "a");
    assert_eq!(keys(r#"userName eq "a" or emails[type eq "work"].value eq "b""#).unwrap(), "a b");
    for text in [r#"userName eq "a" or title pr"#, r#"userName ne "a""#, r#"userName sw "a""#] {
        assert_eq!(keys(text), None, "{text}");
    }

    let members = |text| Filter::parse(text, &GROUP, &[]).unwrap().entries_named("members");
    assert_eq!(members(r#"id eq "g" and not (members[value eq "u"])"#).unwrap(), ["u"]);
    assert_eq!(members("members pr"), None);
}

#[test]
fn operations_change_only_what_they_name() {
    let (work, home) = (ann()["emails"][0].clone(), ann()["emails"][1].clone());
    for (operation, attribute, expected) in [
        (
            json!({ "op": "remove", "path": "name.givenName" }),
            "name",
            json!({ "familyName": "Lee" }),
        ),
        (
            json!({ "op": "replace", "path": "NAME", "value": { "GivenName": "Jo" } }),
            "name",
            json!({ "givenName": "Jo", "familyName": "Lee" }),
        ),
        (json!({ "op": "replace", "path": "name", "value": null }), "name", Value::Null),
        (json!({ "op": "add", "path": "emails", "value": [home] }), "emails", json!([work, home])),
        (json!({ "op": "replace", "path": "emails", "value": [home] }), "emails", json!([home])),
        (json!({ "op": "remove", "path": "emails", "value": [home] }), "emails", json!([work])),
        (json!({ "op": "remove", "path": "emails[type eq \"home\"]" }), "emails", json!([work])),
        (
            json!({ "op": "remove", "path": "emails[type eq \"home\"].value" }),
            "emails",
            json!([work]),
        ),
        (json!({ "op": "remove", "path": "emails[type eq \"x\"]" }), "emails", json!([work, home])),
        (
            json!({ "op": "replace", "path": "emails[type eq \"home\"].primary", "value": "True" }),
            "emails",
            json!([
                { "value": "ann@work.example", "type": "work", "primary": false },
                { "value": "ann@home.example", "type": "home", "primary": true },
            ]),
        ),
        (
            json!({ "op": "replace", "path": "phoneNumbers[type eq \"fax\"].value", "value": 12 }),
            "phoneNumbers",
            json!([{ "type": "fax", "value": "12" }]),
        ),
        (
            json!({ "op": "add", "path": "roles[primary eq \"True\"].value", "value": "Boss" }),
            "roles",
            json!([{ "primary": true, "value": "Boss" }]),
        ),
        (
            json!({ "op": "replace", "path": "manager", "value": "" }),
            ENTERPRISE_URN,
            json!({ "department": "East" }),
        ),
        (
            json!({ "op": "add", "path": "urn:example:User:badge", "value": 1 }),
            "title",
            Value::Null,
        ),
        (json!({ "op": "replace", "path": "password", "value": "x" }), "password", Value::Null),
    ] {
        let mut after = ann();
        after.insert(attribute.into(), expected);
        after.retain(|_, value| !value.is_null());
        assert_eq!(patched(json!([operation])).unwrap(), Value::from(after), "{operation}");
    }
}

#[test]
fn a_bad_operation_is_refused_with_its_kind() {
    use ScimType::*;
    let replace = |path: &str, value| json!({ "op": "replace", "path": path, "value": value });
    for (operation, kind) in [
        (json!({ "op": "move", "path": "title" }), InvalidSyntax),
        (json!({ "op": "add", "value": "x" }), InvalidSyntax),
        (json!({ "op": "add", "path": "title" }), InvalidValue),
        (json!({ "op": "remove" }), NoTarget),
        (replace("shoeSize", json!(9)), InvalidPath),
        (replace("emails[type eq", json!("x")), InvalidPath),
        (replace("title[type eq \"x\"]", json!("x")), InvalidPath),
        (replace("id", json!("2")), Mutability),
        (replace("groups", json!([])), Mutability),
        (replace("active", json!("maybe")), InvalidValue),
        (replace("title", json!({})), InvalidValue),
        (replace("title", json!("a\0")), InvalidValue),
        (replace("title", json!("x".repeat(257))), InvalidValue),
        (replace("emails", json!(["a", "b", "c", "d", "e", "f"])), InvalidValue),
        (replace("emails[value eq \"gone\"].type", json!("home")), NoTarget),
    ] {
        assert_eq!(patched(json!([operation])).unwrap_err().scim_type, Some(kind), "{operation}");
    }
}

#[test]
fn a_projection_keeps_the_id_and_lists_only_the_schemas_left() {
    let project =
        |text: &str| Projection::new(&USER, &Query::from_query_string(text).unwrap()).apply(ann());
    assert_eq!(
        project("attributes=emails.primary,NAME.givenName,shoeSize"),
        json!({ "schemas": [USER.urn], "id": "1", "name": { "givenName": "Ann" }, "emails": [{ "primary": true }] })
    );
    let without = project(&format!("excludedAttributes=id,emails,{ENTERPRISE_URN}:manager"));
    assert_eq!((&without["id"], &without["emails"]), (&json!("1"), &Value::Null));
    assert_eq!(without[ENTERPRISE_URN], json!({ "department": "East" }));
    assert_eq!(without["schemas"], json!([USER.urn, ENTERPRISE_URN]));
}

proptest! {
    #[test]
    fn any_text_is_found_by_entra_ids_filter_for_it(text in "[^\0]{0,20}|[\\]\\[\"\\\\. ()a]{0,12}") {
        let user = object(json!({ "emails": [{ "type": "work", "value": text }] }));
        let is_found = |wanted: &str| {
            let text = format!(r#"emails[type eq "work"].value eq {}"#, json!(wanted));
            filter(&text).unwrap().matches(&user)
        };
        prop_assert!(is_found(&text));
        let longer = format!("{text}x");
        prop_assert!(!is_found(&longer));
    }

    #[test]
    fn no_filter_or_path_causes_a_panic(
        text in r#"(emails|manager|type|value|\.value| eq | pr| and |not|[\]\[()". é\\]|"a"){0,10}"#,
        value in prop::sample::select(vec![json!("x"), json!([]), json!([[1]]), json!({ "value": 1 })]),
    ) {
        if let Err(failure) = filter(&text) {
            prop_assert_eq!(failure.scim_type, Some(ScimType::InvalidFilter));
        }
        if let Err(failure) = patched(json!([{ "op": "add", "path": text, "value": value }])) {
            prop_assert!(failure.scim_type.is_some());
        }
    }
}
