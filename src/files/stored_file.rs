//! The description of a stored file.

use diesel::prelude::*;
use serde::{Deserialize, Serialize};
use strum::{EnumString, IntoStaticStr};

use crate::db::schema::files;
use crate::db::stored_as_text;
use crate::support::ids::FileId;

/// A file's first chunk is stored in its row of `files`, and the others in `file_chunks`.
pub(super) const CHUNK_BYTES: usize = 512 * 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum FileKind {
    /// A user has sent the file and has not used it yet.
    Upload,
    Attachment,
    Delivery,
}

stored_as_text!(FileKind);

/// A file without its bytes. A FILE answer stores it in its serialized form.
#[derive(Clone, Debug, Serialize, Deserialize, Queryable, QueryableByName, Selectable)]
#[diesel(table_name = files)]
#[serde(rename_all = "camelCase")]
pub struct StoredFile {
    pub id: FileId,
    pub name: String,
    pub size: i64,
    pub content_type: String,
}
