//! Files, stored in PostgreSQL in chunks: uploads, the attachments that they become, and delivered reports.
//!
//! Storing and reading ask nobody. Whoever holds a file's id has checked what the file belongs to.

mod reading;
pub mod storage;
pub mod uploaded_tables;
pub mod uploads;
mod writing;

pub use reading::{Download, open, read};
use serde::Serialize;
pub use writing::{NewFile, Writer, delete, store_many};

use strum::{EnumString, IntoStaticStr};

use crate::db::{FromRow, Row, stored_as_text};
use crate::support::error::Result;
use crate::support::ids::FileId;

const CHUNK_BYTES: usize = 512 * 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum Kind {
    /// Sent by a user and not used yet.
    Upload,
    Attachment,
    Delivery,
}
stored_as_text!(Kind);

/// Serialized as it appears in a FILE answer.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct StoredFile {
    pub id: FileId,
    pub name: String,
    pub size: i64,
    pub content_type: String,
}

impl FromRow for StoredFile {
    fn from_row(row: Row) -> Result<Self> {
        let (id, name, size, content_type) = FromRow::from_row(row)?;
        Ok(Self { id, name, size, content_type })
    }
}
