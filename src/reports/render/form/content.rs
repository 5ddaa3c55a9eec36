//! What a form's PDF says, in the order in which it is printed.

use chrono::{DateTime, Utc};
use krilla::image::Image;
use serde::Deserialize;
use serde_json::Value;

use super::pictures::Pictures;
use crate::auth::Viewer;
use crate::files::StoredFile;
use crate::forms::history::{Entry, FormAction, RecordedEntry};
use crate::forms::{Form, FormStatus};
use crate::reports::cell::Cell;
use crate::reports::export_limits::ExportPermit;
use crate::support::error::{Error, Result};
use crate::support::ids::UserId;
use crate::templates::{Appearance, Field, FieldType, versions};

const NO_ANSWER: &str = "—";

pub struct Content {
    pub title: String,
    /// This is on every page, so that no page of a voided form can pass for a valid one.
    pub status: &'static str,
    pub footer: String,
    pub blocks: Vec<Block>,
}

pub enum Block {
    Heading(String),
    Note(String),
    Row { label: String, parts: Vec<Part> },
}

pub enum Part {
    Text(String),
    Photo(Image),
    Signature(Image),
}

impl Block {
    fn text(label: &str, text: impl Into<String>) -> Self {
        Self::Row { label: label.to_owned(), parts: vec![Part::Text(text.into())] }
    }
}

pub async fn of(
    viewer: &Viewer,
    form: &Form,
    history: &[RecordedEntry],
    permit: &ExportPermit,
) -> Result<Content> {
    let (summary, directory) = (&form.summary, viewer.directory());
    let template = directory.template_numbered(summary.template_no);
    let title = template.ok_or_else(|| Error::not_found("template"))?.name.clone();
    let mut writer = Writer {
        viewer,
        photos: Pictures::for_photos(permit),
        signatures: Pictures::for_signatures(permit),
    };

    let unit = summary.unit_no.and_then(|number| directory.units().numbered(number));
    let facts = [
        ("Company", Some(directory.tenant.name.clone())),
        ("Author", Some(writer.name(summary.author))),
        ("Business unit", unit.map(|unit| directory.units().path_text(unit.id))),
        ("Submitted", summary.submitted_at.map(|at| writer.time(at))),
        ("Waiting for", form.approval.current().map(|approver| writer.name(approver))),
    ];
    let facts = facts.into_iter().filter_map(|(label, text)| Some(Block::text(label, text?)));
    let mut blocks = Vec::from_iter(facts);

    for (index, field) in versions::fields(viewer, summary.version()).await?.iter().enumerate() {
        if let Some(section) = &field.section {
            blocks.push(Block::Heading(section.title.clone()));
            blocks.extend(section.help.clone().map(Block::Note));
        } else if index == 0 {
            blocks.push(Block::Heading("Answers".to_owned()));
        }
        let parts = match form.answers.as_ref().and_then(|answers| answers.get(&field.key)) {
            None => vec![Part::Text(NO_ANSWER.to_owned())],
            Some(files) if field.field_type == FieldType::File => {
                writer.files(field, files).await?
            }
            Some(answer) => vec![Part::Text(writer.answer(field, answer))],
        };
        blocks.push(Block::Row { label: field.label.clone(), parts });
    }
    if !history.is_empty() {
        blocks.push(Block::Heading("History".to_owned()));
    }
    for step in history {
        blocks.push(Block::Row { label: writer.time(step.at), parts: writer.step(step).await });
    }

    let (id, version, zone) = (summary.id, summary.template_version, viewer.time_zone());
    let footer = format!(
        "Form {id}, revision {}, template version {version}. Times in {zone}.",
        form.revision
    );
    Ok(Content { title, status: status_text(summary.status), footer, blocks })
}

fn status_text(status: FormStatus) -> &'static str {
    match status {
        FormStatus::Draft => "Draft",
        FormStatus::Pending => "Waiting for approval",
        FormStatus::Approved => "Approved",
        FormStatus::Rejected => "Rejected",
        FormStatus::Completed => "Completed",
        FormStatus::Voided => "VOIDED",
    }
}

struct Writer<'a> {
    viewer: &'a Viewer,
    photos: Pictures,
    signatures: Pictures,
}

impl Writer<'_> {
    fn name(&self, user: UserId) -> String {
        self.viewer.directory().user(user).map(|user| user.name.clone()).unwrap_or_default()
    }

    fn time(&self, at: DateTime<Utc>) -> String {
        at.with_timezone(&self.viewer.time_zone()).format("%Y-%m-%d %H:%M").to_string()
    }

    /// Choices read as they did in the form's own version, which is what its author saw.
    fn answer(&self, field: &Field, answer: &Value) -> String {
        match answer {
            Value::String(text) if field.field_type == FieldType::DateTime => {
                text.parse().map_or_else(|_| text.clone(), |at| self.time(at))
            }
            Value::String(text) => field.choice_label(text).to_owned(),
            Value::Array(choices) => {
                Vec::from_iter(choices.iter().map(|choice| self.answer(field, choice))).join("\n")
            }
            Value::Bool(value) => Cell::Boolean(*value).to_string(),
            Value::Object(_) => Cell::Compound(answer.clone()).to_string(),
            Value::Number(_) | Value::Null => answer.to_string(),
        }
    }

    async fn files(&mut self, field: &Field, answer: &Value) -> Result<Vec<Part>> {
        let is_signature = field.appearance == Some(Appearance::Signature);
        let pictures = if is_signature { &mut self.signatures } else { &mut self.photos };
        let mut parts = Vec::new();
        for file in Vec::<StoredFile>::deserialize(answer).map_err(Error::internal)? {
            match pictures.of_file(self.viewer, &file).await? {
                Some(picture) if is_signature => parts.push(Part::Signature(picture)),
                Some(picture) => parts.extend([Part::Photo(picture), Part::Text(file.name)]),
                None => parts.push(Part::Text(format!("{} (attached, not shown)", file.name))),
            }
        }
        Ok(parts)
    }

    async fn step(&mut self, step: &RecordedEntry) -> Vec<Part> {
        let Entry { action, actor, revision, signature, comment, approver, replaced, .. } =
            &step.entry;
        let [approver, replaced] =
            [approver, replaced].map(|user| user.map(|user| self.name(user)).unwrap_or_default());
        let what = match action {
            FormAction::Submitted => "Submitted".to_owned(),
            FormAction::Approved => "Approved".to_owned(),
            FormAction::Rejected => "Rejected".to_owned(),
            FormAction::Recalled => "Recalled".to_owned(),
            FormAction::Voided => "Voided".to_owned(),
            FormAction::ApproverAdded => format!("{approver} added as an approver"),
            FormAction::ApproverReplaced => format!("{replaced} replaced with {approver}"),
        };
        let revision = revision.map(|number| format!(" (revision {number})")).unwrap_or_default();
        let remark = if step.voided { ". This approval no longer counts." } else { "" };
        let summary = format!("{what} by {}{revision}{remark}", self.name(*actor));

        let mut parts = vec![Part::Text(summary)];
        parts.extend(comment.clone().map(Part::Text));
        match signature {
            Some(drawing) if drawing.starts_with("data:image/") => {
                let in_words = || Part::Text("Signed with a drawing (not shown)".to_owned());
                let picture = self.signatures.of_data_url(drawing).await;
                parts.push(picture.map_or_else(in_words, Part::Signature));
            }
            Some(name) => parts.push(Part::Text(format!("Signed: {name}"))),
            None => {}
        }
        parts
    }
}
