//! The permission tables of a group or a user in the API.

use std::sync::Arc;

use super::enums::{GrantState, ItemKind, PermissionTable, Privilege, Scope};
use super::groups::Group;
use super::prelude::*;
use super::resources::{ResourceRow, ResourceType};
use crate::access::{self, Source};
use crate::directory::tables::{PermissionTables, TableRow};
use crate::resources::{rows, types};

pub struct Permissions(pub Arc<PermissionTables>);

/// The permission tables of one group, or of one user across all their groups.
#[Object]
impl Permissions {
    /// One id for each group's or user's tables. Unsaved changes give another id, which `node` does not find.
    pub async fn id(&self) -> ID {
        self.0.id().into()
    }

    /// The privileges that are held.
    async fn privileges(&self) -> Vec<Privilege> {
        self.0.permissions().privileges().iter().map(Into::into).collect()
    }

    /// The tree tables in which anything is granted.
    async fn tables(&self) -> Vec<PermissionTable> {
        let permissions = self.0.permissions();
        let is_granted = |table: &_| permissions.runs(*table).next().is_some();
        access::PermissionTable::ALL.into_iter().filter(is_granted).map(Into::into).collect()
    }

    /// Each privilege that is held, with the groups that give it.
    async fn privilege_sources(&self) -> Vec<PrivilegeSource> {
        let permissions = self.0.permissions();
        let groups =
            |privilege| permissions.groups_giving(privilege).into_iter().map(Group).collect();
        permissions
            .privileges()
            .iter()
            .map(|held| PrivilegeSource { privilege: held.into(), groups: groups(held) })
            .collect()
    }

    /// One row of a tree table, if its item shows to the caller.
    async fn node(
        &self,
        #[graphql(desc = "The table.")] table: PermissionTable,
        #[graphql(default_with = "ID::from(\"ALL\")", desc = "The row's item.")] item_id: ID,
    ) -> Guarded<PermissionNode> {
        self.0.row(table.into(), item_id.id()).await.map(|row| row.map(PermissionNode)).transpose()
    }

    /// The rows of a tree table, depth first from All. A filter keeps the rows above its matches too.
    async fn nodes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The table.")] table: PermissionTable,
        #[graphql(
            desc = "Only names that hold each of these words, whatever the case and accents."
        )]
        search: Option<String>,
        #[graphql(default, desc = "Only the rows that are checked.")] explicit_only: bool,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<PermissionNode>> {
        let request = page_request(ctx, first, after)?;
        let rows = self.0.rows(table.into(), search.as_deref(), explicit_only, request).await?;
        Ok(Connection::of(rows, PermissionNode))
    }

    /// The resource types in which anything is granted, by name.
    async fn resource_types(&self) -> Vec<ResourceType> {
        let tables = types::list(self.0.viewer()).into_iter();
        tables.filter(|table| self.0.permissions().has_grants_in(table)).map(ResourceType).collect()
    }

    /// One row of a resource type's table, if it shows to the caller.
    async fn resource_row(
        &self,
        #[graphql(name = "type", desc = "The resource type's key.")] type_key: String,
        #[graphql(default = "ALL", desc = "The row's key.")] key: String,
    ) -> Guarded<ResourceRow> {
        rows::ResourceRow::top(&self.0, &type_key)
            .map(|top| top.find(&key).map(ResourceRow))
            .transpose()
    }

    /// The rows of a resource type's table, depth first from All. A filter keeps the rows above its matches too.
    async fn resource_rows(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "type", desc = "The resource type's key.")] type_key: String,
        #[graphql(desc = "Words that the name or key must hold, whatever the case and accents.")]
        search: Option<String>,
        #[graphql(default, desc = "Only the rows that have a checked cell.")] explicit_only: bool,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<ResourceRow>> {
        let (top, request) =
            (rows::ResourceRow::top(&self.0, &type_key)?, page_request(ctx, first, after)?);
        let page = Box::pin(top.all_rows(search.as_deref(), explicit_only, request)).await?;
        Ok(Connection::of(page, ResourceRow))
    }
}

/// Where a privilege comes from.
#[derive(SimpleObject)]
struct PrivilegeSource {
    /// The privilege.
    privilege: Privilege,
    /// The groups that give it, by name.
    groups: Vec<Group>,
}

struct PermissionNode(TableRow);

/// One row of a tree table.
#[Object]
impl PermissionNode {
    /// The row's item, or "ALL".
    async fn item_id(&self) -> ID {
        self.0.item().id.into()
    }

    /// The row above; null for All.
    async fn parent_id(&self) -> Option<ID> {
        self.0.item().parent.map(Into::into)
    }

    /// What the item is.
    async fn kind(&self) -> ItemKind {
        self.0.item().kind.into()
    }

    /// The item's name.
    async fn name(&self) -> &str {
        &self.0.item().name
    }

    /// 0 for All.
    async fn depth(&self) -> usize {
        self.0.depth()
    }

    /// Whether the row is checked, inherits, or has nothing.
    async fn state(&self) -> GrantState {
        self.0.state().into()
    }

    /// The resolved scope. Only FORM_VIEW has one.
    async fn scope(&self) -> Option<Scope> {
        self.0.table.shown_scope(self.0.value()?).map(Into::into)
    }

    /// The text beside the check box: the scope's name, "View" or "Create".
    async fn label(&self) -> Option<&str> {
        Some(self.0.table.label(self.0.value()?))
    }

    /// Whether the box can be changed. A user's never can.
    async fn editable(&self) -> bool {
        self.0.is_editable()
    }

    /// The grant to clear first, when a group's row cannot be checked.
    async fn blocked_by(&self) -> Option<GrantSource> {
        self.0.blocking_grant().map(GrantSource)
    }

    /// Each group's deciding grant for this row, the winners first.
    async fn sources(&self) -> Vec<GrantSource> {
        self.0.sources().into_iter().map(GrantSource).collect()
    }

    /// How many rows directly below show to the caller.
    async fn child_count(&self) -> usize {
        self.0.visible_children().count()
    }

    /// Those rows: categories or folders first, then by name.
    async fn children(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<PermissionNode>> {
        let request = page_request(ctx, first, after)?;
        let page = self.0.children(request)?;
        Ok(Connection::of(page, PermissionNode))
    }
}

pub struct GrantSource(pub Source);

/// The grant that decides a row for one group: the nearest one at or above it.
#[Object]
impl GrantSource {
    /// The group that holds it.
    async fn group(&self) -> Group {
        Group(self.0.group.clone())
    }

    /// The checked row.
    async fn item_id(&self) -> ID {
        self.0.item.id.into()
    }

    /// The checked row's name.
    async fn item_name(&self) -> &str {
        &self.0.item.name
    }

    /// Its scope, in FORM_VIEW.
    async fn scope(&self) -> Option<Scope> {
        self.0.table.shown_scope(self.0.scope).map(Into::into)
    }

    /// False if another group gives a wider scope.
    async fn wins(&self) -> bool {
        self.0.wins
    }

    /// The same group's grants further up, which this one takes the place of. Nearest first.
    async fn overrides(&self) -> Vec<OverriddenGrant> {
        let overridden = self.0.overrides.iter().map(|(item, scope)| OverriddenGrant {
            item_id: item.id.into(),
            item_name: item.name.clone(),
            scope: self.0.table.shown_scope(*scope).map(Into::into),
        });
        overridden.collect()
    }
}

/// A grant that does not count for a row, because its group has a nearer one.
#[derive(SimpleObject)]
struct OverriddenGrant {
    /// The checked row.
    item_id: ID,
    /// The checked row's name.
    item_name: String,
    /// Its scope, in FORM_VIEW.
    scope: Option<Scope>,
}
