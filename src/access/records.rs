//! The records of a tenant's directory. Each `key` is the name in the folded form in which names
//! are compared.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc, Weekday};
use serde::Deserialize;
use uuid::Uuid;

use super::{Cell, Grant, ItemKind, Node, PermissionTable, Privileges, Scope};
use crate::support::ids::{GroupId, Id, ItemId, ResourceTypeId, TenantId, UnitId, UserId};
use crate::support::name_key::NameKey;
use crate::support::timestamps::Timestamps;

#[derive(Clone, Debug, Deserialize)]
pub struct Tenant {
    pub id: TenantId,
    pub slug: String,
    pub name: String,
    pub time_zone: String,
    pub first_day_of_week: Weekday,
    pub suspended: bool,
    pub delivery_retention_days: i32,
    pub quota_bytes: Option<i64>,
    pub version: i64,
    #[serde(flatten)]
    pub timestamps: Timestamps,
}

#[derive(Clone, Debug)]
pub struct Unit {
    pub id: UnitId,
    pub number: i32,
    pub parent: Option<UnitId>,
    pub name: String,
    pub key: NameKey,
    pub external_id: Option<String>,
    pub timestamps: Timestamps,
}

#[derive(Clone, Debug)]
pub struct User {
    pub id: UserId,
    pub name: String,
    pub key: NameKey,
    pub email: String,
    pub email_key: String,
    pub external_id: Option<String>,
    pub active: bool,
    pub anonymized: bool,
    pub unit: UnitId,
    pub supervisor: Option<UserId>,
    /// These ids must be sorted.
    pub groups: Vec<GroupId>,
    /// This lists those of `groups` in which the user's membership has an end.
    pub group_ends: Vec<(GroupId, DateTime<Utc>)>,
    pub token_epoch: i32,
    pub ended_sessions: Vec<Uuid>,
    pub timestamps: Timestamps,
}

impl User {
    pub fn is_in(&self, group: GroupId) -> bool {
        self.groups.binary_search(&group).is_ok()
    }

    /// Returns when the user's membership of the group ends, or `None` if it has no end.
    pub fn membership_end(&self, group: GroupId) -> Option<DateTime<Utc>> {
        self.group_ends.iter().find(|(ending, _)| *ending == group).map(|(_, until)| *until)
    }
}

#[derive(Clone, Debug)]
pub struct Group {
    pub id: GroupId,
    pub name: String,
    pub key: NameKey,
    pub description: Option<String>,
    pub version: i32,
    pub privileges: Privileges,
    pub grants: BTreeMap<(PermissionTable, ItemId), Scope>,
    pub resource_grants: BTreeMap<Cell, Grant>,
    pub timestamps: Timestamps,
}

impl Group {
    /// Returns a new group with no privileges and no grants.
    pub fn named(name: String, key: String) -> Self {
        let (id, key) = (GroupId::random(), key.into());
        let (description, privileges, grants, resource_grants, timestamps) = Default::default();
        Self {
            id,
            name,
            key,
            description,
            version: 1,
            privileges,
            grants,
            resource_grants,
            timestamps,
        }
    }

    /// Returns the group's grants in one resource type's table, action by action.
    pub fn grants_in(&self, type_id: ResourceTypeId) -> impl Iterator<Item = (&Cell, &Grant)> {
        let cell = |id| Cell { type_id, action: Id::from_uuid(id), resource: Id::from_uuid(id) };
        self.resource_grants.range(cell(Uuid::nil())..=cell(Uuid::max()))
    }
}

#[derive(Clone, Debug)]
pub struct Item {
    pub id: ItemId,
    pub kind: ItemKind,
    /// This is `ItemId::ALL` for an item at the top level, and `None` for All itself.
    pub parent: Option<ItemId>,
    pub name: String,
    pub key: NameKey,
    /// This is `None` unless the item is a template.
    pub template: Option<TemplateFacts>,
    pub timestamps: Timestamps,
}

impl Item {
    /// Returns All, the root of either item tree.
    pub fn all() -> Self {
        let (name, key) = ("All".to_owned(), "all".to_owned().into());
        let (parent, template, timestamps) = Default::default();
        Self { id: ItemId::ALL, kind: ItemKind::All, parent, name, key, template, timestamps }
    }
}

/// What the directory knows about a template, which leaves out its fields.
#[derive(Clone, Debug, Deserialize)]
pub struct TemplateFacts {
    pub number: i32,
    pub created_by: UserId,
    pub published_version: Option<i32>,
    pub archived: bool,
    pub requires_approval: bool,
    pub form_group_id: Option<Uuid>,
    /// These ids must be sorted.
    #[serde(skip)]
    pub filler_users: Vec<UserId>,
    #[serde(skip)]
    pub filler_groups: Vec<GroupId>,
}

/// What decides who may see or review one form.
#[derive(Clone, Debug)]
pub struct FormFacts {
    pub template_no: i32,
    pub unit_no: Option<i32>,
    pub author: UserId,
    pub is_draft: bool,
    /// The form has been passed to these approvers so far.
    pub reached: Vec<UserId>,
    /// The form is waiting for this approver's decision.
    pub current_approver: Option<UserId>,
}

impl Node for Unit {
    type Id = UnitId;

    fn id(&self) -> UnitId {
        self.id
    }

    fn parent(&self) -> Option<UnitId> {
        self.parent
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn order(&self) -> (bool, &NameKey) {
        (false, &self.key)
    }

    fn number(&self) -> Option<i32> {
        Some(self.number)
    }
}

impl Node for Item {
    type Id = ItemId;

    fn id(&self) -> ItemId {
        self.id
    }

    fn parent(&self) -> Option<ItemId> {
        self.parent
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn order(&self) -> (bool, &NameKey) {
        (self.kind.is_leaf(), &self.key)
    }

    fn number(&self) -> Option<i32> {
        self.template.as_ref().map(|template| template.number)
    }
}
