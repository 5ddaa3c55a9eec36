//! The GraphQL twins of enums that several features use. The descriptions in the schema come from
//! here.

use async_graphql::Enum;

/// A check box that a group can hold. None implies another.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::access::Privilege")]
pub enum Privilege {
    /// Manages settings, units, storage, users and groups, and reads the audit log. It opens no form or report data.
    TenantAdministrator,
    /// Manages data sources.
    DataConnectionAdministrator,
    /// Creates, renames, moves and deletes categories. A move can change who sees what, the mover included.
    TemplateCategoryAdministrator,
    /// Manages the labels that sort templates and forms.
    TemplateAndFormGroupAdministrator,
    /// Manages reports, folders and schedules. A move can change who sees what, the mover included.
    ReportAdministrator,
    /// Can be chosen as someone's supervisor.
    Supervisor,
    /// Reads every template.
    TemplateView,
    /// Creates templates, reads their own, and edits those until they are first published.
    TemplateCreate,
    /// Reads, edits, publishes, moves and archives every template. A move can change who sees what, the mover included.
    TemplateEdit,
    /// Fills out the published templates that name the user or one of their groups.
    FormCreate,
    /// Approves or rejects the forms that wait for the user.
    FormApprove,
}

/// A permission table whose rows are a tree of items.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::access::PermissionTable")]
pub enum PermissionTable {
    /// Seeing submitted forms, within a scope. Its rows are categories and templates.
    FormView,
    /// Running and receiving reports. Its rows are folders and reports.
    ReportView,
    /// Creating and managing alerts. Its rows are categories and templates.
    AlertCreate,
}

/// Which business units' forms or resources a grant reaches, narrowest first.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::access::Scope")]
pub enum Scope {
    /// The viewer's own unit.
    BusinessUnit,
    /// The viewer's unit and all below it.
    BusinessUnitAndChildren,
    /// The whole tenant.
    Organization,
}

/// What a row of an item tree is.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::access::ItemKind")]
pub enum ItemKind {
    /// The top row, with the id "ALL".
    All,
    /// Holds categories and templates.
    Category,
    /// What forms are filled out from.
    Template,
    /// Holds folders and reports.
    Folder,
    /// A report.
    Report,
}

/// One of the two item trees.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::access::ItemTree")]
pub enum ItemTree {
    /// Categories and templates.
    Templates,
    /// Folders and reports.
    Reports,
}

/// What a field takes, and how its answer is written in JSON.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::templates::FieldType")]
pub enum FieldType {
    /// A string.
    Text,
    /// A number, whose digits are all kept.
    Number,
    /// True or false.
    Boolean,
    /// A string such as "2027-03-14".
    Date,
    /// An RFC 3339 string.
    DateTime,
    /// One of the field's choices.
    Choice,
    /// A list of the field's choices.
    MultipleChoice,
    /// A value from a data source.
    Lookup,
    /// An object with a latitude and a longitude.
    Location,
    /// A list of uploaded files.
    File,
}

/// Where a row's value comes from.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::access::GrantState")]
pub enum GrantState {
    /// It has none: the box is clear, with no text.
    None,
    /// From a row above: the box is clear, with the label as text.
    Inherited,
    /// From a grant on the row itself: the box is checked.
    Explicit,
}

/// What a check asks about.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::access::Action")]
pub enum Action {
    /// Seeing the forms under a row of FORM_VIEW, in `businessUnitId` or else in any unit.
    ViewForms,
    /// Seeing the form whose id is `itemId`, through a scope, as its author or as an approver.
    ViewForm,
    /// Filling out a template.
    FillForm,
    /// Approving or rejecting, now, the form whose id is `itemId`.
    ReviewForm,
    /// Reading a template under the Template privileges.
    ViewTemplate,
    /// Editing and publishing a template.
    EditTemplate,
    /// Running a report. Only REPORT_VIEW counts, not REPORT_ADMINISTRATOR.
    ViewReport,
    /// Creating and managing alerts on a template.
    CreateAlert,
}
