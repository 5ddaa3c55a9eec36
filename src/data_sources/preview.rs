//! Shows how a spreadsheet would be read as a data source, and stores nothing.

use super::catalog;
use super::contents::{Contents, find_key};
use crate::access::Privilege::DataConnectionAdministrator;
use crate::auth::Viewer;
use crate::files::uploaded_tables::Spreadsheet;
use crate::spreadsheets::Table;
use crate::support::error::Result;
use crate::support::ids::DataSourceId;

const SHOWN_ROWS: usize = 20;

pub struct Preview {
    pub columns: Vec<String>,
    pub key_column: String,
    pub row_count: usize,
    pub notes: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// Why loading would be refused. It is no error here, because choosing a better key column
    /// requires seeing the table.
    pub problem: Option<String>,
}

/// With `replacing`, the key column is that source's unless another is named.
pub async fn preview(
    viewer: &Viewer,
    mut file: Spreadsheet,
    mut key_column: Option<String>,
    replacing: Option<DataSourceId>,
) -> Result<Preview> {
    viewer.require(DataConnectionAdministrator)?;
    if let Some(id) = replacing {
        let current = catalog::find(viewer, id).await?.ok_or_else(catalog::not_found)?;
        key_column.get_or_insert(current.key_column);
    }
    file.options.expected_columns.extend(key_column.clone());
    file.read(viewer, move |table| Ok(Preview::of(table, key_column.as_deref()))).await
}

impl Preview {
    fn of(table: Table, key_column: Option<&str>) -> Self {
        let key_index = find_key(&table, key_column);
        let contents = Contents::unchecked(table, key_index.clone().unwrap_or(0));
        let problem = key_index.and_then(|_| contents.check()).err();
        let Contents { table, key_index } = contents;
        Self {
            key_column: table.columns[key_index].clone(),
            row_count: table.rows.len(),
            rows: table.rows.into_iter().take(SHOWN_ROWS).map(|row| row.cells).collect(),
            columns: table.columns,
            notes: table.notes,
            problem: problem.map(|error| error.message.replacen("Nothing was changed. ", "", 1)),
        }
    }
}
