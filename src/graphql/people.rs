//! The import of people in the API.

use super::prelude::*;
use super::storage::SpreadsheetInput;
use crate::files::uploaded_tables::LineMessage;
use crate::people::{self, Mode, Summary};

pub struct PeopleImport(Summary);

/// What an import of people did, or would do.
#[Object]
impl PeopleImport {
    /// False for a dry run.
    async fn applied(&self) -> bool {
        self.0.applied
    }

    /// How many people are new.
    async fn created(&self) -> usize {
        self.0.created
    }

    /// How many people change.
    async fn updated(&self) -> usize {
        self.0.updated
    }

    /// How many are as the file says already.
    async fn unchanged(&self) -> usize {
        self.0.unchanged
    }

    /// The paths of the units that `createMissing` makes.
    async fn new_business_units(&self) -> &[String] {
        &self.0.new_units
    }

    /// The names of the groups that `createMissing` makes. They hold no permissions.
    async fn new_groups(&self) -> &[String] {
        &self.0.new_groups
    }

    /// The first 1,000 people who are new or change, and how.
    async fn changes(&self) -> Vec<ImportLine<'_>> {
        self.0.changes.iter().map(ImportLine).collect()
    }

    /// Every bad row of a dry run. A real run with any is refused.
    async fn problems(&self) -> Vec<ImportLine<'_>> {
        self.0.problems.iter().map(ImportLine).collect()
    }

    /// What was skipped or assumed in reading the file.
    async fn notes(&self) -> &[String] {
        &self.0.notes
    }
}

struct ImportLine<'a>(&'a LineMessage);

/// Something about one row of a spreadsheet.
#[Object]
impl ImportLine<'_> {
    /// The row's line in a CSV file, or its number in a worksheet.
    async fn line(&self) -> u32 {
        self.0.line
    }

    /// What there is to say about it.
    async fn message(&self) -> &str {
        &self.0.message
    }
}

#[derive(Default)]
pub struct PeopleMutation;

#[Object]
impl PeopleMutation {
    /// Creates and updates users from a table with the columns Name, Email, Business unit, Groups, Supervisor and
    /// Active: all rows or none. A real run uses the upload up. Takes TENANT_ADMINISTRATOR.
    async fn import_people(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The table.")] file: SpreadsheetInput,
        #[graphql(default = false, desc = "Only says what would change, and names every bad row.")]
        dry_run: bool,
        #[graphql(default = false, desc = "Makes the units and groups that do not exist.")]
        create_missing: bool,
    ) -> Guarded<PeopleImport> {
        mutation(ctx, Guard::ADMINISTRATOR, |viewer| async move {
            people::import(&viewer, file.into(), Mode { dry_run, create_missing })
                .await
                .map(PeopleImport)
        })
        .await
    }
}
