//! What every other module builds on. None of it knows a feature or reads the database.

pub mod blocking;
pub mod decimal;
pub mod error;
pub mod file_names;
pub mod ids;
pub mod limiter;
pub mod metrics;
pub mod name_key;
pub mod order;
pub mod paging;
pub mod problems;
pub mod search;
pub mod settings;
pub mod text;
pub mod time_zones;
pub mod timestamps;
pub mod traffic;
