//! Sample tenants.

pub mod reference;
