//! The chart above a grouped report's table.

mod axis;
mod backend;
mod data;
mod drawing;

pub use data::{Chart, ChartRows};
