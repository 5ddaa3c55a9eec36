//! The schema: a file for each feature. No SQL and no rules live here.

mod audit;
mod batch;
mod categories;
mod connection;
mod data_sources;
mod enums;
mod folders;
mod form_groups;
mod forms;
mod groups;
mod guard;
mod inputs;
pub mod json;
mod permissions;
mod reports;
mod session;
mod sign_in;
mod storage;
mod templates;
mod tenants;
mod units;
mod users;

use async_graphql::{EmptySubscription, MergedObject, SDLExportOptions};
pub use session::Session;

/// What a resolver file needs.
mod prelude {
    pub use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};

    pub use super::connection::{Connection, page_request};
    pub use super::guard::{Guard, Guarded, as_operator, guarded, guarded_now, mutation};
    pub use super::inputs::{ParseId, ParseIds, Patch};
    pub use super::session::SessionContext;
    pub use crate::error::{Error, Result};
}

/// Everything that can be read.
#[derive(MergedObject, Default)]
pub struct Query(
    tenants::TenantQuery,
    units::UnitQuery,
    users::UserQuery,
    groups::GroupQuery,
    categories::CategoryQuery,
    templates::TemplateQuery,
    form_groups::FormGroupQuery,
    forms::FormQuery,
    folders::FolderQuery,
    reports::ReportQuery,
    audit::AuditQuery,
    data_sources::DataSourceQuery,
);

/// Everything that can be changed. Each field is one transaction, and sees the fields before it.
#[derive(MergedObject, Default)]
pub struct Mutation(
    sign_in::SignInMutation,
    tenants::TenantMutation,
    units::UnitMutation,
    users::UserMutation,
    groups::GroupMutation,
    categories::CategoryMutation,
    templates::TemplateMutation,
    form_groups::FormGroupMutation,
    forms::FormMutation,
    folders::FolderMutation,
    reports::ReportMutation,
    data_sources::DataSourceMutation,
    storage::StorageMutation,
);

pub type Schema = async_graphql::Schema<Query, Mutation, EmptySubscription>;

pub fn schema() -> Schema {
    Schema::new(Query::default(), Mutation::default(), EmptySubscription)
}

pub fn sdl() -> String {
    schema()
        .sdl_with_options(SDLExportOptions::new().prefer_single_line_descriptions().use_space_ident().indent_width(2))
}
