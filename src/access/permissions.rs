//! The privileges, permission tables and scopes that a group can hold.

use enumset::{EnumSet, EnumSetType};
use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

use super::ItemTree;

/// A permission that applies to the whole tenant. No privilege implies another.
#[derive(Debug, PartialOrd, Ord, Serialize, Deserialize, IntoStaticStr, EnumSetType)]
#[enumset(no_ops)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum Privilege {
    TenantAdministrator,
    DataConnectionAdministrator,
    TemplateCategoryAdministrator,
    TemplateAndFormGroupAdministrator,
    ReportAdministrator,
    Supervisor,
    TemplateView,
    TemplateCreate,
    TemplateEdit,
    FormCreate,
    FormApprove,
}

impl Privilege {
    pub fn as_str(self) -> &'static str {
        self.into()
    }
}

/// A set of privileges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Privileges(EnumSet<Privilege>);

impl Privileges {
    pub fn contains(self, privilege: Privilege) -> bool {
        self.0.contains(privilege)
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }

    /// Returns the privileges that exactly one of the two sets contains.
    pub(super) fn symmetric_difference(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }

    /// Returns the privileges in the order in which they are declared.
    pub fn iter(self) -> impl Iterator<Item = Privilege> {
        self.0.iter()
    }

    pub fn names(self) -> Vec<&'static str> {
        self.iter().map(Privilege::as_str).collect()
    }
}

impl FromIterator<Privilege> for Privileges {
    fn from_iter<I: IntoIterator<Item = Privilege>>(privileges: I) -> Self {
        Self(privileges.into_iter().collect())
    }
}

/// A table that has a row for each item of a tree. A grant is a checked row.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, IntoStaticStr,
)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum PermissionTable {
    FormView,
    ReportView,
    AlertCreate,
}

impl PermissionTable {
    pub const ALL: [Self; 3] = [Self::FormView, Self::ReportView, Self::AlertCreate];

    pub fn tree(self) -> ItemTree {
        if self == Self::ReportView { ItemTree::Reports } else { ItemTree::Templates }
    }

    pub fn as_str(self) -> &'static str {
        self.into()
    }

    /// Returns a row's scope as the API shows it, which is `None` in every table but FORM_VIEW.
    pub fn shown_scope(self, value: Scope) -> Option<Scope> {
        (self == Self::FormView).then_some(value)
    }

    /// Returns the text beside a row's check box.
    pub fn label(self, value: Scope) -> &'static str {
        match (self, value) {
            (Self::ReportView, _) => "View",
            (Self::AlertCreate, _) => "Create",
            (Self::FormView, scope) => scope.label(),
        }
    }
}

/// The units that a grant covers. Scopes are ordered from the narrowest to the widest.
///
/// In the tables without scopes a checked row counts as `Organization`, so one resolver serves all
/// tables.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, IntoStaticStr,
)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum Scope {
    BusinessUnit = 1,
    BusinessUnitAndChildren = 2,
    Organization = 3,
}

impl Scope {
    pub fn as_str(self) -> &'static str {
        self.into()
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::BusinessUnit => "Business Unit",
            Self::BusinessUnitAndChildren => "Business Unit and Child Business Units",
            Self::Organization => "Organization",
        }
    }

    /// Reverses `scope as u32`, and returns `None` for 0. It reads only the lowest two bits.
    pub(super) fn from_level(level: u32) -> Option<Self> {
        [
            None,
            Some(Self::BusinessUnit),
            Some(Self::BusinessUnitAndChildren),
            Some(Self::Organization),
        ][level as usize & 3]
    }
}
