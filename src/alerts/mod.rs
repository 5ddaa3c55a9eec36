//! Alerts: notifications that a template's forms set off.

mod alert;
pub mod editing;
mod firing;
pub mod reading;

pub use alert::{Alert, FormEvent};
pub use firing::on_form_event;
