//! Checks that a list of fields is a valid template.

use std::collections::{HashMap, HashSet};

use super::{Appearance, Field, FieldType, Section};
use crate::support::decimal;
use crate::support::error::{Error, Result};
use crate::support::problems::Problems;

const MAX_FIELDS: usize = 500;
const MAX_KEY_CHARS: usize = 64;
const MAX_LABEL_CHARS: usize = 500;
const MAX_HELP_CHARS: usize = 2_000;
const MAX_CHOICES: usize = 1_000;
const MAX_CHOICE_CHARS: usize = 500;

/// Trims labels and choices, and reports everything that is wrong with them at once.
pub fn check(mut fields: Vec<Field>) -> Result<Vec<Field>> {
    if fields.len() > MAX_FIELDS {
        return Err(Error::limit(format!("A template has at most {MAX_FIELDS} fields.")));
    }
    let mut problems = Problems::default();
    let mut keys = HashSet::new();
    for (index, field) in fields.iter_mut().enumerate() {
        let mut report = |part: &str, outcome: Result<(), String>| {
            if let Err(message) = outcome {
                problems.add(format!("fields.{index}.{part}"), message);
            }
        };
        report("key", check_key(&field.key, &mut keys));
        report("label", trim_and_check(&mut field.label, "A label", MAX_LABEL_CHARS));
        report("choices", check_choices(field));
        report("options", check_choice_labels(field));
        report("dataSourceId", check_data_source(field));
        report("help", check_help(&mut field.help));
        if let Some(Section { title, help }) = &mut field.section {
            report("section.title", trim_and_check(title, "A heading", MAX_LABEL_CHARS));
            report("section.help", check_help(help));
        }
        report("appearance", check_appearance(field));
        report("minimum", check_bound(field.field_type, &mut field.minimum));
        let maximum = check_bound(field.field_type, &mut field.maximum);
        report("maximum", maximum.and_then(|()| check_bounds_in_order(field)));
    }
    problems.into_result().map(|()| fields)
}

fn check_key(key: &str, taken: &mut HashSet<String>) -> Result<(), String> {
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    if key.is_empty() || key.len() > MAX_KEY_CHARS || !key.bytes().all(allowed) {
        return Err(format!(
            "A key is 1 to {MAX_KEY_CHARS} ASCII letters, digits, underscores and hyphens."
        ));
    }
    if !taken.insert(key.to_owned()) {
        return Err(format!("Another field already has the key \"{key}\"."));
    }
    Ok(())
}

fn check_choices(field: &mut Field) -> Result<(), String> {
    let offers_choices = matches!(field.field_type, FieldType::Choice | FieldType::MultipleChoice);
    field.choices.take_if(|choices| choices.is_empty());
    match (offers_choices, field.choices.as_ref().map_or(0, Vec::len)) {
        (false, 0) => return Ok(()),
        (false, _) => return Err("Only CHOICE and MULTIPLE_CHOICE fields have choices.".into()),
        (true, 1..=MAX_CHOICES) => {}
        (true, _) => return Err(format!("Give this field 1 to {MAX_CHOICES} choices.")),
    }
    let mut seen = HashSet::new();
    for choice in field.choices.iter_mut().flatten() {
        trim_and_check(choice, "A choice", MAX_CHOICE_CHARS)?;
        if !seen.insert(choice.clone()) {
            return Err(format!("The choice \"{choice}\" appears twice."));
        }
    }
    Ok(())
}

/// Keeps only the wording that differs from its value, so equal fields are stored alike.
fn check_choice_labels(field: &mut Field) -> Result<(), String> {
    for (value, mut label) in std::mem::take(&mut field.choice_labels) {
        trim_and_check(&mut label, "A choice", MAX_CHOICE_CHARS)?;
        if label != value.trim() {
            field.choice_labels.insert(value.trim().to_owned(), label);
        }
    }
    let mut values_by_label = HashMap::new();
    for value in field.choices.iter().flatten() {
        let label = field.choice_label(value);
        // A repeated value has been reported already.
        if values_by_label.insert(label, value).is_some_and(|other| other != value) {
            return Err(format!("The choice \"{label}\" appears twice."));
        }
    }
    Ok(())
}

fn check_help(help: &mut Option<String>) -> Result<(), String> {
    help.take_if(|help| help.trim().is_empty());
    help.as_mut().map_or(Ok(()), |help| trim_and_check(help, "Help text", MAX_HELP_CHARS))
}

fn check_appearance(field: &Field) -> Result<(), String> {
    match (field.appearance, field.field_type) {
        (None, _)
        | (Some(Appearance::Multiline), FieldType::Text)
        | (Some(Appearance::Signature), FieldType::File) => Ok(()),
        (Some(Appearance::Multiline), _) => Err("Only a TEXT field can be MULTILINE.".into()),
        (Some(Appearance::Signature), _) => Err("Only a FILE field can be a SIGNATURE.".into()),
    }
}

/// A bound that is not valid is dropped, so that it is not compared with the other.
fn check_bound(field_type: FieldType, bound: &mut Option<String>) -> Result<(), String> {
    let Some(written) = bound.take() else { return Ok(()) };
    if field_type != FieldType::Number {
        return Err("Only a NUMBER field has bounds.".into());
    }
    *bound = Some(decimal::parse(written.trim())?.to_string());
    Ok(())
}

fn check_bounds_in_order(field: &Field) -> Result<(), String> {
    match (&field.minimum, &field.maximum) {
        (Some(minimum), Some(maximum)) if decimal::compare(minimum, maximum).is_gt() => {
            Err(format!("The maximum is below the minimum, which is {minimum}."))
        }
        _ => Ok(()),
    }
}

fn check_data_source(field: &Field) -> Result<(), String> {
    match (field.field_type == FieldType::Lookup, field.data_source_id.is_some()) {
        (true, false) => Err("A LOOKUP field needs a data source.".into()),
        (false, true) => Err("Only a LOOKUP field has a data source.".into()),
        _ => Ok(()),
    }
}

fn trim_and_check(text: &mut String, what: &str, max_chars: usize) -> Result<(), String> {
    *text = text.trim().to_owned();
    if text.contains('\0') {
        return Err(format!("{what} cannot contain a NUL character."));
    }
    if text.is_empty() || text.chars().count() > max_chars {
        return Err(format!("{what} is 1 to {max_chars} characters long."));
    }
    Ok(())
}
