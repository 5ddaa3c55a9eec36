//! A report on screen, a page at a time. Its statements are raw SQL, built from the report's
//! definition.

use chrono::{DateTime, Utc};
use diesel::QueryableByName;
use diesel::sql_types::BigInt;
use futures_util::TryStreamExt;
use serde_json::Value;

use super::cell::Cell;
use super::order::Order;
use super::reading::require_reader;
use super::selection::Selection;
use super::{Definition, decode, query, totals};
use crate::auth::Viewer;
use crate::db::{Sql, Tx, one_off_sql};
use crate::support::error::{Error, Result};
use crate::support::paging::{Page, PageRequest};

/// A page of very long answers ends early, once it is this large.
const MAX_PAGE_BYTES: u64 = 8_000_000;

pub struct ResultPage {
    pub rows: Page<ResultRow>,
    pub totals: Option<Vec<Value>>,
}

pub struct ResultRow {
    pub cells: Vec<Value>,
    /// This is the key of the row's group, or the id of its form if the report is not grouped.
    pub key: String,
}

/// Returns a page of the viewer's own rows.
pub async fn page(
    viewer: &Viewer,
    definition: &Definition,
    request: &PageRequest,
    wants_totals: bool,
) -> Result<ResultPage> {
    let (mut tx, selection) = begin(viewer, definition).await?;
    let mut total = 0;
    if request.wants_total {
        let mut statement = one_off_sql("");
        let rows = query::rows(&selection, &mut statement);
        total = count(&mut tx, statement, &rows).await?;
    }
    let rows = read_rows(&mut tx, &selection, request.clone(), total).await?;
    let mut totals = None;
    if wants_totals && definition.has_totals_row() {
        let cells = totals::read(&mut tx, &selection).await?;
        totals = Some(cells.into_iter().map(Cell::into_json).collect());
    }
    Ok(ResultPage { rows, totals })
}

/// Begins a snapshot, and selects the viewer's forms as of now.
pub(super) async fn begin<'a>(
    viewer: &'a Viewer,
    definition: &'a Definition,
) -> Result<(Tx, Selection<'a>)> {
    require_reader(viewer, definition)?;
    let mut tx = viewer.services().db.snapshot(viewer.tenant_id()).await?;
    let at =
        if definition.period.is_some() { tx.now().await? } else { DateTime::<Utc>::UNIX_EPOCH };
    Ok((tx, Selection::new(viewer, definition, viewer.time_zone(), at)?))
}

async fn read_rows(
    tx: &mut Tx,
    selection: &Selection<'_>,
    mut request: PageRequest,
    total: i64,
) -> Result<Page<ResultRow>> {
    let definition = selection.definition;
    // An edit or another sorting changes what the keys mean, so it ends the old cursors.
    let mut list = format!("result {} {}", definition.id, definition.revision);
    list.extend(definition.view.sort.map(|(column, order)| format!(" {column} {order:?}")));
    let order = Order::of(definition);
    let mut statement = one_off_sql("");
    let follows = match request.after::<Vec<Value>>(&list)? {
        Some(keys) => order.after(&keys, &mut statement),
        None => Some("true".to_owned()),
    };
    let follows =
        follows.ok_or_else(|| Error::bad_input("after", "after is not a cursor of this list."))?;

    let (mut rows, mut bytes) = (Vec::new(), 0);
    if request.wants_rows {
        let mut outputs = query::outputs(definition);
        outputs.extend(order.keys.iter().map(|key| decode::output(key.kind, &key.expression)));
        let is_grouped = definition.is_grouped();
        outputs.push(if is_grouped { query::key_of_row(definition) } else { "r.id::text".into() });
        let (from, limit) =
            (query::rows(selection, &mut statement) + &order.joins, request.limit());
        statement.push(&format!(
            "SELECT {} FROM {from} WHERE {follows}{} LIMIT {limit}",
            outputs.join(", "),
            order.clause()
        ));

        let column_kinds = definition.columns.iter().map(|column| column.kind());
        let kinds: Vec<_> = column_kinds.chain(order.keys.iter().map(|key| key.kind)).collect();
        let mut stream = tx.stream(statement).await?;
        while let Some(row) = stream.try_next().await? {
            let is_full = bytes > MAX_PAGE_BYTES;
            let mut cells = Vec::with_capacity(kinds.len());
            for (index, kind) in kinds.iter().enumerate() {
                let cell = decode::read(*kind, &row, index, selection.directory, selection.zone)?;
                bytes += cell.bytes();
                cells.push(cell.into_json());
            }
            let cursor = cells.split_off(definition.columns.len());
            rows.push((ResultRow { cells, key: row.get(kinds.len())? }, cursor));
            if is_full {
                request.first = rows.len() - 1;
                break;
            }
        }
    }
    Ok(request.page(&list, rows, total, |(_, cursor)| cursor.clone()).map(|(row, _)| row))
}

/// Counts the rows of `from`, whose values are bound in `statement`.
pub(super) async fn count(tx: &mut Tx, mut statement: Sql<'static>, from: &str) -> Result<i64> {
    #[derive(QueryableByName)]
    struct Total {
        #[diesel(sql_type = BigInt)]
        total: i64,
    }

    statement.push(&format!("SELECT count(*) AS total FROM {from}"));
    Ok(tx.fetch_one::<Total>(statement).await?.total)
}
