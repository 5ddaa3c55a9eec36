//! PostgreSQL: the pool, tenant-scoped transactions, migrations and the private cluster.

mod begin;
pub mod bulk;
mod connector;
mod errors;
pub mod functions;
mod local_time;
mod migrate;
mod pool;
pub mod private;
mod row;
mod scan;
pub mod schema;
mod secrets;
mod sql;
mod standby;
mod statement;
mod suitability;
mod tenant_filter;
mod tls;
mod tx;
mod values;

pub use connector::Connection;
pub use local_time::local_time;
pub use pool::Db;
pub use row::Row;
pub use secrets::shared_secret;
pub use sql::{Sql, one_off_sql, sql};
pub use statement::Query;
pub use tx::{Tx, fetch_outside_transaction, statements_sent};
pub use values::{Json, SqlValue};
pub(crate) use values::{stored_as, stored_as_text};
