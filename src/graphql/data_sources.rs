//! Data sources, their rows and the options of LOOKUP fields, in the GraphQL schema.

use chrono::{DateTime, Utc};

use super::prelude::*;
use super::response_budget::{self, texts_bytes};
use super::storage::SpreadsheetInput;
use crate::access::Privilege;
use crate::data_sources::{self, Preview};
use crate::forms::lookups;

const MANAGER: Guard = Guard::Holds(Privilege::DataConnectionAdministrator);
const READER: Guard = Guard::HoldsAny(data_sources::READERS);

pub struct DataSource(pub data_sources::DataSource);

/// A named table, such as jobs or equipment, whose rows are the choices of LOOKUP fields.
#[Object]
impl DataSource {
    /// The data source's id.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// When it was made. Null if that was before such times were recorded.
    async fn created_at(&self) -> Option<DateTime<Utc>> {
        self.0.created_at
    }

    /// When its name or rows last changed. Null if that was before such times were recorded.
    async fn updated_at(&self) -> Option<DateTime<Utc>> {
        self.0.updated_at
    }

    /// Unique in the tenant.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The column names, in the file's order.
    async fn columns(&self) -> &[String] {
        &self.0.columns
    }

    /// The column whose cell a LOOKUP answer holds.
    async fn key_column(&self) -> &str {
        &self.0.key_column
    }

    /// How many rows it has.
    async fn row_count(&self) -> i32 {
        self.0.row_count
    }

    /// When its rows were last loaded.
    async fn loaded_at(&self) -> DateTime<Utc> {
        self.0.loaded_at
    }

    /// What was skipped or assumed in reading the file. Takes DATA_CONNECTION_ADMINISTRATOR, as notes quote cells.
    async fn notes(&self, ctx: &Context<'_>) -> Guarded<Vec<String>> {
        guarded_now(ctx, MANAGER, |_| Ok(self.0.notes.clone()))
    }

    /// Its rows, in the file's order. Takes DATA_CONNECTION_ADMINISTRATOR.
    async fn rows(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "Only rows that hold each of these words, whatever the case and accents."
        )]
        search: Option<String>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<DataRow>> {
        guarded(ctx, MANAGER, |viewer| async move {
            let request = page_request(ctx, first, after)?;
            let page = data_sources::rows(&viewer, self.0.id, search.as_deref(), request).await?;
            Ok(Connection::of(page, DataRow))
        })
        .await
    }
}

pub struct DataRow(data_sources::DataRow);

/// One row of a data source.
#[Object]
impl DataRow {
    /// The key column's cell: what to give as a LOOKUP answer.
    async fn value(&self) -> &str {
        &self.0.value
    }

    /// A cell for each column.
    async fn cells(&self) -> &[String] {
        &self.0.cells
    }

    /// The names of those columns.
    async fn columns(&self) -> &[String] {
        &self.0.columns
    }
}

/// How a spreadsheet would be read as a data source.
#[derive(SimpleObject)]
struct DataSourcePreview {
    /// The column names, in the file's order.
    columns: Vec<String>,
    /// The key column. It is the first if the one that was named is not in the file.
    key_column: String,
    /// How many rows it has.
    row_count: usize,
    /// What was skipped or assumed.
    notes: Vec<String>,
    /// The cells of the first 20 rows.
    rows: Vec<Vec<String>>,
    /// Why it cannot be loaded with this key column, such as a repeated key. Null if it can.
    problem: Option<String>,
}

#[derive(Default)]
pub struct DataSourceQuery;

#[Object]
impl DataSourceQuery {
    /// One data source. Takes DATA_CONNECTION_ADMINISTRATOR, TEMPLATE_CREATE or TEMPLATE_EDIT.
    async fn data_source(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
    ) -> Guarded<DataSource> {
        guarded(ctx, READER, |viewer| async move {
            Ok(data_sources::find(&viewer, id.id()).await?.map(DataSource))
        })
        .await
    }

    /// The data sources, by name. Takes DATA_CONNECTION_ADMINISTRATOR, TEMPLATE_CREATE or TEMPLATE_EDIT.
    async fn data_sources(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "Only names that hold each of these words, whatever the case and accents."
        )]
        search: Option<String>,
        #[graphql(desc = "Without it, by name.")] order_by: Option<RecordOrder>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<DataSource>> {
        guarded(ctx, READER, |viewer| async move {
            let request = page_request(ctx, first, after)?.ordered_by(order_by);
            let page = data_sources::list(&viewer, search.as_deref(), request).await?;
            Ok(Connection::of(page, DataSource))
        })
        .await
    }

    /// Reads an upload as loading it would, and neither stores it nor uses it up. Takes DATA_CONNECTION_ADMINISTRATOR.
    async fn preview_data_source(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The table.")] file: SpreadsheetInput,
        #[graphql(desc = "The column that tells the rows apart.")] key_column: Option<String>,
        #[graphql(
            desc = "The data source that it would replace, whose key column is the default."
        )]
        id: Option<ID>,
    ) -> Guarded<DataSourcePreview> {
        let replacing = id.as_ref().map(ID::id);
        guarded(ctx, MANAGER, |viewer| async move {
            let Preview { columns, key_column, row_count, notes, rows, problem } =
                data_sources::preview(&viewer, file.into(), key_column, replacing).await?;
            response_budget::charge(ctx, || rows.iter().map(|row| texts_bytes(row)).sum())?;
            Ok(DataSourcePreview { columns, key_column, row_count, notes, rows, problem })
        })
        .await
    }

    /// The choices of a LOOKUP field, for whoever may fill out its template. A row whose value is the search comes first.
    async fn lookup_options(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The template.")] template_id: ID,
        #[graphql(desc = "The key of a LOOKUP field.")] field_key: String,
        #[graphql(
            desc = "A form of the caller's own, for the field as it is in that form's version."
        )]
        form_id: Option<ID>,
        #[graphql(desc = "Without `formId`: a version that `FormInput.templateVersion` accepts.")]
        template_version: Option<i32>,
        #[graphql(
            desc = "Only rows that hold each of these words, whatever the case and accents."
        )]
        search: Option<String>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<DataRow>> {
        guarded(ctx, Guard::Holds(Privilege::FormCreate), |viewer| async move {
            let request = page_request(ctx, first, after)?;
            let field = lookups::LookupField {
                template: template_id.id(),
                form: form_id.as_ref().map(ID::id),
                version: template_version,
                key: field_key,
            };
            let page = lookups::options(&viewer, field, search.as_deref(), request).await?;
            Ok(page.map(|page| Connection::of(page, DataRow)))
        })
        .await
    }
}

#[derive(Default)]
pub struct DataSourceMutation;

#[Object]
impl DataSourceMutation {
    /// Makes a data source from an upload, which it uses up. Takes DATA_CONNECTION_ADMINISTRATOR.
    async fn create_data_source(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Unique in the tenant.")] name: String,
        #[graphql(desc = "The table.")] file: SpreadsheetInput,
        #[graphql(desc = "The column that tells the rows apart; by default the first.")] key_column: Option<String>,
    ) -> Guarded<DataSource> {
        guarded(ctx, MANAGER, |viewer| async move {
            data_sources::create(&viewer, &name, file.into(), key_column).await.map(DataSource)
        })
        .await
    }

    /// Replaces all columns and rows at once. Forms keep the values they have. Takes DATA_CONNECTION_ADMINISTRATOR.
    async fn replace_data_source(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The data source.")] id: ID,
        #[graphql(desc = "The new table.")] file: SpreadsheetInput,
        #[graphql(desc = "The column that tells the rows apart; by default the same as before.")]
        key_column: Option<String>,
    ) -> Guarded<DataSource> {
        guarded(ctx, MANAGER, |viewer| async move {
            data_sources::replace(&viewer, id.id(), file.into(), key_column).await.map(DataSource)
        })
        .await
    }

    /// Renames a data source. Takes DATA_CONNECTION_ADMINISTRATOR.
    async fn rename_data_source(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The data source.")] id: ID,
        #[graphql(desc = "Unique in the tenant.")] name: String,
    ) -> Guarded<DataSource> {
        guarded(ctx, MANAGER, |viewer| async move {
            data_sources::rename(&viewer, id.id(), &name).await.map(DataSource)
        })
        .await
    }

    /// Deletes a data source that no template's draft or published version uses. Takes DATA_CONNECTION_ADMINISTRATOR.
    async fn delete_data_source(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The data source.")] id: ID,
    ) -> Guarded<ID> {
        guarded(ctx, MANAGER, |viewer| async move {
            data_sources::delete(&viewer, id.id()).await.map(|()| id)
        })
        .await
    }
}
