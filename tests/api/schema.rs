use async_graphql_parser::types::{
    InputValueDefinition, InterfaceType, ObjectType, TypeKind, TypeSystemDefinition,
};

use crate::support::*;

const COMMITTED: &str = include_str!("../../schema.graphql");

#[tokio::test]
async fn the_committed_schema_is_the_one_that_is_served() {
    let printed = String::from_utf8(command(&["schema"]).output().await.unwrap().stdout).unwrap();
    assert!(
        printed == COMMITTED,
        "schema.graphql is out of date: run `cargo run -- schema > schema.new && mv schema.new schema.graphql`"
    );
}

#[test]
fn every_type_field_argument_and_value_has_a_description() {
    let mut undescribed = Vec::new();
    let mut check =
        |described: bool, name: String| undescribed.extend((!described).then_some(name));
    for definition in async_graphql_parser::parse_schema(COMMITTED).unwrap().definitions {
        let TypeSystemDefinition::Type(definition) = definition else { continue };
        let (owner, definition) = (definition.node.name.to_string(), definition.node);
        check(definition.description.is_some(), owner.clone());
        let mut inputs: Vec<(String, InputValueDefinition)> = Vec::new();
        match definition.kind {
            TypeKind::Object(ObjectType { fields, .. })
            | TypeKind::Interface(InterfaceType { fields, .. }) => {
                for field in fields.into_iter().map(|field| field.node) {
                    let name = format!("{owner}.{}", field.name);
                    check(field.description.is_some(), name.clone());
                    inputs.extend(
                        field.arguments.into_iter().map(|argument| (name.clone(), argument.node)),
                    );
                }
            }
            TypeKind::InputObject(input) => {
                inputs.extend(input.fields.into_iter().map(|field| (owner.clone(), field.node)))
            }
            TypeKind::Enum(values) => {
                values.values.iter().for_each(|value| {
                    check(value.node.description.is_some(), format!("{owner}.{}", value.node.value))
                });
            }
            _ => {}
        }
        inputs.into_iter().for_each(|(owner, input)| {
            check(input.description.is_some(), format!("{owner}.{}", input.name))
        });
    }
    assert_eq!(undescribed, Vec::<String>::new());
}
