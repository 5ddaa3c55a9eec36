//! Forms: filled-out templates.

pub mod listing;
mod status;
pub mod visibility;

pub use status::FormStatus;
