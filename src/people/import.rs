//! The import of people: reads a table, plans the changes, and applies them unless it is a dry run.

use std::sync::Arc;

use super::columns::{Columns, EMAIL_HEADINGS};
use super::plan::{Plan, plan};
use super::{Summary, writing};
use crate::access::Directory;
use crate::access::Privilege::TenantAdministrator;
use crate::auth::Viewer;
use crate::directory::Change;
use crate::files::uploaded_tables::{Spreadsheet, invalid_lines_error};
use crate::files::uploads;
use crate::spreadsheets::Table;
use crate::support::error::{Error, Result};

#[derive(Clone, Copy)]
pub struct Mode {
    pub dry_run: bool,
    /// If this is true, the units and groups that the file names are created. Otherwise an unknown
    /// name counts as a typing mistake.
    pub create_missing: bool,
}

/// Creates and updates the people in a table, matched by address. Anyone who is not in it stays as
/// they are.
pub async fn import(viewer: &Viewer, mut file: Spreadsheet, mode: Mode) -> Result<Summary> {
    viewer.require(TenantAdministrator)?;
    let upload = file.upload();
    file.options.expected_columns =
        EMAIL_HEADINGS.iter().map(|heading| heading.to_string()).collect();
    // The file is read before the lock is taken, so that other writers do not wait for it.
    let (columns, table) =
        file.read(viewer, |mut table| Ok((Columns::of(&mut table)?, table))).await?;
    if table.rows.is_empty() {
        return Err(Error::bad_input("file", "The file has a header and no rows."));
    }
    if mode.dry_run {
        let directory = viewer.directory().clone();
        let (_, summary) = plan_in_background(directory, table, columns, mode).await?;
        return Ok(summary);
    }

    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let (plan, summary) = plan_in_background(change.directory(), table, columns, mode).await?;
    if !summary.problems.is_empty() {
        return Err(invalid_lines_error(summary.problems));
    }
    if !plan.people.is_empty() {
        writing::write(&mut change, &plan, &summary).await?;
    }
    drop(plan);
    if let Some(upload) = upload {
        uploads::discard(viewer, &mut change.tx, upload).await?;
    }
    change.commit().await?;
    Ok(Summary { applied: true, ..summary })
}

/// Makes the plan on a blocking thread, so that it holds up no other request.
async fn plan_in_background(
    directory: Arc<Directory>,
    table: Table,
    columns: Columns,
    mode: Mode,
) -> Result<(Plan, Summary)> {
    let work = move || {
        let plan = plan(directory, &table, &columns, mode.create_missing)?;
        let summary = Summary::of(&plan, table.notes);
        Ok((plan, summary))
    };
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
}
