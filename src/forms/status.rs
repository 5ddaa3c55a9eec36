//! The states that a form can be in.

use strum::{EnumString, IntoStaticStr};

use crate::db::stored_as_text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum FormStatus {
    Draft,
    Pending,
    Approved,
    Rejected,
    Completed,
}

stored_as_text!(FormStatus);
