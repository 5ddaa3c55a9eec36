//! The current wording of a template's choices. Forms store a choice's value, and reports show this
//! in its place, so correcting the wording does not split a report's rows.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Field;

/// The wording that is not the choice's own value, by field key and then by value.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ChoiceLabels(BTreeMap<String, LabelsByValue>);

pub type LabelsByValue = BTreeMap<String, String>;

impl ChoiceLabels {
    /// Takes in a new version. A choice or a field that it drops keeps its last wording, because
    /// older forms still hold it.
    pub(super) fn update(&mut self, fields: &[Field]) {
        for field in fields {
            let earlier = self.0.remove(&field.key);
            // Answers that are typed from now on must not be taken for choices.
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

/// The wording of a field that several templates share in one report.
///
/// A correction in one template counts for all of them, or it would split their rows. Only where two
/// give a value different labels does each keep its own.
pub struct SharedLabels {
    pub common: LabelsByValue,
    /// This has all the wording of each template that disagrees with another, by its number.
    pub exceptions: Vec<(i32, LabelsByValue)>,
}

impl SharedLabels {
    /// Returns `None` if no template has wording for the field.
    pub fn of(templates: &BTreeMap<i32, ChoiceLabels>, key: &str) -> Option<Self> {
        let labelled =
            templates.iter().filter_map(|(number, all)| Some((*number, all.0.get(key)?)));
        labelled.clone().next()?;
        let (mut common, mut disputed) = (LabelsByValue::new(), BTreeSet::new());
        for (value, label) in labelled.clone().flat_map(|(_, labels)| labels) {
            if common.insert(value.clone(), label.clone()).is_some_and(|other| other != *label) {
                disputed.insert(value);
            }
        }
        common.retain(|value, _| !disputed.contains(value));
        let exceptions = labelled
            .filter(|(_, own)| own.keys().any(|value| disputed.contains(value)))
            .map(|(number, own)| (number, common.clone().into_iter().chain(own.clone()).collect()))
            .collect();
        Some(Self { common, exceptions })
    }
}
