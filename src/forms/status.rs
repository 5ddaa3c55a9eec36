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
    Voided,
}

stored_as_text!(FormStatus);

/// Which of the submitted forms a statement reads.
#[derive(Clone, Copy)]
pub enum FormSet {
    InUse,
    Voided,
    InUseOrVoided,
}

impl FormSet {
    /// Returns the condition on `forms f`. It is worded as the partial indexes are.
    pub fn condition(self) -> &'static str {
        match self {
            Self::InUse => "f.status NOT IN ('DRAFT', 'VOIDED')",
            Self::Voided => "f.status = 'VOIDED'",
            Self::InUseOrVoided => "(f.status NOT IN ('DRAFT', 'VOIDED') OR f.status = 'VOIDED')",
        }
    }
}
