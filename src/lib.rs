//! Bailiwick answers who may do what, and where, over GraphQL and AuthZEN.
//!
//! The product's interface is its schema, routes, commands and settings. The library offers only
//! [`run`].

// The merged GraphQL roots nest their futures deeply.
#![recursion_limit = "512"]
// An unused dependency costs build time, so it fails CI. Tests have dependencies of their own.
#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod access;
mod alerts;
mod auth;
mod authzen;
mod checks;
mod cli;
mod conditions;
mod data_sources;
mod db;
mod demo;
mod directory;
mod files;
mod forms;
mod graphql;
mod http;
mod mail;
mod notifications;
mod people;
mod reports;
mod resources;
mod scheduler;
mod scim;
mod sign_in;
mod spreadsheets;
mod support;
mod templates;
mod transfer;

pub use cli::run;
// Only the binary uses the allocator.
use mimalloc as _;
