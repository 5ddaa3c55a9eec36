//! The value of a cell in a permission table.

use super::Scope;

const OWN_BIT: u32 = 4;

/// What a grant gives, or what several give together. Only a resource type's table uses `own`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Grant {
    pub scope: Option<Scope>,
    /// This reaches the user's own records in every unit.
    pub own: bool,
}

impl From<Scope> for Grant {
    fn from(scope: Scope) -> Self {
        Self { scope: Some(scope), own: false }
    }
}

impl Grant {
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// Applies the "most permissive" rule.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { scope: self.scope.max(other.scope), own: self.own || other.own }
    }

    /// Returns whether it reaches one's own records in every unit, which `Organization` does too.
    pub fn reaches_own(self) -> bool {
        self.own || self.scope == Some(Scope::Organization)
    }

    /// Returns whether it reaches any record that `other` does not.
    pub fn exceeds(self, other: Self) -> bool {
        self.scope > other.scope || (self.own && !other.reaches_own())
    }

    /// Returns the text in the cell, or `None` if the cell is empty.
    pub fn label(self) -> Option<String> {
        match (self.scope, self.own) {
            (Some(scope), true) => Some(format!("{}, and own", scope.label())),
            (Some(scope), false) => Some(scope.label().to_owned()),
            (None, own) => own.then(|| "Own".to_owned()),
        }
    }

    /// Returns the value in three bits, which are 0 for an empty cell.
    pub(super) fn level(self) -> u32 {
        self.scope.map_or(0, |scope| scope as u32) | if self.own { OWN_BIT } else { 0 }
    }

    #[inline]
    pub(super) fn from_level(level: u32) -> Self {
        Self { scope: Scope::from_level(level), own: level & OWN_BIT != 0 }
    }
}
