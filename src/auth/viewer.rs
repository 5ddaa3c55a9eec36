//! An active user of a running tenant, with that tenant's directory as of their request.

use std::sync::Arc;

use diesel::prelude::*;
use diesel::sql_types::Bool;
use futures_util::future::BoxFuture;
use futures_util::{FutureExt, TryStreamExt};
use parking_lot::Mutex;
use tokio::sync::OnceCell;
use uuid::Uuid;

use super::{ApiKeyPurpose, Purposes, Services};
use crate::access::{
    Access, Directory, ItemVisibility, Privilege, Resource, ResourceTable, ResourceVisibility, User,
};
use crate::db::functions::literal;
use crate::db::schema::{form_approvers, forms};
use crate::db::{Query, Row, Tx};
use crate::support::blocking;
use crate::support::error::{Error, Result};
use crate::support::ids::{TenantId, UserId};
use crate::support::time_zones::Zone;

/// The user on whose behalf work is done. Cloning it is cheap.
#[derive(Clone)]
pub struct Viewer(Arc<Inner>, Credential);

/// How a viewer proved who they are.
#[derive(Clone, Copy)]
pub enum Credential {
    /// The viewer has a token from the command line, or has none because the server acts for them.
    Server,
    Session(Uuid),
    /// A key with purposes is limited to them.
    ApiKey(Option<Purposes>),
    Provider,
}

struct Inner {
    services: Services,
    directory: Arc<Directory>,
    user: Arc<User>,
    templates_through_forms: OnceCell<Vec<i32>>,
    resource_visibility: Mutex<Option<Box<ResourceVisibility>>>,
    /// The directory after the last change that this viewer made.
    committed: Mutex<Option<Arc<Directory>>>,
}

impl Viewer {
    pub async fn load(services: &Services, tenant: TenantId, user: UserId) -> Result<Self> {
        let directory = services.directories.current(tenant).await?.ok_or_else(inactive_account)?;
        Self::within(services, directory, user)
    }

    /// Makes a viewer without a query. Use it for many users of one directory, such as the
    /// recipients of a run.
    pub fn within(services: &Services, directory: Arc<Directory>, user: UserId) -> Result<Self> {
        let user = directory.user(user).ok_or_else(inactive_account)?.clone();
        let viewer = Self::new(services, directory, user);
        viewer.require_active()?;
        Ok(viewer)
    }

    fn new(services: &Services, directory: Arc<Directory>, user: Arc<User>) -> Self {
        let (templates_through_forms, resource_visibility, committed) = Default::default();
        let services = services.clone();
        let inner = Inner {
            services,
            directory,
            user,
            templates_through_forms,
            resource_visibility,
            committed,
        };
        Self(Arc::new(inner), Credential::Server)
    }

    pub(super) fn with_credential(self, credential: Credential) -> Self {
        Self(self.0, credential)
    }

    pub fn credential(&self) -> Credential {
        self.1
    }

    /// Returns what the viewer's API key is limited to, or `None` if they have no such limit.
    pub fn purposes(&self) -> Option<Purposes> {
        match self.1 {
            Credential::ApiKey(purposes) => purposes,
            Credential::Server | Credential::Session(_) | Credential::Provider => None,
        }
    }

    /// Returns the same user with the tenant's current directory.
    pub async fn reload(&self) -> Result<Self> {
        let viewer = Self::load(self.services(), self.tenant_id(), self.id()).await?;
        Ok(viewer.with_credential(self.1))
    }

    /// Returns the same user in a later directory, in which they may have deactivated themself.
    pub fn moved_to(&self, directory: Arc<Directory>) -> Self {
        let user = directory.user(self.id()).unwrap_or(self.user()).clone();
        Self::new(self.services(), directory, user).with_credential(self.1)
    }

    /// Remembers the directory that a change by this viewer has committed, for `after_own_changes`.
    pub fn note_commit(&self, directory: Arc<Directory>) {
        *self.0.committed.lock() = Some(directory);
    }

    /// Returns the viewer that the rest of a request uses, so that it sees the viewer's own
    /// changes.
    pub fn after_own_changes(&self) -> Self {
        let committed = self.0.committed.lock().clone();
        self.moved_to(committed.unwrap_or_else(|| self.directory().clone()))
    }

    pub fn services(&self) -> &Services {
        &self.0.services
    }

    pub fn directory(&self) -> &Arc<Directory> {
        &self.0.directory
    }

    pub fn tenant_id(&self) -> TenantId {
        self.0.directory.tenant.id
    }

    pub fn time_zone(&self) -> Zone {
        Zone::named_or_utc(&self.0.directory.tenant.time_zone)
    }

    pub fn id(&self) -> UserId {
        self.0.user.id
    }

    pub fn user(&self) -> &Arc<User> {
        &self.0.user
    }

    #[expect(
        clippy::expect_used,
        reason = "a viewer is made from a user of its directory, and users are never deleted"
    )]
    pub fn access(&self) -> Access<'_> {
        self.0.directory.access(self.id()).expect("the viewer is in the directory")
    }

    pub fn holds(&self, privilege: Privilege) -> bool {
        self.access().holds(privilege)
    }

    pub fn require(&self, privilege: Privilege) -> Result<()> {
        self.require_any(&[privilege])
    }

    pub fn require_any(&self, privileges: &[Privilege]) -> Result<()> {
        if privileges.iter().any(|privilege| self.holds(*privilege)) {
            return Ok(());
        }
        let names: Vec<&str> = privileges.iter().map(|privilege| privilege.as_str()).collect();
        Err(Error::forbidden(format!("This takes the {} privilege.", names.join(" or "))))
    }

    /// Guards what a user may know of themself, and an administrator of anyone.
    pub fn require_self_or_administrator(&self, user: UserId) -> Result<()> {
        if user == self.id() { Ok(()) } else { self.require(Privilege::TenantAdministrator) }
    }

    pub fn require_active(&self) -> Result<()> {
        if self.0.directory.tenant.suspended {
            return Err(Error::unauthenticated("This tenant is suspended."));
        }
        if self.0.user.active { Ok(()) } else { Err(inactive_account()) }
    }

    /// Returns which items are visible to the viewer. It costs one query a request, unless they see
    /// every template anyway.
    pub async fn item_visibility(&self) -> Result<ItemVisibility<'_>> {
        use Privilege::{TemplateEdit, TemplateView, TenantAdministrator};
        let sees_every_template = [TenantAdministrator, TemplateView, TemplateEdit];
        if sees_every_template.into_iter().any(|privilege| self.holds(privilege)) {
            return Ok(self.item_visibility_without_forms());
        }
        let load = || self.load_templates_through_forms();
        let templates = Box::pin(self.0.templates_through_forms.get_or_try_init(load)).await?;
        Ok(ItemVisibility::new(self.access(), templates))
    }

    /// Returns, in ascending order, the template numbers of the forms that the viewer wrote or
    /// that have reached them for approval.
    async fn load_templates_through_forms(&self) -> Result<Vec<i32>> {
        let own_tenant = forms::tenant_id.eq(self.tenant_id());
        let as_author = forms::table.filter(own_tenant).filter(forms::author_id.eq(self.id()));
        let as_approver = form_approvers::table
            .inner_join(forms::table.on(own_tenant.and(forms::id.eq(form_approvers::form_id))))
            .filter(self.holds(Privilege::FormApprove).into_sql::<Bool>())
            .filter(form_approvers::tenant_id.eq(self.tenant_id()))
            .filter(form_approvers::user_id.eq(self.id()))
            .filter(form_approvers::reached)
            .filter(forms::status.ne(literal("DRAFT")));
        let query =
            as_author.select(forms::template_no).union(as_approver.select(forms::template_no));
        let mut numbers: Vec<i32> = self.fetch_all(query).await?;
        numbers.sort_unstable();
        Ok(numbers)
    }

    /// Returns the visible items without a query. The result is exact for folders and reports, but
    /// hides a template that the viewer knows only from their own forms.
    pub fn item_visibility_without_forms(&self) -> ItemVisibility<'_> {
        ItemVisibility::new(self.access(), &[])
    }

    /// Returns whether the viewer may know of a resource. However often a request asks, each resource
    /// is read about once.
    pub fn sees_resource(&self, table: &ResourceTable, resource: &Resource) -> bool {
        if resource.is_all() || self.holds(Privilege::TenantAdministrator) {
            return true;
        }
        let shows = |visibility: &mut Option<Box<ResourceVisibility>>| {
            visibility.get_or_insert_default().shows(self.access(), table, resource)
        };
        let holds_others = table.resources.children(resource.id).next().is_some();
        match self.0.resource_visibility.try_lock().filter(|_| !holds_others) {
            Some(mut visibility) => shows(&mut visibility),
            None => blocking::in_place(table.resources.count(), || {
                shows(&mut self.0.resource_visibility.lock())
            }),
        }
    }

    pub async fn begin(&self) -> Result<Tx> {
        let tx = self.0.services.db.begin(self.tenant_id()).await?;
        // The database refuses too, should a field that writes ever be opened to a CHECK key.
        let only_checks = self.purposes() == Some(ApiKeyPurpose::Check.into());
        Ok(if only_checks { tx.with_setting("transaction_read_only = on") } else { tx })
    }

    /// Runs one reading query for the viewer's tenant, outside any longer transaction.
    pub fn fetch_all<'a, R: Send + 'a>(
        &'a self,
        query: impl Query<'a, R>,
    ) -> BoxFuture<'a, Result<Vec<R>>> {
        self.services().db.fetch_all(self.tenant_id(), query)
    }

    /// Returns the first row of a reading query, if there is one.
    pub fn fetch_optional<'a, R: Send + 'a>(
        &'a self,
        query: impl Query<'a, R>,
    ) -> BoxFuture<'a, Result<Option<R>>> {
        self.fetch_all(query).map(|rows| Ok(rows?.into_iter().next())).boxed()
    }

    /// Like `fetch_all`, for rows that can each be large. It fails as soon as they could no longer
    /// fit in a response.
    pub fn fetch_large<'a, R: Send + 'a, Q: Query<'a, R>>(
        &'a self,
        query: Q,
    ) -> BoxFuture<'a, Result<Vec<R>>> {
        let (query, read) =
            (query.into_boxed_query(Some(self.tenant_id())), Q::read as fn(&Row) -> Result<R>);
        Box::pin(async move {
            let (mut tx, mut rows, mut bytes) = (self.begin().await?, Vec::new(), 0);
            let mut stream = tx.stream_boxed(query).await?;
            while let Some(row) = stream.try_next().await? {
                bytes += row.bytes();
                self.services().settings.requests.require_response_fits(bytes)?;
                rows.push(read(&row)?);
            }
            Ok(rows)
        })
    }
}

pub(super) fn inactive_account() -> Error {
    Error::unauthenticated("This account is not active.")
}
