//! Long computations in the middle of a request.

/// Work on this many records takes about as long as handing a thread's tasks to another.
const FEW_RECORDS: usize = 1_000;

/// Runs work that reads up to this many records. If they are many, the thread's other tasks first move
/// to another thread, so that no other request waits for it.
pub fn in_place<T>(records: usize, work: impl FnOnce() -> T) -> T {
    if is_quick(records) { work() } else { tokio::task::block_in_place(work) }
}

pub fn is_quick(records: usize) -> bool {
    records <= FEW_RECORDS
}
