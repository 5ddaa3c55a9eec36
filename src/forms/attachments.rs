//! The files in FILE answers. One is readable exactly when its form is.

use std::collections::HashMap;

use super::reading;
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::files::{self, Download, StoredFile};
use crate::support::error::{Error, Result};
use crate::support::ids::{FileId, FormId, UserId};
use crate::support::text;

const MAX_FILES_OF_A_FORM: usize = 500;

/// Makes `ids` the attachments of a form that the viewer is saving. Each must be their own unused upload or on that
/// form already; any other is missing from the result. Files taken off the form become unused uploads again.
pub async fn attach(viewer: &Viewer, tx: &mut Tx, form: FormId, ids: &[FileId]) -> Result<HashMap<FileId, StoredFile>> {
    text::bounded_list("The list of a form's files", ids.len(), MAX_FILES_OF_A_FORM)
        .map_err(|error| error.at("answers"))?;
    let statement = sql("WITH released AS (
            UPDATE files SET kind = 'UPLOAD', form_id = NULL, created_at = clock_now()
            WHERE tenant_id = $1 AND form_id = $2 AND id <> ALL ($3)
        )
        UPDATE files SET kind = 'ATTACHMENT', form_id = $2
        WHERE tenant_id = $1 AND id = ANY ($3) AND (form_id = $2 OR (kind = 'UPLOAD' AND owner_id = $4))
        RETURNING id, name, size, content_type");
    let files: Vec<StoredFile> = tx.all(statement.bind(form).bind(ids).bind(viewer.id())).await?;
    Ok(files.into_iter().map(|file| (file.id, file)).collect())
}

/// An attachment of a form that the viewer can see, or their own unused upload.
pub async fn open(viewer: &Viewer, id: FileId) -> Result<Download> {
    let no_file = || Error::not_found("file");
    let mut tx = viewer.begin().await?;
    let select = sql("SELECT form_id, owner_id FROM files WHERE tenant_id = $1 AND id = $2");
    let (form, owner): (Option<FormId>, Option<UserId>) = tx.optional(select.bind(id)).await?.ok_or_else(no_file)?;
    let allowed = match form {
        Some(form) => reading::facts(&mut tx, &[form]).await?.values().any(|form| viewer.access().can_view_form(form)),
        None => owner == Some(viewer.id()),
    };
    if !allowed {
        return Err(no_file());
    }
    files::open(&mut tx, id).await?.ok_or_else(no_file)
}
