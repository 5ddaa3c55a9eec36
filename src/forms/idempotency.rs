//! Makes a retried submission or save harmless.

use diesel::prelude::*;
use diesel::query_dsl::methods::FilterDsl;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use strum::{EnumString, IntoStaticStr};

use super::{Form, FormInput, LoadAnswers, reading};
use crate::auth::Viewer;
use crate::db::schema::form_idempotency_keys as keys;
use crate::db::{Tx, stored_as_text};
use crate::support::error::{Error, Result};
use crate::support::ids::FormId;
use crate::support::text;

const FIELD: &str = "idempotencyKey";
const MAX_KEY_CHARS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
enum Purpose {
    Submission,
    NewDraft,
    /// A draft may be saved every few seconds, so it remembers only its latest save, filed under
    /// its own id.
    LatestSave,
}

stored_as_text!(Purpose);

pub struct IdempotencyKey {
    purpose: Purpose,
    text: String,
    /// This is a digest of the form as it was sent. The order of the keys in its JSON makes no
    /// difference.
    fingerprint: Vec<u8>,
    expected_revision: Option<i32>,
}

impl IdempotencyKey {
    pub fn of_submission(raw: &str, input: &FormInput) -> Result<Self> {
        if text::prose(FIELD, raw, MAX_KEY_CHARS)?.len() != raw.len() || raw.is_empty() {
            return Err(Error::bad_input(
                FIELD,
                "An idempotency key is not empty and has no space at either end.",
            ));
        }
        Ok(Self::new(Purpose::Submission, raw.to_owned(), input, None))
    }

    /// Returns the key of a save, or `None` if repeating the save is harmless without one.
    ///
    /// `saveDraft` accepts any text as a key, so only a digest of it is stored.
    pub fn of_save(raw: &str, input: &FormInput) -> Option<Self> {
        match (input.id, input.expected_revision) {
            _ if raw.trim().is_empty() => None,
            (None, _) => {
                let digest = hex::encode(Sha256::digest(raw));
                Some(Self::new(Purpose::NewDraft, digest, input, None))
            }
            (Some(id), Some(_)) => {
                Some(Self::new(Purpose::LatestSave, id.to_string(), input, Some(raw)))
            }
            (Some(_), None) => None,
        }
    }

    fn new(purpose: Purpose, text: String, input: &FormInput, extra_part: Option<&str>) -> Self {
        let approvers = input.approvers.as_deref().unwrap_or_default();
        let mut parts =
            vec![json!(input.id), json!(input.template), json!(approvers), input.answers.clone()];
        // Stored fingerprints must keep matching, so a part that was not sent leaves no trace.
        parts.extend(input.expected_revision.map(Value::from));
        parts.extend(extra_part.map(Value::from));
        parts.extend(input.template_version.map(|version| json!({ "templateVersion": version })));
        let mut content = Value::Array(parts);
        content.sort_all_objects();
        let fingerprint = Sha256::digest(content.to_string()).to_vec();
        Self { purpose, text, fingerprint, expected_revision: input.expected_revision }
    }

    /// A save of an existing draft is remembered only if it changed the draft, and so made the next
    /// revision. Other keys are claimed before the form is written.
    pub fn is_claimed_after_writing(&self) -> bool {
        self.purpose == Purpose::LatestSave
    }

    /// Stores the key. If another request with this key is under way, it waits, and fails if that
    /// request commits.
    pub async fn claim(&self, viewer: &Viewer, tx: &mut Tx, form: FormId) -> Result<()> {
        let row = (
            keys::tenant_id.eq(tx.tenant()),
            keys::author_id.eq(viewer.id()),
            keys::key.eq(&self.text),
            keys::purpose.eq(self.purpose),
            keys::fingerprint.eq(&self.fingerprint),
            keys::form_id.eq(form),
        );
        let upsert = diesel::insert_into(keys::table)
            .values(row)
            .on_conflict((keys::tenant_id, keys::author_id, keys::key, keys::purpose))
            .do_update()
            .set(keys::fingerprint.eq(&self.fingerprint))
            .filter(keys::purpose.eq(Purpose::LatestSave));
        let claimed = tx.execute(upsert).await?;
        if claimed == 0 { Err(self.already_used()) } else { Ok(()) }
    }

    /// Returns the form that the viewer has already stored under this key.
    pub async fn stored_form(&self, viewer: &Viewer) -> Result<Option<Form>> {
        let query = keys::table
            .find((viewer.tenant_id(), viewer.id(), &self.text, self.purpose))
            .select((keys::form_id, keys::fingerprint));
        let stored: Option<(FormId, Vec<u8>)> = viewer.fetch_optional(query).await?;
        let Some((id, fingerprint)) = stored else { return Ok(None) };
        if fingerprint != self.fingerprint {
            let is_reusable = self.purpose == Purpose::LatestSave;
            return if is_reusable { Ok(None) } else { Err(self.already_used()) };
        }
        match reading::find(viewer, id, LoadAnswers::Yes).await? {
            Some(form) if self.is_superseded(&form) => self.refuse_superseded(id),
            found => Ok(found),
        }
    }

    /// Returns whether the draft has changed since this key's save.
    ///
    /// A client continues from the revision that its save returns, so that must not hold another
    /// device's answers.
    fn is_superseded(&self, form: &Form) -> bool {
        self.purpose != Purpose::Submission
            && form.revision - 1 > self.expected_revision.unwrap_or(0)
    }

    /// A save of an existing draft has already failed on its revision, and keeps that error. The
    /// caller of a first save does not know the draft's id yet, so its error names the draft.
    fn refuse_superseded(&self, form: FormId) -> Result<Option<Form>> {
        if self.purpose == Purpose::LatestSave {
            return Ok(None);
        }
        let message = format!(
            "This idempotency key made the form {form}, which has changed since. Read it again."
        );
        Err(Error::conflict(message).at(FIELD))
    }

    fn already_used(&self) -> Error {
        let what = if self.purpose == Purpose::Submission { "submission" } else { "draft" };
        Error::conflict(format!(
            "You have already used this idempotency key, for a {what} with other content."
        ))
        .at(FIELD)
    }
}
