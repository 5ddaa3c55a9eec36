//! What a group can hold.

use serde::{Deserialize, Serialize};

use super::ItemTree;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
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
    pub const ALL: [Self; 11] = [
        Self::TenantAdministrator,
        Self::DataConnectionAdministrator,
        Self::TemplateCategoryAdministrator,
        Self::TemplateAndFormGroupAdministrator,
        Self::ReportAdministrator,
        Self::Supervisor,
        Self::TemplateView,
        Self::TemplateCreate,
        Self::TemplateEdit,
        Self::FormCreate,
        Self::FormApprove,
    ];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::TenantAdministrator => "TENANT_ADMINISTRATOR",
            Self::DataConnectionAdministrator => "DATA_CONNECTION_ADMINISTRATOR",
            Self::TemplateCategoryAdministrator => "TEMPLATE_CATEGORY_ADMINISTRATOR",
            Self::TemplateAndFormGroupAdministrator => "TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR",
            Self::ReportAdministrator => "REPORT_ADMINISTRATOR",
            Self::Supervisor => "SUPERVISOR",
            Self::TemplateView => "TEMPLATE_VIEW",
            Self::TemplateCreate => "TEMPLATE_CREATE",
            Self::TemplateEdit => "TEMPLATE_EDIT",
            Self::FormCreate => "FORM_CREATE",
            Self::FormApprove => "FORM_APPROVE",
        }
    }
}

/// A set of privileges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Privileges(u16);

impl Privileges {
    pub fn contains(self, privilege: Privilege) -> bool {
        self.0 & (1 << privilege as u16) != 0
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn iter(self) -> impl Iterator<Item = Privilege> {
        Privilege::ALL.into_iter().filter(move |privilege| self.contains(*privilege))
    }

    pub fn names(self) -> Vec<&'static str> {
        self.iter().map(Privilege::as_str).collect()
    }
}

impl FromIterator<Privilege> for Privileges {
    fn from_iter<I: IntoIterator<Item = Privilege>>(privileges: I) -> Self {
        Self(privileges.into_iter().fold(0, |bits, privilege| bits | (1 << privilege as u16)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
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
        match self {
            Self::FormView => "FORM_VIEW",
            Self::ReportView => "REPORT_VIEW",
            Self::AlertCreate => "ALERT_CREATE",
        }
    }

    /// A resolved value as the API gives it: only FORM_VIEW has scopes.
    pub fn shown_scope(self, value: Scope) -> Option<Scope> {
        (self == Self::FormView).then_some(value)
    }

    /// The text beside a row's check box.
    pub fn label(self, value: Scope) -> &'static str {
        match (self, value) {
            (Self::ReportView, _) => "View",
            (Self::AlertCreate, _) => "Create",
            (Self::FormView, Scope::BusinessUnit) => "Business Unit",
            (Self::FormView, Scope::BusinessUnitAndChildren) => "Business Unit and Child Business Units",
            (Self::FormView, Scope::Organization) => "Organization",
        }
    }
}

/// Narrowest first. In the tables without scopes a checked row counts as `Organization`, so one resolver serves all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Scope {
    BusinessUnit = 1,
    BusinessUnitAndChildren = 2,
    Organization = 3,
}

impl Scope {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::BusinessUnit => "BUSINESS_UNIT",
            Self::BusinessUnitAndChildren => "BUSINESS_UNIT_AND_CHILDREN",
            Self::Organization => "ORGANIZATION",
        }
    }

    /// The inverse of `as u8`, with 0 for no scope.
    pub(super) fn from_level(level: u32) -> Option<Self> {
        [None, Some(Self::BusinessUnit), Some(Self::BusinessUnitAndChildren), Some(Self::Organization)]
            [level as usize & 3]
    }
}
