//! Tenants, units, users, groups, grants, the places of items, and the audit log.

pub mod audit;
pub mod browse;
mod change;
pub mod ended_memberships;
pub mod grant_holders;
pub mod grants;
pub mod groups;
pub mod items;
pub mod lookup;
pub mod memberships;
pub mod preview;
mod resource_differences;
pub mod resource_grants;
pub mod statistics;
pub mod tables;
pub mod tenants;
mod trees;
pub mod units;
pub mod user_lists;
mod user_times;
pub mod users;

pub use change::{Change, just_written};
