//! Finding and listing users.

use std::ops::Range;
use std::sync::Arc;

use crate::access::Privilege::{self, FormApprove, Supervisor, TenantAdministrator};
use crate::access::{Access, User};
use crate::auth::Viewer;
use crate::support::error::Result;
use crate::support::ids::{GroupId, UnitId};
use crate::support::order::OrderField;
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;
use crate::support::text;

/// A user must pass every part that is given. An unknown id matches nobody.
#[derive(Default)]
pub struct UserFilter {
    pub search: Option<String>,
    pub include_inactive: bool,
    pub group: Option<GroupId>,
    pub unit: Option<UnitId>,
    /// If this is set, the units below `unit` count too.
    pub include_descendants: bool,
    pub privilege: Option<Privilege>,
    pub email: Option<String>,
    pub external_id: Option<String>,
}

impl UserFilter {
    /// Addresses, groups and permissions are guarded, so a filter must not reveal them either. Everyone may know who
    /// supervises and who approves, since they pick those people.
    fn requires_administrator(&self) -> bool {
        let is_guarded = |privilege| !matches!(privilege, Supervisor | FormApprove);
        self.group.is_some()
            || self.email.is_some()
            || self.external_id.is_some()
            || self.privilege.is_some_and(is_guarded)
    }
}

pub fn list(viewer: &Viewer, filter: &UserFilter, request: PageRequest) -> Result<Page<Arc<User>>> {
    page(viewer, matching(viewer, filter)?.into_iter(), request)
}

/// Lists a group's members, inactive ones included.
pub fn members(
    viewer: &Viewer,
    group: GroupId,
    search: Option<String>,
    ending_only: bool,
    request: PageRequest,
) -> Result<Page<Arc<User>>> {
    let filter =
        UserFilter { group: Some(group), include_inactive: true, search, ..Default::default() };
    let members = matching(viewer, &filter)?.into_iter();
    page(
        viewer,
        members.filter(|user| !ending_only || user.membership_end(group).is_some()),
        request,
    )
}

/// Users' times are guarded, because equal ones show who joined a group together. Their order would show it too.
pub fn page<'a>(
    viewer: &Viewer,
    users: impl Iterator<Item = &'a Arc<User>>,
    request: PageRequest,
) -> Result<Page<Arc<User>>> {
    if request.order_field() != OrderField::Name {
        viewer.require(TenantAdministrator).map_err(|error| error.at("orderBy"))?;
    }
    request.page_of_records("users", users)
}

/// Returns the users who pass the filter, in no order.
pub fn matching<'a>(viewer: &'a Viewer, filter: &UserFilter) -> Result<Vec<&'a Arc<User>>> {
    if filter.requires_administrator() {
        viewer.require(TenantAdministrator)?;
    }
    let tree = viewer.directory().units();
    let units = filter.unit.map(|unit| match tree.position(unit) {
        Some(unit) if filter.include_descendants => tree.subtree(unit),
        Some(unit) => unit..unit + 1,
        None => 0..0,
    });
    let email =
        filter.email.as_deref().map(|email| text::prose("email", email, text::MAX_EMAIL_BYTES));
    let email = email.transpose()?.map(|email| (text::fold(&email), email));
    let passes = |access: &Access<'_>| {
        let user = access.user();
        let has_email = |(key, email): &(String, String)| {
            user.email_key == *key && text::is_same_address(&user.email, email)
        };
        let is_in = |units: &Range<_>| access.own_unit().is_some_and(|unit| units.contains(&unit));
        (user.active || filter.include_inactive)
            && filter.group.is_none_or(|group| user.is_in(group))
            && units.as_ref().is_none_or(is_in)
            && filter.privilege.is_none_or(|privilege| access.holds(privilege))
            && email.as_ref().is_none_or(has_email)
            && (filter.external_id.is_none() || filter.external_id == user.external_id)
    };
    let is_found = searching(viewer, filter.search.as_deref())?;
    let users = viewer.directory().everyone().filter(passes).map(|access| access.user());
    Ok(users.filter(|user| is_found(user)).collect())
}

/// Returns the test for whether a search finds a user. Only those who may read addresses search in them.
pub fn searching(viewer: &Viewer, search: Option<&str>) -> Result<impl Fn(&User) -> bool + use<>> {
    let search = Search::new(search)?;
    let sees_addresses = viewer.holds(TenantAdministrator) && viewer.purposes().is_none();
    Ok(move |user: &User| {
        let address = if sees_addresses { user.email_key.as_str() } else { "" };
        search.matches_across(&[user.key.as_str(), address])
    })
}
