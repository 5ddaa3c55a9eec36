//! A report on screen, a page at a time. Its statements are raw SQL, built from the report's
//! definition.

use chrono::DateTime;
use diesel::QueryableByName;
use diesel::sql_types::BigInt;
use futures_util::TryStreamExt;
use serde_json::Value;

use super::order::Order;
use super::query::Query;
use super::{Definition, decode, require_view};
use crate::auth::Viewer;
use crate::db::{Tx, one_off_sql};
use crate::support::error::{Error, Result};
use crate::support::paging::{Page, PageRequest};

/// A page of very long answers ends early, once it is this large.
const MAX_PAGE_BYTES: u64 = 8_000_000;

/// Returns a page of the viewer's own rows.
pub async fn page(
    viewer: &Viewer,
    definition: &Definition,
    request: &PageRequest,
) -> Result<Page<Vec<Value>>> {
    require_view(viewer, definition.id)?;
    let mut tx = viewer.services().db.snapshot(viewer.tenant_id()).await?;
    let at = if definition.period.is_some() { tx.now().await? } else { DateTime::UNIX_EPOCH };
    let query = Query::new(viewer, definition, viewer.time_zone(), at)?;
    let total = if request.wants_total { count(&mut tx, &query).await? } else { 0 };

    // An edit changes what the keys mean, so it ends the old cursors.
    let list = format!("result {} {}", definition.id, definition.revision);
    let order = Order::of(definition);
    let mut statement = one_off_sql("");
    let follows = match request.after::<Vec<Value>>(&list)? {
        Some(keys) => order.after(&keys, &mut statement),
        None => Some("true".to_owned()),
    };
    let follows =
        follows.ok_or_else(|| Error::bad_input("after", "after is not a cursor of this list."))?;

    let (mut rows, mut bytes, mut request) = (Vec::new(), 0, request.clone());
    if request.wants_rows {
        let mut outputs = query.outputs();
        outputs.extend(order.keys.iter().map(|key| decode::output(key.kind, &key.expression)));
        let (from, limit) = (query.rows(&mut statement) + &order.joins, request.limit());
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
                let cell = decode::read(*kind, &row, index, query.directory, query.zone)?;
                bytes += cell.bytes();
                cells.push(cell.into_json());
            }
            let keys = cells.split_off(definition.columns.len());
            rows.push((cells, keys));
            if is_full {
                request.first = rows.len() - 1;
                break;
            }
        }
    }
    Ok(request.page(&list, rows, total, |(_, keys)| keys.clone()).map(|(cells, _)| cells))
}

async fn count(tx: &mut Tx, query: &Query<'_>) -> Result<i64> {
    #[derive(QueryableByName)]
    struct Total {
        #[diesel(sql_type = BigInt)]
        total: i64,
    }

    let mut statement = one_off_sql("");
    let rows = query.rows(&mut statement);
    statement.push(&format!("SELECT count(*) AS total FROM {rows}"));
    Ok(tx.fetch_one::<Total>(statement).await?.total)
}
