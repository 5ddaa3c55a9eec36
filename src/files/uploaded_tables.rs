//! From an upload to a table.

use std::fmt;

use tokio::sync::Semaphore;

use super::uploads;
use crate::auth::Viewer;
use crate::spreadsheets::{self, Options, ReadError, Table};
use crate::support::error::{Error, Problem, Result};
use crate::support::ids::FileId;

/// A table at the limits takes a core and a few hundred megabytes, so further ones wait their turn.
static TURNS: Semaphore = Semaphore::const_new(2);

pub enum Source {
    Upload(FileId),
    Bytes(Vec<u8>),
}

pub struct Spreadsheet {
    pub source: Source,
    pub options: Options,
}

impl Spreadsheet {
    pub fn upload(&self) -> Option<FileId> {
        if let Source::Upload(id) = self.source { Some(id) } else { None }
    }

    /// Reads the table and hands it to `prepare`, both off the threads that answer requests.
    pub async fn read<T: Send + 'static>(
        self,
        viewer: &Viewer,
        prepare: impl FnOnce(Table) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let turn = TURNS.acquire().await.map_err(Error::internal)?;
        let bytes = match self.source {
            Source::Upload(id) => uploaded(viewer, id).await?,
            Source::Bytes(bytes) => bytes,
        };
        let work = move || {
            // Held here, as the work goes on even if the request is dropped.
            let _turn = turn;
            let table = spreadsheets::read(&bytes, &self.options)?;
            drop(bytes);
            prepare(table)
        };
        tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
    }
}

async fn uploaded(viewer: &Viewer, id: FileId) -> Result<Vec<u8>> {
    let mut tx = viewer.begin().await?;
    let file = if uploads::is_own(viewer, &mut tx, id).await? { super::read(&mut tx, id).await? } else { None };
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

/// The message tells of the first few lines, and `problems` of all.
pub fn refusal(problems: Vec<LineMessage>) -> Error {
    const TOLD: usize = 10;
    let problem = |line: LineMessage| Problem { field: "file".to_owned(), message: line.to_string() };
    let problems: Box<[Problem]> = problems.into_iter().map(problem).collect();
    let told: Vec<&str> = problems.iter().take(TOLD).map(|problem| problem.message.as_str()).collect();
    let rest = if problems.len() > TOLD { format!(" And {} more.", problems.len() - TOLD) } else { String::new() };
    let message = format!("Nothing was changed. {}{rest}", told.join(" "));
    Error { problems, ..Error::bad_input("file", message) }
}
