//! Makes a retried submission or save harmless.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use strum::{EnumString, IntoStaticStr};

use super::filling::FormInput;
use super::reading;
use super::record::{WholeForm, With};
use crate::auth::Viewer;
use crate::db::{Tx, sql, stored_as_text};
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
    /// A draft may be saved every few seconds, so it remembers only its latest save, filed under its own id.
    LatestSave,
}

stored_as_text!(Purpose);

pub struct Key {
    purpose: Purpose,
    text: String,
    /// Of the form as it was sent, whatever the order of its keys.
    fingerprint: Vec<u8>,
    expected_revision: Option<i32>,
}

impl Key {
    pub fn of_submission(raw: &str, input: &FormInput) -> Result<Self> {
        if text::prose(FIELD, raw, MAX_KEY_CHARS)?.len() != raw.len() || raw.is_empty() {
            return Err(Error::bad_input(FIELD, "An idempotency key is not empty and has no space at either end."));
        }
        Ok(Self::new(Purpose::Submission, raw.to_owned(), input, None))
    }

    /// `saveDraft` takes any text as a key, so a digest is stored. Nothing where a repeat needs no key to be harmless.
    pub fn of_save(raw: &str, input: &FormInput) -> Option<Self> {
        match (input.id, input.expected_revision) {
            _ if raw.trim().is_empty() => None,
            (None, _) => Some(Self::new(Purpose::NewDraft, hex::encode(Sha256::digest(raw)), input, None)),
            (Some(id), Some(_)) => Some(Self::new(Purpose::LatestSave, id.to_string(), input, Some(raw))),
            (Some(_), None) => None,
        }
    }

    fn new(purpose: Purpose, text: String, input: &FormInput, also: Option<&str>) -> Self {
        let approvers = input.approvers.as_deref().unwrap_or_default();
        let mut parts = vec![json!(input.id), json!(input.template), json!(approvers), input.answers.clone()];
        // Stored fingerprints must keep matching, so a part that was not sent leaves no trace.
        parts.extend(input.expected_revision.map(Value::from).into_iter().chain(also.map(Value::from)));
        let mut content = Value::Array(parts);
        content.sort_all_objects();
        let fingerprint = Sha256::digest(content.to_string()).to_vec();
        Self { purpose, text, fingerprint, expected_revision: input.expected_revision }
    }

    /// A save of a draft that exists is remembered only if it changed something, since then it made the next revision.
    /// Other keys are claimed before the form is written.
    pub fn is_claimed_by_a_change(&self) -> bool {
        self.purpose == Purpose::LatestSave
    }

    /// If a request with this key is under way, this waits for it, and fails if that one is stored.
    pub async fn claim(&self, viewer: &Viewer, tx: &mut Tx, form: FormId) -> Result<()> {
        let statement =
            sql("INSERT INTO form_idempotency_keys (tenant_id, author_id, key, purpose, fingerprint, form_id)
                             VALUES ($1, $2, $3, $4, $5, $6)
                             ON CONFLICT (tenant_id, author_id, key, purpose)
                             DO UPDATE SET fingerprint = $5 WHERE excluded.purpose = 'LATEST_SAVE'");
        let statement = statement.bind(viewer.id()).bind(&self.text).bind(self.purpose);
        let claimed = tx.execute(statement.bind(&self.fingerprint).bind(form)).await?;
        if claimed == 0 { Err(self.taken()) } else { Ok(()) }
    }

    /// The form that the viewer has already stored under this key.
    pub async fn first_form(&self, viewer: &Viewer) -> Result<Option<WholeForm>> {
        let statement = sql("SELECT form_id, fingerprint = $5 FROM form_idempotency_keys
                             WHERE tenant_id = $1 AND author_id = $2 AND key = $3 AND purpose = $4");
        let statement = statement.bind(viewer.id()).bind(&self.text).bind(self.purpose).bind(&self.fingerprint);
        match viewer.read(statement).await?.pop() {
            Some((form, true)) => match reading::find(viewer, form, With::Answers).await? {
                Some(whole) if self.is_overtaken(&whole) => self.refuse_overtaken(form),
                found => Ok(found),
            },
            Some((_, false)) if self.purpose != Purpose::LatestSave => Err(self.taken()),
            _ => Ok(None),
        }
    }

    /// A client goes on from the revision that its save gives it, so that must not be one with another device's answers.
    fn is_overtaken(&self, whole: &WholeForm) -> bool {
        self.purpose != Purpose::Submission && whole.revision - 1 > self.expected_revision.unwrap_or(0)
    }

    /// A later save has been refused already, for its revision. The caller of a first one does not know its draft yet.
    fn refuse_overtaken(&self, form: FormId) -> Result<Option<WholeForm>> {
        if self.purpose == Purpose::LatestSave {
            return Ok(None);
        }
        let message = format!("This idempotency key made the form {form}, which has changed since. Read it again.");
        Err(Error::conflict(message).at(FIELD))
    }

    fn taken(&self) -> Error {
        let what = if self.purpose == Purpose::Submission { "submission" } else { "draft" };
        Error::conflict(format!("You have already used this idempotency key, for a {what} with other content."))
            .at(FIELD)
    }
}
