//! Decides which of the statements behind reports' files stay prepared.

use std::sync::LazyLock;

use foldhash::HashSet;
use parking_lot::Mutex;

use crate::db::Sql;

const MAX_SHAPES: usize = 128;

/// Gives a statement its text. Every connection keeps what it prepares, and users can make any
/// number of shapes, so only the first ones are kept.
pub fn if_common(mut statement: Sql<'static>, text: String) -> Sql<'static> {
    static PREPARED: LazyLock<Mutex<HashSet<String>>> = LazyLock::new(Mutex::default);

    statement.push(&text);
    let mut prepared = PREPARED.lock();
    let keep = prepared.contains(&text) || (prepared.len() < MAX_SHAPES && prepared.insert(text));
    statement.keep_prepared(keep)
}
