//! The limit that the engine puts on its own transactions.

/// A server that freezes inside a transaction would otherwise hold its row locks, which no lease
/// ends.
pub const IDLE_TRANSACTION_TIMEOUT: &str = "idle_in_transaction_session_timeout = '30s'";
