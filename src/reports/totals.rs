//! The totals row of a grouped report.

use futures_util::TryStreamExt;

use super::cell::Cell;
use super::selection::Selection;
use super::{Column, decode, query};
use crate::db::{Row, Tx, one_off_sql};
use crate::support::error::{Error, Result};

/// Reads a cell for each column. Those of the grouping columns are empty.
pub async fn read<'a>(tx: &mut Tx, selection: &Selection<'a>) -> Result<Vec<Cell<'a>>> {
    let definition = selection.definition.totals();
    let mut of_all = selection.clone();
    of_all.definition = &definition;
    let mut statement = one_off_sql("");
    let rows = query::rows(&of_all, &mut statement);
    statement.push(&format!("SELECT {} FROM {rows}", query::outputs(&definition).join(", ")));
    let rows: Vec<Row> = tx.stream(statement).await?.try_collect().await?;
    let row = rows.first().ok_or_else(|| Error::internal("totals have no row"))?;

    let mut read = 0;
    let cell = |column: &Column| {
        if !column.is_aggregate() {
            return Ok(Cell::Empty);
        }
        read += 1;
        decode::read(column.kind(), row, read - 1, selection.directory, selection.zone)
    };
    selection.definition.columns.iter().map(cell).collect()
}
