//! Every test here runs the real binary, over HTTP, against a real PostgreSQL.

#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    reason = "a test fails by panicking"
)]

mod alerts;
mod authzen;
mod data;
mod demo;
mod directory;
mod forms;
mod lists;
mod mail;
mod notifications;
mod operations;
mod promises;
mod proof;
mod reports;
mod resources;
mod schedules;
mod schema;
mod scim;
mod sign_in;
mod support;
mod tables;
mod templates;
mod transport;
mod walk;
