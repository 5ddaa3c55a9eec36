//! Makes a retried submission harmless.

use serde_json::json;
use sha2::{Digest, Sha256};

use super::filling::FormInput;
use super::reading;
use super::record::{WholeForm, With};
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::error::{Error, Result};
use crate::ids::FormId;
use crate::text;

const FIELD: &str = "idempotencyKey";
const MAX_KEY_CHARS: usize = 200;

pub struct Key {
    text: String,
    /// Of the submission as it was sent, whatever the order of its keys.
    fingerprint: Vec<u8>,
}

impl Key {
    pub fn new(raw: &str, input: &FormInput) -> Result<Self> {
        if text::prose(FIELD, raw, MAX_KEY_CHARS)?.len() != raw.len() || raw.is_empty() {
            return Err(Error::bad_input(FIELD, "An idempotency key is not empty and has no space at either end."));
        }
        let mut content =
            json!([input.id, input.template, input.approvers.as_deref().unwrap_or_default(), input.answers]);
        content.sort_all_objects();
        Ok(Self { text: raw.to_owned(), fingerprint: Sha256::digest(content.to_string()).to_vec() })
    }

    /// If a submission with this key is under way, this waits for it, and fails if that one is stored.
    pub async fn claim(&self, viewer: &Viewer, tx: &mut Tx, form: FormId) -> Result<()> {
        let statement = sql("INSERT INTO form_idempotency_keys (tenant_id, author_id, key, fingerprint, form_id)
                             VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING");
        let claimed =
            tx.execute(statement.bind(viewer.id()).bind(&self.text).bind(&self.fingerprint).bind(form)).await?;
        if claimed == 0 { Err(taken()) } else { Ok(()) }
    }

    /// The form that the viewer has already submitted under this key.
    pub async fn first_form(&self, viewer: &Viewer) -> Result<Option<WholeForm>> {
        let statement = sql("SELECT form_id, fingerprint = $4 FROM form_idempotency_keys
                             WHERE tenant_id = $1 AND author_id = $2 AND key = $3");
        match viewer.read(statement.bind(viewer.id()).bind(&self.text).bind(&self.fingerprint)).await?.pop() {
            Some((form, true)) => reading::find(viewer, form, With::Answers).await,
            Some((_, false)) => Err(taken()),
            None => Ok(None),
        }
    }
}

fn taken() -> Error {
    Error::conflict("You have already used this idempotency key, for a submission with other content.").at(FIELD)
}
