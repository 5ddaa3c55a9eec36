//! Enum values as the schema spells them, for messages.

use serde::Serialize;

pub fn enum_name(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default().replace('"', "")
}

/// Returns the names, separated by commas.
pub fn enum_name_list<T: Serialize>(values: &[T]) -> String {
    values.iter().map(enum_name).collect::<Vec<_>>().join(", ")
}
