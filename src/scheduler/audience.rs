//! Whom a schedule names, and which of them it reaches. Runs and previews both ask here, so they
//! cannot disagree.

use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::pg::{Pg, PgValue};
use diesel::prelude::*;
use diesel::sql_types::{Array, Uuid};
use strum::{EnumString, IntoStaticStr};

use crate::access::{Access, Directory, ItemKind, User};
use crate::db::schema::report_schedules;
use crate::db::stored_as_text;
use crate::directory::lookup;
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UserId};
use crate::support::text;

/// The limit applies to users and to groups separately.
const MAX_RECIPIENTS: usize = 1_000;

/// The reason why a named recipient gets no file. The first one that applies is recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum SkipReason {
    UserInactive,
    NoReportView,
    Unsubscribed,
}
stored_as_text!(SkipReason);

/// A schedule's report and the people whom it names. The lists are sorted by id, for binary search.
#[derive(Clone, Queryable, QueryableByName, Selectable)]
#[diesel(table_name = report_schedules)]
pub struct Audience {
    #[diesel(column_name = report_id)]
    pub report: ItemId,
    #[diesel(column_name = user_ids)]
    pub users: Vec<UserId>,
    #[diesel(column_name = group_ids)]
    pub groups: Vec<GroupId>,
    #[diesel(column_name = unsubscribed_ids, deserialize_as = SortedUserIds)]
    pub unsubscribed: Vec<UserId>,
}

impl Audience {
    /// Refuses a report, user or group that the directory does not have.
    pub(super) fn checked(
        directory: &Directory,
        report: ItemId,
        users: &[UserId],
        groups: &[GroupId],
    ) -> Result<Self> {
        if directory.item(ItemKind::Report, report).is_none() {
            return Err(Error::not_found("report").at("reportId"));
        }
        text::bounded_list("userIds", users.len(), MAX_RECIPIENTS)?;
        text::bounded_list("groupIds", groups.len(), MAX_RECIPIENTS)?;
        let users = lookup::find_users(directory, "userIds", users)?;
        let groups = lookup::find_groups(directory, "groupIds", groups)?;
        Ok(Self {
            report,
            users: users.iter().map(|user| user.id).collect(),
            groups: groups.iter().map(|group| group.id).collect(),
            unsubscribed: Vec::new(),
        })
    }

    /// Returns whether the user is named, directly or through a group.
    pub(super) fn includes(&self, user: &User) -> bool {
        self.users.binary_search(&user.id).is_ok()
            || user.groups.iter().any(|group| self.groups.binary_search(group).is_ok())
    }

    /// Returns each named person once, in no particular order.
    pub(super) fn people<'a>(&self, directory: &'a Directory) -> Vec<Access<'a>> {
        directory.access_of(&self.users, &self.groups)
    }

    /// Returns `None` if a run would deliver to the person.
    pub(super) fn skip_reason(&self, person: Access) -> Option<SkipReason> {
        if !person.user().active {
            Some(SkipReason::UserInactive)
        } else if !person.can_view_report(self.report) {
            Some(SkipReason::NoReportView)
        } else {
            self.is_unsubscribed(person.user().id).then_some(SkipReason::Unsubscribed)
        }
    }

    pub fn is_unsubscribed(&self, user: UserId) -> bool {
        self.unsubscribed.binary_search(&user).is_ok()
    }
}

/// Sorts an array of ids as it is read, for a column that is stored in any order.
#[derive(FromSqlRow)]
pub struct SortedUserIds(Vec<UserId>);

impl FromSql<Array<Uuid>, Pg> for SortedUserIds {
    fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
        let mut ids = <Vec<UserId> as FromSql<Array<Uuid>, Pg>>::from_sql(value)?;
        ids.sort_unstable();
        Ok(Self(ids))
    }
}

impl From<SortedUserIds> for Vec<UserId> {
    fn from(ids: SortedUserIds) -> Self {
        ids.0
    }
}
