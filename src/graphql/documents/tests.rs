//! Tests of each step from a document's text to an operation, on a small schema and with no server.

use apollo_parser::TokenKind;
use async_graphql::parser::types::{Selection, SelectionSet};
use async_graphql::{
    Data, EmptyMutation, EmptySubscription, Enum, InputObject, Object, Schema, ServerError, Value,
    Variables, value,
};
use proptest::prelude::*;

use super::measure::measure;
use super::parse::{parse, parse_constant};
use super::scan::scan;
use super::tokens::Tokens;
use super::{Documents, Limits, Operation, Usage, Validator};

const LIMITS: Limits = Limits { bytes: 10_000, depth: 10, fields: 100, objects: 1_000 };

#[derive(Enum, Clone, Copy, PartialEq, Eq)]
enum Color {
    Red,
    Green,
}

#[derive(InputObject)]
struct Filter {
    color: Color,
    sizes: Option<Vec<i32>>,
}

/// The one type of the schema. It serves as the query root, as a connection and as a node.
struct Thing;

#[Object]
impl Thing {
    async fn id(&self) -> i32 {
        0
    }

    async fn count(&self, filter: Option<Filter>) -> usize {
        filter
            .filter(|filter| filter.color == Color::Red)
            .and_then(|filter| filter.sizes)
            .map_or(0, |all| all.len())
    }

    async fn page(&self, #[graphql(default = 20)] first: i32) -> Option<Thing> {
        (first > 0).then_some(Thing)
    }

    async fn nodes(&self) -> Vec<Thing> {
        Vec::new()
    }
}

fn prepare(text: &str, variables: Value, limits: Limits) -> Result<Operation, String> {
    let validator = Validator::new(Schema::build(Thing, EmptyMutation, EmptySubscription)).unwrap();
    let (documents, mut usage) = (Documents::new(validator), Usage::of_document(limits));
    let document =
        documents.document(text, &mut usage).map_err(|errors| errors[0].message.clone())?;
    let operation =
        documents.operation(&document, None, Variables::from_value(variables), &mut usage);
    operation.map_err(|error| error.message)
}

fn refusal(text: &str, variables: Value) -> String {
    prepare(text, variables, LIMITS).unwrap_err()
}

/// Returns the selections that would run, in a form such as `page(first){id}`.
fn flattened(text: &str, variables: Value) -> String {
    let (mut request, _) = prepare(text, variables, LIMITS).unwrap().into_request(Data::default());
    let (_, operation) = request.parsed_query().unwrap().operations.iter().next().unwrap();
    outline(&operation.node.selection_set.node)
}

fn outline(set: &SelectionSet) -> String {
    let mut fields = Vec::new();
    for selection in &set.items {
        let Selection::Field(field) = &selection.node else { panic!("a fragment was not inlined") };
        let mut text = field.node.response_key().to_string();
        for (name, _) in &field.node.arguments {
            text += &format!("({name})");
        }
        if !field.node.selection_set.node.items.is_empty() {
            text += &format!("{{{}}}", outline(&field.node.selection_set.node));
        }
        fields.push(text);
    }
    fields.join(" ")
}

fn message<T>(result: Result<T, ServerError>) -> String {
    result.err().map(|error| error.message).unwrap_or_default()
}

/// Generates a selection set, with the number of its fields and its depth.
fn any_selection_set() -> impl Strategy<Value = (String, usize, usize)> {
    Just(("{ id }".to_owned(), 1, 1)).prop_recursive(4, 24, 3, |inner| {
        prop::collection::vec((inner, any::<bool>()), 1..4).prop_map(|children| {
            let (mut text, mut fields, mut depth) = (String::new(), 0, 0);
            for ((inner, inner_fields, inner_depth), is_field) in children {
                text += &format!("{} {inner} ", if is_field { "page" } else { "..." });
                fields += inner_fields + usize::from(is_field);
                depth = depth.max(inner_depth + usize::from(is_field));
            }
            (format!("{{ {text}}}"), fields, depth)
        })
    })
}

proptest! {
    #[test]
    fn scanning_never_panics(text in r#"(\PC|["\\#{}\[\]()\n]|"""){0,60}"#) {
        scan(&text).ok();
    }

    #[test]
    fn parsing_never_panics(text in r#"(\{ f\(a: )?(\PC|["\\#{}\[\]()\n.$:@1e-]|"""|\\u|\\ud83d|\\u\{|on|query){0,30}"#) {
        parse(&text).ok();
    }

    #[test]
    fn no_string_hides_brackets_from_the_scan_alone(start in r#"("|""|"""|\\|a|é|#|\n){0,10}"#, end in r#"("|""")?"#) {
        let text = format!("{start}{}{end}", "[".repeat(65));
        let (mut tokens, mut brackets) = (Tokens::new(&text).ok(), 0);
        while let Some(token) = tokens.as_mut().and_then(|tokens| tokens.take().ok()).filter(|token| token.kind != TokenKind::Eof) {
            brackets += usize::from(token.kind == TokenKind::LBracket);
        }
        prop_assert!(brackets == 0 || scan(&text).is_err());
    }

    #[test]
    fn any_text_can_be_written_with_either_unicode_escape(text: String) {
        let pairs = String::from_iter(text.encode_utf16().map(|unit| format!("\\u{unit:04X}")));
        for escaped in [pairs, text.escape_unicode().to_string()] {
            prop_assert_eq!(parse_constant(&format!("\"{escaped}\"")), Some(Value::String(text.clone())));
        }
    }

    #[test]
    fn scanning_ends_a_string_where_the_parser_does(content in r#"(a|é|#|\{|\\"|\\\\){0,12}"#, is_block: bool) {
        let string = if is_block { format!(r#""""{content} \""" """"#) } else { format!(r#""{content}""#) };
        // The 64 levels are the two around the arguments, and the lists. Brackets in the string
        // must not count.
        let nested = |lists: usize| format!("{{ f(a: {string}, b: {}{}) }}", "[".repeat(lists), "]".repeat(lists));
        let parsed = parse(&nested(1));
        prop_assert!(parsed.is_ok());
        prop_assert!(scan(&nested(62)).is_ok());
        prop_assert!(message(scan(&nested(63))).contains("more than 64 deep"));
    }

    #[test]
    fn fields_and_depth_are_refused_just_past_their_limits((text, fields, depth) in any_selection_set()) {
        let document = parse(&text).unwrap();
        let exact = Limits { fields, depth, ..LIMITS };
        prop_assert_eq!(measure(&document, &exact).unwrap().fields, fields);
        let one_field_less = Limits { fields: fields - 1, ..exact };
        let size = measure(&document, &exact).unwrap();
        prop_assert!(Usage::of_document(exact).add_size(size).is_ok());
        prop_assert!(message(Usage::of_document(one_field_less).add_size(size)).contains("fields once"));
        let one_level_less = Limits { depth: depth - 1, ..exact };
        prop_assert!(message(measure(&document, &one_level_less)).contains("levels deep"));
    }
}

#[test]
fn words_and_tokens_are_refused_just_past_their_limits() {
    assert!(scan(&"a".repeat(256)).is_ok());
    assert!(message(scan(&"a".repeat(257))).contains("longer than 256"));
    let one_field = Limits { fields: 1, ..LIMITS };
    let count = |text: &str| Usage::of_document(one_field).add_tokens(scan(text)?);
    assert!(count(&format!("{} # a comment is free", "a ".repeat(20))).is_ok());
    assert!(message(count(&"a ".repeat(21))).contains("more than 20 names"));
    assert!(message(scan(r#"{ f(a: "open\") }"#)).contains("never closed"));
}

#[test]
fn fragments_are_measured_without_being_expanded() {
    // Each fragment spreads the next one twice, which would come to 2^60 fields.
    let doubling =
        |level: u32| format!("fragment F{level} on Thing {{ ...F{0} ...F{0} }}", level + 1);
    let text = format!(
        "{{ ...F0 }} {} fragment F60 on Thing {{ id }}",
        (0..60).map(doubling).collect::<String>()
    );
    assert!(refusal(&text, Value::Null).contains("more than 100 fields"));
}

#[test]
fn cyclic_unknown_and_unused_fragments_are_refused() {
    assert_eq!(
        refusal("{ ...A } fragment A on Thing { ...A }", Value::Null),
        "Fragment \"A\" spreads itself."
    );
    assert_eq!(refusal("{ ...A }", Value::Null), "Unknown fragment \"A\".");
    assert_eq!(
        refusal("{ id } fragment A on Thing { id }", Value::Null),
        "Fragment \"A\" is never used."
    );
}

#[test]
fn flattening_inlines_fragments_and_merges_repeated_fields() {
    let text =
        "{ page { id } ...A ... { id other: id } } fragment A on Thing { id page { count id } }";
    assert_eq!(flattened(text, Value::Null), "page{id count} id other");
}

#[test]
fn one_key_cannot_stand_for_two_different_calls() {
    for text in ["{ page(first: 1) { id } page(first: 2) { id } }", "{ id id: count }"] {
        assert!(refusal(text, Value::Null).contains("different fields or arguments"), "{text}");
    }
}

#[test]
fn a_condition_reads_its_variable_or_the_default() {
    let text = "query($on: Boolean = true) { id @include(if: $on) count @skip(if: $on) }";
    assert_eq!(flattened(text, Value::Null), "id");
    assert_eq!(flattened(text, value!({ "on": false })), "count");
}

#[test]
fn an_absent_variable_leaves_the_argument_to_its_default() {
    let text = "query($first: Int) { page(first: $first) { id } }";
    assert_eq!(flattened(text, Value::Null), "page{id}");
    assert_eq!(flattened(text, value!({ "first": 3 })), "page(first){id}");
}

#[test]
fn page_sizes_are_multiplied_out_and_refused_just_past_the_limit() {
    let text = "query($first: Int!) { page(first: $first) { nodes { page { nodes { id } } } } }";
    // There is one outer page with 3 nodes. Each node has a page with the default of 20 nodes.
    let objects = 1 + 3 + 3 + 3 * 20;
    let within = |objects| prepare(text, value!({ "first": 3 }), Limits { objects, ..LIMITS });
    assert_eq!(within(objects).unwrap().cost.objects, objects);
    assert!(within(objects - 1).unwrap_err().contains("comes to 67 objects"));
}

#[test]
fn a_wrong_value_is_blamed_on_its_own_field() {
    let text = "query($filter: Filter) { count(filter: $filter) }";
    let refused = |filter: Value| refusal(text, value!({ "filter": filter }));
    assert_eq!(refused(value!({})), "\"color\" is required.");
    assert_eq!(refused(value!({ "color": null })), "\"color\" must not be null.");
    assert_eq!(refused(value!({ "color": "BLUE" })), "\"color\" must be one of RED, GREEN.");
    assert_eq!(
        refused(value!({ "color": "RED", "shape": 1 })),
        "\"shape\" is not a field of Filter."
    );
    let too_large = value!({ "color": "RED", "sizes": [1, 2_147_483_648_i64] });
    assert!(refused(too_large).starts_with("\"sizes\" must be a whole number"));

    // A single value stands for a list of one.
    let largest = value!({ "filter": { "color": "RED", "sizes": 2_147_483_647 } });
    assert!(prepare(text, largest, LIMITS).is_ok());
    assert_eq!(
        refusal("{ count(filter: { color: BLUE }) }", Value::Null),
        "\"color\" must be one of RED, GREEN."
    );
}

#[test]
fn a_string_stands_for_the_text_that_the_specification_says() {
    for (written, text) in [
        (r#""\ud83d\ude00 \u{41}\u00e9""#, "😀 Aé"),
        (r#""\"\\\/\b\f\n\r\t\\u0041""#, "\"\\/\u{8}\u{c}\n\r\t\\u0041"),
        (r#""""a\"""b\n""""#, r#"a"""b\n"#),
        ("\"\"\"\n    a\n  \n      b\n\"\"\"", "a\n\n  b"),
        ("\"\"\"  a\r\n   b \r     \n\t\"\"\"", "  a\nb "),
        ("\"\"\" \n \"\"\"", ""),
    ] {
        assert_eq!(parse_constant(written), Some(Value::from(text)), "{written}");
    }
    for written in
        [r#""\ud83d""#, r#""\ude00\ud83d""#, r#""\u{110000}""#, r#""\u{}""#, r#""\x""#, "\"\n\""]
    {
        assert_eq!(parse_constant(written), None, "{written}");
    }
}

#[test]
fn a_syntax_error_says_where_it_is_and_quotes_nothing() {
    let error = parse("{\r\n  a\r  b(c \"hunter2\")\n}").unwrap_err();
    assert_eq!(error.message, "Syntax error: expected \":\".");
    assert_eq!((error.locations[0].line, error.locations[0].column), (3, 7));
}
