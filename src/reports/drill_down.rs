//! The forms behind a row of a report, or behind all of it.

use super::{Definition, query, result};
use crate::auth::Viewer;
use crate::db::{Sql, one_off_sql};
use crate::forms::FormSummary;
use crate::forms::newest_first::{Cursor, NEWEST_FIRST, older_than};
use crate::support::error::{Error, Result};
use crate::support::paging::{Page, PageRequest};

const LIST: &str = "report forms";
const KEY_LENGTH: usize = 32;

/// Lists the forms that the viewer's result is made from, newest first.
pub async fn forms(
    viewer: &Viewer,
    definition: &Definition,
    row_key: Option<&str>,
    request: PageRequest,
) -> Result<Page<FormSummary>> {
    let (mut tx, selection) = result::begin(viewer, definition).await?;
    let is_key = |key: &str| key.len() == KEY_LENGTH && key.bytes().all(|b| b.is_ascii_hexdigit());
    if row_key.is_some_and(|key| !is_key(key) || !definition.is_grouped()) {
        return Err(Error::bad_input("rowKey", "rowKey is not one of this report's rowKeys."));
    }
    let after = request.after::<Cursor>(LIST)?;
    let from = |sql: &mut Sql| {
        let forms = selection.to_sql(sql);
        let Some(key) = row_key else { return forms };
        let own_key = query::key_of_form(&selection, sql);
        format!("{forms} AND {own_key} = {}", sql.param(key.to_owned()))
    };

    let (mut rows, mut total) = (Vec::new(), 0);
    if request.wants_total {
        let mut statement = one_off_sql("");
        let from = from(&mut statement);
        total = result::count(&mut tx, statement, &from).await?;
    }
    if request.wants_rows {
        let mut statement = one_off_sql("");
        let (from, older) = (from(&mut statement), older_than(&mut statement, after));
        let (columns, limit) = (FormSummary::COLUMNS, request.limit());
        statement.push(&format!(
            "SELECT {columns} FROM {from} AND {older} {NEWEST_FIRST} LIMIT {limit}"
        ));
        rows = tx.fetch_all(statement).await?;
    }
    Ok(request.page(LIST, rows, total, |form: &FormSummary| (form.submitted_at, form.id)))
}
