//! Alerts: notifications that are sent when a template's forms are submitted, approved or rejected.

mod alert;
pub mod editing;
mod firing;
pub mod reading;

pub use alert::{Alert, FormEvent};
pub use firing::on_form_event;
