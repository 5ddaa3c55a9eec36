//! The files in FILE answers. A viewer can read an attachment exactly when they can see its form.

use std::collections::HashMap;

use diesel::prelude::*;

use super::reading;
use crate::auth::Viewer;
use crate::db::{Tx, schema, sql};
use crate::files::{self, Download, StoredFile};
use crate::support::error::{Error, Result};
use crate::support::ids::{FileId, FormId, UserId};
use crate::support::text;

const MAX_FILES_PER_FORM: usize = 500;

/// Makes `ids` the attachments of a form that the viewer is saving, and returns the files that it
/// attached.
///
/// A file must be the viewer's own unused upload or on that form already, and any other is missing
/// from the result. Files that are taken off the form become unused uploads again.
pub async fn attach(
    viewer: &Viewer,
    tx: &mut Tx,
    form: FormId,
    ids: &[FileId],
) -> Result<HashMap<FileId, StoredFile>> {
    text::bounded_list("The list of a form's files", ids.len(), MAX_FILES_PER_FORM)
        .map_err(|error| error.at("answers"))?;
    // This is raw SQL because the builder has no data-modifying CTEs.
    let statement = sql("
        WITH released AS (
            UPDATE files SET kind = 'UPLOAD', form_id = NULL, created_at = clock_now()
            WHERE tenant_id = $1 AND form_id = $2 AND id <> ALL ($3)
        )
        UPDATE files SET kind = 'ATTACHMENT', form_id = $2
        WHERE tenant_id = $1 AND id = ANY ($3) AND (form_id = $2 OR (kind = 'UPLOAD' AND owner_id = $4))
        RETURNING id, name, size, content_type");
    let statement = statement.bind(form).bind(ids).bind(viewer.id());
    let files: Vec<StoredFile> = tx.fetch_all(statement).await?;
    Ok(files.into_iter().map(|file| (file.id, file)).collect())
}

/// Opens an attachment of a form that the viewer can see, or the viewer's own unused upload.
pub async fn open(viewer: &Viewer, id: FileId) -> Result<Download> {
    let not_found = || Error::not_found("file");
    let mut tx = viewer.begin().await?;
    let query = schema::files::table
        .find((tx.tenant(), id))
        .select((schema::files::form_id, schema::files::owner_id));
    let row: Option<(Option<FormId>, Option<UserId>)> = tx.fetch_optional(query).await?;
    let (form, owner) = row.ok_or_else(not_found)?;
    let allowed = match form {
        Some(form) => {
            let facts = reading::facts(&mut tx, &[form]).await?;
            facts.values().any(|form| viewer.access().can_view_form(form))
        }
        None => owner == Some(viewer.id()),
    };
    if !allowed {
        return Err(not_found());
    }
    files::open(&mut tx, id).await?.ok_or_else(not_found)
}
