//! Turns the rows of a directory's statement into its records.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use diesel::QueryableByName;
use diesel::sql_types::Text;
use foldhash::{HashMap, HashSet};
use futures_util::TryStreamExt;
use uuid::Uuid;

use crate::access::{
    Cell, Delta, Directory, Grant, Group, Item, PermissionTable, Privilege, Resource,
    ResourceAction, ResourceType, Scope, TemplateFacts, Unit, User, Validity,
};
use crate::db::{Sql, Tx};
use crate::support::blocking;
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, ResourceId, ResourceTypeId, UserId};
use crate::support::text::fold;

type Membership = (GroupId, Option<DateTime<Utc>>);
type ItemGrant = ((PermissionTable, ItemId), Scope);

#[derive(QueryableByName)]
struct PartRow {
    #[diesel(sql_type = Text)]
    part: String,
    #[diesel(sql_type = Text)]
    json: String,
}

#[derive(Default)]
pub struct LoadedRows {
    pub delta: Delta,
    pub database_history: i64,
    validity: Validity,
    /// An id can come twice.
    pub changed: Vec<Uuid>,
    memberships: HashMap<UserId, Vec<Membership>>,
    grants: HashMap<GroupId, Vec<ItemGrant>>,
    resource_grants: HashMap<GroupId, Vec<(Cell, Grant)>>,
    /// Each action comes with its position.
    actions: HashMap<ResourceTypeId, Vec<(i32, ResourceAction)>>,
    templates: HashMap<ItemId, TemplateFacts>,
    fillers: HashMap<ItemId, (Vec<UserId>, Vec<GroupId>)>,
}

impl LoadedRows {
    pub async fn read(tx: &mut Tx, statement: Sql<'_>) -> Result<Self> {
        let mut rows = Self::default();
        let mut stream = tx.stream(statement).await?;
        while let Some(row) = stream.try_next().await? {
            let PartRow { part, json } = row.read()?;
            rows.add(&part, &json).map_err(Error::internal)?;
        }
        Ok(rows)
    }

    fn add(&mut self, part: &str, json: &str) -> serde_json::Result<()> {
        use serde_json::from_str;
        match part {
            "tenant" => self.delta.tenant = Some(from_str(json)?),
            "history" => self.database_history = from_str(json)?,
            "validity" => self.validity = from_str(json)?,
            "changed" => self.changed = from_str(json)?,
            "unit" => {
                let (id, number, parent, name, key, external_id, timestamps) = from_str(json)?;
                self.delta.units.push(Unit {
                    id,
                    number,
                    parent,
                    name,
                    key,
                    external_id,
                    timestamps,
                });
            }
            "user" => {
                let (
                    id,
                    name,
                    email,
                    email_key,
                    external_id,
                    active,
                    anonymized,
                    unit,
                    supervisor,
                    token_epoch,
                    ended_sessions,
                    timestamps,
                ) = from_str::<(_, String, _, _, _, _, _, _, _, _, _, _)>(json)?;
                let (key, groups, group_ends) = (fold(&name).into(), Vec::new(), Vec::new());
                let user = User {
                    id,
                    name,
                    key,
                    email,
                    email_key,
                    external_id,
                    active,
                    anonymized,
                    unit,
                    supervisor,
                    groups,
                    group_ends,
                    token_epoch,
                    ended_sessions,
                    timestamps,
                };
                self.delta.users.push(user);
            }
            "membership" => {
                let (user, group, until) = from_str(json)?;
                self.memberships.entry(user).or_default().push((group, until));
            }
            "group" => {
                let (id, name, key, description, version, privileges, timestamps) =
                    from_str::<(_, _, _, _, _, Vec<Privilege>, _)>(json)?;
                let privileges = privileges.into_iter().collect();
                let (grants, resource_grants) = Default::default();
                self.delta.groups.push(Group {
                    id,
                    name,
                    key,
                    description,
                    version,
                    privileges,
                    grants,
                    resource_grants,
                    timestamps,
                });
            }
            "grant" => {
                let (group, table, item, scope) =
                    from_str::<(_, _, Option<ItemId>, Option<Scope>)>(json)?;
                let grant =
                    ((table, item.unwrap_or(ItemId::ALL)), scope.unwrap_or(Scope::Organization));
                self.grants.entry(group).or_default().push(grant);
            }
            "item" => {
                let (id, kind, parent, name, key, timestamps) =
                    from_str::<(_, _, Option<ItemId>, _, _, _)>(json)?;
                self.delta.items.push(Item {
                    id,
                    kind,
                    parent: parent.or(Some(ItemId::ALL)),
                    name,
                    key,
                    template: None,
                    timestamps,
                });
            }
            "template" => {
                let (id, facts) = from_str(json)?;
                self.templates.insert(id, facts);
            }
            "filler" => {
                let (template, user, group) =
                    from_str::<(_, Option<UserId>, Option<GroupId>)>(json)?;
                let (users, groups) = self.fillers.entry(template).or_default();
                users.extend(user);
                groups.extend(group);
            }
            _ => self.add_resource_part(part, json)?,
        }
        Ok(())
    }

    fn add_resource_part(&mut self, part: &str, json: &str) -> serde_json::Result<()> {
        use serde_json::from_str;
        match part {
            "resource type" => {
                let (id, key, name, owner_property, unit_property, parent_property, timestamps) =
                    from_str::<(_, _, String, _, _, _, _)>(json)?;
                let (name_key, actions) = (fold(&name).into(), Vec::new());
                self.delta.resource_types.push(ResourceType {
                    id,
                    key,
                    name,
                    name_key,
                    actions,
                    owner_property,
                    unit_property,
                    parent_property,
                    timestamps,
                });
            }
            "resource action" => {
                let (type_id, position, id, key, label) = from_str(json)?;
                self.actions
                    .entry(type_id)
                    .or_default()
                    .push((position, ResourceAction { id, key, label }));
            }
            "resource" => {
                let (id, type_id, key, name, parent, unit, owner, timestamps) =
                    from_str::<(_, _, String, Option<Box<str>>, Option<_>, _, _, _)>(json)?;
                let name_key = fold(name.as_deref().unwrap_or(&key)).into();
                let (key, parent) = (key.into(), parent.unwrap_or(ResourceId::ALL));
                self.delta.resources.push(Resource {
                    id,
                    type_id,
                    key,
                    name,
                    name_key,
                    parent,
                    unit,
                    owner,
                    timestamps,
                });
            }
            "deleted resources" => self.delta.deleted_resources.push(from_str(json)?),
            "resource grant" => {
                let (group, type_id, action, resource, scope, own) =
                    from_str::<(_, _, _, Option<_>, _, _)>(json)?;
                let cell = Cell { type_id, action, resource: resource.unwrap_or(ResourceId::ALL) };
                self.resource_grants.entry(group).or_default().push((cell, Grant { scope, own }));
            }
            _ => return Err(serde::de::Error::custom(format_args!("unknown part {part}"))),
        }
        Ok(())
    }

    pub fn apply_to(self, known: &Directory) -> Arc<Directory> {
        let validity = self.validity;
        let Delta { users, groups, resources, deleted_resources, .. } = &self.delta;
        let is_outlined = |resource: &Resource| {
            known
                .resource_table_with_id(resource.type_id)
                .is_some_and(|table| table.may_have_grants_on(resource.id))
        };
        // A group's change, or a resource's, can rebuild an outline from all the grants.
        let may_rebuild = !groups.is_empty() || resources.iter().any(is_outlined);
        let records = users.len()
            + resources.len()
            + deleted_resources.iter().map(|(_, ids)| ids.len()).sum::<usize>()
            + self.resource_grants.values().map(Vec::len).sum::<usize>()
            + if may_rebuild { known.resource_grant_count() } else { 0 };
        let mut directory = blocking::in_place(records, || known.with(self.into_delta()));
        directory.validity = validity;
        Arc::new(directory)
    }

    fn into_delta(mut self) -> Delta {
        let mut missing = HashSet::from_iter(self.changed);
        for unit in &self.delta.units {
            missing.remove(&unit.id.uuid());
        }
        for user in &mut self.delta.users {
            missing.remove(&user.id.uuid());
            let mut memberships = self.memberships.remove(&user.id).unwrap_or_default();
            // `None` is less than any time, so nothing is left out if no membership has ended.
            memberships.retain(|(_, until)| until.is_none() || *until > self.validity.from);
            user.groups = memberships.iter().map(|(group, _)| *group).collect();
            let ends = memberships.into_iter().filter_map(|(group, until)| Some((group, until?)));
            user.group_ends = ends.collect();
            user.groups.sort_unstable();
        }
        for group in &mut self.delta.groups {
            missing.remove(&group.id.uuid());
            group.grants = self.grants.remove(&group.id).into_iter().flatten().collect();
            group.resource_grants =
                self.resource_grants.remove(&group.id).into_iter().flatten().collect();
        }
        for definition in &mut self.delta.resource_types {
            missing.remove(&definition.id.uuid());
            let mut actions = self.actions.remove(&definition.id).unwrap_or_default();
            actions.sort_unstable_by_key(|(position, _)| *position);
            definition.actions = actions.into_iter().map(|(_, action)| action).collect();
        }
        for item in &mut self.delta.items {
            missing.remove(&item.id.uuid());
            item.template = self.templates.remove(&item.id).map(|mut facts| {
                (facts.filler_users, facts.filler_groups) =
                    self.fillers.remove(&item.id).unwrap_or_default();
                facts.filler_users.sort_unstable();
                facts
            });
        }
        // A record that changed and has no row was deleted.
        self.delta.deleted = missing.into_iter().collect();
        self.delta
    }
}
