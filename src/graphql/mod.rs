//! The schema, with a file for each feature. No SQL and no rules live here.
//!
//! No other module names async-graphql. They hand a [`Request`] to the [`Engine`], and serialize
//! its [`Response`].

mod access_impact;
mod alerts;
mod api_keys;
mod audit;
mod batch;
mod categories;
mod checks;
mod connection;
mod data_sources;
mod date;
mod documents;
mod engine;
mod enums;
mod folders;
mod form_groups;
mod forms;
mod groups;
mod guard;
mod identity_providers;
mod inputs;
mod installation;
mod items;
mod json;
mod limited_keys;
mod list;
mod memberships;
mod node;
pub mod notifications;
mod order;
mod own_sessions;
mod password_links;
mod people;
mod permission_changes;
mod permissions;
mod preview;
mod query_part;
mod reports;
mod request;
mod resources;
mod response;
mod response_budget;
mod schedules;
mod scim;
mod sdl;
mod session;
mod sign_in;
mod single_sign_on;
mod storage;
mod subscriptions;
mod templates;
mod tenant_deletion;
mod tenants;
mod units;
mod user_mutations;
mod users;

use async_graphql::http::GraphiQLSource;
use async_graphql::{MergedObject, SchemaBuilder};

pub use documents::Operation;
pub use engine::{Engine, TrustedEngine};
use query_part::QueryPart;
pub use request::{Request, parse_json};
pub use response::{Response, ResponseErrors};
pub use sdl::sdl;
pub use session::Session;
use subscriptions::SubscriptionRoot;
pub use subscriptions::{Event, Topic};

/// The imports that most resolver files need.
mod prelude {
    pub use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};

    pub use super::connection::{Connection, page_request};
    pub use super::guard::{Guard, Guarded, as_operator, guarded, guarded_now, mutation};
    pub use super::inputs::{ParseId, ParseIds, Patch};
    pub use super::order::RecordOrder;
    pub use super::session::SessionContext;
    pub use crate::support::error::{Error, Result};
}

/// Everything that can be read.
#[derive(MergedObject, Default)]
pub struct Query(
    QueryPart<tenants::TenantQuery>,
    QueryPart<units::UnitQuery>,
    QueryPart<users::UserQuery>,
    QueryPart<groups::GroupQuery>,
    QueryPart<checks::CheckQuery>,
    QueryPart<resources::ResourceCheckQuery>,
    QueryPart<resources::ResourceQuery>,
    QueryPart<preview::PreviewQuery>,
    QueryPart<items::ItemQuery>,
    QueryPart<categories::CategoryQuery>,
    QueryPart<templates::TemplateQuery>,
    QueryPart<form_groups::FormGroupQuery>,
    QueryPart<forms::FormQuery>,
    QueryPart<folders::FolderQuery>,
    QueryPart<reports::ReportQuery>,
    QueryPart<schedules::ScheduleQuery>,
    QueryPart<alerts::AlertQuery>,
    QueryPart<audit::AuditQuery>,
    QueryPart<notifications::NotificationQuery>,
    QueryPart<password_links::PasswordLinkQuery>,
    QueryPart<api_keys::ApiKeyQuery>,
    QueryPart<data_sources::DataSourceQuery>,
    QueryPart<people::PeopleQuery>,
    QueryPart<scim::ScimQuery>,
    QueryPart<installation::InstallationQuery>,
    QueryPart<own_sessions::SessionQuery>,
    QueryPart<node::NodeQuery>,
);

/// Everything that can be changed. Each field is one transaction, and sees the fields before it.
#[derive(MergedObject, Default)]
pub struct Mutation(
    sign_in::SignInMutation,
    single_sign_on::SingleSignOnMutation,
    own_sessions::SessionMutation,
    password_links::PasswordLinkMutation,
    api_keys::ApiKeyMutation,
    identity_providers::IdentityProviderMutation,
    notifications::NotificationMutation,
    tenants::TenantMutation,
    tenant_deletion::TenantDeletionMutation,
    units::UnitMutation,
    user_mutations::UserMutation,
    groups::GroupMutation,
    resources::ResourceMutation,
    categories::CategoryMutation,
    templates::TemplateMutation,
    form_groups::FormGroupMutation,
    forms::FormMutation,
    folders::FolderMutation,
    reports::ReportMutation,
    schedules::ScheduleMutation,
    alerts::AlertMutation,
    data_sources::DataSourceMutation,
    people::PeopleMutation,
    scim::ScimMutation,
    storage::StorageMutation,
);

type Schema = async_graphql::Schema<Query, Mutation, SubscriptionRoot>;

fn schema_builder() -> SchemaBuilder<Query, Mutation, SubscriptionRoot> {
    documents::with_marks(Schema::build(Query::default(), Mutation::default(), SubscriptionRoot))
}

/// Returns async-graphql's own GraphiQL page, which a build without the web pages serves.
pub fn plain_graphiql_page() -> String {
    GraphiQLSource::build().endpoint("/graphql").subscription_endpoint("/graphql").finish()
}
