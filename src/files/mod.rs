//! Files, stored in PostgreSQL in chunks: uploads, the attachments that they become, and delivered
//! reports.
//!
//! Storing and reading check no permissions. The caller checks access to whatever the file belongs
//! to.

mod reading;
pub mod storage;
mod stored_file;
pub mod uploaded_tables;
pub mod uploads;
mod writing;

pub use reading::{Download, open, read};
pub use stored_file::{FileKind, StoredFile};
pub use writing::{FileWriter, NewFile, delete, store_many};
