//! The current wording of a template's choices. Forms store a choice's value, and reports show this
//! in its place, so correcting the wording does not split a report's rows.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Field;

/// The wording that is not the choice's own value, by field key and then by value.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ChoiceLabels(BTreeMap<String, BTreeMap<String, String>>);

impl ChoiceLabels {
    pub fn of_field(&self, key: &str) -> Option<&BTreeMap<String, String>> {
        self.0.get(key)
    }

    /// Takes in a new version. A choice or a field that it drops keeps its last wording, because
    /// older forms still hold it.
    pub(super) fn update(&mut self, fields: &[Field]) {
        for field in fields {
            let earlier = self.0.remove(&field.key);
            // An answer that was typed must never be taken for a choice.
            let Some(choices) = &field.choices else { continue };
            let mut labels = earlier.unwrap_or_default();
            for choice in choices {
                labels.remove(choice);
            }
            labels.extend(field.choice_labels.clone());
            if !labels.is_empty() {
                self.0.insert(field.key.clone(), labels);
            }
        }
    }
}
