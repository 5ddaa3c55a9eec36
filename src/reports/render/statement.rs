//! The statement that reads a file's rows. It is raw SQL, because its text is built from the
//! report's definition.

use std::sync::LazyLock;

use foldhash::HashSet;
use parking_lot::Mutex;

use crate::db::{Sql, one_off_sql};
use crate::reports::order::Order;
use crate::reports::query::Query;

const MAX_PREPARED_SHAPES: usize = 128;

/// Selects the report's cells, followed by the columns `origins` and `unsettled` of
/// [`Query::rows`].
///
/// `from` is given the subquery `r` and its ordering, and returns all that follows FROM.
pub fn statement(query: &Query, from: impl FnOnce(&str, &str) -> String) -> Sql<'static> {
    /// Every connection keeps what it prepares, and users can make any number of shapes, so only
    /// the first ones are kept.
    static PREPARED: LazyLock<Mutex<HashSet<String>>> = LazyLock::new(Mutex::default);

    let mut statement = one_off_sql("");
    let order = Order::of(query.definition);
    let outputs = query.outputs().join(", ");
    let rows = query.rows(&mut statement);
    let from = from(&rows, &format!("{}{}", order.joins, order.clause()));
    let text = format!("SELECT {outputs}, r.origins, r.unsettled FROM {from}");
    statement.push(&text);
    let mut prepared = PREPARED.lock();
    let keep =
        prepared.contains(&text) || (prepared.len() < MAX_PREPARED_SHAPES && prepared.insert(text));
    statement.keep_prepared(keep)
}

/// Splits a form's origin into the numbers of its template and its unit.
pub fn unpack_origin(origin: i64) -> (i32, i32) {
    ((origin >> 32) as i32, origin as i32)
}
