//! Reads an uploaded spreadsheet into a table, and reports the lines that are wrong.

use std::fmt;

use tokio::sync::Semaphore;

use super::{reading, uploads};
use crate::auth::Viewer;
use crate::spreadsheets::{self, Options, ReadError, Table};
use crate::support::error::{Error, Problem, Result};
use crate::support::ids::FileId;

/// Reading a table of the largest size uses a core and a few hundred megabytes, so only two are
/// read at once.
static READ_PERMITS: Semaphore = Semaphore::const_new(2);

pub enum Source {
    Upload(FileId),
    Bytes(Vec<u8>),
}

pub struct Spreadsheet {
    pub source: Source,
    pub options: Options,
}

impl Spreadsheet {
    /// Returns the id of the upload, if the spreadsheet comes from one.
    pub fn upload(&self) -> Option<FileId> {
        if let Source::Upload(id) = self.source { Some(id) } else { None }
    }

    /// Reads the table and hands it to `prepare`, both off the threads that answer requests.
    pub async fn read<T: Send + 'static>(
        self,
        viewer: &Viewer,
        prepare: impl FnOnce(Table) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let permit = READ_PERMITS.acquire().await.map_err(Error::internal)?;
        let bytes = match self.source {
            Source::Upload(id) => read_own_upload(viewer, id).await?,
            Source::Bytes(bytes) => bytes,
        };
        let work = move || {
            // The closure holds the permit, because the work goes on even if the request is
            // dropped.
            let _permit = permit;
            let table = spreadsheets::read(&bytes, &self.options)?;
            drop(bytes);
            prepare(table)
        };
        tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
    }
}

async fn read_own_upload(viewer: &Viewer, id: FileId) -> Result<Vec<u8>> {
    let mut tx = viewer.begin().await?;
    let is_own = uploads::is_own(viewer, &mut tx, id).await?;
    let file = if is_own { reading::read(&mut tx, id).await? } else { None };
    file.map(|(_, bytes)| bytes).ok_or_else(|| Error::not_found("upload").at("uploadId"))
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::Invalid(message) => Self::bad_input("file", message),
            ReadError::TooLarge(message) => Self::limit(message).at("file"),
        }
    }
}

pub struct LineMessage {
    pub line: u32,
    pub message: String,
}

impl fmt::Display for LineMessage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Line {}: {}", self.line, self.message)
    }
}

/// Returns the error for a file with wrong lines. Its message quotes the first few, and its
/// `problems` list them all.
pub fn invalid_lines_error(problems: Vec<LineMessage>) -> Error {
    const MAX_QUOTED: usize = 10;
    let problem =
        |line: LineMessage| Problem { field: "file".to_owned(), message: line.to_string() };
    let problems: Box<[Problem]> = problems.into_iter().map(problem).collect();
    let quoted = problems.iter().take(MAX_QUOTED);
    let quoted: Vec<&str> = quoted.map(|problem| problem.message.as_str()).collect();
    let rest = match problems.len().saturating_sub(MAX_QUOTED) {
        0 => String::new(),
        count => format!(" And {count} more."),
    };
    let message = format!("Nothing was changed. {}{rest}", quoted.join(" "));
    Error { problems, ..Error::bad_input("file", message) }
}
