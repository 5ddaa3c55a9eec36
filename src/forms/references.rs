//! The answers that point at something else: a row of a data source, or uploaded files.

use foldhash::HashSet;
use serde_json::Value;

use super::answers::{Answers, path};
use super::attachments;
use crate::auth::Viewer;
use crate::data_sources;
use crate::db::Tx;
use crate::support::error::{Error, Result};
use crate::support::ids::{FileId, FormId};
use crate::support::problems::Problems;
use crate::templates::{Appearance, Field, FieldType};

const SIGNATURE_TYPES: [&str; 2] = ["image/png", "image/jpeg"];

/// Checks each new LOOKUP answer. A value that the form already has stays valid, whatever has
/// become of its source.
pub async fn check_lookups(
    tx: &mut Tx,
    fields: &[Field],
    answers: &Answers,
    stored: Option<&Value>,
    problems: &mut Problems,
) -> Result<()> {
    let is_new = |key: &str| stored.and_then(|stored| stored.get(key)) != answers.get(key);
    let lookup = |field: &Field| Some((field.data_source_id?, answers.get(&field.key)?.as_str()?));
    let changed =
        fields.iter().filter(|field| field.field_type == FieldType::Lookup && is_new(&field.key));
    let keyed_lookups = changed.filter_map(|field| Some((&field.key, lookup(field)?)));
    let (keys, lookups): (Vec<_>, Vec<_>) = keyed_lookups.unzip();
    let results = data_sources::check_lookups(tx, &lookups).await?;
    for (key, exists) in keys.into_iter().zip(results) {
        if !exists {
            problems.add(path(key), "Give the value of a row in the field's data source.");
        }
    }
    Ok(())
}

/// Binds the files to the form, releases those that it no longer names, and puts their details in
/// place of their ids.
pub async fn attach_files(
    viewer: &Viewer,
    tx: &mut Tx,
    form: FormId,
    fields: &[Field],
    answers: &mut Answers,
    problems: &mut Problems,
) -> Result<()> {
    let file_fields =
        Vec::from_iter(fields.iter().filter(|field| field.field_type == FieldType::File));
    if file_fields.is_empty() {
        return Ok(());
    }
    let file_id = |id: &Value| FileId::parse(id.as_str().unwrap_or_default());
    let file_answers = file_fields.iter().filter_map(|field| answers.get(&field.key)?.as_array());
    let ids: HashSet<_> = file_answers.flatten().map(file_id).collect();
    let attached = attachments::attach(viewer, tx, form, &Vec::from_iter(ids)).await?;
    for Field { key, appearance, .. } in file_fields {
        let Some(answer) = answers.get_mut(key) else { continue };
        let files = answer.as_array().into_iter().flatten().map(|id| attached.get(&file_id(id)));
        match files.collect::<Option<Vec<_>>>() {
            Some(files)
                if *appearance == Some(Appearance::Signature)
                    && !files.iter().all(|file| SIGNATURE_TYPES.contains(&&*file.content_type)) =>
            {
                problems.add(path(key), "A signature is a PNG or JPEG picture.");
            }
            Some(files) => *answer = serde_json::to_value(files).map_err(Error::internal)?,
            None => problems.add(
                path(key),
                "Give only your own unused uploads, or files that this form already has.",
            ),
        }
    }
    Ok(())
}
